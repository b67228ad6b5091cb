"""Rewiring: which links move, and to which targets."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from genesim.network.schema import NONE, Ids, LinkArrays
from genesim.runtime.compilation import compiled, inlined


def draw_moves(
    links: LinkArrays,
    inert: NDArray[np.bool_],
    share: float,
    draw: Callable[[int, int], NDArray[np.float64]],
) -> tuple[NDArray[np.intp], Ids, Ids]:
    """Give the ids of the links that move, in order, with their regulators and new targets.

    `draw(count, skip)` gives uniform numbers.
    """
    made, exists = len(links.step), links.lost == NONE
    [chosen] = ((draw(made, 0) < share) & exists).nonzero()
    uniforms, [candidates] = draw(2 * len(chosen), made), (~inert).nonzero()
    size = len(inert)
    new = _choose_targets(links.source, links.target, exists, chosen, candidates, size, uniforms)
    moving = chosen[new >= 0]
    return moving, links.source[moving], new[new >= 0]


@compiled
def _choose_targets(
    source: Ids,
    target: Ids,
    exists: NDArray[np.bool_],
    chosen: NDArray[np.intp],
    candidates: NDArray[np.intp],
    size: int,
    uniforms: NDArray[np.float64],
) -> Ids:
    """Give each chosen link's new target, or -1 if it stays. `candidates` gets shuffled.

    For each regulator, the genes that it may not have are swapped to the end of `candidates`, and
    its new targets are drawn from the rest. So a regulator costs only as much as its links.
    """
    place = np.full(size, -1)  # Each gene's position in `candidates`.
    for position, gene in enumerate(candidates):
        place[gene] = position
    # A regulator's chosen links are one linked list, and all its links are another.
    last_chosen, chosen_before = np.full(size, -1), np.empty(len(chosen), np.intp)
    for row, link in enumerate(chosen):
        chosen_before[row], last_chosen[source[link]] = last_chosen[source[link]], row
    last_link, link_before = np.full(size, -1), np.empty(len(source), np.intp)
    for link in range(len(source)):
        if last_chosen[source[link]] >= 0 and exists[link]:
            link_before[link], last_link[source[link]] = last_link[source[link]], link

    new, waiting, used = np.full(len(chosen), -1, np.int32), np.empty(size, np.intp), 0
    for regulator in range(size):
        free, count, link, row = len(candidates), 0, last_link[regulator], last_chosen[regulator]
        while link >= 0:
            free, link = _rule_out(target[link], candidates, place, free), link_before[link]
        while row >= 0:
            waiting[count] = row
            count, row = count + 1, chosen_before[row]
        while count > 0 and free > 0:  # The links take random turns, in case the genes run out.
            turn, gene = int(uniforms[used] * count), candidates[int(uniforms[used + 1] * free)]
            new[waiting[turn]] = gene
            waiting[turn] = waiting[count - 1]
            free, count, used = _rule_out(gene, candidates, place, free), count - 1, used + 2
    return new


@inlined
def _rule_out(gene: int, candidates: NDArray[np.intp], place: NDArray[np.intp], free: int) -> int:
    """Move a gene behind the first `free` candidates, and give how many are left."""
    position, last = place[gene], candidates[free - 1]
    if not 0 <= position < free:
        return free
    candidates[position], candidates[free - 1] = last, gene
    place[last], place[gene] = position, free - 1
    return free - 1
