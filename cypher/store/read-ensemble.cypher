// One ensemble's own node.
// $name: name of the ensemble
MATCH (ensemble:GenesimEnsemble {name: $name})
RETURN properties(ensemble) AS ensemble
