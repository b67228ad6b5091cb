// One event for each number in a run. Its index serves look-ups by run.
CREATE CONSTRAINT genesim_event IF NOT EXISTS
FOR (event:GenesimEvent) REQUIRE (event.run, event.number) IS UNIQUE
