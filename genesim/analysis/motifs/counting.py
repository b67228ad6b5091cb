"""Exact counts of the connected triads and the bi-fan. Self-loops are no part of any motif.

Every count is at most the number of pairs of links. Link ids have 32 bits, so 64 always hold it.
"""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import permutations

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
from genesim.analysis.motifs.origins import KINSHIPS, TALLIED, bi_fan_origins, feed_forward_origins
from genesim.errors import InputError, not_found
from genesim.network import Network, check_network
from genesim.network.schema import Ids
from genesim.runtime.compilation import compiled

Motifs = str | Iterable[str] | None

BI_FAN = "bi-fan"
MOTIFS = (*TRIADS, BI_FAN)
COMMON_NAMES = {"feed-forward": "030T", "feedback": "030C"}

_PLACES = {motif: place for place, motif in enumerate(MOTIFS)}
_PLACES |= {name: _PLACES[code] for name, code in COMMON_NAMES.items()}


def count_motifs(net: Network, motifs: Motifs = None, induced: bool = True) -> "pd.Series[int]":
    """The exact number of each motif, under the name by which it was asked for.

    `motifs` are triad codes such as "030T", or "feed-forward", "feedback" and "bi-fan"; by default
    the 13 connected triads and the bi-fan. An `induced` motif has no further link among its genes.
    """
    links, names = check_network(net).columns.links, check_motifs(motifs)
    counts = motif_counts(net.gene_count, links.source, links.target, names, check_induced(induced))
    return pd.Series(counts, motif_index(names), name="count", copy=False)


def motif_origins(net: Network, *, induced: bool = True) -> pd.DataFrame:
    """How the feed-forward loops and the bi-fans arose, a row each.

    `start`, `inherited` and `innovated` divide `count` by the origin of a motif's youngest link.
    `paralogs` counts the motifs with any two genes of one family; `paralogous_regulators` and
    `paralogous_targets` those in which that holds for the two regulators, or the two targets.
    """
    links, family = check_network(net).columns.links, net.columns.genes.family
    induced, pairs = check_induced(induced), linked_pairs(len(family), links.source, links.target)
    tallies = [
        tally(pairs, links, family, induced) for tally in (feed_forward_origins, bi_fan_origins)
    ]
    table = pd.DataFrame(tallies, motif_index(("feed-forward", BI_FAN)), [*TALLIED])
    table = table.T.groupby(level=0).sum().T
    origins = ["start", "inherited", "innovated"]
    return table.assign(count=table[origins].sum(axis=1))[["count", *origins, *KINSHIPS]]


def motif_counts(
    size: int, source: Ids, target: Ids, motifs: Sequence[str] = MOTIFS, induced: bool = True
) -> Counts:
    """`count_motifs` for distinct links among `size` genes, without checks and without pandas."""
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
    """The names asked for, each once."""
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


def motif_index(names: tuple[str, ...]) -> "pd.Index[str]":
    """The row labels of a result."""
    # Making an index of text takes longer than the census of a small network.
    return _index(names).view()


@lru_cache(maxsize=32)
def _index(names: tuple[str, ...]) -> "pd.Index[str]":
    return pd.Index(names, name="motif")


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


def triad_census(pairs: Pairs, induced: bool) -> Counts:
    """The number of each of `TRIADS`."""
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


def _less_what_triangles_close(table: Counts) -> Counts:
    """The table for a tally in which each triangle also appears as three open triads."""
    wirings = np.arange(_WIRINGS)
    closed = np.all([wirings & bits for bits in _BITS_OF_PAIRS], axis=0).astype(np.int64)
    opened: Counts = np.sum([table[wirings & ~bits] for bits in _BITS_OF_PAIRS], axis=0)
    opened *= closed[:, None]
    return table - opened


def _with_every_part(table: Counts) -> Counts:
    """The table in which a wiring counts for each triad that some of its links make."""
    wirings = np.arange(_WIRINGS)
    is_part: Counts = (wirings[:, None] & wirings == wirings).astype(np.int64)
    return is_part @ table


_INDUCED = _less_what_triangles_close(_triads_by_wiring())
_CONTAINED = _less_what_triangles_close(_with_every_part(_triads_by_wiring()))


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
