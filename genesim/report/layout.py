"""Which genes the explorer draws, and where.

Each family is a disc, with its TFs at the core and its other genes on a sunflower's spiral in order
of birth, so that it grows outwards in a replay. Without families to show, a disc is a regulon. A
force layout would give a hairball, since every TF reaches everywhere. The unit of length gives a
gene that is no TF the area of a unit circle.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from genesim.analysis.averages import Floats
from genesim.network import Network, schema
from genesim.network.names import Names
from genesim.network.schema import NONE, Ids

Indices = NDArray[np.intp]

MOST_GENES = 8_000
MOST_LINKS = 30_000
MOST_DISCS = 400

_GOLDEN_ANGLE = np.pi * (3 - np.sqrt(5))
_GENE_RADIUS = 0.68
_TF_ROOM = 2.1  # how much further apart TFs are than other genes
_TF_RADII = (0.95, 1.6)  # with no target, and with the most
_RIM = 0.9
_GAP = 0.9
_WIDTH_TO_HEIGHT = 1.35
_DIRECTIONS = np.exp(2j * np.pi * np.arange(360) / 360)


class Part(NamedTuple):
    network: Network
    ids: Ids  # the id that each of its genes has in the run
    is_sample: bool  # chosen from the start network, and not a state that the run has been in


def select_drawable_part(network: Network) -> Part:
    """The latest state within the limits or, if even the start is too large, a sample of that."""
    limits = (network.columns.genes.step, MOST_GENES), (network.columns.links.step, MOST_LINKS)
    too_late = min(
        (int(steps[most]) for steps, most in limits if len(steps) > most),
        default=network.last_step + 1,
    )
    if too_late == 0:
        return _best_connected(network.at(0))
    past = network.at(too_late - 1)
    return Part(past, np.arange(past.gene_count, dtype=np.int32), is_sample=False)


def _best_connected(start: Network) -> Part:
    """As many of the founders with the most links as fit, and all the links among them."""
    source, target = start.columns.links.source, start.columns.links.target
    degree = np.bincount(np.r_[source, target], minlength=start.gene_count)
    rank = np.argsort(np.argsort(-degree, kind="stable"))
    joins_at = np.maximum(rank[source], rank[target])
    size = MOST_GENES
    if len(joins_at) > MOST_LINKS:
        size = min(size, int(np.sort(joins_at)[MOST_LINKS]))
    ids, kept = np.flatnonzero(rank < size).astype(np.int32), joins_at < size
    columns = schema.founder_arrays(
        len(ids),
        ids.searchsorted(source[kept]),
        ids.searchsorted(target[kept]),
        tfs=np.flatnonzero(start.columns.genes.tf_lineage[ids] != NONE),
    )
    names = start.columns.names.between(0, start.gene_count)
    sample = Network(*columns, Names([names[gene] for gene in ids]), start.columns.provenance)
    return Part(sample, ids, is_sample=True)


class Circles(NamedTuple):
    x: Floats
    y: Floats
    radius: Floats


class Layout(NamedTuple):
    genes: Circles
    discs: Circles
    disc_of: Indices  # by gene
    head: Indices  # by disc: the founder or regulator it is named for; NONE for the leftovers
    by_family: bool


def lay_out(network: Network) -> Layout:
    genes, size = network.columns.genes, network.gene_count
    is_tf = genes.tf_lineage != NONE
    outputs = np.bincount(network.columns.links.source, minlength=size)
    families = len(np.unique(genes.family))
    by_family = families < size and families <= MOST_DISCS
    groups = genes.family if by_family else _regulons(network, outputs)
    head, disc_of = np.unique(groups.astype(np.intp), return_inverse=True)

    offsets, radii = np.zeros(size, complex), np.zeros(len(head))
    for disc in range(len(head)):
        members = np.flatnonzero(disc_of == disc)
        offsets[members], radii[disc] = _sunflower(is_tf[members])
    # Most links begin at a TF, and are shortest if the discs with many TFs are in the middle.
    centres = _pack_discs(radii, np.lexsort((-radii, -np.bincount(disc_of, is_tf), head == NONE)))
    places = centres[disc_of] + offsets
    tf_radii = np.interp(np.sqrt(outputs / max(int(outputs.max()), 1)), (0, 1), _TF_RADII)
    return Layout(
        Circles(places.real, places.imag, np.where(is_tf, tf_radii, _GENE_RADIUS)),
        Circles(centres.real, centres.imag, radii),
        disc_of,
        head,
        by_family,
    )


def shades(discs: Circles, count: int) -> Indices:
    """One of `count` shades for each disc: the one that is furthest away, largest discs first."""
    shade = np.zeros(len(discs.x), np.intp)
    clearance = np.full((count, len(discs.x)), np.inf)
    for disc in np.argsort(-discs.radius, kind="stable"):
        shade[disc] = clearance[:, disc].argmax()
        away = np.hypot(discs.x - discs.x[disc], discs.y - discs.y[disc]) - discs.radius[disc]
        clearance[shade[disc]] = np.minimum(clearance[shade[disc]], away)
    return shade


def _regulons(network: Network, outputs: Indices) -> Indices:
    """For each gene, itself if it is a large regulator, and else its smallest large regulator."""
    source, target = network.columns.links.source, network.columns.links.target
    large = np.argsort(-outputs, kind="stable")[: min(MOST_DISCS - 1, np.count_nonzero(outputs))]
    regulon = np.full(network.gene_count, NONE)
    for regulator in large:
        regulon[target[source == regulator]] = regulator
    regulon[large] = large
    return regulon


def _sunflower(is_tf: NDArray[np.bool_]) -> tuple[NDArray[np.complex128], float]:
    """The places of a disc's genes around its centre, and its radius."""
    tfs, places = int(is_tf.sum()), np.zeros(len(is_tf), complex)
    places[is_tf] = _TF_ROOM * _spiral(0, tfs)
    core = np.abs(places).max() + _TF_RADII[1] if tfs else 0.0
    places[~is_tf] = _spiral(int((core + 1) ** 2) if tfs else 0, len(is_tf) - tfs)
    return places, max(core, np.abs(places).max() + _GENE_RADIUS) + _RIM


def _spiral(first: int, count: int) -> NDArray[np.complex128]:
    seeds = np.arange(first, first + count)
    distances = np.zeros(1) if (first, count) == (0, 1) else np.sqrt(seeds + 0.5)
    return np.asarray(distances * np.exp(1j * _GOLDEN_ANGLE * seeds))


def _pack_discs(radii: Floats, order: Indices) -> NDArray[np.complex128]:
    """Each disc in turn slides in from the direction in which it gets nearest to the middle."""
    centres = np.zeros(len(radii), complex)
    stretch = np.hypot(_DIRECTIONS.real / _WIDTH_TO_HEIGHT, _DIRECTIONS.imag)
    for count, disc in enumerate(order[1:], 1):
        placed = order[:count]
        seen = centres[placed] / _DIRECTIONS[:, None]  # as if each direction were the x axis
        overlap = (radii[placed] + radii[disc] + _GAP) ** 2 - seen.imag**2
        stops = np.where(overlap > 0, seen.real + np.sqrt(overlap.clip(0)), 0).max(axis=1)
        best = (stops * stretch).argmin()
        centres[disc] = stops[best] * _DIRECTIONS[best]
    return centres
