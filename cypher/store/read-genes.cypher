// A page of genes, as columns. collect() skips nulls, so what is missing comes as -1.
// $run: name of the run
// $first: the page's first gene id
// $stop: the id after its last
// $format: the newest format whose columns are read
MATCH (gene:Gene {run: $run})
USING INDEX SEEK gene:Gene(run, id)
WHERE $first <= gene.id < $stop
WITH properties(gene) AS gene  // one pass over the gene's records
RETURN collect(gene.id) AS id,
       collect(coalesce(gene.name, '')) AS name,
       collect(coalesce(gene.family, -1)) AS family,
       collect(coalesce(gene.parent, -1)) AS parent,
       collect(coalesce(gene.generation, -1)) AS generation,
       collect(coalesce(gene.step, -1)) AS step,
       collect(coalesce(gene.tf_lineage, -1)) AS tf_lineage,
       collect(CASE WHEN $format >= 3 THEN coalesce(gene.genome_duplication, -1) END)
         AS genome_duplication
