// The sign of any one link that has one, to tell whether a run has signs at all.
// $run: name of the run
// $sign: the property of links that holds the sign
MATCH (gene:Gene {run: $run})
USING INDEX SEEK gene:Gene(run, id)
WHERE gene.id >= 0
MATCH (gene)-[link:REGULATES|REGULATED]->()
WHERE link[$sign] IN [1, -1, '+', '-', '−']
RETURN link[$sign] AS sign
LIMIT 1
