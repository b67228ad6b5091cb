// Turn links that were lost from REGULATES into REGULATED, with all their properties.
// Each parameter is a column.
// $run: the run of each link
// $id: its id
// $source: the id of its source
// $target: the id of its target
// $lost: the step at which it was lost
UNWIND range(0, size($id) - 1) AS i
MATCH (source:Gene {run: $run[i], id: $source[i]})
USING INDEX SEEK source:Gene(run, id)
MATCH (target:Gene {run: $run[i], id: $target[i]})
USING INDEX SEEK target:Gene(run, id)
CALL (source, target, i) {
  MATCH (source)-[link:REGULATES {id: $id[i]}]->(target)
  WHERE link.root_origin IS NOT NULL
  RETURN link
}
CREATE (source)-[lost:REGULATED]->(target)
SET lost = properties(link), lost.lost = $lost[i]
DELETE link
RETURN count(*) AS rows
