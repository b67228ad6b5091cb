// Keep other writers off a run until this transaction ends, and give its node.
// $run: name of the run
MATCH (run:GenesimRun {name: $run})
SET run.locked = true  // takes the lock before anything is read
REMOVE run.locked
RETURN properties(run) AS run
