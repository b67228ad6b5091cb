// Each pair of genes that a genome duplication made, with the regulators and targets that it shares.
// `union` counts those that either of the two has, and `jaccard` is shared over union. As in
// `paralog-overlap`, a side counts only if both genes have a link on it, and is missing otherwise.
// $run: name of the run
// $step = null: look at the network as it was after this step; null for the latest
// Expects: genome duplication
// Instead: paralogous-tfs
// Columns: genome_duplication integer, step integer, parent integer, parent_name text, copy integer
// Columns: copy_name text, shared_regulators integer?, union_regulators integer?
// Columns: jaccard_regulators float?, shared_targets integer?, union_targets integer?
// Columns: jaccard_targets float?
MATCH (run:GenesimRun {name: $run})
USING INDEX SEEK run:GenesimRun(name)
WITH run WHERE run.format >= 3  // in an older format, genome_duplication could only be a user's attribute
MATCH (copy:Gene {run: $run})
USING INDEX SEEK copy:Gene(run)
WHERE copy.step <= coalesce($step, Inf) AND copy.genome_duplication > 0
MATCH (copy)-[:DUPLICATED_FROM]->(parent)
WHERE parent.run = $run AND parent.id = copy.parent
OPTIONAL CALL (parent, copy) {
  UNWIND [parent, copy] AS gene
  MATCH (gene)<-[link:REGULATES|REGULATED]-(source)
  WHERE link.step <= coalesce($step, Inf) AND (link:REGULATES OR link.lost > $step) AND source.run = $run
  WITH count(DISTINCT gene) AS genes, count(*) AS links, count(DISTINCT source) AS either
  WHERE genes = 2
  RETURN links - either AS shared_regulators, either AS union_regulators
}
OPTIONAL CALL (parent, copy) {
  UNWIND [parent, copy] AS gene
  MATCH (gene)-[link:REGULATES|REGULATED]->(target)
  WHERE link.step <= coalesce($step, Inf) AND (link:REGULATES OR link.lost > $step) AND target.run = $run
  WITH count(DISTINCT gene) AS genes, count(*) AS links, count(DISTINCT target) AS either
  WHERE genes = 2
  RETURN links - either AS shared_targets, either AS union_targets
}
RETURN copy.genome_duplication AS genome_duplication, copy.step AS step,
       parent.id AS parent, parent.name AS parent_name, copy.id AS copy, copy.name AS copy_name,
       shared_regulators, union_regulators,
       toFloat(shared_regulators) / union_regulators AS jaccard_regulators,
       shared_targets, union_targets, toFloat(shared_targets) / union_targets AS jaccard_targets
ORDER BY step
