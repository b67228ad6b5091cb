// The other genes that one gene regulates directly or through others, nearest first.
// `distance` is the number of links on the shortest way.
// $run: name of the run
// $gene: id of the gene
// $step = null: look at the network as it was after this step; null for the latest
// Genes: gene
// Columns: id integer, name text, is_tf boolean, distance integer
MATCH (gene:Gene {run: $run, id: $gene})
USING INDEX SEEK gene:Gene(run, id)
// With only the least length asked for, Neo4j searches breadth first and lists no paths.
MATCH path = (gene)-[:REGULATES|REGULATED*]->(reached)
WHERE all(link IN relationships(path)
          WHERE link.step <= coalesce($step, Inf) AND (link:REGULATES OR link.lost > $step))
  AND all(passed IN nodes(path) WHERE passed.run = $run)
WITH reached, min(length(path)) AS distance
WHERE reached.id <> $gene
RETURN reached.id AS id, reached.name AS name, reached.is_tf AS is_tf, distance
ORDER BY distance, id
