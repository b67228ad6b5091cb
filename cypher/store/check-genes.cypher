// The genes of a page whose labels and relationships disagree with their properties,
// and the newest gene and link step on the page.
// $run: name of the run
// $first: the page's first gene id
// $stop: the id after its last
MATCH (gene:Gene {run: $run})
USING INDEX SEEK gene:Gene(run, id)
WHERE $first <= gene.id < $stop AND gene.step IS NOT NULL
CALL (gene) {
  MATCH (gene)-[link:REGULATES|REGULATED]->(target)
  WHERE target.run = $run AND (link:REGULATES OR link.root_origin IS NOT NULL)
  RETURN max(CASE WHEN link:REGULATED THEN link.lost ELSE link.step END) AS last_step,
         count(CASE WHEN link.step IS NOT NULL AND link.origin <> 'inherited'
           THEN coalesce(link.inherited_as, link.parent_link) END) AS false_heirs
}
WITH gene, last_step, false_heirs,
     [(gene)-[:DUPLICATED_FROM]->(parent) WHERE parent.run = $run | parent.id] AS parents,
     gene.tf_lineage IS NOT NULL AS tf
RETURN collect(CASE WHEN parents <> [id IN [gene.parent] WHERE id IS NOT NULL] THEN gene.id END)
         AS wrong_parent,
       collect(CASE WHEN gene:TF <> tf OR coalesce(gene.is_tf <> tf, true) THEN gene.id END)
         AS wrong_tf,
       collect(CASE WHEN EXISTS {
         (gene)-[extra:REGULATES]->(target)<-[link:REGULATES]-(gene)
         WHERE extra.step IS NULL AND link.step IS NOT NULL
       } THEN gene.id END) AS doubled,
       collect(CASE WHEN false_heirs > 0 THEN gene.id END) AS false_heir,
       max(gene.id) AS last_gene,
       max(last_step) AS last_step
