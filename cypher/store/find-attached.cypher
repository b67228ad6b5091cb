// One relationship on the own node of a run or an ensemble. genesim makes none there.
// $runs: names of runs
// $ensembles: names of ensembles
CALL () {
  MATCH (node:GenesimRun) WHERE node.name IN $runs RETURN node
  UNION ALL
  MATCH (node:GenesimEnsemble) WHERE node.name IN $ensembles RETURN node
}
MATCH (node)-[link]-()
RETURN node.name AS name, type(link) AS type
LIMIT 1
