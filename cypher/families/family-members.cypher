// The genes of one family, in order of birth.
// $run: name of the run
// $family: id of the family's founder
// $step = null: look at the network as it was after this step; null for the latest
// Founders: family
// Expects: history
// Instead: paralog-groups
// Columns: id integer, name text, parent integer?, generation integer, step integer, is_tf boolean
MATCH (gene:Gene {run: $run})
USING INDEX SEEK gene:Gene(run)
WHERE gene.step <= coalesce($step, Inf) AND gene.family = $family
RETURN gene.id AS id, gene.name AS name, gene.parent AS parent, gene.generation AS generation,
       gene.step AS step, gene.is_tf AS is_tf
ORDER BY id
