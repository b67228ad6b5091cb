// Further properties of a page of genes, and their paralog groups and aliases.
// $run: name of the run
// $first: the page's first gene id
// $stop: the id after its last
// $names: the properties to read
MATCH (gene:Gene {run: $run})
USING INDEX SEEK gene:Gene(run, id)
WHERE $first <= gene.id < $stop
RETURN collect(gene.id) AS id,
       collect([name IN $names | gene[name]]) AS values,
       collect([(gene)-[:IN_GROUP]->(group:ParalogGroup) WHERE group.run = $run | group.name])
         AS groups,
       collect([(gene)-[:KNOWN_AS]->(alias:GeneAlias) WHERE alias.run = $run | alias.name])
         AS aliases
