"""Clustering, on the network without its directions and self-loops."""

from typing import NamedTuple

import numpy as np

from genesim.analysis.motifs import adjacency
from genesim.network import Network


class Clustering(NamedTuple):
    average: float  # over all genes; one with fewer than two neighbours counts as 0
    transitivity: float  # the share of all pairs of neighbours that are linked


def clustering(network: Network) -> Clustering:
    """How often two neighbours of a gene are neighbours themselves."""
    size = network.gene_count
    pairs = adjacency.linked_pairs(size, network.columns.links.source, network.columns.links.target)
    listed = np.diff(pairs.start)
    lower, higher = np.arange(size).repeat(listed), pairs.higher
    triangles = np.zeros(size, np.int64)
    for found in adjacency.triangles(pairs):
        for corners in (lower[found.ab], higher[found.ab], higher[found.ac]):
            np.add.at(triangles, corners, 1)
    neighbours = listed + np.bincount(higher, minlength=size)
    possible = neighbours * (neighbours - 1) // 2
    return Clustering(
        float((triangles / np.maximum(possible, 1)).sum() / max(size, 1)),
        float(triangles.sum() / max(possible.sum(), 1)),
    )
