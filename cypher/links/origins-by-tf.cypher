// The origins of each TF's outputs, the TF with the most first.
// $run: name of the run
// $step = null: look at the network as it was after this step; null for the latest
// Expects: history
// Instead: homologous-link-counts
// Columns: id integer, name text, tf_lineage integer, links integer, start integer
// Columns: inherited integer, innovated integer
MATCH (gene:Gene {run: $run})
USING INDEX SEEK gene:Gene(run)
WHERE gene.step <= coalesce($step, Inf) AND gene.is_tf
OPTIONAL MATCH (gene)-[link:REGULATES|REGULATED]->(target)
WHERE link.step <= coalesce($step, Inf) AND (link:REGULATES OR link.lost > $step) AND target.run = $run
RETURN gene.id AS id, gene.name AS name, gene.tf_lineage AS tf_lineage, count(link) AS links,
       count(CASE link.origin WHEN 'start' THEN 1 END) AS start,
       count(CASE link.origin WHEN 'inherited' THEN 1 END) AS inherited,
       count(CASE link.origin WHEN 'innovated' THEN 1 END) AS innovated
ORDER BY links DESC, id
