// Any one of some runs that has a copy from a genome duplication.
// $runs: names of the runs
UNWIND $runs AS run
MATCH (gene:Gene {run: run})
WHERE gene.id >= 0 AND gene.genome_duplication > 0
RETURN run
LIMIT 1
