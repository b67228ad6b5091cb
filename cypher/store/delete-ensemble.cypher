// Remove the node of an ensemble that has no members left.
// Without $detach, a relationship makes this fail.
// $name: name of the ensemble
// $created: when it was created, which tells it from a later ensemble of that name
// $detach: whether users' own relationships to the node go too
MATCH (ensemble:GenesimEnsemble {name: $name, created: $created})
FOREACH (_ IN CASE WHEN $detach THEN [1] ELSE [] END | DETACH DELETE ensemble)
FOREACH (_ IN CASE WHEN $detach THEN [] ELSE [1] END | DELETE ensemble)
