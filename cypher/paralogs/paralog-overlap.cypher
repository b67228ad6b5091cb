// How many regulators, and how many targets, related genes have in common.
// Of the `pairs` of relatives in which both genes have one, it adds up how many a pair has `shared`
// and in its `union`. Relatives share a paralog group or, in a run without groups, a family.
// $run: name of the run
// $step = null: look at the network as it was after this step; null for the latest
// Needs: relatives
// Columns: shared_neighbours text, pairs integer, shared integer, union integer, jaccard float?
MATCH (run:GenesimRun {name: $run})
USING INDEX SEEK run:GenesimRun(name)
UNWIND ['regulators', 'targets'] AS side
CALL (run, side) {
  MATCH (gene:Gene {run: $run})
  USING INDEX SEEK gene:Gene(run)
  MATCH (gene)-[link:REGULATES|REGULATED]-(neighbour)
  WHERE link.step <= coalesce($step, Inf) AND (link:REGULATES OR link.lost > $step)
    AND neighbour.run = gene.run AND gene = CASE side WHEN 'targets' THEN startNode(link) ELSE endNode(link) END
  WITH gene, collect(neighbour) AS neighbours
  WITH neighbours, CASE WHEN run.groups > 0
    THEN COLLECT { MATCH (gene)-[:IN_GROUP]->(own) WHERE own.run = $run RETURN own.name ORDER BY own.name }
    ELSE [gene.family] END AS groups
  // Relatives are counted among the genes with each neighbour, and under null among all genes.
  UNWIND neighbours + [null] AS neighbour
  // Genes that are in just the same groups have the same relatives, so they are taken together.
  WITH neighbour, groups, count(*) AS genes, sum(size(neighbours)) AS links
  UNWIND groups AS group
  WITH neighbour, group, collect({groups: groups, genes: genes, links: links}) AS sets
  UNWIND sets AS one
  // A relative counts only in the first group that the two share, and no gene is its own relative.
  WITH neighbour, one, reduce(
    sum = CASE group WHEN one.groups[0] THEN -1 ELSE 0 END,
    other IN sets | sum + CASE group WHEN [own IN one.groups WHERE own IN other.groups][0] THEN other.genes ELSE 0 END
  ) AS relatives
  RETURN sum(CASE WHEN neighbour IS NULL THEN one.genes * relatives END) / 2 AS pairs,
         sum(CASE WHEN neighbour IS NULL THEN one.links * relatives END) AS links,
         sum(CASE WHEN neighbour IS NOT NULL THEN one.genes * relatives END) / 2 AS shared
}
RETURN side AS shared_neighbours, pairs, shared, links - shared AS `union`,
       toFloat(shared) / nullIf(links - shared, 0) AS jaccard
ORDER BY shared_neighbours
