"""How feed-forward loops and bi-fans arose, and which genes take part in them.

A motif is completed by the youngest of its links, which is the one with the highest id. Only links
that exist are counted. They keep the order of their ids, so here a link is its position among them.
"""

from collections.abc import Iterator
from itertools import combinations, permutations
from typing import NamedTuple

import numpy as np

from genesim.analysis.motifs.adjacency import (
    MUTUAL,
    STEPS_PER_CALL,
    Counts,
    Pairs,
    between_two_genes,
    one_way,
    triangles,
)
from genesim.analysis.motifs.bi_fans import Side, sides
from genesim.network.schema import NONE, ORIGIN_OF_KIND, Ids, LinkArrays
from genesim.runtime.compilation import compiled

# The counters have a place for each kind of completing link, and then one for each kinship.
KINSHIPS = ("paralogs", "paralogous_regulators", "paralogous_targets")
COUNTERS = (*ORIGIN_OF_KIND, *KINSHIPS)
PARALOGS, PARALOGOUS_REGULATORS, PARALOGOUS_TARGETS = map(COUNTERS.index, KINSHIPS)

_FEED_FORWARD, _FEEDBACK = ("xy", "yz", "xz"), ("xy", "yz", "zx")
_FORKS_PER_BATCH = 200_000
_LINK_BITS = 2**32 - 1


def feed_forward_origins(pairs: Pairs, links: LinkArrays, family: Ids, induced: bool) -> Counts:
    """Fill the counters for the loops in which x regulates y, and both regulate z."""
    counters = np.zeros(len(COUNTERS), np.int64)
    for xy, yz, xz in _find_loops(pairs, induced, _FEED_FORWARD):
        completing = links.kind[np.maximum(np.maximum(xy, yz), xz)]
        counters[:PARALOGS] += np.bincount(completing, minlength=PARALOGS)
        x, y, z = family[links.source[xy]], family[links.target[xy]], family[links.target[yz]]
        counters[PARALOGS] += np.count_nonzero((x == y) | (y == z) | (x == z))
        counters[PARALOGOUS_REGULATORS] += np.count_nonzero(x == y)
        counters[PARALOGOUS_TARGETS] += np.count_nonzero(y == z)
    return counters


def loop_roles(pairs: Pairs, links: LinkArrays, induced: bool) -> Counts:
    """Count each gene's feed-forward loops as x, as y and as z, and then its feedback loops."""
    roles = np.zeros((4, len(pairs.start) - 1), np.int64)
    for xy, yz, _ in _find_loops(pairs, induced, _FEED_FORWARD):
        for role, genes in enumerate((links.source[xy], links.source[yz], links.target[yz])):
            np.add.at(roles[role], genes, 1)
    for xy, _, _ in _find_loops(pairs, induced, _FEEDBACK):  # Each is found from each of its genes.
        np.add.at(roles[3], links.source[xy], 1)
    return roles


def _find_loops(pairs: Pairs, induced: bool, wiring: tuple[str, ...]) -> Iterator[list[Ids]]:
    """Yield the three links of every loop with that wiring, in batches."""
    up, down = pairs.up, pairs.down
    if induced:
        up, down = (np.where(pairs.direction == MUTUAL, NONE, link) for link in (up, down))
    for batch in triangles(pairs):
        link = {}
        for (lower, higher), pair in zip(combinations("abc", 2), batch, strict=True):
            link[lower, higher], link[higher, lower] = up[pair], down[pair]
        for genes in permutations("abc"):
            gene = dict(zip("xyz", genes, strict=True))
            found = [link[gene[source], gene[target]] for source, target in map(tuple, wiring)]
            whole = (found[0] != NONE) & (found[1] != NONE) & (found[2] != NONE)
            yield [ids[whole] for ids in found]


class Forks(NamedTuple):
    """A fork is two genes of one role, its ends, and a middle gene that both are linked to.

    Two forks with the same ends make a bi-fan. A fork's key holds the row of its ends in the upper
    half and its younger link in the lower, so that sorted keys give each pair's forks by age.
    """

    key: Counts
    ends: Ids


class Lineage(NamedTuple):
    """What the counting needs to know, with regulators or with targets as the forks' ends."""

    links: LinkArrays
    family: Ids
    middle_of_link: Ids
    paralogous_ends: int  # These two are places among the counters.
    paralogous_middles: int


def bi_fan_origins(pairs: Pairs, links: LinkArrays, family: Ids, induced: bool) -> Counts:
    """Fill the counters for the bi-fans."""
    size, source, target = len(family), links.source, links.target
    regulators, targets = _usable_sides(pairs, links, induced)
    counters, scratch = np.zeros(len(COUNTERS), np.int64), np.zeros(size, np.int32)
    for near, far, lineage in (
        (regulators, targets, (target, PARALOGOUS_REGULATORS, PARALOGOUS_TARGETS)),
        (targets, regulators, (source, PARALOGOUS_TARGETS, PARALOGOUS_REGULATORS)),
    ):
        for forks in _forks(near, far):
            fork = 0
            while fork < len(forks.key):
                fork = _count_origins_from(
                    forks, fork, Lineage(links, family, *lineage), pairs, induced, scratch, counters
                )
    return counters


def bi_fan_roles(pairs: Pairs, links: LinkArrays, induced: bool) -> Counts:
    """Count each gene's bi-fans as a regulator, and then as a target."""
    both, size = _usable_sides(pairs, links, induced), len(pairs.start) - 1
    roles, scratch = np.zeros((2, size), np.int64), np.zeros(size, np.int32)
    for side, middle_of_link in enumerate((links.target, links.source)):
        for forks in _forks(both[side], both[1 - side]):
            fork, middles = 0, middle_of_link[forks.key & _LINK_BITS]
            while fork < len(forks.key):
                fork = _count_roles_from(forks, fork, middles, pairs, induced, scratch, roles, side)
    return roles


def _usable_sides(pairs: Pairs, links: LinkArrays, induced: bool) -> tuple[Side, Side]:
    usable = one_way(pairs) if induced else between_two_genes(links.source, links.target)
    return sides(len(pairs.start) - 1, links.source, links.target, usable)


def _forks(near: Side, far: Side) -> Iterator[Forks]:
    """Sorted batches of the forks whose highest gene is an end. A batch never splits that gene."""
    size, most = len(near.rank), _FORKS_PER_BATCH + len(near.links.gene)
    room = Forks(np.empty(most, np.int64), np.empty((most, 2), np.int32))
    gene, row_of = 0, np.zeros(size, np.int32)
    while gene < size:
        gene, found = _find_forks(near, far, gene, row_of, room)
        yield Forks(np.sort(room.key[:found]), room.ends)


@compiled
def _find_forks(near: Side, far: Side, gene: int, row_of: Ids, room: Forks) -> tuple[int, int]:
    """Fill `room` from `gene` on. Returns the next gene and the number of forks."""
    found = rows = steps = 0
    while gene < len(row_of) and found < _FORKS_PER_BATCH and steps < STEPS_PER_CALL:
        first_row = rows
        for entry in range(near.links.start[gene], near.links.start[gene + 1]):
            middle = near.links.gene[entry]
            if far.rank[middle] > near.rank[gene]:
                continue
            for onward in range(far.links.start[middle], far.links.start[middle + 1]):
                steps += 1
                partner = far.links.gene[onward]
                if near.rank[partner] >= near.rank[gene]:
                    continue
                row = row_of[partner]
                if not (first_row <= row < rows and room.ends[row, 1] == partner):
                    row = row_of[partner] = rows
                    room.ends[row, 0], room.ends[row, 1] = gene, partner
                    rows += 1
                room.key[found] = row << 32 | max(near.links.link[entry], far.links.link[onward])
                found += 1
        gene += 1
    return gene, found


@compiled
def _count_origins_from(
    forks: Forks,
    first: int,
    lineage: Lineage,
    pairs: Pairs,
    induced: bool,
    scratch: Ids,
    counters: Counts,
) -> int:
    """Count the bi-fans of the forks from `first` on. Returns the next fork."""
    steps = 0
    while first < len(forks.key) and steps < STEPS_PER_CALL:
        a, b, stop = _next_ends(forks, first)
        if stop - first > 1 and not (induced and _are_linked(pairs, a, b)):
            younger = forks.key[first:stop] & _LINK_BITS
            families = lineage.family[a], lineage.family[b]
            _add_every_pair(younger, families, lineage, scratch, counters)
            if induced:
                steps += _subtract_linked_pairs(
                    younger, families, lineage, pairs, scratch, counters
                )
        steps += stop - first
        first = stop
    return first


@compiled
def _count_roles_from(
    forks: Forks,
    first: int,
    middles: Ids,
    pairs: Pairs,
    induced: bool,
    marks: Ids,
    roles: Counts,
    side: int,
) -> int:
    """Add the bi-fans of the forks from `first` on to their genes. Returns the next fork."""
    steps = 0
    while first < len(forks.key) and steps < STEPS_PER_CALL:
        a, b, stop = _next_ends(forks, first)
        shared, count = middles[first:stop], stop - first
        if count > 1 and not (induced and _are_linked(pairs, a, b)):
            bi_fans = count * (count - 1) // 2
            for c in shared:
                roles[1 - side, c] += count - 1
                marks[c] = 1
            for c in shared[: count * induced]:  # Two linked middles make no induced bi-fan.
                steps += pairs.start[c + 1] - pairs.start[c]
                for d in pairs.higher[pairs.start[c] : pairs.start[c + 1]]:
                    bi_fans -= marks[d]
                    roles[1 - side, c] -= marks[d]
                    roles[1 - side, d] -= marks[d]
            for c in shared:
                marks[c] = 0
            roles[side, a] += bi_fans
            roles[side, b] += bi_fans
        steps += count
        first = stop
    return first


@compiled
def _next_ends(forks: Forks, first: int) -> tuple[int, int, int]:
    """Give the two ends of a fork, and the place at which the forks with those ends stop."""
    row, stop = forks.key[first] >> 32, first + 1
    while stop < len(forks.key) and forks.key[stop] >> 32 == row:
        stop += 1
    return forks.ends[row, 0], forks.ends[row, 1], stop


@compiled
def _are_linked(pairs: Pairs, a: int, b: int) -> bool:
    start, higher = pairs.start, pairs.higher
    return b in higher[start[a] : start[a + 1]] or a in higher[start[b] : start[b + 1]]


@compiled
def _add_every_pair(
    younger: Counts, ends: tuple[int, int], lineage: Lineage, in_family: Ids, counters: Counts
) -> None:
    """Count the bi-fan that each fork completes with each older one. `in_family` is left zero."""
    unrelated_to_ends = 0
    for older, link in enumerate(younger):
        family = lineage.family[lineage.middle_of_link[link]]
        counters[lineage.links.kind[link]] += older
        counters[lineage.paralogous_ends] += older * (ends[0] == ends[1])
        counters[lineage.paralogous_middles] += in_family[family]
        counters[PARALOGS] += older
        if ends[0] != ends[1] and family != ends[0] and family != ends[1]:
            counters[PARALOGS] -= unrelated_to_ends - in_family[family]
            unrelated_to_ends += 1
        in_family[family] += 1
    for link in younger:
        in_family[lineage.family[lineage.middle_of_link[link]]] = 0


@compiled
def _subtract_linked_pairs(
    younger: Counts,
    ends: tuple[int, int],
    lineage: Lineage,
    pairs: Pairs,
    age: Ids,
    counters: Counts,
) -> int:
    """Take out the bi-fans with linked middles. `age` is left all zeros. Returns the steps made."""
    steps, middles = 0, lineage.middle_of_link
    for place, link in enumerate(younger):
        age[middles[link]] = place + 1
    for link in younger:
        c = middles[link]
        steps += pairs.start[c + 1] - pairs.start[c]
        for d in pairs.higher[pairs.start[c] : pairs.start[c + 1]]:
            if age[d]:
                one, other = lineage.family[c], lineage.family[d]
                counters[lineage.links.kind[max(link, younger[age[d] - 1])]] -= 1
                counters[lineage.paralogous_ends] -= ends[0] == ends[1]
                counters[lineage.paralogous_middles] -= one == other
                counters[PARALOGS] -= (
                    ends[0] == ends[1] or one == other or one in ends or other in ends
                )
    for link in younger:
        age[middles[link]] = 0
    return steps
