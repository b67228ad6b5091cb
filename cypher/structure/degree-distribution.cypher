// How many genes have each in-degree and each out-degree.
// A self-loop is both an input and an output.
// $run: name of the run
// $step = null: look at the network as it was after this step; null for the latest
// Columns: direction text, degree integer, genes integer
MATCH (gene:Gene {run: $run})
USING INDEX SEEK gene:Gene(run)
WHERE gene.step <= coalesce($step, Inf)
WITH COUNT {
       (gene)<-[link:REGULATES|REGULATED]-(source)
       WHERE link.step <= coalesce($step, Inf) AND (link:REGULATES OR link.lost > $step)
         AND source.run = $run
     } AS inputs,
     COUNT {
       (gene)-[link:REGULATES|REGULATED]->(target)
       WHERE link.step <= coalesce($step, Inf) AND (link:REGULATES OR link.lost > $step)
         AND target.run = $run
     } AS outputs
UNWIND [['in', inputs], ['out', outputs]] AS side
RETURN side[0] AS direction, side[1] AS degree, count(*) AS genes
ORDER BY direction, degree
