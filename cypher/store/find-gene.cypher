// The id of the gene with a name.
// $run: name of the run
// $name: name of the gene
MATCH (gene:Gene {run: $run})
WHERE gene.id >= 0 AND gene.name = $name
RETURN gene.id AS id
LIMIT 1
