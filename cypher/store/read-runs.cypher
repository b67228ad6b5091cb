// Every run's own node.
MATCH (run:GenesimRun)
RETURN properties(run) AS run
ORDER BY run.name
