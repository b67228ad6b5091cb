"""Ensembles over a grid of models."""
