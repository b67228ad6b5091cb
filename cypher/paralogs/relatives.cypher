// The genes that share a paralog group with one gene, with the `groups` that they share.
// In a run without groups, they are the other genes of its family.
// $run: name of the run
// $gene: id of the gene
// $step = null: look at the network as it was after this step; null for the latest
// Genes: gene
// Needs: relatives
// Columns: id integer, name text, is_tf boolean, groups list
MATCH (run:GenesimRun {name: $run})
USING INDEX SEEK run:GenesimRun(name)
MATCH (gene:Gene {run: $run, id: $gene})
USING INDEX SEEK gene:Gene(run, id)
WHERE gene.step <= coalesce($step, Inf)
CALL (run, gene) {
  WITH * WHERE run.groups > 0
  MATCH (gene)-[:IN_GROUP]->(group)<-[:IN_GROUP]-(relative)
  WHERE group.run = $run AND relative.run = $run
  RETURN relative, group.name AS group
  UNION
  WITH * WHERE coalesce(run.groups, 0) = 0
  MATCH (relative:Gene {run: $run})
  USING INDEX SEEK relative:Gene(run)
  WHERE relative.family = gene.family
  RETURN relative, null AS group
}
WITH * WHERE relative <> gene AND relative.step <= coalesce($step, Inf)
WITH relative, group ORDER BY group
RETURN relative.id AS id, relative.name AS name, relative.is_tf AS is_tf, collect(group) AS groups
ORDER BY id
