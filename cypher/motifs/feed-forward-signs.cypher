// The number of feed-forward loops of each type, by the signs of their links.
// A loop is coherent if the way from x through y to z has the sign of the link from x to z. The
// types C1 to C4 and I1 to I4 are those of Mangan and Alon, and a loop that lacks a sign is unknown.
// $run: name of the run
// $sign = "sign": the attribute of links that holds 1 and -1, or "+" and "-"
// $induced = true: leave out those with a further link among their genes
// $step = null: look at the network as it was after this step; null for the latest
// Needs: signs
// Columns: type text, coherent boolean?, xy_sign integer?, yz_sign integer?, xz_sign integer?
// Columns: count integer
CALL () {
  // Each link is read once, into lists of every gene's regulators and their signs by id.
  MATCH (gene:Gene {run: $run})
  USING INDEX SEEK gene:Gene(run, id)
  WHERE gene.id >= 0
  WITH gene, [
    (gene)<-[link:REGULATES|REGULATED]-(source)
    WHERE link.step <= coalesce($step, Inf) AND (link:REGULATES OR link.lost > $step)
      AND source.run = $run AND source <> gene | {id: source.id, sign: link[coalesce($sign, 'sign')]}
  ] AS inputs
  ORDER BY gene.id
  RETURN collect([input IN inputs | input.id]) AS regulators_of,
         collect([input IN inputs | CASE input.sign WHEN 1, '+' THEN 1 WHEN -1, '-', '−' THEN -1 END]) AS signs_of
}
CALL (regulators_of, signs_of) {
  UNWIND [z IN range(0, size(regulators_of) - 1) WHERE size(regulators_of[z]) > 1] AS z
  WITH z, regulators_of[z] AS inputs
  UNWIND range(0, size(inputs) - 1) AS yz
  WITH *, inputs[yz] AS y
  UNWIND [xy IN range(0, size(regulators_of[y]) - 1) WHERE regulators_of[y][xy] IN inputs] AS xy
  WITH *, regulators_of[y][xy] AS x
  WHERE $induced = false
    OR NOT (y IN regulators_of[x] OR z IN regulators_of[x] OR z IN regulators_of[y])
  UNWIND [xz IN range(0, size(inputs) - 1) WHERE inputs[xz] = x] AS xz
  WITH [signs_of[y][xy], signs_of[z][yz], signs_of[z][xz]] AS signs, count(*) AS loops
  RETURN collect({signs: signs, loops: loops}) AS found
}
UNWIND [
  ['C1', 1, 1, 1], ['C2', -1, 1, -1], ['C3', 1, -1, -1], ['C4', -1, -1, 1],
  ['I1', 1, -1, 1], ['I2', -1, -1, -1], ['I3', 1, 1, -1], ['I4', -1, 1, 1],
  ['unknown', null, null, null]
] AS row
WITH row[0] AS type, row[1] AS xy_sign, row[2] AS yz_sign, row[3] AS xz_sign, [
  kind IN found
  WHERE CASE row[0] WHEN 'unknown' THEN any(sign IN kind.signs WHERE sign IS NULL) ELSE kind.signs = row[1..] END
] AS matching
RETURN type, xy_sign * yz_sign = xz_sign AS coherent, xy_sign, yz_sign, xz_sign,
       reduce(sum = 0, kind IN matching | sum + kind.loops) AS count
ORDER BY type
