// One paralog group for each name in a run. Its index serves look-ups by name, and by run.
CREATE CONSTRAINT genesim_group IF NOT EXISTS
FOR (group:ParalogGroup) REQUIRE (group.run, group.name) IS UNIQUE
