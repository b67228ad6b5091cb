// One gene for each id in a run. Its index serves look-ups by id, and pages of ids.
CREATE CONSTRAINT genesim_gene IF NOT EXISTS
FOR (gene:Gene) REQUIRE (gene.run, gene.id) IS UNIQUE
