// A TF lineage as a tree, for Neo4j Browser to draw. Each row is a TF, the duplication that made
// it and its parent, oldest first, so that a lineage cut short is still one tree.
// $run: name of the run
// $founder = 0: id of the founder TF
// $limit = 300: the most TFs to draw
// $step = null: look at the network as it was after this step; null for the latest
// Founders: founder
// Expects: history
// Instead: paralogous-tfs
// Answer: listing
// Columns: tf node, duplication relationship?, parent node?
MATCH (tf:Gene {run: $run})
USING INDEX SEEK tf:Gene(run)
WHERE tf.tf_lineage = coalesce($founder, 0)
  AND tf.step <= coalesce($step, Inf)
WITH tf ORDER BY tf.id LIMIT toInteger(coalesce($limit, 300))  // Browser may send 300.0
OPTIONAL MATCH (tf)-[duplication:DUPLICATED_FROM]->(parent)
WHERE parent.run = $run AND parent.id = tf.parent
RETURN tf, duplication, parent
ORDER BY tf.id
