// The outputs of a page of genes, lost ones included, as columns.
// collect() skips nulls, so what is missing comes as -1.
// $run: name of the run
// $first: the page's first gene id
// $stop: the id after its last
// $step: the last step to read
// $format: the run's format, of which the first has no lost links
MATCH (source:Gene {run: $run})
USING INDEX SEEK source:Gene(run, id)
WHERE $first <= source.id < $stop
MATCH (source)-[link:REGULATES|REGULATED]->(target)
WITH source, target, link:REGULATED AS is_lost, properties(link) AS link  // one pass over its records
WHERE link.step <= $step AND target.run = $run AND (NOT is_lost OR $format > 1 AND link.lost > 0)
RETURN collect(coalesce(link.id, -1)) AS id,
       collect(source.id) AS source,
       collect(coalesce(target.id, -1)) AS target,
       collect(link.step) AS step,
       collect(coalesce(link.parent_link, -1)) AS parent_link,
       collect(CASE link.origin
         WHEN 'inherited' THEN
           CASE link.inherited_as WHEN 'input' THEN 2 WHEN 'output' THEN 3 WHEN 'self' THEN 4 ELSE -1 END
         WHEN 'innovated' THEN 1 WHEN 'start' THEN 0 ELSE -1
       END) AS kind,
       collect(CASE link.root_origin WHEN 'start' THEN 0 WHEN 'innovated' THEN 1 ELSE -1 END) AS root_kind,
       collect(CASE WHEN $format = 1 THEN null WHEN is_lost AND link.lost <= $step THEN link.lost
                    ELSE -1 END) AS lost
