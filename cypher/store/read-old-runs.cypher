// The nodes of the runs that were stored before settings became plain properties.
MATCH (run:GenesimRun)
WHERE run.grown IS NULL AND run.format = 1
RETURN properties(run) AS run
