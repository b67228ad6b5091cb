// Keep other writers off some runs until this transaction ends, and give their revisions.
// $names: names of the runs
UNWIND $names AS name
MATCH (run:GenesimRun {name: name})
SET run.locked = true  // takes the lock before anything is read
REMOVE run.locked
RETURN name, run.revision AS revision
