// Make the nodes of several runs. A name that is taken makes this fail.
// $runs: the properties of each
UNWIND $runs AS properties
CREATE (run:GenesimRun)
SET run = properties
