// Remove the pieces of a large change that was interrupted before it was decided.
// $run: name of the run
MATCH (pending:GenesimPending {run: $run})
DELETE pending
