// The number of feedback loops of three genes: x regulates y, y regulates z and z regulates x.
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
// A loop is counted from its oldest gene.
UNWIND range(0, size(regulators_of) - 1) AS x
UNWIND [z IN regulators_of[x] WHERE z > x] AS z
UNWIND [y IN regulators_of[z] WHERE y > x AND x IN regulators_of[y]] AS y
WITH * WHERE $induced = false
  OR NOT (y IN regulators_of[x] OR z IN regulators_of[y] OR x IN regulators_of[z])
RETURN count(*) AS count
