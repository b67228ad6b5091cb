// What genesim did not make on a page of the genes of some runs: an example of such a relationship,
// and of such a gene. It also counts the links that look like genesim's, which a copy would outnumber.
// $runs: the name of each run, how many genes and links it has, and the labels of its side nodes
// $first: the page's first gene id
// $stop: the id after its last
UNWIND $runs AS run
MATCH (gene:Gene {run: run.name})
USING INDEX SEEK gene:Gene(run, id)
WHERE $first <= gene.id < $stop AND (gene.id < run.genes OR gene.step IS NOT NULL)
OPTIONAL MATCH (gene)-[link]-(other)
WITH run, gene, link, startNode(link) = gene AS outgoing, other
WITH run, gene, link, outgoing, link IS NULL OR other.run = run.name AND CASE
  WHEN NOT other:Gene THEN keys(link) = [] AND (
    link:IN_GROUP AND other:ParalogGroup AND 'ParalogGroup' IN run.labels
    OR link:KNOWN_AS AND other:GeneAlias AND 'GeneAlias' IN run.labels)
  WHEN NOT outgoing THEN other.id >= 0 AND other.id < run.genes  // it is judged at its other end
  WHEN link:REGULATES|REGULATED THEN link.root_origin IS NOT NULL AND link.id < run.links
  WHEN link:DUPLICATED_FROM THEN
    other.id = gene.parent AND keys(link) = [] AND COUNT { (gene)-[:DUPLICATED_FROM]->() } = 1
END AS ours
RETURN run.name AS run,
       min(CASE WHEN NOT coalesce(ours, false) THEN [type(link), gene.name] END) AS relationship,
       min(CASE WHEN gene.id >= run.genes THEN gene.id END) AS gene,
       count(CASE WHEN outgoing AND link:REGULATES|REGULATED THEN 1 END) AS links
