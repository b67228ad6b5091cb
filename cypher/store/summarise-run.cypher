// What a run's own node does not say: its TFs, its families and the origins of its links.
// $run: name of the run
// $step: the last step to count
MATCH (gene:Gene {run: $run})
USING INDEX SEEK gene:Gene(run, id)
WHERE gene.id >= 0 AND gene.step <= $step
CALL (gene) {
  MATCH (gene)-[link:REGULATES|REGULATED]->(target)
  WHERE link.step <= $step AND (link:REGULATES OR link.lost > $step) AND target.run = $run
  RETURN count(link) AS outputs,
         count(link.parent_link) AS inherited,
         count(CASE link.origin WHEN 'innovated' THEN 1 END) AS innovated
}
RETURN count(gene.tf_lineage) AS tfs,
       count(CASE WHEN outputs > 0 THEN 1 END) AS regulators,
       count(DISTINCT gene.family) AS families,
       sum(inherited) AS `inherited links`,
       sum(innovated) AS `innovated links`
