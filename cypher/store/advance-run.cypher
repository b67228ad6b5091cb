// Lock a run's node and change it, if nobody has written since it had a revision.
// The answer is the revision that it had.
// $name: name of the run
// $expected: the revision that it must have
// $changes: the properties to set, a new revision among them; null removes one
MATCH (run:GenesimRun {name: $name})
SET run.locked = true  // takes the lock before anything is read
REMOVE run.locked
WITH run, run.revision AS revision
FOREACH (_ IN CASE WHEN revision = $expected THEN [1] ELSE [] END | SET run += $changes)
RETURN revision
