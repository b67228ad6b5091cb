// Move a page of genes to the run that they replace.
// $run: name of the run that is replaced
// $replacement: name under which the genes were written
// $first: the page's first gene id
// $stop: the id after its last
// $most: how many to rename at most
MATCH (gene:Gene {run: $replacement})
USING INDEX SEEK gene:Gene(run, id)
WHERE $first <= gene.id < $stop
WITH gene LIMIT $most
SET gene.run = $run
RETURN count(*) AS rows
