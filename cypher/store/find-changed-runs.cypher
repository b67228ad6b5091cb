// Those runs that have been written since they were read, in a way that may spoil a reading.
// In format 1 a writer only adds, which does no harm.
// $runs: for each run, its name, when it was created and the revision that was read
UNWIND $runs AS read
MATCH (run:GenesimRun {name: read.name})
WHERE run.created = read.created AND run.revision <> read.revision AND run.format > 1
RETURN run.name AS name
