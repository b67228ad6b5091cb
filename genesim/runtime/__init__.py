"""Plumbing that knows nothing of genes: checks, files, threads, workers and compilation."""
