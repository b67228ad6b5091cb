// The names of all properties that a run's genes have, and of all that its links have.
// $run: name of the run
CALL () {
  MATCH (gene:Gene {run: $run})
  USING INDEX SEEK gene:Gene(run, id)
  WHERE gene.id >= 0 AND gene.step IS NOT NULL
  UNWIND keys(gene) AS name
  RETURN collect(DISTINCT name) AS gene
}
CALL () {
  MATCH (source:Gene {run: $run})
  USING INDEX SEEK source:Gene(run, id)
  WHERE source.id >= 0
  MATCH (source)-[link:REGULATES|REGULATED]->(target)
  WHERE link.root_origin IS NOT NULL AND target.run = $run
  UNWIND keys(link) AS name
  RETURN collect(DISTINCT name) AS link
}
RETURN gene, link
