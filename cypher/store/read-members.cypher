// The nodes of the runs whose names begin like those of an ensemble's members.
// Provenance is left out, since each member's may hold a large start network.
// $name: name of the ensemble
// $measures: whether to give each member's row of the ensemble's table
MATCH (run:GenesimRun)
WHERE run.name STARTS WITH $name + '/'
RETURN collect([
  run {.name, .created, .format, .phase, .revision, .step, .genes, .links, .target, .ensemble,
       .attributes, lost_links: coalesce(run.lost_links, 0), groups: coalesce(run.groups, 0),
       .target_step, .pending_pieces, .after_change,
       alias_count: coalesce(run.alias_count, 0), event_count: coalesce(run.event_count, 0)},
  CASE WHEN $measures THEN run.measures END
]) AS runs
