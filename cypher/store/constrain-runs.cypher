// One run a name.
CREATE CONSTRAINT genesim_run IF NOT EXISTS
FOR (run:GenesimRun) REQUIRE run.name IS UNIQUE
