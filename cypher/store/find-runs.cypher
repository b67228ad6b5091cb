// Those of some names that no gene has as its run, and how many runs there are.
// $names: what a user's query takes for names of runs
WITH [name IN $names WHERE NOT EXISTS { MATCH (gene:Gene {run: name}) }] AS absent
RETURN absent, [name IN absent WHERE EXISTS { (:GenesimEnsemble {name: name}) }] AS ensembles,
       COUNT { (:GenesimRun) } AS runs
