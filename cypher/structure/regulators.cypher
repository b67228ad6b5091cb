// The genes that regulate one gene, with the origin and the step of each link.
// $run: name of the run
// $gene: id of the gene
// $step = null: look at the network as it was after this step; null for the latest
// Genes: gene
// Columns: id integer, name text, family integer, is_tf boolean, origin text, step integer
MATCH (gene:Gene {run: $run, id: $gene})
USING INDEX SEEK gene:Gene(run, id)
MATCH (gene)<-[link:REGULATES|REGULATED]-(source)
WHERE link.step <= coalesce($step, Inf) AND (link:REGULATES OR link.lost > $step) AND source.run = $run
RETURN source.id AS id, source.name AS name, source.family AS family, source.is_tf AS is_tf,
       link.origin AS origin, link.step AS step
ORDER BY id
