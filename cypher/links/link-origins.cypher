// How many links are start links, inherited and innovated, commonest first.
// A copy of an innovated link is inherited.
// $run: name of the run
// $root = false: count each copy with the start or innovated link that it goes back to
// $step = null: look at the network as it was after this step; null for the latest
// Expects: history
// Instead: homologous-link-counts
// Columns: origin text, links integer, percent float
MATCH (gene:Gene {run: $run})
USING INDEX SEEK gene:Gene(run)
MATCH (gene)-[link:REGULATES|REGULATED]->(target)
WHERE link.step <= coalesce($step, Inf) AND (link:REGULATES OR link.lost > $step) AND target.run = gene.run
WITH CASE WHEN $root THEN link.root_origin ELSE link.origin END AS origin, count(*) AS links
WITH collect({origin: origin, links: links}) AS shares, sum(links) AS total
UNWIND shares AS share
RETURN share.origin AS origin, share.links AS links, 100.0 * share.links / total AS percent
ORDER BY links DESC, origin
