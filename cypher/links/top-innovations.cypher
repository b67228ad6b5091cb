// The innovated links with the most descendants: their copies, the copies of those and so on.
// In a run with loss, only descendants that still exist count, and `lost` is the step at which the
// innovated link itself was lost.
// $run: name of the run
// $limit = 20: the most rows
// $step = null: look at the network as it was after this step; null for the latest
// Expects: history
// Instead: homologous-link-counts
// Answer: ranking
// Columns: link integer, source integer, source_name text, target integer, target_name text
// Columns: step integer, descendants integer, lost integer?
// Only with loss: lost
CALL () {
  MATCH (gene:Gene {run: $run})
  USING INDEX SEEK gene:Gene(run, id)
  WHERE gene.id >= 0
  MATCH (gene)-[link:REGULATES|REGULATED]->(target)
  WHERE link.step <= coalesce($step, Inf) AND target.run = $run
  WITH link.id AS id, coalesce(link.parent_link, link.id) AS parent ORDER BY id
  RETURN collect(parent) AS parent_of  // by link id; a link that is no copy is its own parent
}
CALL (parent_of) {
  MATCH (gene:Gene {run: $run})
  USING INDEX SEEK gene:Gene(run, id)
  WHERE gene.id >= 0
  MATCH (gene)-[link:REGULATES|REGULATED {root_origin: 'innovated'}]->(target)
  WHERE link.step <= coalesce($step, Inf) AND target.run = $run
  // Each copy of a link is a generation later at one of its ends, which bounds the way back.
  RETURN link,
         reduce(id = link.id, _ IN range(1, gene.generation + target.generation) | parent_of[id]) AS root
}
WITH root, collect(CASE link.id WHEN root THEN link END)[0] AS link,
     count(CASE WHEN link.id <> root AND (link:REGULATES OR link.lost > $step) THEN 1 END) AS descendants
ORDER BY descendants DESC, root LIMIT toInteger(coalesce($limit, 20))
WITH link, descendants, startNode(link) AS source, endNode(link) AS target
RETURN link.id AS link, source.id AS source, source.name AS source_name, target.id AS target,
       target.name AS target_name, link.step AS step, descendants,
       CASE WHEN link.lost <= coalesce($step, Inf) THEN link.lost END AS lost
