"""Bi-fans, counted without listing them: two regulators that share n targets make n(n−1)/2.

An induced bi-fan has four one-way links, and no link between its regulators or between its
targets. So from the bi-fans of one-way links we take those with linked regulators and those with
linked targets, and put back those with both.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from genesim.analysis.motifs.adjacency import (
    DOWN,
    STEPS_PER_CALL,
    UP,
    Counts,
    Neighbours,
    Pairs,
    Triangles,
    between_two_genes,
    neighbours,
    one_way,
    triangles,
)
from genesim.network.schema import Ids
from genesim.runtime.compilation import compiled

Bits = NDArray[np.uint64]

# Beside UP and DOWN, the layer of a bit matrix that holds a link in any direction.
_LINKED = 0


class Side(NamedTuple):
    """Every gene in one of its roles: as a regulator with its targets, or the reverse.

    A bi-fan is found from the one of its four genes that has the highest `rank`.
    """

    links: Neighbours
    rank: Counts


def sides(size: int, source: Ids, target: Ids, links: Ids) -> tuple[Side, Side]:
    """The regulators and the targets of `links`, ranked together by degree."""
    outputs = neighbours(size, source, target, links)
    inputs = neighbours(size, target, source, links)
    tie_break = 2 * np.arange(size)
    return (
        Side(outputs, np.diff(outputs.start) << 32 | tie_break),
        Side(inputs, np.diff(inputs.start) << 32 | tie_break + 1),
    )


def all_bi_fans(size: int, source: Ids, target: Ids) -> int:
    """The number of bi-fans, whatever other links their genes have."""
    return _bi_fans_of(*sides(size, source, target, between_two_genes(source, target)))


def induced_bi_fans(pairs: Pairs, source: Ids, target: Ids) -> int:
    """The number of bi-fans whose genes have no fifth link among them."""
    count = _bi_fans_of(*sides(len(pairs.start) - 1, source, target, one_way(pairs)))
    shared = np.zeros((2, len(pairs.higher)), np.int32)
    for batch in triangles(pairs):
        count -= _bi_fans_on_linked_pairs(pairs, batch, shared)
        count += _fully_linked_bi_fans(pairs, batch)
    return count


def _bi_fans_of(regulators: Side, targets: Side) -> int:
    size, count = len(regulators.rank), 0
    for near, far in ((regulators, targets), (targets, regulators)):
        gene, shared = 0, np.zeros(size, np.int64)
        while gene < size:
            gene, found = _count_from(near, far, gene, shared)
            count += found
    return count


@compiled
def _count_from(near: Side, far: Side, gene: int, shared: Counts) -> tuple[int, int]:
    """Count the bi-fans that genes lead, from `gene` on. Returns the next gene and the count."""
    ranks, partners = near.rank, far.links.gene
    count = steps = 0
    while gene < len(shared) and steps < STEPS_PER_CALL:
        # Counts go up from a floor that rises with each gene, so none needs clearing.
        rank, floor = ranks[gene], gene << 32
        for entry in range(near.links.start[gene], near.links.start[gene + 1]):
            middle = near.links.gene[entry]
            if far.rank[middle] > rank:
                continue
            first, stop = far.links.start[middle], far.links.start[middle + 1]
            steps += stop - first
            for partner in partners[first:stop]:
                if ranks[partner] < rank:
                    so_far = max(shared[partner], floor)
                    count += so_far - floor
                    shared[partner] = so_far + 1
        gene += 1
    return gene, count


@compiled
def _bi_fans_on_linked_pairs(pairs: Pairs, batch: Triangles, shared: Ids) -> int:
    """Add to each pair's shared targets (row 0) and regulators (row 1); count the new bi-fans."""
    count = 0
    for triangle in range(len(batch.ab)):
        ab, ac, bc = batch.ab[triangle], batch.ac[triangle], batch.bc[triangle]
        a_b, a_c, b_c = pairs.direction[ab], pairs.direction[ac], pairs.direction[bc]
        for row, (way, back) in enumerate(((UP, DOWN), (DOWN, UP))):
            if a_c == way and b_c == way:
                pair = ab
            elif a_b == way and b_c == back:
                pair = ac
            elif a_b == back and a_c == back:
                pair = bc
            else:
                continue
            count += shared[row, pair]
            shared[row, pair] += 1
    return count


@compiled
def _fully_linked_bi_fans(pairs: Pairs, batch: Triangles) -> int:
    """The bi-fans of one-way links whose regulators are linked, and whose targets are too."""
    count = first = 0
    while first < len(batch.ab):
        a = np.searchsorted(pairs.start, batch.ab[first], side="right") - 1
        stop = first
        while stop < len(batch.ab) and batch.ab[stop] < pairs.start[a + 1]:
            stop += 1
        if stop - first >= 3:
            wiring = _wiring_above(pairs, a, batch, first, stop)
            count += _linked_shared_partners(wiring[UP], wiring[_LINKED])
            count += _linked_shared_partners(wiring[DOWN], wiring[_LINKED])
        first = stop
    return count


@compiled
def _wiring_above(pairs: Pairs, a: int, batch: Triangles, first: int, stop: int) -> Bits:
    """The links among the higher neighbours of gene `a`, as a bit matrix for each direction.

    A row has a bit for each neighbour. The last row is that of `a` itself.
    """
    offset, size = pairs.start[a], pairs.start[a + 1] - pairs.start[a]
    wiring = np.zeros((4, size + 1, (size + 63) // 64), np.uint64)
    for b in range(size):
        wiring[pairs.direction[offset + b], size, b >> 6] |= _bit(b)
    for triangle in range(first, stop):
        b, c = batch.ab[triangle] - offset, batch.ac[triangle] - offset
        direction = pairs.direction[batch.bc[triangle]]
        wiring[_LINKED, b, c >> 6] |= _bit(c)
        wiring[direction, b, c >> 6] |= _bit(c)
        wiring[(direction & UP) << 1 | (direction & DOWN) >> 1, c, b >> 6] |= _bit(b)
    return wiring


@compiled
def _linked_shared_partners(partners: Bits, linked: Bits) -> int:
    """Over all rows, the linked pairs among the partners that a row shares with the last."""
    count, last, words = 0, len(partners) - 1, partners.shape[1]
    shared = np.empty(words, np.uint64)
    for row in range(last):
        for word in range(words):
            shared[word] = partners[row, word] & partners[last, word]
        for word in range(words):
            left = shared[word]
            while left:
                below = left - np.uint64(1)
                partner = 64 * word + _count_bits(below & ~left)
                left &= below
                for other in range(words):
                    count += _count_bits(linked[partner, other] & shared[other])
    return count


@compiled
def _bit(place: int) -> np.uint64:
    return np.uint64(1) << np.uint64(place & 63)


@compiled
def _count_bits(word: np.uint64) -> int:
    """The number of bits set. The compiler turns this loop into one instruction."""
    count = 0
    while word:
        word &= word - np.uint64(1)
        count += 1
    return count
