"""Asking questions of stored runs: the catalogue, users' own files, and any Cypher."""
