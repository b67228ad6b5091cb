// One run's own node.
// $run: name of the run
MATCH (run:GenesimRun {name: $run})
RETURN properties(run) AS run
