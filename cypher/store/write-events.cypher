// Add genes and links, given as columns. The older genes that they touch are read once, in
// stretches of ids. A link then finds its ends by position among those genes and the new ones.
// A CASE or nullIf in a CREATE, or two writes in one subquery, would make Neo4j buffer every row.
// $runs: the name of the run, or the names of several new runs of one size
// $genes_each: how many of the new genes go to each of those runs
// $stretches: columns first and stop, which bound the ids of the older genes to read
// $older: how many genes those stretches hold
// $genes: columns id, name, family, parent, generation, step, tf_lineage and genome_duplication
// $tfs: the column at, the positions of the new TFs
// $copies: columns copy_at and parent_at, positions
// $links: columns id, step, parent_link, kind, root_kind, and source_at and target_at, positions
// $origin: the origin of each kind of link
// $inherited_as: how each kind of link was inherited
CALL () {
  UNWIND range(0, size($stretches.first) - 1) AS i
  WITH $stretches.first[i] AS first, $stretches.stop[i] AS stop
  CALL (first, stop) {
    MATCH (gene:Gene {run: $runs[0]})
    USING INDEX SEEK gene:Gene(run, id)
    WHERE first <= gene.id < stop
    RETURN gene, gene.id AS id
  }
  WITH gene, id ORDER BY id
  RETURN collect(gene) AS older
}
CALL () {
  UNWIND range(0, size($genes.id) - 1) AS i
  CREATE (gene:Gene {
    run: $runs[i / $genes_each], id: $genes.id[i], name: $genes.name[i],
    family: $genes.family[i], parent: $genes.parent[i], generation: $genes.generation[i],
    step: $genes.step[i], genome_duplication: $genes.genome_duplication[i],
    is_tf: $genes.tf_lineage[i] IS NOT NULL, tf_lineage: $genes.tf_lineage[i]
  })
  WITH gene, i ORDER BY i
  RETURN collect(gene) AS born
}
WITH older + born AS genes
WHERE size(older) = $older  // a missing gene would shift every position
CALL (genes) {
  UNWIND $tfs.at AS position
  WITH genes[position] AS gene
  SET gene:TF
}
CALL (genes) {
  UNWIND range(0, size($copies.copy_at) - 1) AS i
  WITH genes[$copies.copy_at[i]] AS copy, genes[$copies.parent_at[i]] AS parent
  CREATE (copy)-[:DUPLICATED_FROM]->(parent)
}
CALL (genes) {
  UNWIND range(0, size($links.id) - 1) AS i
  WITH i, genes[$links.source_at[i]] AS source, genes[$links.target_at[i]] AS target
  CREATE (source)-[:REGULATES {
    id: $links.id[i], origin: $origin[$links.kind[i]], step: $links.step[i],
    inherited_as: $inherited_as[$links.kind[i]], parent_link: $links.parent_link[i],
    root_origin: $origin[$links.root_kind[i]]
  }]->(target)
}
