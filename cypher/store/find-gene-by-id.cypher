// The name and the family of one gene.
// $run: name of the run
// $id: id of the gene
MATCH (gene:Gene {run: $run, id: $id})
USING INDEX SEEK gene:Gene(run, id)
RETURN gene.name AS name, gene.family AS family
