// Find the genes of one run without reading any other.
CREATE INDEX genesim_gene_run IF NOT EXISTS
FOR (gene:Gene) ON (gene.run)
