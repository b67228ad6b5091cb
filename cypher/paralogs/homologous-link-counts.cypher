// How many links have a homologous link by their target, by their regulator, by both, or by any.
// Relatives share a paralog group or, in a run without groups, a family. The classes overlap, and
// the share of links in none of them is no estimate of innovation.
// $run: name of the run
// $step = null: look at the network as it was after this step; null for the latest
// Needs: relatives
// Columns: homologous_by text, links integer, share float
MATCH (run:GenesimRun {name: $run})
USING INDEX SEEK run:GenesimRun(name)
CALL (run) {
  MATCH (gene:Gene {run: $run})
  USING INDEX SEEK gene:Gene(run, id)
  WHERE gene.id >= 0
  WITH gene, CASE WHEN run.groups > 0
    THEN [(gene)-[:IN_GROUP]->(group) WHERE group.run = $run | group.name]
    ELSE [gene.family] END AS groups
  ORDER BY gene.id
  // These are the groups of every gene by id. A gene that is in none has one to itself.
  RETURN collect(CASE groups WHEN [] THEN [gene.id] ELSE groups END) AS groups_of
}
CALL (groups_of) {
  MATCH (gene:Gene {run: $run})
  USING INDEX SEEK gene:Gene(run)
  WHERE gene.step <= coalesce($step, Inf)
  UNWIND groups_of[gene.id] AS group
  WITH group, collect(gene) AS regulators
  // Links are counted from one group into another, so no pair of relatives has to be listed.
  CALL (regulators, groups_of) {
    UNWIND regulators AS source
    MATCH (source)-[link:REGULATES|REGULATED]->(target)
    WHERE link.step <= coalesce($step, Inf) AND (link:REGULATES OR link.lost > $step)
      AND target.run = $run
    UNWIND groups_of[target.id] AS into
    WITH into, source, collect(link) AS links
    UNWIND links AS link
    WITH into, endNode(link) AS target, collect({link: link, from_source: size(links)}) AS links
    WITH into, collect(links) AS by_target, sum(size(links)) AS between
    UNWIND by_target AS links
    UNWIND links AS one
    // Of the links between the two groups, some share a source with this one, and some a target.
    RETURN one.link AS link, one.from_source > 1 AS target, size(links) > 1 AS regulator,
           between > one.from_source + size(links) - 1 AS both
  }
  WITH link, max(target) AS target, max(regulator) AS regulator, max(both) AS both
  RETURN count(*) AS total, [
    ['target', sum(toInteger(target))], ['regulator', sum(toInteger(regulator))],
    ['both', sum(toInteger(both))], ['any', sum(toInteger(target OR regulator OR both))]
  ] AS counts
}
UNWIND counts AS row
RETURN row[0] AS homologous_by, row[1] AS links, toFloat(row[1]) / nullIf(total, 0) AS share
