// Make a run's node unless the name is taken, and give the revision that it has either way.
// $run: name of the run
// $revision: the revision of a new node
MERGE (run:GenesimRun {name: $run})
ON CREATE SET run.revision = $revision
RETURN run.revision AS revision
