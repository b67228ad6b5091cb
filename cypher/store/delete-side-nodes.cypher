// Remove the paralog groups, aliases, events and pending pieces of some runs, or some of them.
// Users' own relationships to them have been looked for already.
// $runs: the name of each run, and the labels of the side nodes that it has
// $most: how many to remove at most
UNWIND $runs AS run
CALL (run) {
  MATCH (node:ParalogGroup {run: run.name}) WHERE node.name IS NOT NULL RETURN node
  UNION ALL
  MATCH (node:GeneAlias {run: run.name}) WHERE node.name IS NOT NULL RETURN node
  UNION ALL
  MATCH (node:GenesimEvent {run: run.name}) WHERE node.number IS NOT NULL RETURN node
  UNION ALL
  MATCH (node:GenesimPending {run: run.name}) RETURN node
}
WITH node WHERE any(label IN labels(node) WHERE label IN run.labels)
WITH node LIMIT $most
DETACH DELETE node
RETURN count(*) AS rows
