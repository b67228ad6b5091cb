// Make an ensemble's node unless the name is taken. The answer is the revision that it had.
// $name: name of the ensemble
// $expected: a token that stands for the revision of a node that did not exist
// $changes: the properties of the new node, its first revision among them
MERGE (ensemble:GenesimEnsemble {name: $name})
ON CREATE SET ensemble.revision = $expected
WITH ensemble, ensemble.revision AS revision
FOREACH (_ IN CASE WHEN revision = $expected THEN [1] ELSE [] END | SET ensemble += $changes)
RETURN revision
