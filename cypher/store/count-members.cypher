// How many of some runs are still whole members of their ensemble.
// $names: names of the runs
// $created: when the ensemble was created
UNWIND $names AS name
MATCH (run:GenesimRun {name: name})
WHERE run.created = $created AND run.phase = 'ready'
RETURN count(run) AS members
