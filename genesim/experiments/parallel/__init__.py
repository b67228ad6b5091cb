"""Seeded tasks, run in order on this machine's cores or on a cluster."""
