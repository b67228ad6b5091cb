// Copies of a TF that kept none of its outputs, and so are not TFs.
// $run: name of the run
// $step = null: look at the network as it was after this step; null for the latest
// Expects: history
// Instead: paralogous-tfs
// Columns: id integer, name text, step integer, parent integer, parent_name text
// Columns: parent_lineage integer
MATCH (gene:Gene {run: $run})
USING INDEX SEEK gene:Gene(run)
WHERE gene.step <= coalesce($step, Inf) AND NOT gene.is_tf
MATCH (gene)-[:DUPLICATED_FROM]->(parent)
WHERE parent.run = $run AND parent.id = gene.parent AND parent.is_tf
RETURN gene.id AS id, gene.name AS name, gene.step AS step, parent.id AS parent,
       parent.name AS parent_name, parent.tf_lineage AS parent_lineage
ORDER BY id
