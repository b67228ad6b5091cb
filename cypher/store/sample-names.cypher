// Gene names among which to look for the one that a user meant: all of a real network's, and
// from a huge run those that begin or end alike.
// $run: name of the run
// $name: what the user wrote
MATCH (gene:Gene {run: $run})
WHERE gene.id >= 0
WITH gene.name AS name, gene.id AS id, toLower($name) AS wanted
WHERE id < 30000 OR toLower(name) STARTS WITH left(wanted, 4) OR name ENDS WITH right(wanted, 3)
WITH name LIMIT 60000
RETURN collect(name) AS names
