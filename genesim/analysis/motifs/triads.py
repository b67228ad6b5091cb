"""The census of the 13 connected triads.

Only triangles are visited. Open triads follow from each gene's numbers of targets, regulators and
mutual partners, less the pairs of those that a triangle closes.
"""

from itertools import permutations

import numpy as np

from genesim.analysis.motifs.adjacency import DOWN, MUTUAL, UP, Counts, Pairs, Triangles, triangles
from genesim.runtime.compilation import compiled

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
