// Change a run's own node.
// $run: name of the run
// $changes: the properties to set; null removes one
MATCH (run:GenesimRun {name: $run})
SET run += $changes
