// Give runs that were written for an ensemble's replacement their names in that ensemble.
// $ensemble: name of the ensemble
// $runs: for each run the name that it has, and its new name
UNWIND $runs AS given
MATCH (run:GenesimRun {name: given.name})
SET run.name = given.new_name, run.ensemble = $ensemble
WITH given
CALL (given) {
  MATCH (gene:Gene {run: given.name})
  USING INDEX SEEK gene:Gene(run, id)
  WHERE gene.id >= 0
  SET gene.run = given.new_name
}
CALL (given) {
  MATCH (group:ParalogGroup {run: given.name})
  WHERE group.name IS NOT NULL
  SET group.run = given.new_name
}
CALL (given) {
  MATCH (alias:GeneAlias {run: given.name})
  WHERE alias.name IS NOT NULL
  SET alias.run = given.new_name
}
