// Each regulator with the targets that no other gene regulates, largest module first.
// `start`, `inherited` and `innovated` count the module's links. A target may regulate itself.
// $run: name of the run
// $gene = null: id of a gene that must take part; null for any
// $min_targets = 2: the fewest targets that make a module
// $limit = 100: the most rows; `truncated` says whether there are more
// $step = null: look at the network as it was after this step; null for the latest
// Genes: gene
// Answer: listing
// Columns: id integer, name text, size integer, start integer, inherited integer, innovated integer
// Columns: limit integer, truncated boolean, target_names list
MATCH (gene:Gene {run: $run})
USING INDEX SEEK gene:Gene(run)
WHERE gene.step <= coalesce($step, Inf)
WITH gene, [
  (gene)<-[link:REGULATES|REGULATED]-(source)
  WHERE link.step <= coalesce($step, Inf) AND (link:REGULATES OR link.lost > $step)
    AND source.run = $run AND source <> gene | link
] AS inputs
WHERE size(inputs) = 1
WITH gene, inputs[0] AS link ORDER BY gene.id
WITH startNode(link) AS regulator, collect(gene.name) AS targets, collect(link.origin) AS origins,
     collect(gene.id) AS ids
WHERE size(targets) >= coalesce($min_targets, 2) AND ($gene IS NULL OR $gene IN ids + regulator.id)
WITH * ORDER BY size(targets) DESC, regulator.id
LIMIT toInteger(coalesce($limit, 100)) + 1
WITH collect({regulator: regulator, targets: targets, origins: origins}) AS modules,
     toInteger(coalesce($limit, 100)) AS most
UNWIND modules[..most] AS module
RETURN module.regulator.id AS id, module.regulator.name AS name, size(module.targets) AS size,
       size([origin IN module.origins WHERE origin = 'start']) AS start,
       size([origin IN module.origins WHERE origin = 'inherited']) AS inherited,
       size([origin IN module.origins WHERE origin = 'innovated']) AS innovated,
       most AS limit, size(modules) > most AS truncated, module.targets AS target_names
ORDER BY size DESC, id
