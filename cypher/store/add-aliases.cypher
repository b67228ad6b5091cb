// Give genes further names. Each parameter is a column.
// $run: the run of each alias
// $name: the alias
// $gene: the id of its gene
UNWIND range(0, size($gene) - 1) AS i
MATCH (gene:Gene {run: $run[i], id: $gene[i]})
USING INDEX SEEK gene:Gene(run, id)
MERGE (alias:GeneAlias {run: $run[i], name: $name[i]})
CREATE (gene)-[:KNOWN_AS]->(alias)
RETURN count(*) AS rows
