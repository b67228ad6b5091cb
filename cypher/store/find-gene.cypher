// The id of the gene with a name.
// $run: name of the run
// $name: name of the gene
MATCH (gene:Gene {run: $run, name: $name})
WHERE gene.id >= 0  // lets the (run, id) index serve in a database that has no index on names
RETURN gene.id AS id
LIMIT 1
