// Which families regulate which, with the numbers of links and of genes at each end.
// $run: name of the run
// $step = null: look at the network as it was after this step; null for the latest
// Expects: history
// Instead: group-regulation
// Columns: source_family integer, target_family integer, links integer, regulators integer
// Columns: targets integer
MATCH (gene:Gene {run: $run})
USING INDEX SEEK gene:Gene(run)
MATCH (gene)-[link:REGULATES|REGULATED]->(target)
WHERE link.step <= coalesce($step, Inf) AND (link:REGULATES OR link.lost > $step) AND target.run = gene.run
RETURN gene.family AS source_family, target.family AS target_family, count(*) AS links,
       count(DISTINCT gene) AS regulators, count(DISTINCT target) AS targets
ORDER BY links DESC, source_family, target_family
