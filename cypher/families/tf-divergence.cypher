// The targets that each copied TF shares with its parent, and those that it lost.
// `kept` and `lost` divide the parent's targets at the duplication. `shared`, `only_parent` and
// `only_copy` divide the targets that the two have since come to regulate.
// $run: name of the run
// $step = null: look at the network as it was after this step; null for the latest
// Columns: id integer, name text, parent integer, step integer, kept integer, lost integer
// Columns: shared integer, only_parent integer, only_copy integer
MATCH (gene:Gene {run: $run})
USING INDEX SEEK gene:Gene(run)
WHERE gene.step <= coalesce($step, gene.step)
  AND gene.is_tf
MATCH (gene)-[:DUPLICATED_FROM]->(parent)
WHERE parent.run = $run AND parent.id = gene.parent
CALL (gene, parent) {
  UNWIND [gene, parent] AS tf
  MATCH (tf)-[link:REGULATES]->(target)
  WHERE link.step <= coalesce($step, link.step) AND target.run = $run
  WITH target, count(*) AS regulators, count(CASE WHEN tf = gene THEN 1 END) AS by_copy,
       count(CASE WHEN tf = parent AND link.step < gene.step THEN 1 END) AS offered,
       count(CASE WHEN tf = gene AND link.inherited_as = 'output' THEN 1 END) AS inherited
  RETURN sum(inherited) AS kept, sum(offered - inherited) AS lost, sum(regulators - 1) AS shared,
         sum(1 - by_copy) AS only_parent, sum(1 + by_copy - regulators) AS only_copy
}
RETURN gene.id AS id, gene.name AS name, parent.id AS parent, gene.step AS step,
       kept, lost, shared, only_parent, only_copy
ORDER BY id
