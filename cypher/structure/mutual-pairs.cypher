// Each pair of genes a and b that regulate each other, with the origins of the two links.
// They are `paralogs` if they are of one family or share a paralog group.
// $run: name of the run
// $step = null: look at the network as it was after this step; null for the latest
// Columns: a integer, a_name text, b integer, b_name text, paralogs boolean, ab_origin text
// Columns: ba_origin text
MATCH (a:Gene {run: $run})
USING INDEX SEEK a:Gene(run)
WITH a
MATCH (a)-[ab:REGULATES|REGULATED]->(b)-[ba:REGULATES|REGULATED]->(a)
WHERE a.id < b.id AND b.run = $run
  AND all(link IN [ab, ba]
          WHERE link.step <= coalesce($step, Inf) AND (link:REGULATES OR link.lost > $step))
RETURN a.id AS a, a.name AS a_name, b.id AS b, b.name AS b_name,
       a.family = b.family OR any(
         group IN [(a)-[:IN_GROUP]->(own) WHERE own.run = $run | own] WHERE EXISTS { (b)-[:IN_GROUP]->(group) }
       ) AS paralogs,
       ab.origin AS ab_origin, ba.origin AS ba_origin
ORDER BY a, b
