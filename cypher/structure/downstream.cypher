// The other genes that one gene regulates directly or through others, nearest first.
// `distance` is the number of links on the shortest way.
// $run: name of the run
// $gene: id of the gene
// $step = null: look at the network as it was after this step; null for the latest
MATCH (gene:Gene {run: $run, id: $gene})
USING INDEX SEEK gene:Gene(run, id)
WITH gene
MATCH path = ANY SHORTEST (gene) (
  ()-[link:REGULATES]->(target) WHERE link.step <= coalesce($step, link.step) AND target.run = $run
)* (reached)
WITH reached, length(path) AS distance
WHERE distance > 0
RETURN reached.id AS id, reached.name AS name, reached.is_tf AS is_tf, distance
ORDER BY distance, id
