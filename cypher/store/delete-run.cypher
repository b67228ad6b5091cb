// Remove the node of a run that has no genes left.
// $run: name of the run
MATCH (run:GenesimRun {name: $run})
DELETE run
