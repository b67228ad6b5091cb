// One thing about the paralog groups of some runs that genesim did not make: a relationship other
// than the membership of one of the run's genes, or any group at all in a run that was given none.
// $runs: the name of each run, and how many groups it has
UNWIND $runs AS run
MATCH (group:ParalogGroup {run: run.name})
WHERE group.name IS NOT NULL
OPTIONAL MATCH (group)-[link]-(other)
WITH run, group, link, other
WHERE run.groups = 0
   OR link IS NOT NULL AND NOT coalesce(link:IN_GROUP AND other:Gene AND other.run = run.name, false)
RETURN run.name AS run, group.name AS group, type(link) AS type
LIMIT 1
