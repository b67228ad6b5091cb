// The other genes of one gene's family, closest first.
// `duplications` is the distance between the two in the family tree, by way of `common_ancestor`.
// $run: name of the run
// $gene: id of the gene
// $step = null: look at the network as it was after this step; null for the latest
// Genes: gene
// Expects: history
// Instead: relatives
// Columns: id integer, name text, is_tf boolean, common_ancestor integer, duplications integer
MATCH (gene:Gene {run: $run, id: $gene})
USING INDEX SEEK gene:Gene(run, id)
WHERE gene.step <= coalesce($step, Inf)
// A path uses no relationship twice, so it turns at the last common ancestor.
MATCH (gene) ((copy)-[:DUPLICATED_FROM]->(parent) WHERE parent.run = $run AND parent.id = copy.parent)*
      (ancestor)
      ((older)<-[:DUPLICATED_FROM]-(newer) WHERE newer.run = $run AND newer.parent = older.id)*
      (paralog)
WHERE paralog <> gene AND paralog.step <= coalesce($step, Inf)
RETURN paralog.id AS id, paralog.name AS name, paralog.is_tf AS is_tf, ancestor.id AS common_ancestor,
       gene.generation + paralog.generation - 2 * ancestor.generation AS duplications
ORDER BY duplications, id
