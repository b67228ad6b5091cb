"""Exact counts of the connected triads and the bi-fan. Self-loops are no part of any motif.

Every count is at most the number of pairs of links. Link ids have 32 bits, so 64 always hold it.
"""

from collections.abc import Iterable, Sequence
from functools import lru_cache

import numpy as np
import pandas as pd

from genesim.analysis.motifs.adjacency import Counts, linked_pairs
from genesim.analysis.motifs.bi_fans import all_bi_fans, induced_bi_fans
from genesim.analysis.motifs.origins import KINSHIPS, TALLIED, bi_fan_origins, feed_forward_origins
from genesim.analysis.motifs.triads import TRIADS, triad_census
from genesim.errors import InputError, not_found
from genesim.network import Network, check_network
from genesim.network.schema import Ids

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
