// The numbers of start, inherited and innovated links as the network grew.
// $run: name of the run
// $every = 0: steps between rows; 0 gives 10 to 100 rows
// $step = null: end at this step; null for the latest
// Expects: history
// Instead: homologous-link-counts
// Columns: step integer, links integer, start integer, inherited integer, innovated integer
MATCH (run:GenesimRun {name: $run})
USING INDEX SEEK run:GenesimRun(name)
WITH CASE WHEN $step < run.step THEN toInteger($step) ELSE run.step END AS last
WITH last, toInteger(coalesce(nullIf($every, 0), ceil(10 ^ (size(toString(last)) - 2)))) AS every
CALL (last, every) {
  MATCH (gene:Gene {run: $run})
  USING INDEX SEEK gene:Gene(run, id)
  WHERE gene.id >= 0
  MATCH (gene)-[link:REGULATES|REGULATED]->(target)
  WHERE link.step <= last AND target.run = $run
  WITH (link.step + every - 1) / every * every AS by_step, link.origin AS origin,
       CASE WHEN link:REGULATED AND link.lost <= last THEN (link.lost + every - 1) / every * every END AS gone,
       count(*) AS links
  // A link adds one when it is born, and takes one away when it is lost.
  UNWIND [[by_step, links], [gone, -links]] AS change
  WITH change[0] AS by_step, origin, sum(change[1]) AS links
  RETURN collect({by_step: by_step, origin: origin, links: links}) AS changes
}
UNWIND range(0, last + every - 1, every) AS step
CALL (step, changes) {
  UNWIND [change IN changes WHERE change.by_step <= step] AS change
  RETURN sum(change.links) AS links,
         sum(CASE change.origin WHEN 'start' THEN change.links END) AS start,
         sum(CASE change.origin WHEN 'inherited' THEN change.links END) AS inherited,
         sum(CASE change.origin WHEN 'innovated' THEN change.links END) AS innovated
}
RETURN CASE WHEN step < last THEN step ELSE last END AS step, links, start, inherited, innovated
ORDER BY step
