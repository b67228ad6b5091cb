// Move paralog groups, aliases and events to the run that they replace.
// $run: name of the run that is replaced
// $replacement: name under which they were written
// $most: how many to rename at most
CALL () {
  MATCH (node:ParalogGroup {run: $replacement}) WHERE node.name IS NOT NULL RETURN node
  UNION ALL
  MATCH (node:GeneAlias {run: $replacement}) WHERE node.name IS NOT NULL RETURN node
  UNION ALL
  MATCH (node:GenesimEvent {run: $replacement}) WHERE node.number IS NOT NULL RETURN node
}
WITH node LIMIT $most
SET node.run = $run
RETURN count(*) AS rows
