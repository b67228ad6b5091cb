// Remove genesim's relationships that leave a page of genes.
// $run: name of the run
// $first: the page's first gene id
// $stop: the id after its last
MATCH (gene:Gene {run: $run})
USING INDEX SEEK gene:Gene(run, id)
WHERE $first <= gene.id < $stop
MATCH (gene)-[link:REGULATES|DUPLICATED_FROM]->(other)
WHERE other.run = $run AND (link:DUPLICATED_FROM OR link.step IS NOT NULL)
DELETE link
RETURN count(*) AS rows
