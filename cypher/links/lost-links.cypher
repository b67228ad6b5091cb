// The links that one gene has lost, each with any copy of the gene that took it over.
// `side` says whether the link was an input or an output, and `id` is the gene at its other end.
// `lost` is the step of the loss, at which the `heir` was born. A link that was rewired or removed
// has no heir, and is lost by both its genes.
// $run: name of the run
// $gene: id of the gene
// $step = null: look at the network as it was after this step; null for the latest
// Genes: gene
// Needs: history
// Expects: loss
// Instead: targets
// Columns: link integer, side text, id integer, name text, origin text, step integer, lost integer
// Columns: heir integer?, heir_name text?
MATCH (gene:Gene {run: $run, id: $gene})
USING INDEX SEEK gene:Gene(run, id)
MATCH (gene)-[link:REGULATED]-(other)
WHERE link.lost <= coalesce($step, Inf) AND link.step IS NOT NULL AND other.run = $run
WITH gene, link, other, [
  owner IN [gene, other] | head([
    (owner)<-[:DUPLICATED_FROM]-(copy)
    WHERE copy.run = $run AND copy.parent = owner.id AND copy.step = link.lost | copy
  ])
] AS heirs
// A link that went to a copy of the other gene is that gene's loss.
WITH gene, link, other, heirs[0] AS heir WHERE heirs[1] IS NULL
RETURN link.id AS link, CASE startNode(link) WHEN gene THEN 'output' ELSE 'input' END AS side,
       other.id AS id, other.name AS name, link.origin AS origin, link.step AS step,
       link.lost AS lost, heir.id AS heir, heir.name AS heir_name
ORDER BY lost, link
