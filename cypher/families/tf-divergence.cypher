// The targets that each copied TF shares with its parent, and those that it lost.
// Of the parent's targets at the duplication, the copy inherited `kept` and did not inherit `lost`.
// `shared`, `only_parent` and `only_copy` divide the targets that the two regulate by now.
// $run: name of the run
// $step = null: look at the network as it was after this step; null for the latest
// Expects: history
// Instead: paralogous-tfs
// Columns: id integer, name text, parent integer, step integer, kept integer, lost integer
// Columns: shared integer, only_parent integer, only_copy integer
MATCH (gene:Gene {run: $run})
USING INDEX SEEK gene:Gene(run)
WHERE gene.step <= coalesce($step, Inf) AND gene.is_tf
MATCH (gene)-[:DUPLICATED_FROM]->(parent)
WHERE parent.run = $run AND parent.id = gene.parent
CALL (gene, parent) {
  UNWIND [gene, parent] AS tf
  MATCH (tf)-[link:REGULATES|REGULATED]->(target)
  WHERE link.step <= coalesce($step, Inf) AND target.run = $run
  WITH target,
       count(CASE WHEN tf = gene AND (link:REGULATES OR link.lost > $step) THEN 1 END) AS by_copy,
       count(CASE WHEN tf = parent AND (link:REGULATES OR link.lost > $step) THEN 1 END) AS by_parent,
       count(CASE WHEN tf = gene AND link.inherited_as = 'output' THEN 1 END) AS inherited,
       count(CASE WHEN tf = parent AND link.step < gene.step
                       AND (link:REGULATES OR link.lost >= gene.step) THEN 1 END) AS offered
  RETURN sum(inherited) AS kept, sum(offered - inherited) AS lost, sum(by_parent * by_copy) AS shared,
         sum(by_parent * (1 - by_copy)) AS only_parent, sum(by_copy * (1 - by_parent)) AS only_copy
}
RETURN gene.id AS id, gene.name AS name, parent.id AS parent, gene.step AS step,
       kept, lost, shared, only_parent, only_copy
ORDER BY id
