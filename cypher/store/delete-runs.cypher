// Remove the nodes of runs that have no genes left. Without $detach, a relationship makes this fail.
// $runs: the name of each run
// $detach: whether users' own relationships to these nodes go too
UNWIND $runs AS given
MATCH (run:GenesimRun {name: given.name})
FOREACH (_ IN CASE WHEN $detach THEN [1] ELSE [] END | DETACH DELETE run)
FOREACH (_ IN CASE WHEN $detach THEN [] ELSE [1] END | DELETE run)
