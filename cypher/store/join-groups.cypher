// Put genes into paralog groups, which are made when they are first named. Each parameter is a column.
// $run: the run of each membership
// $name: the name of its group
// $gene: the id of its gene
UNWIND range(0, size($gene) - 1) AS i
MATCH (gene:Gene {run: $run[i], id: $gene[i]})
USING INDEX SEEK gene:Gene(run, id)
WITH $run[i] AS run, $name[i] AS name, collect(gene) AS genes
MERGE (group:ParalogGroup {run: run, name: name})
FOREACH (gene IN genes | CREATE (gene)-[:IN_GROUP]->(group))
RETURN sum(size(genes)) AS rows
