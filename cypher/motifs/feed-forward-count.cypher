// The number of feed-forward loops: x regulates y, and both regulate z.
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
UNWIND [z IN range(0, size(regulators_of) - 1) WHERE size(regulators_of[z]) > 1] AS z
WITH regulators_of, z, regulators_of[z] AS inputs
UNWIND inputs AS y
UNWIND [x IN regulators_of[y] WHERE x IN inputs] AS x
WITH * WHERE $induced = false
  OR NOT (y IN regulators_of[x] OR z IN regulators_of[x] OR z IN regulators_of[y])
RETURN count(*) AS count
