"""Studies that grow many networks: sweeps, the paper, null models and fits."""
