// Which paralog groups regulate which, with the numbers of links and of genes at each end.
// A link counts for every pair of groups that its two genes are in.
// $run: name of the run
// $step = null: look at the network as it was after this step; null for the latest
// Needs: groups
// Instead: family-regulation
// Columns: source_group text, target_group text, links integer, regulators integer, targets integer
MATCH (gene:Gene {run: $run})
USING INDEX SEEK gene:Gene(run)
MATCH (gene)-[link:REGULATES|REGULATED]->(target)
WHERE link.step <= coalesce($step, Inf) AND (link:REGULATES OR link.lost > $step) AND target.run = gene.run
UNWIND [(gene)-[:IN_GROUP]->(group) WHERE group.run = $run | group.name] AS source_group
UNWIND [(target)-[:IN_GROUP]->(group) WHERE group.run = $run | group.name] AS target_group
RETURN source_group, target_group, count(*) AS links,
       count(DISTINCT gene) AS regulators, count(DISTINCT target) AS targets
ORDER BY links DESC, source_group, target_group
