// One gene for each id in a run. This is the only index on genes: beside a second one, on `run`
// alone, a young database plans a scan for every row.
CREATE CONSTRAINT genesim_gene IF NOT EXISTS
FOR (gene:Gene) REQUIRE (gene.run, gene.id) IS UNIQUE
