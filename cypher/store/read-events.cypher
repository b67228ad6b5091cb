// The nodes of a run's first so many events.
// $run: name of the run
// $count: how many to read
MATCH (event:GenesimEvent {run: $run})
WHERE 0 <= event.number < $count
RETURN properties(event) AS event
ORDER BY event.number
