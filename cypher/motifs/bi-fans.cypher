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
WITH a, b, forks, $gene IS NULL OR $gene IN [a.id, b.id] AS any_targets
WHERE any_targets OR any(fork IN forks WHERE fork.target.id = $gene)
UNWIND range(0, size(forks) - 2) AS first
WITH a, b, any_targets, forks[first] AS c, forks[first + 1..] AS later
UNWIND [d IN later WHERE any_targets OR $gene IN [c.target.id, d.target.id]] AS d
WITH a, b, c, d
WHERE $induced = false OR NOT EXISTS {
  UNWIND [[a, b], [b, a], [c.target, d.target], [d.target, c.target],
          [c.target, a], [c.target, b], [d.target, a], [d.target, b]] AS pair
  WITH pair[0] AS source, pair[1] AS target
  MATCH (source)-[link:REGULATES|REGULATED]->(target)
  WHERE link.step <= coalesce($step, Inf) AND (link:REGULATES OR link.lost > $step)
}
WITH {a: a, b: b, c: c, d: d} AS fan
LIMIT toInteger(coalesce($limit, 100)) + 1
WITH collect(fan) AS fans,
     toInteger(coalesce($limit, 100)) AS most
UNWIND fans[..most] AS fan
RETURN fan.a.id AS a, fan.b.id AS b, fan.c.target.id AS c, fan.d.target.id AS d,
       fan.a.name AS a_name, fan.b.name AS b_name,
       fan.c.target.name AS c_name, fan.d.target.name AS d_name,
       fan.c.from_a.origin AS ac_origin, fan.d.from_a.origin AS ad_origin,
       fan.c.from_b.origin AS bc_origin, fan.d.from_b.origin AS bd_origin,
       most AS limit, size(fans) > most AS truncated
ORDER BY a, b, c, d
