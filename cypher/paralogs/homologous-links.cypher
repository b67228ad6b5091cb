// The links that are homologous to one link.
// `homologous_by` is target if its regulator also regulates a relative of its target, regulator if a
// relative of its regulator regulates its target, and both if one relative regulates the other.
// Relatives share a paralog group or, in a run without groups, a family. Unlinked genes give no row.
// $run: name of the run
// $source: id of the regulator
// $target: id of its target
// $step = null: look at the network as it was after this step; null for the latest
// Genes: source, target
// Needs: relatives
// Columns: homologous_by text, link integer, source integer, source_name text, target integer
// Columns: target_name text
MATCH (run:GenesimRun {name: $run})
USING INDEX SEEK run:GenesimRun(name)
MATCH (source:Gene {run: $run, id: $source})
USING INDEX SEEK source:Gene(run, id)
MATCH (source)-[link:REGULATES|REGULATED]->(target)
WHERE link.step <= coalesce($step, Inf) AND (link:REGULATES OR link.lost > $step)
  AND target.id = $target AND target.run = $run
WITH run, source, target,
     [(source)-[:IN_GROUP]->(group) WHERE group.run = $run | group] AS source_groups,
     [(target)-[:IN_GROUP]->(group) WHERE group.run = $run | group] AS target_groups
MATCH (a:Gene {run: $run})
USING INDEX SEEK a:Gene(run)
WHERE a = source OR CASE WHEN run.groups > 0
  THEN EXISTS { (a)-[:IN_GROUP]->(group) WHERE group IN source_groups }
  ELSE a.family = source.family END
MATCH (a)-[link:REGULATES|REGULATED]->(x)
WHERE link.step <= coalesce($step, Inf) AND (link:REGULATES OR link.lost > $step)
  AND x.run = a.run
  AND CASE WHEN x = target THEN a <> source
    WHEN run.groups > 0 THEN EXISTS { (x)-[:IN_GROUP]->(group) WHERE group IN target_groups }
    ELSE x.family = target.family END
RETURN CASE WHEN a = source THEN 'target' WHEN x = target THEN 'regulator' ELSE 'both' END AS homologous_by,
       link.id AS link, a.id AS source, a.name AS source_name, x.id AS target, x.name AS target_name
ORDER BY homologous_by DESC, source, target
