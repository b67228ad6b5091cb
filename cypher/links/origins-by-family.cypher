// The origins of each family's inputs and of its outputs.
// $run: name of the run
// $step = null: look at the network as it was after this step; null for the latest
// Expects: history
// Instead: homologous-link-counts
// Columns: family integer, side text, links integer, start integer, inherited integer
// Columns: innovated integer
MATCH (gene:Gene {run: $run})
USING INDEX SEEK gene:Gene(run)
MATCH (gene)-[link:REGULATES|REGULATED]->(target)
WHERE link.step <= coalesce($step, Inf) AND (link:REGULATES OR link.lost > $step) AND target.run = gene.run
UNWIND [['outputs', gene.family], ['inputs', target.family]] AS side
RETURN side[1] AS family, side[0] AS side, count(*) AS links,
       count(CASE link.origin WHEN 'start' THEN 1 END) AS start,
       count(CASE link.origin WHEN 'inherited' THEN 1 END) AS inherited,
       count(CASE link.origin WHEN 'innovated' THEN 1 END) AS innovated
ORDER BY family, side
