// Each pair of related regulators a and b, with the numbers of targets that they share and do not.
// Those that share the most come first, and `shared-targets` lists the targets of one pair.
// Relatives share a paralog group or, in a run without groups, a family.
// $run: name of the run
// $gene = null: id of a gene that must take part; null for any
// $limit = 100: the most rows; `truncated` says whether there are more
// $step = null: look at the network as it was after this step; null for the latest
// Genes: gene
// Needs: relatives
// Answer: listing
// Columns: a integer, a_name text, b integer, b_name text, shared integer, only_a integer
// Columns: only_b integer, limit integer, truncated boolean
MATCH (run:GenesimRun {name: $run})
USING INDEX SEEK run:GenesimRun(name)
// A large family has too many pairs to go through, so two searches find those that can be listed.
CALL (run) {
  CALL (run) {
    // The pairs that share a target are found by way of their targets, in lists of all genes by id.
    CALL (run) {
      MATCH (gene:Gene {run: $run})
      USING INDEX SEEK gene:Gene(run, id)
      WHERE gene.id >= 0
      WITH gene ORDER BY gene.id
      RETURN collect(CASE WHEN run.groups > 0
               THEN [(gene)-[:IN_GROUP]->(group) WHERE group.run = $run | group.name]
               ELSE [gene.family] END) AS groups_of,
             collect([
               (gene)<-[link:REGULATES|REGULATED]-(source)
               WHERE link.step <= coalesce($step, Inf) AND (link:REGULATES OR link.lost > $step)
                 AND source.run = $run | source.id
             ]) AS regulators_of
    }
    CALL (groups_of, regulators_of) {
      UNWIND range(0, size(regulators_of) - 1) AS target
      UNWIND [a IN regulators_of[target] WHERE a = coalesce($gene, a) AND groups_of[a] <> []] AS a
      WITH a, collect(target) AS targets
      CALL (a, targets, regulators_of) {
        UNWIND targets AS target
        UNWIND [b IN regulators_of[target] WHERE b > a OR b < $gene] AS b
        RETURN b, count(*) AS shared
      }
      WITH a, b, shared WHERE any(group IN groups_of[b] WHERE group IN groups_of[a])
      RETURN a, b, shared
    }
    RETURN a, b, shared
    UNION ALL
    // A pair that shares none can only be listed if it is among the first of its group.
    MATCH (gene:Gene {run: $run})
    USING INDEX SEEK gene:Gene(run)
    WHERE EXISTS {
      (gene)-[link:REGULATES|REGULATED]->(target)
      WHERE link.step <= coalesce($step, Inf) AND (link:REGULATES OR link.lost > $step)
        AND target.run = $run
    }
    WITH gene ORDER BY gene.id
    UNWIND CASE WHEN run.groups > 0
      THEN [(gene)-[:IN_GROUP]->(group) WHERE group.run = $run | group.name]
      ELSE [gene.family] END AS group
    WITH group, collect(gene.id) AS members
    CALL (members) {
      UNWIND [a IN members WHERE a = coalesce($gene, a)] AS a
      UNWIND [b IN members WHERE b > a OR b < $gene] AS b
      RETURN a, b LIMIT toInteger(coalesce($limit, 100)) + 1
    }
    RETURN a, b, 0 AS shared
  }
  WITH CASE WHEN a < b THEN a ELSE b END AS a, CASE WHEN a < b THEN b ELSE a END AS b, max(shared) AS shared
  ORDER BY shared DESC, a, b
  LIMIT toInteger(coalesce($limit, 100)) + 1
  RETURN collect([a, b, shared]) AS pairs, toInteger(coalesce($limit, 100)) AS most
}
CALL () {
  MATCH (gene:Gene {run: $run})
  USING INDEX SEEK gene:Gene(run, id)
  WHERE gene.id >= 0
  WITH gene ORDER BY gene.id
  RETURN collect({name: gene.name, targets: COUNT {
    (gene)-[link:REGULATES|REGULATED]->(target)
    WHERE link.step <= coalesce($step, Inf) AND (link:REGULATES OR link.lost > $step) AND target.run = $run
  }}) AS genes
}
UNWIND pairs[..most] AS pair
WITH pair[0] AS a, pair[1] AS b, pair[2] AS shared, genes, most, size(pairs) > most AS truncated
RETURN a, genes[a].name AS a_name, b, genes[b].name AS b_name, shared,
       genes[a].targets - shared AS only_a, genes[b].targets - shared AS only_b, most AS limit, truncated
