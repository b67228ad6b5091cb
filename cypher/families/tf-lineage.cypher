// The TFs that descend from one founder TF, itself included, with their numbers of targets.
// $run: name of the run
// $founder: id of the founder
// $step = null: look at the network as it was after this step; null for the latest
// Founders: founder
// Expects: history
// Instead: paralogous-tfs
// Columns: id integer, name text, parent integer?, generation integer, step integer
// Columns: targets integer
MATCH (gene:Gene {run: $run})
USING INDEX SEEK gene:Gene(run)
WHERE gene.step <= coalesce($step, Inf) AND gene.tf_lineage = $founder
RETURN gene.id AS id, gene.name AS name, gene.parent AS parent, gene.generation AS generation,
       gene.step AS step,
       COUNT {
         (gene)-[link:REGULATES|REGULATED]->(target)
         WHERE link.step <= coalesce($step, Inf) AND (link:REGULATES OR link.lost > $step)
           AND target.run = $run
       } AS targets
ORDER BY id
