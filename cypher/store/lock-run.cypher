// Keep other writers off a run until this transaction ends, and give its revision.
// $run: name of the run
MATCH (run:GenesimRun {name: $run})
SET run.locked = true  // takes the lock before the revision is read
REMOVE run.locked
RETURN run.revision AS revision
