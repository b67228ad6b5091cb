// Remove a page of genes. Without $detach, a relationship that is left makes this fail.
// $run: name of the run
// $first: the page's first gene id
// $stop: the id after its last
// $most: how many to remove at most
// $genes: how many genes the run has
// $detach: whether users' own relationships to these genes go too
MATCH (gene:Gene {run: $run})
USING INDEX SEEK gene:Gene(run, id)
WHERE $first <= gene.id < $stop AND (gene.id < $genes OR gene.step IS NOT NULL)
WITH gene LIMIT $most
FOREACH (_ IN CASE WHEN $detach THEN [1] ELSE [] END | DETACH DELETE gene)
FOREACH (_ IN CASE WHEN $detach THEN [] ELSE [1] END | DELETE gene)
RETURN count(*) AS rows
