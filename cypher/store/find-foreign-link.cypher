// One relationship on a page of genes that genesim did not make, if there is any.
// $run: name of the run
// $replacement: name of its replacement, whose genes may be half-way to taking its name
// $first: the page's first gene id
// $stop: the id after its last
// $genes: how many genes the run has
MATCH (gene:Gene {run: $run})
USING INDEX SEEK gene:Gene(run, id)
WHERE $first <= gene.id < $stop AND (gene.id < $genes OR gene.step IS NOT NULL)
MATCH (gene)-[link]-(other)
WHERE NOT coalesce(
  other.run IN [$run, $replacement] AND (
    type(link) = 'DUPLICATED_FROM' OR (type(link) = 'REGULATES' AND link.step IS NOT NULL)
  ), false)
RETURN type(link) AS type, gene.name AS gene
LIMIT 1
