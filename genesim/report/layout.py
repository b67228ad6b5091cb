"""Which genes the explorer draws, and where.

Each family is a disc, with its TFs at the core and its other genes on a sunflower's spiral in order
of birth, so that it grows outwards in a replay. Without families to show, a disc is a regulon. A
network with paralog groups has a second layout, in which a disc is a group, and the genes without
a relative lie to the side. A force layout would give a hairball, since every TF reaches everywhere.
The unit of length gives a gene that is no TF the area of a unit circle.
"""

from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from genesim.analysis import census
from genesim.analysis.averages import Floats
from genesim.network import Network, schema
from genesim.network.annotations import Paralogs
from genesim.network.names import Names
from genesim.network.schema import NONE, Codes, Ids

Indices = NDArray[np.intp]
Kind = Literal["family", "regulon", "paralog group"]

MOST_GENES = 8_000
MOST_LINKS = 30_000  # Lost links count too, since the replay shows them.
MOST_DISCS = 400
ALONE = -2  # Stands for the head of the disc of genes whose groups have no other gene.

_GOLDEN_ANGLE = np.pi * (3 - np.sqrt(5))
_GENE_RADIUS = 0.68
_TF_ROOM = 2.1  # how much further apart TFs are than other genes
_TF_RADII = (0.95, 1.6)  # with no target, and with the most
_RIM = 0.9
_GAP = 0.9
_WIDTH_TO_HEIGHT = 1.35
_SIDEWAYS = 0.6  # the cosine of the widest angle at which a disc still counts as on its side
_LARGEST_ASIDE = 0.45  # A disc of genes without a relative, beside the radius of all the groups.
_DIRECTIONS = np.exp(2j * np.pi * np.arange(360) / 360)


class Part(NamedTuple):
    network: Network
    ids: Ids  # the id that each of its genes has in the run
    is_sample: bool  # chosen from the start network, and not a state that the run has been in


def select_drawable_part(network: Network) -> Part:
    """The latest state within the limits or, if even the start is too large, a sample of that."""
    limits = (network.columns.genes.step, MOST_GENES), (network.columns.history.step, MOST_LINKS)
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
    sample = Network(
        *columns,
        Names([names[gene] for gene in ids]),
        start.columns.provenance,
        annotations=start.columns.annotations.select(ids, np.flatnonzero(kept)),
    )
    return Part(sample, ids, is_sample=True)


class Circles(NamedTuple):
    x: Floats
    y: Floats
    radius: Floats


class Layout(NamedTuple):
    genes: Circles
    discs: Circles
    disc_of: Indices  # by gene
    head: Indices  # by disc: its founder, regulator or paralog group; else NONE or ALONE
    kind: Kind


def lay_out(network: Network, roles: Codes | None = None) -> Layout:
    """Make a disc of each family or, if there are none to show, of each large regulon.

    The regulons of genes whose role is 1 lie to the left, and those of −1 to the right. Otherwise
    the colours of activation and repression would mix to grey.
    """
    genes = network.columns.genes
    families = len(np.unique(genes.family))
    if families < network.gene_count and families <= MOST_DISCS:
        return _lay_out_discs(network, genes.family, "family")
    return _lay_out_discs(network, _regulons(network), "regulon", roles)


def lay_out_paralogs(network: Network, paralogs: Paralogs) -> Layout:
    """Make a disc of each paralog group. A gene with several groups lies in the largest."""
    sizes = np.bincount(paralogs.group)[paralogs.group]
    rows = np.argsort(-sizes, kind="stable")[: np.count_nonzero(sizes > 1)]
    genes, first = np.unique(paralogs.gene[rows], return_index=True)
    group = np.full(network.gene_count, NONE)
    group[paralogs.gene] = ALONE
    group[genes] = paralogs.group[rows[first]]
    return _lay_out_discs(network, group, "paralog group")


def _lay_out_discs(
    network: Network, head_of: NDArray[Any], kind: Kind, roles: Codes | None = None
) -> Layout:
    is_tf, outputs = network.columns.genes.tf_lineage != NONE, census.degrees(network, "out")
    head, disc_of = np.unique(head_of.astype(np.intp), return_inverse=True)
    offsets, radii = np.zeros(network.gene_count, complex), np.zeros(len(head))
    for disc in range(len(head)):
        members = np.flatnonzero(disc_of == disc)
        offsets[members], radii[disc] = _sunflower(is_tf[members])
    scales = np.ones(len(head))
    if kind == "paralog group":
        centres, scales = _set_groups_apart(radii, head, np.bincount(disc_of, is_tf) > 0)
    else:
        # Most links begin at a TF, and are shortest if the discs with many TFs are in the middle.
        order = np.lexsort((-radii, -np.bincount(disc_of, is_tf), head == NONE))
        sides = np.zeros(len(head)) if roles is None else np.where(head < 0, 0, roles[head])
        centres = _pack_discs(radii, order, 1.0 * (sides == -1) - (sides == 1))
    places = centres[disc_of] + offsets * scales[disc_of]
    tf_radii = np.interp(np.sqrt(outputs / max(int(outputs.max()), 1)), (0, 1), _TF_RADII)
    return Layout(
        Circles(
            places.real, places.imag, np.where(is_tf, tf_radii, _GENE_RADIUS) * scales[disc_of]
        ),
        Circles(centres.real, centres.imag, radii * scales),
        disc_of,
        head,
        kind,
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


def _regulons(network: Network) -> Indices:
    """For each gene, itself if it is a large regulator, and else its smallest large regulator."""
    source, target = network.columns.links.source, network.columns.links.target
    outputs = census.degrees(network, "out")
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


def _pack_discs(radii: Floats, order: Indices, sides: Floats) -> NDArray[np.complex128]:
    """Each disc in turn slides in from the direction in which it gets nearest to the middle.

    A disc whose side is 1 comes from the right, and one whose side is −1 from the left.
    """
    centres = np.zeros(len(radii), complex)
    stretch = np.hypot(_DIRECTIONS.real / _WIDTH_TO_HEIGHT, _DIRECTIONS.imag)
    for count, disc in enumerate(order[1:], 1):
        placed = order[:count]
        seen = centres[placed] / _DIRECTIONS[:, None]  # as if each direction were the x axis
        overlap = (radii[placed] + radii[disc] + _GAP) ** 2 - seen.imag**2
        stops = np.where(overlap > 0, seen.real + np.sqrt(overlap.clip(0)), 0).max(axis=1)
        is_allowed = sides[disc] * _DIRECTIONS.real >= abs(sides[disc]) * _SIDEWAYS
        best = np.where(is_allowed, stops * stretch, np.inf).argmin()
        centres[disc] = stops[best] * _DIRECTIONS[best]
    return centres


def _set_groups_apart(
    radii: Floats, head: Indices, has_tf: NDArray[np.bool_]
) -> tuple[NDArray[np.complex128], Floats]:
    """Give each disc's centre and scale: the groups in rings, and the other discs to their right.

    The groups with a TF come outermost, where there is room for their names. Most genes of a real
    network have no relative, so their discs shrink to leave the groups room.
    """
    centres, scales, reach = np.zeros(len(radii), complex), np.ones(len(radii)), 0.0
    for groups in ((head >= 0) & ~has_tf, (head >= 0) & has_tf):
        centres[groups], reach = _ring_discs(radii[groups], reach)
    aside = np.flatnonzero(head < 0)
    if reach:
        scales[aside] = min(1, _LARGEST_ASIDE * reach / radii[aside].max(initial=1))
    shrunk = (radii * scales)[aside]
    spans = 2 * shrunk + _GAP + reach / 6  # The gap is for a disc's name.
    heights = spans.sum() / 2 - (spans.cumsum() - spans / 2)
    centres[aside] = 1.3 * reach + shrunk.max(initial=0) + 1j * heights
    return centres, scales


def _ring_discs(radii: Floats, inner: float) -> tuple[NDArray[np.complex128], float]:
    """Put discs in rings around a circle of radius `inner`, largest first, and give the new radius.

    Unlike packing, this is quick for thousands of discs, as a table of paralog pairs gives.
    """
    centres, waiting = np.zeros(len(radii), complex), np.argsort(-radii, kind="stable")
    if not inner and len(waiting):
        inner, waiting = radii[waiting[0]], waiting[1:]
    while len(waiting):
        halves = radii[waiting] + _GAP / 2
        distance = inner + halves[0] + _GAP / 2
        arcs = 2 * np.arcsin(halves / distance)
        arcs = arcs[arcs.cumsum() <= 2 * np.pi]
        ring, waiting = waiting[: len(arcs)], waiting[len(arcs) :]
        centres[ring] = distance * np.exp(2j * np.pi * (arcs.cumsum() - arcs / 2) / arcs.sum())
        inner = distance + radii[ring[0]]
    return centres, inner
