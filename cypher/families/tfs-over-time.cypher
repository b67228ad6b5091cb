// The number of TFs against the number of genes as the network grew.
// $run: name of the run
// $every = 0: steps between rows; 0 gives 10 to 100 rows
// $step = null: end at this step; null for the latest
// Expects: history
// Instead: hubs
// Columns: step integer, genes integer, tfs integer
MATCH (run:GenesimRun {name: $run})
USING INDEX SEEK run:GenesimRun(name)
WITH CASE WHEN $step < run.step THEN toInteger($step) ELSE run.step END AS last
WITH last, toInteger(coalesce(nullIf($every, 0), ceil(10 ^ (size(toString(last)) - 2)))) AS every
MATCH (gene:Gene {run: $run})
USING INDEX SEEK gene:Gene(run)
WHERE gene.step <= last
WITH last, every, (gene.step + every - 1) / every * every AS by_step,
     count(*) AS genes, count(gene.tf_lineage) AS tfs
WITH last, every, collect({by_step: by_step, genes: genes, tfs: tfs}) AS births
UNWIND range(0, last + every - 1, every) AS step
UNWIND [born IN births WHERE born.by_step <= step] AS born
RETURN CASE WHEN step < last THEN step ELSE last END AS step,
       sum(born.genes) AS genes, sum(born.tfs) AS tfs
ORDER BY step
