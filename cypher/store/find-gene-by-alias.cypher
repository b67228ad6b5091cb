// The genes that have an alias.
// $run: name of the run
// $name: the alias
MATCH (gene:Gene)-[:KNOWN_AS]->(:GeneAlias {run: $run, name: $name})
WHERE gene.run = $run
RETURN gene.id AS id, gene.name AS name
ORDER BY id
