// One link, the link that it was copied from, and so on back to the start or to an innovation.
// Two genes without that link give no row.
// $run: name of the run
// $source: id of the regulator
// $target: id of its target
// Columns: link integer, source integer, source_name text, target integer, target_name text
// Columns: step integer, origin text, inherited_as text?
UNWIND [$source, $target] AS given
MATCH (gene:Gene {run: $run, id: given})
USING INDEX SEEK gene:Gene(run, id)
MATCH (gene) ((copy)-[:DUPLICATED_FROM]->(parent) WHERE parent.run = $run AND parent.id = copy.parent)*
      (ancestor)
WITH collect(CASE given WHEN $source THEN ancestor END) AS sources,
     collect(DISTINCT CASE given WHEN $target THEN ancestor END) AS targets
// Every link of the history runs from the source or an ancestor of it to one of the target.
UNWIND targets AS target
MATCH (source)-[link:REGULATES]->(target)
WHERE source IN sources AND link.step IS NOT NULL
WITH link ORDER BY link.id DESC
WITH collect(link) AS candidates
UNWIND reduce(
  history = [link IN candidates WHERE startNode(link).id = $source AND endNode(link).id = $target],
  older IN candidates | CASE older.id WHEN history[-1].parent_link THEN history + older ELSE history END
) AS link
WITH link, startNode(link) AS source, endNode(link) AS target
RETURN link.id AS link, source.id AS source, source.name AS source_name, target.id AS target,
       target.name AS target_name, link.step AS step, link.origin AS origin,
       link.inherited_as AS inherited_as
ORDER BY link DESC
