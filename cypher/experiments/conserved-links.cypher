// How many links of a fork are conserved in the run that it was forked from, and the other way round.
// Genes are orthologs if they descend from the same gene of the `split`, the last step that the two
// runs share. A link is `comparable` if an ortholog of its regulator has a target in the other run,
// and `conserved` if one of those targets is an ortholog of its own. `share` is conserved over comparable.
// $run: name of the fork
// $step = null: look at the fork as it was after this step; null for the latest
// $source_step = null: the same for its source
// $split = null: the last step that they share; genesim finds it, and elsewhere null means that of the fork
// Needs: source
// Columns: run text, split integer, links integer, comparable integer, conserved integer, share float?
MATCH (fork:GenesimRun {name: $run})
USING INDEX SEEK fork:GenesimRun(name)
WITH fork
MATCH (source:GenesimRun {name: fork.forked_from})
USING INDEX SEEK source:GenesimRun(name)
WHERE source.created = fork.forked_created
WITH [fork.name, source.name] AS runs, coalesce($split, fork.forked_at) AS parted,
     [coalesce($step, fork.step), coalesce($source_step, source.step)] AS steps
UNWIND steps + parted AS step
WITH runs, steps, toInteger(min(step)) AS split
CALL (runs, steps, split) {
  UNWIND [0, 1] AS side
  WITH side, runs[side] AS run, steps[side] AS step
  CALL (run, step, split) {
    MATCH (gene:Gene {run: run})
    USING INDEX SEEK gene:Gene(run, id)
    WHERE gene.id >= 0 AND gene.step <= step
    WITH gene ORDER BY gene.id
    // A gene of the split counts as its own parent, so that the way back ends there.
    WITH collect(gene) AS genes, collect(CASE WHEN gene.step > split THEN gene.parent ELSE gene.id END) AS parent_of
    WITH genes, [gene IN genes | reduce(id = gene.id, _ IN range(1, gene.generation) | parent_of[id])] AS ancestor_of
    UNWIND genes AS gene
    MATCH (gene)-[link:REGULATES|REGULATED]->(target)
    WHERE link.step <= step AND (link:REGULATES OR link.lost > step) AND target.run = run
    RETURN ancestor_of[gene.id] AS regulator, ancestor_of[target.id] AS regulated
  }
  // Each count is a list, with the fork's figure first and the source's second.
  WITH regulator, regulated, [sum(1 - side), sum(side)] AS between
  WITH regulator, [sum(between[0]), sum(between[1])] AS links,
       [sum(between[0] * sign(between[1])), sum(between[1] * sign(between[0]))] AS conserved
  RETURN [sum(links[0]), sum(links[1])] AS links,
         [sum(links[0] * sign(links[1])), sum(links[1] * sign(links[0]))] AS comparable,
         [sum(conserved[0]), sum(conserved[1])] AS conserved
}
UNWIND [0, 1] AS side
RETURN runs[side] AS run, split, links[side] AS links, comparable[side] AS comparable,
       conserved[side] AS conserved, toFloat(conserved[side]) / nullIf(comparable[side], 0) AS share
