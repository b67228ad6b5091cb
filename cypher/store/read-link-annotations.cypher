// Further properties of the outputs of a page of genes, lost ones included.
// $run: name of the run
// $first: the page's first gene id
// $stop: the id after its last
// $names: the properties to read
MATCH (source:Gene {run: $run})
USING INDEX SEEK source:Gene(run, id)
WHERE $first <= source.id < $stop
MATCH (source)-[link:REGULATES|REGULATED]->(target)
WHERE link.root_origin IS NOT NULL AND link.id IS NOT NULL AND target.run = $run
RETURN collect(link.id) AS id, collect([name IN $names | link[name]]) AS values
