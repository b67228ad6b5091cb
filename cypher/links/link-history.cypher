// One link, the link that it was copied from, and so on back to the start or to an innovation.
// Give its `source` and `target` for the newest link between them, even a lost one, or else its id.
// Two genes that were never linked give no row. In a run with loss, `lost` is the step of a loss.
// $run: name of the run
// $source = null: id of the regulator
// $target = null: id of its target
// $link = null: the link's own id, instead of those two
// $step = null: look at the network as it was after this step; null for the latest
// Genes: source, target
// Links: link
// Either: source, target
// Or: link
// Expects: history
// Instead: homologous-links
// Columns: link integer, source integer, source_name text, target integer, target_name text
// Columns: step integer, origin text, inherited_as text?, lost integer?
// Only with loss: lost
CALL () {
  MATCH (source:Gene {run: $run, id: $source})
  USING INDEX SEEK source:Gene(run, id)
  MATCH (source)-[link:REGULATES|REGULATED]->(target)
  WHERE target.id = $target AND target.run = $run
  RETURN link
  UNION
  UNWIND [id IN [$link] WHERE id IS NOT NULL] AS id
  CALL (id) {  // No index holds the links' ids, so this reads all the links of the run.
    MATCH (source:Gene {run: $run})
    USING INDEX SEEK source:Gene(run, id)
    WHERE source.id >= 0
    MATCH (source)-[link:REGULATES|REGULATED]->(target)
    WHERE link.id = id AND target.run = $run
    RETURN link
  }
  RETURN link
}
WITH link AS newest WHERE newest.step <= coalesce($step, Inf)
WITH newest ORDER BY newest.id DESC LIMIT 1
WITH newest, startNode(newest) AS source, endNode(newest) AS target
// Every link of the history runs from the source or an ancestor of it to one of the target.
CALL (source) {
  MATCH (source)
        ((copy)-[:DUPLICATED_FROM]->(parent) WHERE parent.run = $run AND parent.id = copy.parent)*
        (ancestor)
  RETURN collect(ancestor) AS sources
}
MATCH (target) ((copy)-[:DUPLICATED_FROM]->(parent) WHERE parent.run = $run AND parent.id = copy.parent)*
      (ancestor)
MATCH (regulator)-[link:REGULATES|REGULATED]->(ancestor)
WHERE regulator IN sources AND link.step IS NOT NULL
WITH newest, link ORDER BY link.id DESC
WITH newest, collect(link) AS candidates
UNWIND reduce(
  history = [newest],
  older IN candidates | CASE older.id WHEN history[-1].parent_link THEN history + older ELSE history END
) AS link
WITH link, startNode(link) AS source, endNode(link) AS target
RETURN link.id AS link, source.id AS source, source.name AS source_name, target.id AS target,
       target.name AS target_name, link.step AS step, link.origin AS origin,
       link.inherited_as AS inherited_as,
       CASE WHEN link.lost <= coalesce($step, Inf) THEN link.lost END AS lost
ORDER BY link DESC
