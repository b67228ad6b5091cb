"""genesim's own files, which keep the whole lineage."""
