// Give genes attributes, and put them into paralog groups, which are made when they are first named.
// $genes: for each gene, its run, its id, the values to set, in which null removes one, and its groups
UNWIND $genes AS row
MATCH (gene:Gene {run: row.run, id: row.id})
USING INDEX SEEK gene:Gene(run, id)
SET gene += row.values
FOREACH (name IN row.groups |
  MERGE (group:ParalogGroup {run: row.run, name: name})
  CREATE (gene)-[:IN_GROUP]->(group)
)
RETURN count(*) AS rows
