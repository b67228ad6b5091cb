// The last common ancestor of two genes, which may be one of them.
// `duplications` is the distance between the two. Genes of different families give no row.
// $run: name of the run
// $gene: id of one gene
// $other: id of the other
// Genes: gene, other
// Expects: history
// Instead: relatives
// Columns: id integer, name text, generation integer, step integer, duplications integer
UNWIND [$gene, $other] AS given
MATCH (gene:Gene {run: $run, id: given})
USING INDEX SEEK gene:Gene(run, id)
MATCH path = (gene)
      ((copy)-[:DUPLICATED_FROM]->(parent) WHERE parent.run = $run AND parent.id = copy.parent)*
      (ancestor)
WITH ancestor, count(*) AS lines, sum(length(path)) AS duplications
WHERE lines = 2
WITH ancestor, duplications ORDER BY duplications LIMIT 1
RETURN ancestor.id AS id, ancestor.name AS name, ancestor.generation AS generation,
       ancestor.step AS step, duplications
