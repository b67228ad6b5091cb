// Move paralog groups to the run that they replace.
// $run: name of the run that is replaced
// $replacement: name under which the groups were written
// $most: how many to rename at most
MATCH (group:ParalogGroup {run: $replacement})
WHERE group.name IS NOT NULL
WITH group LIMIT $most
SET group.run = $run
RETURN count(*) AS rows
