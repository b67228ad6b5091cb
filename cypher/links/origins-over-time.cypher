// The numbers of start, inherited and innovated links as the network grew.
// $run: name of the run
// $every = 0: steps between rows; 0 gives 10 to 100 rows
// Columns: step integer, links integer, start integer, inherited integer, innovated integer
MATCH (run:GenesimRun {name: $run})
USING INDEX SEEK run:GenesimRun(name)
WITH run.step AS last,
     toInteger(coalesce(nullIf($every, 0), ceil(10 ^ (size(toString(run.step)) - 2)))) AS every
CALL (last, every) {
  MATCH (gene:Gene {run: $run})
  USING INDEX SEEK gene:Gene(run, id)
  WHERE gene.id >= 0
  MATCH (gene)-[link:REGULATES]->(target)
  WHERE link.step <= last AND target.run = $run
  WITH (link.step + every - 1) / every * every AS by_step, link.origin AS origin, count(*) AS links
  RETURN collect({by_step: by_step, origin: origin, links: links}) AS births
}
UNWIND range(0, last + every - 1, every) AS step
CALL (step, births) {
  UNWIND [born IN births WHERE born.by_step <= step] AS born
  RETURN sum(born.links) AS links,
         sum(CASE born.origin WHEN 'start' THEN born.links END) AS start,
         sum(CASE born.origin WHEN 'inherited' THEN born.links END) AS inherited,
         sum(CASE born.origin WHEN 'innovated' THEN born.links END) AS innovated
}
RETURN CASE WHEN step < last THEN step ELSE last END AS step, links, start, inherited, innovated
ORDER BY step
