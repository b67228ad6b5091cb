// One thing about the paralog groups, aliases and events of some runs that genesim did not make:
// a relationship other than its own from the run's genes, or a node of a label that the run lacks.
// $runs: the name of each run, the labels of the side nodes that it has, and the labels to look at
UNWIND $runs AS run
CALL (run) {
  MATCH (node:ParalogGroup {run: run.name}) WHERE node.name IS NOT NULL RETURN node
  UNION ALL
  MATCH (node:GeneAlias {run: run.name}) WHERE node.name IS NOT NULL RETURN node
  UNION ALL
  MATCH (node:GenesimEvent {run: run.name}) WHERE node.number IS NOT NULL RETURN node
}
WITH run, node, [label IN run.examined WHERE label IN labels(node)][0] AS label
WHERE label IS NOT NULL
OPTIONAL MATCH (node)-[link]-(other)
WITH run, node, label, link, other
WHERE NOT label IN run.labels OR link IS NOT NULL AND NOT coalesce(
  other:Gene AND other.run = run.name
    AND type(link) = CASE label WHEN 'ParalogGroup' THEN 'IN_GROUP' WHEN 'GeneAlias' THEN 'KNOWN_AS' END,
  false)
RETURN run.name AS run, label, coalesce(node.name, node.event) AS name, type(link) AS type
LIMIT 1
