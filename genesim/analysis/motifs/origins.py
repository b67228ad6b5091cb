"""How feed-forward loops and bi-fans arose, and whether their genes are paralogs.

A motif is completed by the youngest of its links, which is the one with the highest id.
"""

from collections.abc import Iterator
from itertools import combinations, permutations
from typing import NamedTuple

import numpy as np

from genesim.analysis.motifs.adjacency import (
    MUTUAL,
    STEPS_A_CALL,
    Counts,
    Pairs,
    between_two_genes,
    one_way,
    triangles,
)
from genesim.analysis.motifs.bi_fans import Side, sides
from genesim.network.schema import NONE, ORIGIN_OF_KIND, Ids, LinkArrays
from genesim.runtime.compilation import compiled

# A tally has a place for each kind of completing link, and then these.
KINSHIPS = ("paralogs", "paralogous_regulators", "paralogous_targets")
TALLIED = (*ORIGIN_OF_KIND, *KINSHIPS)
PARALOGS, PARALOGOUS_REGULATORS, PARALOGOUS_TARGETS = map(TALLIED.index, KINSHIPS)

_FORKS_A_BATCH = 200_000
_LINK_BITS = 2**32 - 1


def feed_forward_origins(pairs: Pairs, links: LinkArrays, family: Ids, induced: bool) -> Counts:
    """The tally of the loops in which x regulates y, and both regulate z."""
    tally = np.zeros(len(TALLIED), np.int64)
    for xy, yz, xz in _feed_forward_loops(pairs, induced):
        completing = links.kind[np.maximum(np.maximum(xy, yz), xz)]
        tally[:PARALOGS] += np.bincount(completing, minlength=PARALOGS)
        x, y, z = family[links.source[xy]], family[links.target[xy]], family[links.target[yz]]
        tally[PARALOGS] += np.count_nonzero((x == y) | (y == z) | (x == z))
        tally[PARALOGOUS_REGULATORS] += np.count_nonzero(x == y)
        tally[PARALOGOUS_TARGETS] += np.count_nonzero(y == z)
    return tally


def _feed_forward_loops(pairs: Pairs, induced: bool) -> Iterator[tuple[Ids, Ids, Ids]]:
    """The loops' three links, in batches."""
    up, down = pairs.up, pairs.down
    if induced:
        up, down = (np.where(pairs.direction == MUTUAL, NONE, link) for link in (up, down))
    for batch in triangles(pairs):
        link = {}
        for (lower, higher), pair in zip(combinations("abc", 2), batch, strict=True):
            link[lower, higher], link[higher, lower] = up[pair], down[pair]
        for x, y, z in permutations("abc"):
            whole = (link[x, y] != NONE) & (link[y, z] != NONE) & (link[x, z] != NONE)
            yield link[x, y][whole], link[y, z][whole], link[x, z][whole]


class Forks(NamedTuple):
    """A fork is two genes of one role, its ends, and a middle gene that both are linked to.

    Two forks with the same ends make a bi-fan. A fork's key holds the row of its ends in the upper
    half and its younger link in the lower, so that sorted keys give each pair's forks by age.
    """

    key: Counts
    ends: Ids


class Lineage(NamedTuple):
    """What the tally needs to know, with regulators or with targets as the forks' ends."""

    links: LinkArrays
    family: Ids
    middle_of_link: Ids
    paralogous_ends: int  # places in the tally
    paralogous_middles: int


def bi_fan_origins(pairs: Pairs, links: LinkArrays, family: Ids, induced: bool) -> Counts:
    """The tally of the bi-fans."""
    size, source, target = len(family), links.source, links.target
    usable = one_way(pairs) if induced else between_two_genes(source, target)
    regulators, targets = sides(size, source, target, usable)
    tally, scratch = np.zeros(len(TALLIED), np.int64), np.zeros(size, np.int32)
    for near, far, lineage in (
        (regulators, targets, (target, PARALOGOUS_REGULATORS, PARALOGOUS_TARGETS)),
        (targets, regulators, (source, PARALOGOUS_TARGETS, PARALOGOUS_REGULATORS)),
    ):
        for forks in _forks(near, far):
            fork = 0
            while fork < len(forks.key):
                fork = _tally_from(
                    forks, fork, Lineage(links, family, *lineage), pairs, induced, scratch, tally
                )
    return tally


def _forks(near: Side, far: Side) -> Iterator[Forks]:
    """Sorted batches of the forks whose highest gene is an end. A batch never splits that gene."""
    size, most = len(near.rank), _FORKS_A_BATCH + len(near.links.gene)
    room = Forks(np.empty(most, np.int64), np.empty((most, 2), np.int32))
    gene, row_of = 0, np.zeros(size, np.int32)
    while gene < size:
        gene, found = _find_forks(near, far, gene, row_of, room)
        yield Forks(np.sort(room.key[:found]), room.ends)


@compiled
def _find_forks(near: Side, far: Side, gene: int, row_of: Ids, room: Forks) -> tuple[int, int]:
    """Fill `room` from `gene` on. Returns the next gene and the number of forks."""
    found = rows = steps = 0
    while gene < len(row_of) and found < _FORKS_A_BATCH and steps < STEPS_A_CALL:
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
def _tally_from(
    forks: Forks,
    first: int,
    lineage: Lineage,
    pairs: Pairs,
    induced: bool,
    scratch: Ids,
    tally: Counts,
) -> int:
    """Tally the bi-fans of the forks from `first` on. Returns the next fork."""
    steps = 0
    while first < len(forks.key) and steps < STEPS_A_CALL:
        row, stop = forks.key[first] >> 32, first + 1
        while stop < len(forks.key) and forks.key[stop] >> 32 == row:
            stop += 1
        a, b = forks.ends[row, 0], forks.ends[row, 1]
        if stop - first > 1 and not (induced and (_above(pairs, a, b) or _above(pairs, b, a))):
            younger = forks.key[first:stop] & _LINK_BITS
            families = lineage.family[a], lineage.family[b]
            _add_every_pair(younger, families, lineage, scratch, tally)
            if induced:
                steps += _take_linked_pairs(younger, families, lineage, pairs, scratch, tally)
        steps += stop - first
        first = stop
    return first


@compiled
def _above(pairs: Pairs, lower: int, higher: int) -> bool:
    return higher in pairs.higher[pairs.start[lower] : pairs.start[lower + 1]]


@compiled
def _add_every_pair(
    younger: Counts, ends: tuple[int, int], lineage: Lineage, in_family: Ids, tally: Counts
) -> None:
    """Each fork completes one bi-fan with every older fork. `in_family` is left all zeros."""
    unrelated_to_ends = 0
    for older, link in enumerate(younger):
        family = lineage.family[lineage.middle_of_link[link]]
        tally[lineage.links.kind[link]] += older
        tally[lineage.paralogous_ends] += older * (ends[0] == ends[1])
        tally[lineage.paralogous_middles] += in_family[family]
        tally[PARALOGS] += older
        if ends[0] != ends[1] and family != ends[0] and family != ends[1]:
            tally[PARALOGS] -= unrelated_to_ends - in_family[family]
            unrelated_to_ends += 1
        in_family[family] += 1
    for link in younger:
        in_family[lineage.family[lineage.middle_of_link[link]]] = 0


@compiled
def _take_linked_pairs(
    younger: Counts, ends: tuple[int, int], lineage: Lineage, pairs: Pairs, age: Ids, tally: Counts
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
                tally[lineage.links.kind[max(link, younger[age[d] - 1])]] -= 1
                tally[lineage.paralogous_ends] -= ends[0] == ends[1]
                tally[lineage.paralogous_middles] -= one == other
                tally[PARALOGS] -= (
                    ends[0] == ends[1] or one == other or one in ends or other in ends
                )
    for link in younger:
        age[middles[link]] = 0
    return steps
