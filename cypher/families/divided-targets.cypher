// How two paralogous TFs divided the targets of their last common ancestor.
// The rows are the targets that the `ancestor` had when the two lines parted, at the step `parted`.
// `regulated_by` is both, gene, other or neither. Genes of different families give no row.
// $run: name of the run
// $gene: id of one TF
// $other: id of the other
// $step = null: look at the network as it was after this step; null for the latest
// Genes: gene, other
// Needs: history
// Instead: shared-targets
// Columns: id integer, name text, regulated_by text, ancestor integer, parted integer
UNWIND [$gene, $other] AS given
MATCH (gene:Gene {run: $run, id: given})
USING INDEX SEEK gene:Gene(run, id)
WHERE gene.step <= coalesce($step, Inf)
MATCH (gene) ((copy)-[:DUPLICATED_FROM]->(parent) WHERE parent.run = $run AND parent.id = copy.parent)*
      (ancestor)
WITH ancestor, count(*) AS lines ORDER BY ancestor.id
// The lines parted at the birth of the oldest gene that is in only one of them.
WITH collect(CASE lines WHEN 2 THEN ancestor END)[-1] AS ancestor,
     min(CASE lines WHEN 1 THEN ancestor.step END) AS parted
MATCH (ancestor)-[old:REGULATES|REGULATED]->(target)
WHERE old.step < parted AND (old:REGULATES OR old.lost >= parted) AND target.run = $run
WITH ancestor, parted, target, [
  (target)<-[link:REGULATES|REGULATED]-(source)
  WHERE link.step <= coalesce($step, Inf) AND (link:REGULATES OR link.lost > $step)
    AND source.run = $run | source.id
] AS regulators
RETURN target.id AS id, target.name AS name,
       CASE WHEN $gene IN regulators AND $other IN regulators THEN 'both'
            WHEN $gene IN regulators THEN 'gene'
            WHEN $other IN regulators THEN 'other'
            ELSE 'neither' END AS regulated_by,
       ancestor.id AS ancestor, parted
ORDER BY id
