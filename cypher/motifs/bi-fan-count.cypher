// The number of bi-fans: two regulators a and b that both regulate two targets c and d.
// $run: name of the run
// $induced = true: leave out those with a further link among their genes
// $step = null: look at the network as it was after this step; null for the latest
// Columns: count integer
CALL () {
  // Each link is read once, into a list of every gene's regulators by id. The search runs in that.
  MATCH (gene:Gene {run: $run})
  USING INDEX SEEK gene:Gene(run, id)
  WHERE gene.id >= 0
  WITH gene ORDER BY gene.id
  RETURN collect([
    (gene)<-[link:REGULATES|REGULATED]-(source)
    WHERE link.step <= coalesce($step, Inf) AND (link:REGULATES OR link.lost > $step)
      AND source.run = $run AND source <> gene | source.id
  ]) AS regulators_of
}
// An induced bi-fan has no link that is half of a mutual pair.
WITH regulators_of, CASE WHEN $induced = false THEN regulators_of ELSE [
  c IN range(0, size(regulators_of) - 1) | [a IN regulators_of[c] WHERE NOT c IN regulators_of[a]]
] END AS inputs_of
// Two regulators that share n targets make n(n - 1)/2 bi-fans, so none has to be listed.
CALL (regulators_of, inputs_of) {
  UNWIND [c IN range(0, size(inputs_of) - 1) WHERE size(inputs_of[c]) > 1] AS c
  UNWIND inputs_of[c] AS a
  WITH a, collect(c) AS targets
  CALL (a, targets, inputs_of) {
    UNWIND targets AS c
    UNWIND [b IN inputs_of[c] WHERE b > a] AS b
    RETURN b, count(*) AS shared
  }
  WITH * WHERE shared > 1
    AND NOT (coalesce($induced, true) AND (a IN regulators_of[b] OR b IN regulators_of[a]))
  RETURN sum(shared * (shared - 1) / 2) AS bi_fans
}
// Of those, the ones with a link between their targets are not induced.
CALL (regulators_of, inputs_of) {
  UNWIND [d IN range(0, size(inputs_of) - 1) WHERE size(inputs_of[d]) > 1] AS d
  WITH d, inputs_of[d] AS inputs WHERE coalesce($induced, true)
  UNWIND [c IN regulators_of[d] WHERE c < d OR c IN inputs] AS c  // a mutual pair only once
  WITH [a IN inputs_of[c] WHERE a IN inputs] AS shared
  UNWIND shared AS a
  RETURN sum(size([
    b IN shared WHERE b > a AND NOT (a IN regulators_of[b] OR b IN regulators_of[a])
  ])) AS with_linked_targets
}
RETURN bi_fans - with_linked_targets AS count
