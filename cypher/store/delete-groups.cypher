// Remove the paralog groups of some runs, or some of them, with their relationships.
// Users' own have been looked for already.
// $runs: the name of each run, and how many groups it has
// $most: how many to remove at most
UNWIND $runs AS run
MATCH (group:ParalogGroup {run: run.name})
WHERE group.name IS NOT NULL AND run.groups > 0
WITH group LIMIT $most
DETACH DELETE group
RETURN count(*) AS rows
