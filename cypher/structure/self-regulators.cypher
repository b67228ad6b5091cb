// The genes that regulate themselves, with the origin and the step of each self-loop.
// $run: name of the run
// $step = null: look at the network as it was after this step; null for the latest
// Columns: id integer, name text, family integer, is_tf boolean, origin text, step integer
MATCH (gene:Gene {run: $run})
USING INDEX SEEK gene:Gene(run)
MATCH (gene)-[link:REGULATES|REGULATED]->(gene)
WHERE link.step <= coalesce($step, Inf) AND (link:REGULATES OR link.lost > $step)
RETURN gene.id AS id, gene.name AS name, gene.family AS family, gene.is_tf AS is_tf,
       link.origin AS origin, link.step AS step
ORDER BY id
