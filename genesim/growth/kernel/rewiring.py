"""Rewiring: which links move, and to which targets."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from genesim.network.schema import NONE, GeneArrays, Ids, LinkArrays
from genesim.runtime.compilation import compiled


def draw_moves(
    genes: GeneArrays,
    links: LinkArrays,
    inert: NDArray[np.bool_],
    share: float,
    draw: Callable[[int, int], NDArray[np.float64]],
) -> tuple[NDArray[np.intp], Ids, Ids]:
    """Give the ids of the links that move, in order, with their regulators and new targets.

    `draw(count, skip)` gives uniform numbers.
    """
    existing = np.flatnonzero(links.lost == NONE)
    source, target = links.source[existing], links.target[existing]
    chosen = draw(len(existing), 0) < share
    uniforms = draw(2 * int(np.count_nonzero(chosen)), len(existing))
    candidates = np.flatnonzero(~inert)
    new = _choose_targets(source, target, chosen, candidates, len(genes.step), uniforms)
    moving = np.flatnonzero(new >= 0)
    return existing[moving], source[moving], new[moving]


@compiled
def _choose_targets(
    source: Ids,
    target: Ids,
    chosen: NDArray[np.bool_],
    candidates: NDArray[np.intp],
    size: int,
    uniforms: NDArray[np.float64],
) -> Ids:
    """Give each link's new target, or -1 if it stays. `candidates` is shuffled on the way.

    For each regulator, the genes that it may not have are swapped to the end of `candidates`, and
    its new targets are drawn from the rest. So a regulator costs only as much as its links.
    """
    place = np.full(size, -1)
    for position, gene in enumerate(candidates):
        place[gene] = position

    def rule_out(gene: int, free: int) -> int:
        position, last = place[gene], candidates[free - 1]
        if not 0 <= position < free:
            return free
        candidates[position], candidates[free - 1] = last, gene
        place[last], place[gene] = position, free - 1
        return free - 1

    # Each regulator's links are a linked list.
    newest, older = np.full(size, -1), np.empty(len(source), np.intp)
    for link in range(len(source)):
        older[link], newest[source[link]] = newest[source[link]], link
    new, waiting, used = np.full(len(source), -1, np.int32), np.empty(size, np.intp), 0
    for regulator in range(size):
        free, count, link = len(candidates), 0, newest[regulator]
        while link >= 0:
            free = rule_out(target[link], free)
            if chosen[link]:
                waiting[count] = link
                count += 1
            link = older[link]
        while count > 0 and free > 0:  # The links take random turns, in case the genes run out.
            turn, gene = int(uniforms[used] * count), candidates[int(uniforms[used + 1] * free)]
            new[waiting[turn]] = gene
            waiting[turn] = waiting[count - 1]
            free, count, used = rule_out(gene, free), count - 1, used + 2
    return new
