"""A real network beside a model's ensemble."""
