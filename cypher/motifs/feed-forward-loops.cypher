// Each feed-forward loop, in which x regulates y and both regulate z, with its links' origins.
// $run: name of the run
// $gene = null: id of a gene that must take part; null for any
// $induced = true: leave out those with a further link among their genes
// $limit = 100: the most rows; `truncated` says whether there are more
// $step = null: look at the network as it was after this step; null for the latest
// Genes: gene
// Answer: listing
// Columns: x integer, y integer, z integer, x_name text, y_name text, z_name text, xy_origin text
// Columns: yz_origin text, xz_origin text, limit integer, truncated boolean
MATCH (x:Gene {run: $run})
USING INDEX SEEK x:Gene(run, id)
WHERE x.id >= 0
WITH x ORDER BY x.id
WHERE $gene IS NULL OR x.id = $gene OR EXISTS { (x)-[:REGULATES|REGULATED]->(near) WHERE near.id = $gene }
// One x at a time, so that the search ends at the limit.
CALL (x) {
  MATCH (x)-[xy:REGULATES|REGULATED]->(y)-[yz:REGULATES|REGULATED]->(z)
  WHERE x <> y AND y <> z AND z <> x
    AND ($gene IS NULL OR $gene IN [x.id, y.id, z.id])
  WITH DISTINCT y, z, xy, yz  // keeps the planner to this order, whatever else the database holds
  MATCH (x)-[xz:REGULATES|REGULATED]->(z)
  WHERE y.run = $run AND z.run = $run
    AND all(link IN [xy, yz, xz]
            WHERE link.step <= coalesce($step, Inf) AND (link:REGULATES OR link.lost > $step))
  RETURN y, z, xy, yz, xz ORDER BY y.id, z.id
}
WITH * WHERE $induced = false OR NOT EXISTS {
  UNWIND [[y, x], [z, y], [z, x]] AS pair
  WITH pair[0] AS source, pair[1] AS target
  MATCH (source)-[link:REGULATES|REGULATED]->(target)
  WHERE link.step <= coalesce($step, Inf) AND (link:REGULATES OR link.lost > $step)
}
WITH [xy, yz, xz] AS links LIMIT toInteger(coalesce($limit, 100)) + 1
WITH collect(links) AS loops, toInteger(coalesce($limit, 100)) AS most
UNWIND loops[..most] AS links
WITH *, startNode(links[0]) AS x, startNode(links[1]) AS y, endNode(links[1]) AS z
RETURN x.id AS x, y.id AS y, z.id AS z, x.name AS x_name, y.name AS y_name, z.name AS z_name,
       links[0].origin AS xy_origin, links[1].origin AS yz_origin, links[2].origin AS xz_origin,
       most AS limit, size(loops) > most AS truncated
