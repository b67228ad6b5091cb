// The regulators that have no input, not even from themselves.
// $run: name of the run
// $step = null: look at the network as it was after this step; null for the latest
// Columns: id integer, name text, family integer, is_tf boolean, targets integer
MATCH (gene:Gene {run: $run})
USING INDEX SEEK gene:Gene(run)
WHERE gene.step <= coalesce($step, Inf)
  AND NOT EXISTS {
    (gene)<-[link:REGULATES|REGULATED]-(source)
    WHERE link.step <= coalesce($step, Inf) AND (link:REGULATES OR link.lost > $step)
      AND source.run = $run
  }
MATCH (gene)-[link:REGULATES|REGULATED]->(target)
WHERE link.step <= coalesce($step, Inf) AND (link:REGULATES OR link.lost > $step) AND target.run = gene.run
RETURN gene.id AS id, gene.name AS name, gene.family AS family, gene.is_tf AS is_tf,
       count(*) AS targets
ORDER BY id
