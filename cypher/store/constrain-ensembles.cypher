// One ensemble a name.
CREATE CONSTRAINT genesim_ensemble IF NOT EXISTS
FOR (ensemble:GenesimEnsemble) REQUIRE ensemble.name IS UNIQUE
