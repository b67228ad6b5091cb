// Add properties to the nodes of some runs, unless they have been replaced since they were read.
// Their revisions stay, so a writer that is at work on one of them is not disturbed.
// $runs: for each run its name, when it was created, and the properties to set
UNWIND $runs AS given
MATCH (run:GenesimRun {name: given.name})
SET run.locked = true  // takes the lock before anything is read
REMOVE run.locked
WITH run, given WHERE run.created = given.created
SET run += given
