// The genes that one gene descends from, from its parent back to its founder.
// $run: name of the run
// $gene: id of the gene
// Genes: gene
// Expects: history
// Instead: relatives
// Columns: id integer, name text, generation integer, step integer, is_tf boolean
MATCH (gene:Gene {run: $run, id: $gene})
USING INDEX SEEK gene:Gene(run, id)
MATCH (gene) ((copy)-[:DUPLICATED_FROM]->(parent) WHERE parent.run = $run AND parent.id = copy.parent)+
      (ancestor)
RETURN ancestor.id AS id, ancestor.name AS name, ancestor.generation AS generation,
       ancestor.step AS step, ancestor.is_tf AS is_tf
ORDER BY id DESC
