"""Who is linked to whom, arranged for counting motifs. Self-loops are left out.

Genes are ranked by degree, and work on a link is charged to its lower end. That keeps a hub with a
million targets as cheap as a million small genes.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from genesim.network.schema import NONE, Ids
from genesim.runtime.compilation import compiled

Counts = NDArray[np.int64]

# Numba compiles these constants into bi_fans.py, counting.py and origins.py, whose caches do not
# notice a change here. After changing one, delete this folder's __pycache__.

# A compiled call returns after about this many steps, since Python sees Ctrl-C only between calls.
STEPS_PER_CALL = 5_000_000

# The direction of a pair: from its lower gene to its higher, the other way, or both.
UP, DOWN, MUTUAL = 1, 2, 3

_TRIANGLES_PER_BATCH = 50_000


class Neighbours(NamedTuple):
    """The links of gene g fill the places from `start[g]` up to `start[g + 1]`, in id order."""

    start: Counts
    gene: Ids
    link: Ids


class Pairs(NamedTuple):
    """Each linked pair of genes once, listed under its lower gene as in `Neighbours`."""

    start: Counts
    higher: Ids
    direction: NDArray[np.int8]
    up: Ids  # the link in each direction, or NONE
    down: Ids


class Triangles(NamedTuple):
    """Genes a, b and c that are all linked, as the places of their pairs. a is the lowest."""

    ab: Ids
    ac: Ids
    bc: Ids


def between_two_genes(source: Ids, target: Ids) -> Ids:
    """The ids of the links that are not self-loops."""
    return np.flatnonzero(source != target).astype(np.int32)


def one_way(pairs: Pairs) -> Ids:
    """The ids of the links that are not half of a mutual pair."""
    return np.compress(pairs.direction != MUTUAL, np.maximum(pairs.up, pairs.down))


def linked_pairs(size: int, source: Ids, target: Ids) -> Pairs:
    """The pairs that distinct links make among `size` genes."""
    lower, higher = _ends_by_degree(size, source, target)
    links = neighbours(size, lower, higher, between_two_genes(source, target))
    start, direction = np.zeros(size + 1, np.int64), np.zeros(len(links.gene), np.int8)
    higher, up, down = np.full((3, len(links.gene)), NONE, np.int32)
    count = _merge_mutual_links(links, target, Pairs(start, higher, direction, up, down))
    return Pairs(start, higher[:count], direction[:count], up[:count], down[:count])


def triangles(pairs: Pairs) -> Iterator[Triangles]:
    """Every triangle once, in batches that share their memory. A batch never splits a gene a."""
    size = len(pairs.start) - 1
    place = np.full(size, NONE, np.int32)
    # One gene's triangles differ in their third pair, so there are no more of them than pairs.
    room = Triangles(*np.empty((3, _TRIANGLES_PER_BATCH + len(pairs.higher)), np.int32))
    gene = 0
    while gene < size:
        gene, found = _find_triangles(pairs, gene, place, room)
        yield Triangles(room.ab[:found], room.ac[:found], room.bc[:found])


def neighbours(size: int, near: Ids, far: Ids, links: Ids) -> Neighbours:
    """The far ends of `links`, by their near ends and in the order given."""
    start = np.zeros(size + 2, np.int64)
    genes, ids = np.empty(len(links), np.int32), np.empty(len(links), np.int32)
    _sort_by_near_end(near, far, links, start, genes, ids)
    return Neighbours(start[:-1], genes, ids)


@compiled
def _sort_by_near_end(near: Ids, far: Ids, links: Ids, start: Counts, genes: Ids, ids: Ids) -> None:
    for link in links:
        start[near[link] + 2] += 1
    for place in range(2, len(start)):
        start[place] += start[place - 1]
    for link in links:
        place = start[near[link] + 1]
        start[near[link] + 1] = place + 1
        genes[place], ids[place] = far[link], link


@compiled
def _ends_by_degree(size: int, source: Ids, target: Ids) -> Ids:
    """Give two rows: each link's lower gene, and its higher."""
    rank = np.arange(size)
    for link in range(len(source)):
        rank[source[link]] += size
        rank[target[link]] += size
    ends = np.empty((2, len(source)), np.int32)
    for link in range(len(source)):
        a, b = source[link], target[link]
        ends[0, link], ends[1, link] = (a, b) if rank[a] < rank[b] else (b, a)
    return ends


@compiled
def _merge_mutual_links(links: Neighbours, target: Ids, room: Pairs) -> int:
    """Copy the lists to `room`, with the two links of a mutual pair in one place. Count places."""
    start, higher, direction, up, down = room
    size = len(start) - 1
    place = np.full(size, NONE, np.int32)
    count = 0
    for gene in range(size):
        for entry in range(links.start[gene], links.start[gene + 1]):
            other, link = links.gene[entry], links.link[entry]
            if place[other] < start[gene]:
                place[other], higher[count] = count, other
                count += 1
            if target[link] == other:
                up[place[other]] = link
                direction[place[other]] |= UP
            else:
                down[place[other]] = link
                direction[place[other]] |= DOWN
        start[gene + 1] = count
    return count


@compiled
def _find_triangles(pairs: Pairs, a: int, place: Ids, room: Triangles) -> tuple[int, int]:
    """Fill `room` from gene `a` on. Returns the next gene and the number of triangles."""
    start, higher = pairs.start, pairs.higher
    found = steps = 0
    while a < len(place) and found < _TRIANGLES_PER_BATCH and steps < STEPS_PER_CALL:
        first, stop = start[a], start[a + 1]
        a += 1
        if stop - first < 2:
            continue
        # Places only grow, so those left over from earlier genes are below `first`.
        for ac in range(first, stop):
            place[higher[ac]] = ac
        for ab in range(first, stop):
            b = higher[ab]
            steps += 1 + start[b + 1] - start[b]
            for bc in range(start[b], start[b + 1]):
                ac = place[higher[bc]]
                if ac >= first:
                    room.ab[found], room.ac[found], room.bc[found] = ab, ac, bc
                    found += 1
    return a, found
