// The copies of one gene, their copies and so on, in order of birth.
// $run: name of the run
// $gene: id of the gene
// $step = null: look at the network as it was after this step; null for the latest
// Genes: gene
// Expects: history
// Instead: relatives
// Columns: id integer, name text, parent integer, generation integer, step integer, is_tf boolean
MATCH (gene:Gene {run: $run, id: $gene})
USING INDEX SEEK gene:Gene(run, id)
MATCH (gene) ((parent)<-[:DUPLICATED_FROM]-(copy) WHERE copy.run = $run AND copy.parent = parent.id)+
      (descendant)
WHERE descendant.step <= coalesce($step, Inf)
RETURN descendant.id AS id, descendant.name AS name, descendant.parent AS parent,
       descendant.generation AS generation, descendant.step AS step, descendant.is_tf AS is_tf
ORDER BY id
