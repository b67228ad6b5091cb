// Give a run the record of its replacement, once all the genes have moved.
// $run: name of the run that is replaced
// $replacement: name under which the new run was written
MATCH (run:GenesimRun {name: $run}), (replacement:GenesimRun {name: $replacement})
WITH run, replacement, replacement {.*, name: $run} AS record
DELETE replacement
SET run = record
