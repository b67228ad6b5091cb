// Remove genesim's relationships that touch a page of the genes of some runs, or some of them.
// Users' own have been looked for already. One that was added since is left, and stops the deletion.
// $runs: the name of each run, and the labels of the side nodes that it has
// $first: the page's first gene id
// $stop: the id after its last
// $most: how many to remove at most
UNWIND $runs AS run
MATCH (gene:Gene {run: run.name})
USING INDEX SEEK gene:Gene(run, id)
WHERE $first <= gene.id < $stop
MATCH (gene)-[link:REGULATES|REGULATED|DUPLICATED_FROM|IN_GROUP|KNOWN_AS]-(other)
WHERE other.run = run.name AND CASE
  WHEN link:REGULATES|REGULATED THEN link.root_origin IS NOT NULL
  WHEN link:IN_GROUP THEN 'ParalogGroup' IN run.labels AND other:ParalogGroup
  WHEN link:KNOWN_AS THEN 'GeneAlias' IN run.labels AND other:GeneAlias
  ELSE startNode(link).parent = endNode(link).id AND keys(link) = []
END
WITH DISTINCT link LIMIT $most
DELETE link
RETURN count(*) AS rows
