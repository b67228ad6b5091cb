// Give an ensemble the record of its replacement, once all the members have moved.
// $name: name of the ensemble that is replaced
// $replacement: name under which the new ensemble was written
MATCH (ensemble:GenesimEnsemble {name: $name}), (replacement:GenesimEnsemble {name: $replacement})
WITH ensemble, replacement, replacement {.*, name: $name, phase: 'ready'} AS record
DELETE replacement
SET ensemble = record
