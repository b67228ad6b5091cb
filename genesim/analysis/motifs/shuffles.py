"""Random networks in which every gene keeps its numbers of inputs and outputs.

A switch turns a→b and c→d into a→d and c→b. One that would make a self-loop or repeat a link is
refused but still counts as tried: the chain then favours no network that it can reach.
"""

import numpy as np

from genesim.analysis.motifs.adjacency import (
    MUTUAL,
    Counts,
    between_two_genes,
    linked_pairs,
    one_way,
)
from genesim.network.schema import NONE, Ids
from genesim.runtime.compilation import compiled

SWITCHES_PER_LINK = 10

_SWITCHES_PER_CALL = 100_000
_LOW_BITS = 2**31 - 1


def shuffle_links(
    size: int, source: Ids, target: Ids, seed: int, *, keep_mutual: bool, switches: int
) -> tuple[Ids, Ids]:
    """Give the sources and targets after `switches` tries per link. Self-loops are left out.

    With `keep_mutual`, mutual pairs are switched only with each other and no new one arises.
    In a small, dense network that can put some networks with the same degrees out of reach.
    """
    if keep_mutual:
        pairs = linked_pairs(size, source, target)
        single, mutual = one_way(pairs), pairs.up[pairs.direction == MUTUAL]
    else:
        single, mutual = between_two_genes(source, target), np.empty(0, np.int32)
    links = np.concatenate([single, mutual])
    source, target = source[links], target[links]
    taken = _make_link_set(source, target, keep_mutual)
    bits, tries = np.random.PCG64(seed), switches * len(links)
    for done in range(0, tries, _SWITCHES_PER_CALL):
        draws = bits.random_raw(min(_SWITCHES_PER_CALL, tries - done)).view(np.int64)
        _switch(source, target, len(single), keep_mutual, taken, draws)
    back = slice(len(single), None)
    return np.concatenate([source, target[back]]), np.concatenate([target, source[back]])


@compiled
def _switch(
    source: Ids, target: Ids, singles: int, unordered: bool, taken: Counts, draws: Counts
) -> None:
    """Try a switch for each draw. The links after the first `singles` stand for mutual pairs."""
    for draw in draws:
        one = (draw & _LOW_BITS) * len(source) >> 31
        first, stop = (0, singles) if one < singles else (singles, len(source))
        other = first + ((draw >> 31 & _LOW_BITS) * (stop - first) >> 31)
        if one >= singles and draw < 0:
            source[other], target[other] = target[other], source[other]
        a, b, c, d = source[one], target[one], source[other], target[other]
        if a == d or c == b:
            continue
        ad, cb = _key(a, d, unordered), _key(c, b, unordered)
        if taken[_find_slot(taken, ad)] == ad or taken[_find_slot(taken, cb)] == cb:
            continue
        _remove(taken, _key(a, b, unordered))
        _remove(taken, _key(c, d, unordered))
        taken[_find_slot(taken, ad)] = ad
        taken[_find_slot(taken, cb)] = cb
        target[one], target[other] = d, b


# The links that exist are kept in a hash table with linear probing. Numba's own set slows down
# under constant removals, and cannot be kept between calls.


@compiled
def _make_link_set(source: Ids, target: Ids, unordered: bool) -> Counts:
    slots = 2
    while slots < 4 * len(source):
        slots *= 2
    taken = np.full(slots, NONE, np.int64)
    for link in range(len(source)):
        key = _key(source[link], target[link], unordered)
        taken[_find_slot(taken, key)] = key
    return taken


@compiled
def _key(a: int, b: int, unordered: bool) -> int:
    return b << 32 | a if unordered and b < a else a << 32 | b


@compiled
def _hash(key: int) -> int:
    return (key ^ key >> 29) * 0x5851F42D4C957F2D >> 29


@compiled
def _find_slot(taken: Counts, key: int) -> int:
    """Where `key` is, or else where it belongs."""
    mask = len(taken) - 1
    slot = _hash(key) & mask
    while taken[slot] != key and taken[slot] != NONE:
        slot = slot + 1 & mask
    return slot


@compiled
def _remove(taken: Counts, key: int) -> None:
    """Later keys move back into the gap where they may, so that every search still finds them."""
    mask = len(taken) - 1
    gap = _find_slot(taken, key)
    slot = gap + 1 & mask
    while taken[slot] != NONE:
        if slot - _hash(taken[slot]) & mask >= slot - gap & mask:
            taken[gap], gap = taken[slot], slot
        slot = slot + 1 & mask
    taken[gap] = NONE
