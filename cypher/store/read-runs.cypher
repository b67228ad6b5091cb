// The nodes of all runs, or of those that belong to no ensemble.
// $members: whether to give the members of ensembles too
MATCH (run:GenesimRun)
WHERE $members OR run.ensemble IS NULL
  OR NOT EXISTS { (:GenesimEnsemble {name: run.ensemble, created: run.created}) }
RETURN properties(run) AS run
ORDER BY run.name
