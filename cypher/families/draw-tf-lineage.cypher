// A TF lineage as a tree, for Neo4j Browser to draw. Each row is a TF, the duplication that made
// it and its parent, oldest first, so that a lineage cut short is still one tree.
// $run: name of the run
// $founder = 0: id of the founder TF
// $limit = 300: the most TFs to draw
MATCH (tf:Gene {run: $run})
WHERE tf.id >= $founder  // lets the (run, id) index serve
  AND tf.tf_lineage = $founder
WITH tf ORDER BY tf.id LIMIT $limit
OPTIONAL MATCH (tf)-[duplication:DUPLICATED_FROM]->(parent:Gene)
WHERE parent.run = $run
RETURN tf, duplication, parent
ORDER BY tf.id
