// The size of each family as the network grew.
// $run: name of the run
// $family = null: id of one family's founder; null for all families
// $every = 0: steps between rows; 0 gives 10 to 100 rows
// $step = null: end at this step; null for the latest
// Founders: family
// Expects: history
// Instead: paralog-groups
// Columns: step integer, family integer, genes integer
MATCH (run:GenesimRun {name: $run})
USING INDEX SEEK run:GenesimRun(name)
WITH CASE WHEN $step < run.step THEN toInteger($step) ELSE run.step END AS last
WITH last, toInteger(coalesce(nullIf($every, 0), ceil(10 ^ (size(toString(last)) - 2)))) AS every
MATCH (gene:Gene {run: $run})
USING INDEX SEEK gene:Gene(run)
WHERE gene.step <= last AND gene.family = coalesce($family, gene.family)
WITH last, every, gene.family AS family, (gene.step + every - 1) / every * every AS by_step,
     count(*) AS genes
WITH last, every, family, collect({by_step: by_step, genes: genes}) AS births
UNWIND range(0, last + every - 1, every) AS step
RETURN CASE WHEN step < last THEN step ELSE last END AS step, family,
       reduce(sum = 0, born IN [born IN births WHERE born.by_step <= step] | sum + born.genes) AS genes
ORDER BY step, family
