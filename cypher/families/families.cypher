// Genes and TFs in each family, largest family first.
// $run: name of the run
// $step = null: look at the network as it was after this step; null for the latest
// Expects: history
// Instead: paralog-groups
// Columns: family integer, genes integer, tfs integer
MATCH (gene:Gene {run: $run})
USING INDEX SEEK gene:Gene(run)
WHERE gene.step <= coalesce($step, Inf)
RETURN gene.family AS family, count(*) AS genes, count(gene.tf_lineage) AS tfs
ORDER BY genes DESC, family
