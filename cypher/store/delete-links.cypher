// Remove genesim's relationships that touch a page of genes, or some of them.
// $run: name of the run
// $first: the page's first gene id
// $stop: the id after its last
// $most: how many to remove at most
MATCH (gene:Gene {run: $run})
USING INDEX SEEK gene:Gene(run, id)
WHERE $first <= gene.id < $stop
MATCH (gene)-[link:REGULATES|DUPLICATED_FROM]-(other)
WHERE other.run = $run AND (link:DUPLICATED_FROM OR link.step IS NOT NULL)
WITH DISTINCT link LIMIT $most
DELETE link
RETURN count(*) AS rows
