"""The counts and shares of one network, straight from its columns."""

import math
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from genesim.analysis.motifs import adjacency
from genesim.errors import InputError, not_found, warn
from genesim.network import Network
from genesim.network.columns import read_signs
from genesim.network.schema import INNOVATED, NONE

Direction = Literal["in", "out"]
DIRECTIONS: tuple[Direction, Direction] = ("in", "out")


class Census(NamedTuple):
    """The measures that are one number a network."""

    genes: int
    links: int
    innovated_share: float
    root_innovated_share: float
    regulators: int
    tfs: int
    constitutive: int
    inert: int
    self_loops: int
    max_in_degree: int
    max_out_degree: int
    largest_family: int
    clustering: float
    transitivity: float


def census(network: Network) -> Census:
    """Take every measure of one network that is a single number."""
    genes, links = network.columns.genes, network.columns.links
    inputs, outputs = degrees(network, "in"), degrees(network, "out")
    clustering, transitivity = _measure_clustering(network)
    return Census(
        genes=network.gene_count,
        links=network.link_count,
        innovated_share=innovated_share(network),
        root_innovated_share=_share(links.root_kind == INNOVATED),
        regulators=_count(outputs > 0),
        tfs=_count(genes.tf_lineage != NONE),
        constitutive=_count((outputs > 0) & (inputs == 0)),
        inert=_count_inert(network, (inputs + outputs == 0) & (genes.parent != NONE)),
        self_loops=_count(links.source == links.target),
        max_in_degree=int(inputs.max(initial=0)),
        max_out_degree=int(outputs.max(initial=0)),
        largest_family=int(np.bincount(genes.family).max(initial=0)),
        clustering=clustering,
        transitivity=transitivity,
    )


def innovated_share(network: Network) -> float:
    """The share of links that arose by innovation themselves. A copy of one is inherited."""
    return _share(network.columns.links.kind == INNOVATED)


def check_direction(direction: object) -> Direction:
    if direction not in DIRECTIONS:
        raise not_found("direction", direction, DIRECTIONS)
    return "in" if direction == "in" else "out"


def degrees(network: Network, direction: Direction) -> NDArray[np.intp]:
    """Each gene's number of inputs or of outputs. A self-loop is one of each."""
    ends = network.columns.links.target if direction == "in" else network.columns.links.source
    return np.bincount(ends, minlength=network.gene_count)


def degree_histogram(network: Network, direction: Direction) -> NDArray[np.intp]:
    """The number of genes with each degree from 0 to the largest."""
    return np.bincount(degrees(network, direction), minlength=1)


def founder_count(network: Network) -> int:
    return _count(network.columns.genes.parent == NONE)


def tfs_by_size(network: Network) -> NDArray[np.intp]:
    """The number of TFs that the network had at each size from 0 genes on."""
    return np.cumsum(np.r_[False, network.columns.genes.tf_lineage != NONE])


def signs_to_draw(network: Network) -> NDArray[np.int8]:
    """Give each link's sign by its id. Unreadable signs count as unknown, with a warning."""
    try:
        return read_signs(network.columns)
    except InputError as error:
        warn(f"The links are drawn without signs. {error}")
        return np.zeros(len(network.columns.history.step), np.int8)


def _count_inert(network: Network, linkless_copies: NDArray[np.bool_]) -> int:
    """Count the copies that never had a link. One that has lost its last may still gain another."""
    history = network.columns.history
    if network.columns.has_lost_links and linkless_copies.any():
        linkless_copies[history.source] = linkless_copies[history.target] = False
    return _count(linkless_copies)


def _count(chosen: NDArray[np.bool_]) -> int:
    return int(np.count_nonzero(chosen))


def _share(chosen: NDArray[np.bool_]) -> float:
    return _count(chosen) / len(chosen) if len(chosen) else math.nan


def _measure_clustering(network: Network) -> tuple[float, float]:
    """Give the average clustering and the transitivity, ignoring directions and self-loops."""
    size, links = network.gene_count, network.columns.links
    pairs = adjacency.linked_pairs(size, links.source, links.target)
    listed = np.diff(pairs.start)
    lower, higher = np.arange(size).repeat(listed), pairs.higher
    triangles = np.zeros(size, np.int64)
    for found in adjacency.triangles(pairs):
        for corners in (lower[found.ab], higher[found.ab], higher[found.ac]):
            np.add.at(triangles, corners, 1)
    neighbours = listed + np.bincount(higher, minlength=size)
    possible = neighbours * (neighbours - 1) // 2
    average = (triangles / np.maximum(possible, 1)).sum() / max(size, 1)
    return float(average), float(triangles.sum() / max(possible.sum(), 1))
