// Take some genes out of a run's paralog groups, and remove the groups that are empty then.
// $run: name of the run
// $most: how many memberships to end at most
MATCH (group:ParalogGroup {run: $run})
WHERE group.name IS NOT NULL
OPTIONAL MATCH (group)<-[membership:IN_GROUP]-()
WITH group, membership LIMIT $most
DELETE membership
WITH group, count(*) AS rows
FOREACH (_ IN CASE WHEN COUNT { (group)--() } = 0 THEN [1] ELSE [] END | DELETE group)
RETURN sum(rows) AS rows
