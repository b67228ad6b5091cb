// Give links attributes.
// $links: for each link, its run, source, target and id, and the values to set; null removes one
UNWIND $links AS row
MATCH (source:Gene {run: row.run, id: row.source})
USING INDEX SEEK source:Gene(run, id)
MATCH (target:Gene {run: row.run, id: row.target})
USING INDEX SEEK target:Gene(run, id)
CALL (source, target, row) {
  MATCH (source)-[link:REGULATES|REGULATED {id: row.id}]->(target)
  WHERE link.root_origin IS NOT NULL
  RETURN link
}
SET link += row.values
RETURN count(*) AS rows
