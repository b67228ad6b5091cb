// The events of the run's history in order, with the steps that each took and its settings.
// Growth is one event for as long as the model and the seed stay the same, and `genes` is the size
// that it reached. A genome duplication that kept no copy took no step, and so ends before it begins.
// $run: name of the run
// $step = null: look at the history up to this step; null for the latest
// Expects: history
// Columns: event text, first_step integer, last_step integer, genes integer?, gene integer?
// Columns: source integer?, target integer?, share float?, retained float?
MATCH (run:GenesimRun {name: $run})
USING INDEX SEEK run:GenesimRun(name)
WITH run, CASE WHEN $step < run.step THEN toInteger($step) ELSE run.step END AS last
CALL (run, last) {
  CALL (run) {
    MATCH (event:GenesimEvent {run: $run})
    USING INDEX SEEK event:GenesimEvent(run, number)
    WHERE event.number >= 0
    RETURN event {.*} AS entry, event.number AS number
    UNION ALL
    // A run without such nodes may list duplications and innovations in the JSON of its provenance.
    WITH split(run.provenance, '"by_hand": [') AS parts
    WHERE coalesce(run.event_count, 0) = 0 AND size(parts) > 1
    UNWIND split(replace(split(parts[-1], ']')[0], '}', ','), '{')[1..] AS text
    WITH split(split(text, '"event": "')[1], '"')[0] AS event, [
      key IN ['step', 'gene', 'source', 'target'] | toInteger(split(split(text, '"' + key + '": ')[1], ',')[0])
    ] AS found
    RETURN {event: event, first_step: found[0], last_step: found[0],
            gene: found[1], source: found[2], target: found[3]} AS entry, found[0] AS number
  }
  WITH entry, number WHERE entry.first_step <= last OR (last = run.step AND entry.last_step <= last)
  WITH entry ORDER BY number
  RETURN collect(entry) AS entries
}
// Growth is not recorded. It fills the steps between the entries.
WITH last, entries, [
  gap IN [at IN range(0, size(entries)) | {
    event: 'grow', at: at,
    first_step: CASE at WHEN 0 THEN 0 ELSE entries[at - 1].last_step END + 1,
    last_step: coalesce(entries[at].first_step - 1, last)
  }] WHERE gap.first_step <= gap.last_step
] AS growth
CALL (growth) {
  WITH [stretch IN growth | stretch.last_step] AS ends
  MATCH (gene:Gene {run: $run})
  USING INDEX SEEK gene:Gene(run)
  WHERE gene.step IN ends
  WITH gene.id + 1 AS size ORDER BY size
  RETURN collect(size) AS sizes
}
UNWIND [n IN range(0, size(growth) - 1) | {entry: growth[n], at: growth[n].at - 0.5, genes: sizes[n]}]
     + [at IN range(0, size(entries) - 1) WHERE entries[at].event <> 'change' | {entry: entries[at], at: at}] AS row
WITH row.entry AS entry, row.genes AS genes, row.at AS at,
     CASE WHEN row.entry.last_step < last THEN row.entry.last_step ELSE last END AS last_step
RETURN entry.event AS event, entry.first_step AS first_step, last_step, genes, entry.gene AS gene,
       entry.source AS source, entry.target AS target, entry.share AS share, entry.retained AS retained
ORDER BY at
