// Find a run's gene by its name.
CREATE INDEX genesim_gene_name IF NOT EXISTS
FOR (gene:Gene) ON (gene.run, gene.name)
