// Record events. Each parameter is a column.
// $run: the run of each event
// $values: its properties, its number among them
UNWIND range(0, size($run) - 1) AS i
MERGE (event:GenesimEvent {run: $run[i], number: $values[i].number})
SET event += $values[i]
RETURN count(*) AS rows
