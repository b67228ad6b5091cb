// One node for each alias in a run. Its index serves look-ups by name, and by run.
CREATE CONSTRAINT genesim_alias IF NOT EXISTS
FOR (alias:GeneAlias) REQUIRE (alias.run, alias.name) IS UNIQUE
