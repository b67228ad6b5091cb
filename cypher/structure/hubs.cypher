// The genes with the most outputs, or with the most inputs.
// $run: name of the run
// $by_inputs = false: rank by inputs instead of outputs
// $limit = 20: the most rows
// $step = null: look at the network as it was after this step; null for the latest
// Answer: ranking
// Columns: id integer, name text, family integer, is_tf boolean, inputs integer, outputs integer
MATCH (gene:Gene {run: $run})
USING INDEX SEEK gene:Gene(run)
WHERE gene.step <= coalesce($step, Inf)
RETURN gene.id AS id, gene.name AS name, gene.family AS family, gene.is_tf AS is_tf,
       COUNT {
         (gene)<-[link:REGULATES|REGULATED]-(source)
         WHERE link.step <= coalesce($step, Inf) AND (link:REGULATES OR link.lost > $step)
           AND source.run = $run
       } AS inputs,
       COUNT {
         (gene)-[link:REGULATES|REGULATED]->(target)
         WHERE link.step <= coalesce($step, Inf) AND (link:REGULATES OR link.lost > $step)
           AND target.run = $run
       } AS outputs
ORDER BY CASE WHEN $by_inputs THEN inputs ELSE outputs END DESC, id
LIMIT toInteger(coalesce($limit, 20))
