// The targets of two genes, such as paralogous TFs, with the shared ones first.
// `from_gene` and `from_other` are the origins of the two links, where they exist.
// $run: name of the run
// $gene: id of one gene
// $other: id of the other
// $step = null: look at the network as it was after this step; null for the latest
// Genes: gene, other
// Columns: id integer, name text, shared boolean, from_gene text?, from_other text?
UNWIND [$gene, $other] AS given
MATCH (gene:Gene {run: $run, id: given})
USING INDEX SEEK gene:Gene(run, id)
MATCH (gene)-[link:REGULATES|REGULATED]->(target)
WHERE link.step <= coalesce($step, Inf) AND (link:REGULATES OR link.lost > $step) AND target.run = $run
RETURN target.id AS id, target.name AS name, count(*) = 2 AS shared,
       max(CASE given WHEN $gene THEN link.origin END) AS from_gene,
       max(CASE given WHEN $other THEN link.origin END) AS from_other
ORDER BY shared DESC, id
