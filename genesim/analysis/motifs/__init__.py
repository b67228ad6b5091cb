"""Motifs: their counts, their origins, and shuffles to compare them with."""
