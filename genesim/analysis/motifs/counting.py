"""Exact counts of the connected triads and the bi-fan. Self-loops are no part of any motif.

Every count is at most the number of pairs of links. Link ids have 32 bits, so 64 always hold it.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import permutations
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from genesim.analysis.motifs.adjacency import (
    DOWN,
    MUTUAL,
    UP,
    Counts,
    Pairs,
    Triangles,
    linked_pairs,
    triangles,
)
from genesim.analysis.motifs.bi_fans import all_bi_fans, induced_bi_fans
from genesim.analysis.motifs.origins import (
    COUNTERS,
    KINSHIPS,
    bi_fan_origins,
    bi_fan_roles,
    feed_forward_origins,
    loop_roles,
)
from genesim.errors import InputError, not_found, warn
from genesim.network import Network, check_network
from genesim.network.frames import TEXT
from genesim.network.schema import Ids
from genesim.runtime.compilation import compiled

if TYPE_CHECKING:
    from genesim.store.run import Run

Motifs = str | Iterable[str] | None

# Each triad's code, with its links among genes a, b and c.
TRIADS = {
    "021D": "ab ac",
    "021U": "ac bc",
    "021C": "ab bc",
    "111D": "ab ba cb",
    "111U": "ab ba bc",
    "030T": "ab bc ac",
    "030C": "ab bc ca",
    "201": "ab ba bc cb",
    "120D": "ab ac bc cb",
    "120U": "ab ba ac bc",
    "120C": "ab bc ac ca",
    "210": "ab bc cb ac ca",
    "300": "ab ba ac ca bc cb",
}

# A wiring of three genes has one bit a link: the directions of the pairs ab, ac and bc.
_BITS = ("ab", "ba", "ac", "ca", "bc", "cb")
_WIRINGS = 1 << len(_BITS)
_BITS_OF_PAIRS = (MUTUAL, MUTUAL << 2, MUTUAL << 4)

BI_FAN = "bi-fan"
MOTIFS = (*TRIADS, BI_FAN)
COMMON_NAMES = {"feed-forward": "030T", "feedback": "030C"}

_ROLES = (
    *(f"feed_forward_{role}" for role in ("regulator", "intermediate", "target")),
    *("feedback", "bi_fan_regulator", "bi_fan_target"),
)
_PLACES = {motif: place for place, motif in enumerate(MOTIFS)}
_PLACES |= {name: _PLACES[code] for name, code in COMMON_NAMES.items()}


def count_motifs(net: Network | Run, motifs: Motifs = None, induced: bool = True) -> pd.Series[int]:
    """Count motifs exactly. Self-loops are no part of any motif.

    Parameters
    ----------
    net : Network or Run
        The network.
    motifs : str or list of str, optional
        Triad codes such as "030T", or "feed-forward", "feedback" and "bi-fan". By default these
        are the 13 connected triads and the bi-fan.
    induced : bool, default True
        Whether to count only the motifs that have no further link among their genes.

    Returns
    -------
    Series
        The number of each motif, under the name by which it was asked for.

    Raises
    ------
    NotFoundError
        If there is no motif of that name.

    Examples
    --------
    >>> net = gs.simulate(gs.preset("yeast").model, genes=500, start="star", seed=1)
    >>> gs.count_motifs(net, ["feed-forward", "bi-fan"]).to_dict()
    {'feed-forward': 301, 'bi-fan': 23805}
    """
    names, induced, net = check_motifs(motifs), check_induced(induced), check_network(net)
    links = net.columns.links
    counts = motif_counts(net.gene_count, links.source, links.target, names, induced)
    return pd.Series(counts, motif_index(names), name="count", copy=False)


def motif_origins(net: Network | Run, *, induced: bool = True) -> pd.DataFrame:
    """Count the feed-forward loops and the bi-fans by how they arose.

    Only the motifs that exist are counted, and each is completed by the youngest of its own links.
    A loss completes none, even if it makes a motif induced by removing a further link.

    Parameters
    ----------
    net : Network or Run
        The network.
    induced : bool, default True
        Whether to count only the motifs that have no further link among their genes.

    Returns
    -------
    DataFrame
        One row for each of the two motifs. `start`, `inherited` and `innovated` divide `count` by
        the origin of a motif's youngest link. `paralogs` counts the motifs with any two genes of
        one family, and `paralogous_regulators` and `paralogous_targets` those in which that holds
        for the two regulators or the two targets.

    Examples
    --------
    >>> net = gs.simulate(gs.preset("yeast").model, genes=500, start="star", seed=1)
    >>> gs.motif_origins(net)["innovated"].to_dict()
    {'feed-forward': 66, 'bi-fan': 889}
    """
    induced, columns = check_induced(induced), check_network(net).columns
    links, family = columns.links, columns.genes.family
    if columns.annotations.paralogs and not columns.genes.generation.any():
        warn(
            "This network has no history, so motif_origins finds no paralogs: it counts genes of "
            "one family, not of one paralog group. For the groups, use homologous_links."
        )
    pairs = linked_pairs(len(family), links.source, links.target)
    rows = [
        count(pairs, links, family, induced) for count in (feed_forward_origins, bi_fan_origins)
    ]
    counters, origins = np.array(rows), ("start", "inherited", "innovated")
    table = {name: counters @ np.equal(COUNTERS, name) for name in (*origins, *KINSHIPS)}
    total = sum(table[origin] for origin in origins)
    return pd.DataFrame({"count": total, **table}, motif_index(("feed-forward", BI_FAN)))


def motif_roles(net: Network | Run, *, induced: bool = True) -> pd.DataFrame:
    """Count how often each gene has each role in feed-forward loops, feedback loops and bi-fans.

    Parameters
    ----------
    net : Network or Run
        The network.
    induced : bool, default True
        Whether to count only the motifs that have no further link among their genes.

    Returns
    -------
    DataFrame
        One row for each gene, with its `id` and `name`. In a feed-forward loop, the
        `feed_forward_regulator` regulates the `feed_forward_intermediate`, and both regulate the
        `feed_forward_target`. `feedback` counts the loops of three genes that the gene is in, and
        `bi_fan_regulator` and `bi_fan_target` its bi-fans.

    Examples
    --------
    >>> net = gs.simulate(gs.preset("yeast").model, genes=500, start="star", seed=1)
    >>> roles = gs.motif_roles(net)
    >>> int(roles["feed_forward_target"].sum())
    301
    >>> busiest = roles.nlargest(5, "bi_fan_regulator")
    """
    induced, net = check_induced(induced), check_network(net)
    size, links = net.gene_count, net.columns.links
    pairs = linked_pairs(size, links.source, links.target)
    roles = [*loop_roles(pairs, links, induced), *bi_fan_roles(pairs, links, induced)]
    genes = {"id": np.arange(size), "name": pd.array(net.columns.names.between(0, size), TEXT)}
    return pd.DataFrame(genes | dict(zip(_ROLES, roles, strict=True)))


def motif_counts(
    size: int, source: Ids, target: Ids, motifs: Sequence[str] = MOTIFS, induced: bool = True
) -> Counts:
    """Count as `count_motifs` does, for distinct links among `size` genes and without checks."""
    counts = np.zeros(len(MOTIFS), np.int64)
    wants_triads = any(motif != BI_FAN for motif in motifs)
    if wants_triads or induced:
        pairs = linked_pairs(size, source, target)
    if wants_triads:
        counts[: len(TRIADS)] = triad_census(pairs, induced)
    if BI_FAN in motifs:
        counts[_PLACES[BI_FAN]] = (
            induced_bi_fans(pairs, source, target) if induced else all_bi_fans(size, source, target)
        )
    return counts[[_PLACES[motif] for motif in motifs]]


def check_motifs(motifs: Motifs) -> tuple[str, ...]:
    """Check the names of motifs, and give each once."""
    if motifs is None:
        return MOTIFS
    names = [*motifs] if isinstance(motifs, Iterable) and not isinstance(motifs, str) else [motifs]
    if not names:
        raise InputError('motifs is empty. Name some, such as ["feed-forward"], or leave it out.')
    for name in names:
        if not isinstance(name, str):
            raise InputError(
                f'A motif is {name!r}, but it must be a name, such as "030T" or "201".'
            )
        if name not in _PLACES:
            raise not_found("motif", name, _PLACES)
    return tuple(dict.fromkeys(map(str, names)))


def check_induced(induced: object) -> bool:
    if not isinstance(induced, bool | np.bool_):
        raise InputError(f"induced is {induced!r}, but it must be True or False.")
    return bool(induced)


def motif_index(names: tuple[str, ...]) -> pd.Index[str]:
    """The row labels of a result."""
    # The index is cached, because making it takes longer than the census of a small network.
    return _index(names).view()


@lru_cache(maxsize=32)
def _index(names: tuple[str, ...]) -> pd.Index[str]:
    return pd.Index(names, name="motif")


def triad_census(pairs: Pairs, induced: bool) -> Counts:
    """Count each of `TRIADS`.

    Only triangles are visited. Open triads follow from each gene's numbers of targets, regulators
    and mutual partners, less the pairs of those that a triangle closes.
    """
    wirings = _wirings_of_two_pairs(pairs)
    for batch in triangles(pairs):
        _add_wirings_of_triangles(pairs, batch, wirings)
    return wirings @ (_INDUCED if induced else _CONTAINED)


def _triads_by_wiring() -> Counts:
    """A row a wiring, with a 1 under the triad that it is, if it is connected."""
    table = np.zeros((_WIRINGS, len(TRIADS)), np.int64)
    for triad, links in enumerate(TRIADS.values()):
        for genes in permutations("abc"):
            renamed = links.translate(str.maketrans("abc", "".join(genes)))
            table[sum(1 << _BITS.index(link) for link in renamed.split()), triad] = 1
    return table


def _subtract_closed_triads(table: Counts) -> Counts:
    """Correct the table for counts in which each triangle also appears as three open triads."""
    wirings = np.arange(_WIRINGS)
    closed = np.all([wirings & bits for bits in _BITS_OF_PAIRS], axis=0).astype(np.int64)
    opened: Counts = np.sum([table[wirings & ~bits] for bits in _BITS_OF_PAIRS], axis=0)
    opened *= closed[:, None]
    return table - opened


def _count_subgraphs_too(table: Counts) -> Counts:
    """Extend the table, so that a wiring counts for each triad that some of its links make."""
    wirings = np.arange(_WIRINGS)
    is_part: Counts = (wirings[:, None] & wirings == wirings).astype(np.int64)
    return is_part @ table


_INDUCED = _subtract_closed_triads(_triads_by_wiring())
_CONTAINED = _subtract_closed_triads(_count_subgraphs_too(_triads_by_wiring()))


@compiled
def _wirings_of_two_pairs(pairs: Pairs) -> Counts:
    """How often two pairs meet in a gene, by wiring, whether or not a third pair closes them."""
    size = len(pairs.start) - 1
    partners = np.zeros((size, MUTUAL + 1), np.int32)  # by direction, seen from the gene
    for gene in range(size):
        for pair in range(pairs.start[gene], pairs.start[gene + 1]):
            direction = pairs.direction[pair]
            partners[gene, direction] += 1
            partners[pairs.higher[pair], (direction & UP) << 1 | (direction & DOWN) >> 1] += 1
    wirings = np.zeros(_WIRINGS, np.int64)
    for gene in range(size):
        for one in range(UP, MUTUAL + 1):
            count = np.int64(partners[gene, one])
            wirings[one | one << 2] += count * (count - 1) // 2
            for other in range(UP, one):
                wirings[one | other << 2] += count * partners[gene, other]
    return wirings


@compiled
def _add_wirings_of_triangles(pairs: Pairs, batch: Triangles, wirings: Counts) -> None:
    direction = pairs.direction
    for triangle in range(len(batch.ab)):
        ab, ac, bc = batch.ab[triangle], batch.ac[triangle], batch.bc[triangle]
        wirings[direction[ab] | direction[ac] << 2 | direction[bc] << 4] += 1
