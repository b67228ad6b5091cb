// Keep other writers off an ensemble until this transaction ends, and give its revision.
// $name: name of the ensemble
MATCH (ensemble:GenesimEnsemble {name: $name})
SET ensemble.locked = true  // takes the lock before anything is read
REMOVE ensemble.locked
RETURN ensemble.revision AS revision
