// Every ensemble's own node, and the number and the total size of its members.
MATCH (ensemble:GenesimEnsemble)
CALL (ensemble) {
  MATCH (run:GenesimRun)
  WHERE run.name STARTS WITH ensemble.name + '/' AND run.created = ensemble.created
    AND run.ensemble = ensemble.name AND run.phase = 'ready'
  RETURN count(run) AS members, sum(run.genes) AS genes,
         sum(run.links - coalesce(run.lost_links, 0)) AS links
}
RETURN properties(ensemble) AS ensemble, members, genes, links
