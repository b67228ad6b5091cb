// Make a run's node unless the name is taken. The answer is the revision that it had.
// $name: name of the run
// $expected: a token that stands for the revision of a node that did not exist
// $changes: the properties of the new node, its first revision among them
MERGE (run:GenesimRun {name: $name})
ON CREATE SET run.revision = $expected
WITH run, run.revision AS revision
FOREACH (_ IN CASE WHEN revision = $expected THEN [1] ELSE [] END | SET run += $changes)
RETURN revision
