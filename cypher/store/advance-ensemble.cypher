// Lock an ensemble's node and change it, if nobody has written since it had a revision.
// The answer is the revision that it had.
// $name: name of the ensemble
// $expected: the revision that it must have
// $changes: the properties to set, a new revision among them; null removes one
MATCH (ensemble:GenesimEnsemble {name: $name})
SET ensemble.locked = true  // takes the lock before anything is read
REMOVE ensemble.locked
WITH ensemble, ensemble.revision AS revision
FOREACH (_ IN CASE WHEN revision = $expected THEN [1] ELSE [] END | SET ensemble += $changes)
RETURN revision
