// The genes that one gene regulates, with the origin and the step of each link.
// $run: name of the run
// $gene: id of the gene
// $step = null: look at the network as it was after this step; null for the latest
// Genes: gene
// Columns: id integer, name text, family integer, is_tf boolean, origin text, step integer
MATCH (gene:Gene {run: $run, id: $gene})
USING INDEX SEEK gene:Gene(run, id)
MATCH (gene)-[link:REGULATES|REGULATED]->(target)
WHERE link.step <= coalesce($step, Inf) AND (link:REGULATES OR link.lost > $step) AND target.run = $run
RETURN target.id AS id, target.name AS name, target.family AS family, target.is_tf AS is_tf,
       link.origin AS origin, link.step AS step
ORDER BY id
