// Remove the first piece that is left of a large change, and give it.
// $run: name of the run
MATCH (pending:GenesimPending {run: $run})
WITH pending ORDER BY pending.number LIMIT 1
WITH pending, pending.number AS number, pending.piece AS piece
DELETE pending
RETURN number, piece
