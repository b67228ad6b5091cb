"""Networks of the model that have the size of an observed one, and are as incomplete as it is."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from genesim.errors import BudgetError, InputError
from genesim.growth.budget import Budget
from genesim.growth.engine import Engine, start_network
from genesim.model import Model
from genesim.model.starts import Start, start_size
from genesim.network import Network, schema
from genesim.network.observation import choose_seen_links
from genesim.network.schema import NONE, Ids
from genesim.runtime.compilation import compiled

# Each stage of growth aims this far past its forecast, since a further stage costs more than that.
_MARGIN = 1.01
# Where most copies are inert and kept, the genes with a seen link may never become enough.
_MOST_GENES_PER_SEEN_GENE = 1000


class Case(NamedTuple):
    """A model, and the share of its links that get into the data."""

    model: Model
    seen: float = 1


class SizeMatched(NamedTuple):
    """Grows networks to the size of an observed one."""

    genes: int
    linked_only: bool  # Whether `genes` counts only those that have a seen link.
    start: Start
    budget: Budget

    @classmethod
    def like(cls, net: Network, start: Start, budget: Budget, *, all_genes: bool) -> "SizeMatched":
        """Match the genes of `net` that have a link, or all of them."""
        genes = net.gene_count if all_genes else count_linked_genes(net)
        return cls(genes, not all_genes, start, budget)

    def grow(self, model: Model, seed: int, seen: float = 1) -> Network:
        """Grow a network to the first step at which it has the size, and keep its seen links.

        The result serves only for measuring. It still has the genes without a seen link, and its
        links know their origin, but they may lack their ids.
        """
        founders = start_network(model, self.start, seed, tfs=None)
        linkless = founders.gene_count - count_linked_genes(founders) if self.linked_only else 0
        size = self.genes + linkless
        engine = Engine(model, founders, min(math.ceil(size / seen), 4 * size))
        engine.grow(size, self.budget)
        if seen == 1 and not (linkless or (self.linked_only and model.keep_inert)):
            return engine.network()
        while True:
            network = engine.network()
            links = network.columns.history
            chosen = choose_seen_links(len(links.step), seen, seed)
            lost = np.array(links.lost)  # One compilation serves with loss and without.
            counts = _count_seen_genes(size, links.source, links.target, links.step, lost, chosen)
            if (enough := counts >= self.genes).any():
                return _keep_links(network, chosen, int(enough.argmax()))
            size = self._forecast_size(size, int(counts[-1]), seen)
            engine.grow(size, self.budget)

    def _forecast_size(self, size: int, seen_genes: int, seen: float) -> int:
        if size > _MOST_GENES_PER_SEEN_GENE * self.genes:
            raise BudgetError(
                f"With seen = {seen:g}, only {seen_genes:,} of {size:,} genes have a seen link, "
                f"where the network has {self.genes:,}. Raise seen, c_in or c_out."
            )
        return math.ceil(size * min(_MARGIN * self.genes / max(seen_genes, 1), 2))


@compiled
def _count_seen_genes(
    size: int, source: Ids, target: Ids, born: Ids, lost: Ids, seen: NDArray[np.bool_]
) -> Ids:
    """Count the genes that have a seen link after each step. Links are in order of birth."""
    steps = max(born[-1], lost.max()) + 1 if len(born) else 1
    # The links that are lost at one step form a chain, which begins in `first_lost`.
    first_lost, next_lost = np.full(steps, NONE, np.int32), np.empty(len(born), np.int32)
    for link in range(len(born)):
        if seen[link] and lost[link] != NONE:
            next_lost[link], first_lost[lost[link]] = first_lost[lost[link]], link
    degree, counts = np.zeros(size, np.int32), np.empty(steps, np.int32)
    link = genes = 0
    for step in range(steps):
        while link < len(born) and born[link] == step:
            for gene in (source[link], target[link]):
                genes += seen[link] & (degree[gene] == 0)
                degree[gene] += seen[link]
            link += 1
        gone = first_lost[step]
        while gone != NONE:
            for gene in (source[gone], target[gone]):
                degree[gene] -= 1
                genes -= degree[gene] == 0
            gone = next_lost[gone]
        counts[step] = genes
    return counts


def _keep_links(network: Network, chosen: NDArray[np.bool_], step: int) -> Network:
    """Give the network after `step`, with only those of its links that are chosen."""
    then = network.columns.at(step)
    kept = np.flatnonzero(chosen[: len(then.history.lost)] & (then.history.lost == NONE))
    return Network(then.genes, schema.select_rows(then.history, kept), then.names, then.provenance)


def count_linked_genes(network: Network) -> int:
    linked = np.zeros(network.gene_count, np.bool_)
    linked[network.columns.links.source] = linked[network.columns.links.target] = True
    return int(np.count_nonzero(linked))


def check_larger_than_start(genes: int, start: Start, *, by: int) -> None:
    """Refuse a network that leaves the model fewer than `by` genes to grow."""
    founders = start_size(start)
    if genes < founders + by:
        way_out = (
            "Choose a smaller start, such as star:5" if genes >= 5 + by else "Give a larger one"
        )
        raise InputError(
            f"The network is too small: it has {genes:,} genes with a link, but needs at least "
            f"{founders + by:,}, which is {by} more than the start's {founders:,}. {way_out}."
        )
