// Each pair of related regulators a and b, with the numbers of targets that they share and do not.
// Those that share the most come first, and `shared-targets` lists the targets of one pair.
// Relatives share a paralog group or, in a run without groups, a family.
// $run: name of the run
// $gene = null: id of a gene that must take part; null for any
// $limit = 100: the most rows; `truncated` says whether there are more
// $step = null: look at the network as it was after this step; null for the latest
// Genes: gene
// Needs: relatives
// Answer: listing
// Columns: a integer, a_name text, b integer, b_name text, shared integer, only_a integer
// Columns: only_b integer, limit integer, truncated boolean
MATCH (run:GenesimRun {name: $run})
USING INDEX SEEK run:GenesimRun(name)
CALL (run) {
  // Each link is read once, into a list of all genes by id. The search runs in that.
  MATCH (gene:Gene {run: $run})
  USING INDEX SEEK gene:Gene(run, id)
  WHERE gene.id >= 0
  WITH gene ORDER BY gene.id
  RETURN collect({
    name: gene.name,
    groups: CASE WHEN run.groups > 0
      THEN [(gene)-[:IN_GROUP]->(group) WHERE group.run = $run | group.name]
      ELSE [gene.family] END,
    targets: [
      (gene)-[link:REGULATES|REGULATED]->(target)
      WHERE link.step <= coalesce($step, Inf) AND (link:REGULATES OR link.lost > $step)
        AND target.run = $run | target.id
    ]
  }) AS genes
}
CALL (genes) {
  UNWIND [id IN range(0, size(genes) - 1) WHERE genes[id].targets <> []] AS id
  UNWIND genes[id].groups AS group
  WITH group, collect(id) AS members
  UNWIND members AS a
  UNWIND [b IN members WHERE b > a AND coalesce($gene, a) IN [a, b]] AS b
  WITH a, b, group, genes[a] AS one, genes[b] AS other
  WHERE group = [own IN one.groups WHERE own IN other.groups][0]  // a pair in several groups only once
  WITH a, b, size([target IN one.targets WHERE target IN other.targets]) AS shared
  ORDER BY shared DESC, a, b
  LIMIT toInteger(coalesce($limit, 100)) + 1
  RETURN collect({a: a, b: b, shared: shared}) AS pairs, toInteger(coalesce($limit, 100)) AS most
}
UNWIND pairs[..most] AS pair
RETURN pair.a AS a, genes[pair.a].name AS a_name, pair.b AS b, genes[pair.b].name AS b_name,
       pair.shared AS shared, size(genes[pair.a].targets) - pair.shared AS only_a,
       size(genes[pair.b].targets) - pair.shared AS only_b,
       most AS limit, size(pairs) > most AS truncated
