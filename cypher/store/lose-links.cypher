// Turn links that were lost from REGULATES into REGULATED, with all their properties.
// $links: for each link, its run, source, target and id, and the step at which it was lost
UNWIND $links AS row
MATCH (source:Gene {run: row.run, id: row.source})
USING INDEX SEEK source:Gene(run, id)
MATCH (target:Gene {run: row.run, id: row.target})
USING INDEX SEEK target:Gene(run, id)
CALL (source, target, row) {
  MATCH (source)-[link:REGULATES {id: row.id}]->(target)
  WHERE link.root_origin IS NOT NULL
  RETURN link
}
CREATE (source)-[lost:REGULATED]->(target)
SET lost = properties(link), lost.lost = row.lost
DELETE link
RETURN count(*) AS rows
