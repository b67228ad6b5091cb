// The numbers of genes, links and lost links in the whole database, which Neo4j keeps at hand,
// and the numbers that the nodes of all runs account for.
CALL () { MATCH (gene:Gene) RETURN count(gene) AS genes }
CALL () { MATCH ()-[link:REGULATES]->() RETURN count(link) AS links }
CALL () { MATCH ()-[link:REGULATED]->() RETURN count(link) AS lost }
CALL () {
  MATCH (run:GenesimRun)
  WITH toIntegerOrNull(run.genes) AS genes, toIntegerOrNull(run.links) AS links,
       toIntegerOrNull(run.lost_links) AS lost
  RETURN [sum(genes), sum(links) - sum(lost), sum(lost)] AS written
}
RETURN [genes, links, lost] AS found, written
