// Remove a page of the genes of some runs. Without $detach, a relationship makes this fail.
// $runs: the name of each run, and how many genes it has
// $first: the page's first gene id
// $stop: the id after its last
// $most: how many to remove at most
// $detach: whether users' own relationships to these genes go too
UNWIND $runs AS run
MATCH (gene:Gene {run: run.name})
USING INDEX SEEK gene:Gene(run, id)
WHERE $first <= gene.id < $stop AND (gene.id < run.genes OR gene.step IS NOT NULL)
WITH gene LIMIT $most
FOREACH (_ IN CASE WHEN $detach THEN [1] ELSE [] END | DETACH DELETE gene)
FOREACH (_ IN CASE WHEN $detach THEN [] ELSE [1] END | DELETE gene)
RETURN count(*) AS rows
