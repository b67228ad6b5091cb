// The paralog groups with their genes, largest group first.
// $run: name of the run
// $step = null: look at the network as it was after this step; null for the latest
// Needs: groups
// Instead: families
// Columns: group text, genes integer, tfs integer, gene_names list
MATCH (gene:Gene {run: $run})
USING INDEX SEEK gene:Gene(run)
WHERE gene.step <= coalesce($step, Inf)
MATCH (gene)-[:IN_GROUP]->(group)
WHERE group.run = $run
WITH gene, group ORDER BY gene.id
RETURN group.name AS group, count(*) AS genes, count(gene.tf_lineage) AS tfs,
       collect(gene.name) AS gene_names
ORDER BY genes DESC, group
