// What a run's own node does not say: its TFs, its families and the origins of its links.
// The strays are links between its genes that were made by CREATE, which genesim does not count.
// $run: name of the run
// $step: the last step to count
MATCH (gene:Gene {run: $run})
USING INDEX SEEK gene:Gene(run, id)
WHERE gene.id >= 0 AND gene.step <= $step
CALL (gene) {
  MATCH (gene)-[link:REGULATES|REGULATED]->(target)
  WHERE target.run = $run AND CASE WHEN link:REGULATES THEN coalesce(link.step <= $step, true)
                                   ELSE link.step <= $step < link.lost END
  RETURN count(link.step) AS outputs,
         count(link) - count(link.step) AS strays,
         count(CASE link.origin WHEN 'inherited' THEN link.step END) AS inherited,
         count(CASE link.origin WHEN 'innovated' THEN link.step END) AS innovated
}
RETURN count(gene.tf_lineage) AS tfs,
       count(CASE WHEN outputs > 0 THEN 1 END) AS regulators,
       count(DISTINCT gene.family) AS families,
       sum(inherited) AS `inherited links`,
       sum(innovated) AS `innovated links`,
       sum(strays) AS strays
