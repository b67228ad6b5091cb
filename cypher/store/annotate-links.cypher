// Give links attributes. Each parameter is a column.
// $run: the run of each link
// $id: its id
// $source: the id of its source
// $target: the id of its target
// $values: the properties to set; null removes one
UNWIND range(0, size($id) - 1) AS i
MATCH (source:Gene {run: $run[i], id: $source[i]})
USING INDEX SEEK source:Gene(run, id)
MATCH (target:Gene {run: $run[i], id: $target[i]})
USING INDEX SEEK target:Gene(run, id)
CALL (source, target, i) {
  MATCH (source)-[link:REGULATES|REGULATED {id: $id[i]}]->(target)
  WHERE link.root_origin IS NOT NULL
  RETURN link
}
SET link += $values[i]
RETURN count(*) AS rows
