// The numbers of genes, links and lost links that some runs really have.
// $runs: the name of each run, how many genes it should have, and its last step
UNWIND $runs AS run
CALL (run) {
  MATCH (gene:Gene {run: run.name})
  USING INDEX SEEK gene:Gene(run, id)
  WHERE 0 <= gene.id < run.genes
  RETURN count(gene) AS genes
}
CALL (run) {
  MATCH (gene:Gene {run: run.name})
  USING INDEX SEEK gene:Gene(run, id)
  WHERE 0 <= gene.id < run.genes
  MATCH (gene)-[link:REGULATES|REGULATED]->(target)
  WHERE link.step <= run.step AND target.run = run.name
  RETURN count(CASE WHEN link:REGULATES THEN 1 END) AS links,
         count(CASE WHEN link:REGULATED THEN link.root_origin END) AS lost
}
RETURN run.name AS run, genes, links, lost AS `lost links`
