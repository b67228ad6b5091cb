// Add genes and links, given as columns. Each older gene is looked up once; a link then finds its
// ends by position in the list of those genes followed by the new ones. -1 means none.
// $run: name of the run
// $older: ids of the stored genes that the new genes and links touch, ascending
// $genes: columns id, name, family, parent, generation, step, tf_lineage, and parent_at, a position
// $links: columns id, step, parent_link, kind, root_kind, and source_at and target_at, positions
// $origin: the origin of each kind of link
// $inherited_as: how each kind of link was inherited
CALL () {
  UNWIND $older AS id
  MATCH (gene:Gene {run: $run, id: id})
  USING INDEX SEEK gene:Gene(run, id)
  WITH gene, id ORDER BY id
  RETURN collect(gene) AS older
}
CALL () {
  UNWIND range(0, size($genes.id) - 1) AS i
  CREATE (gene:Gene {
    run: $run, id: $genes.id[i], name: $genes.name[i], family: $genes.family[i],
    parent: nullIf($genes.parent[i], -1), generation: $genes.generation[i], step: $genes.step[i],
    is_tf: $genes.tf_lineage[i] >= 0, tf_lineage: nullIf($genes.tf_lineage[i], -1)
  })
  FOREACH (_ IN CASE WHEN $genes.tf_lineage[i] >= 0 THEN [1] ELSE [] END | SET gene:TF)
  WITH gene, i ORDER BY i
  RETURN collect(gene) AS born
}
WITH older + born AS genes, born
WHERE size(older) = size($older)  // a missing gene would shift every position
FOREACH (i IN [i IN range(0, size(born) - 1) WHERE $genes.parent[i] >= 0] |
  FOREACH (copy IN [born[i]] | FOREACH (parent IN [genes[$genes.parent_at[i]]] |
    CREATE (copy)-[:DUPLICATED_FROM]->(parent)
  ))
)
WITH genes
UNWIND range(0, size($links.id) - 1) AS i
WITH i, genes[$links.source_at[i]] AS source, genes[$links.target_at[i]] AS target
CREATE (source)-[:REGULATES {
  id: $links.id[i], origin: $origin[$links.kind[i]], step: $links.step[i],
  inherited_as: $inherited_as[$links.kind[i]], parent_link: nullIf($links.parent_link[i], -1),
  root_origin: $origin[$links.root_kind[i]]
}]->(target)
