// Each bi-fan, in which a and b both regulate c and d, with its links' origins.
// a is older than b, and c than d.
// $run: name of the run
// $gene = null: id of a gene that must take part; null for any
// $induced = true: leave out those with a further link among their genes
// $limit = 100: the most rows; `truncated` says whether there are more
// $step = null: look at the network as it was after this step; null for the latest
// Genes: gene
// Answer: listing
// Columns: a integer, b integer, c integer, d integer, a_name text, b_name text, c_name text
// Columns: d_name text, ac_origin text, ad_origin text, bc_origin text, bd_origin text
// Columns: limit integer, truncated boolean
MATCH (a:Gene {run: $run})
USING INDEX SEEK a:Gene(run, id)
WHERE a.id >= 0
WITH a ORDER BY a.id
// One a at a time, so that the search ends at the limit.
CALL (a) {
  MATCH (a)-[from_a:REGULATES|REGULATED]->(target)<-[from_b:REGULATES|REGULATED]-(b)
  WHERE a.id < b.id AND target <> a AND target <> b AND b.run = $run AND target.run = $run
    AND all(link IN [from_a, from_b]
            WHERE link.step <= coalesce($step, Inf) AND (link:REGULATES OR link.lost > $step))
  WITH b, {target: target, from_a: from_a, from_b: from_b} AS fork ORDER BY target.id
  RETURN b, collect(fork) AS forks ORDER BY b.id
}
WITH a, b, forks, [a, b] + [fork IN forks | fork.target] AS genes
WHERE size(forks) > 1 AND ($gene IS NULL OR $gene IN [gene IN genes | gene.id])
// The further links among a, b and all their shared targets are found once for the pair.
WITH a, b, forks, $gene IS NULL OR $gene IN [a.id, b.id] AS any_targets, COLLECT {
  UNWIND CASE WHEN $induced = false THEN [] ELSE genes END AS gene
  MATCH (gene)<-[link:REGULATES|REGULATED]-(source)
  WHERE source IN genes AND source <> gene AND (gene IN [a, b] OR NOT source IN [a, b])
    AND link.step <= coalesce($step, Inf) AND (link:REGULATES OR link.lost > $step)
  RETURN [source, gene]
} AS further
UNWIND range(0, size(forks) - 2) AS first
WITH *, forks[first] AS c
UNWIND [d IN forks[first + 1..] WHERE any_targets OR $gene IN [c.target.id, d.target.id]] AS d
WITH c, d, further, [a, b, c.target, d.target] AS fan
WHERE none(ends IN further WHERE ends[0] IN fan AND ends[1] IN fan)
WITH [c.from_a, d.from_a, c.from_b, d.from_b] AS links LIMIT toInteger(coalesce($limit, 100)) + 1
WITH collect(links) AS fans, toInteger(coalesce($limit, 100)) AS most
UNWIND fans[..most] AS links
WITH *, startNode(links[0]) AS a, startNode(links[2]) AS b, endNode(links[0]) AS c, endNode(links[1]) AS d
RETURN a.id AS a, b.id AS b, c.id AS c, d.id AS d,
       a.name AS a_name, b.name AS b_name, c.name AS c_name, d.name AS d_name,
       links[0].origin AS ac_origin, links[1].origin AS ad_origin,
       links[2].origin AS bc_origin, links[3].origin AS bd_origin,
       most AS limit, size(fans) > most AS truncated
