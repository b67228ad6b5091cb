"""The networks that a fit grows, each kept as its parameters and summaries."""

from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from typing import NamedTuple

import numpy as np

from genesim.analysis.averages import Floats
from genesim.errors import BudgetError
from genesim.experiments.comparison.lookalikes import Lookalikes
from genesim.experiments.fitting.priors import Priors, models_of
from genesim.experiments.fitting.summaries import summaries
from genesim.model import Model
from genesim.network.schema import INNOVATED
from genesim.runtime.workers import Workers, replicate_seed


class Draw(NamedTuple):
    """One network. With a row a network in each field, it stands for many."""

    ranks: Floats  # of its parameters in their priors
    summaries: Floats
    innovated_share: Floats


def stacked(draws: list[Draw]) -> Draw:
    return Draw._make(map(np.array, zip(*draws, strict=True)))


class Simulations:
    """Grows networks for given parameters, and remembers them.

    A network's seed follows from its number, so it does not matter which worker grows it.
    """

    def __init__(
        self, lookalikes: Lookalikes, priors: Priors, seed: int, pool: Workers, seconds: float
    ) -> None:
        """`seconds` is about what the whole fit takes, which decides whether to start processes."""
        self.priors = priors
        self.lookalikes = lookalikes
        self.random = np.random.default_rng(replicate_seed(seed, 0, stream="proposals"))
        self.draws: list[Draw] = []  # all but the runaways
        self.count = 0
        self._seed = seed
        self._map = partial(pool.map, partial(_summarised, lookalikes), seconds=seconds)

    def at(self, ranks: Floats) -> Iterator[Draw]:
        """A network for each row of `ranks`, unless it runs away."""
        numbers = range(self.count, self.count + len(ranks))
        seeds = [replicate_seed(self._seed, number, stream="fit") for number in numbers]
        self.count += len(ranks)
        tasks = list(zip(models_of(self.priors.values(ranks)), seeds, strict=True))
        for row, outcome in zip(ranks, self._map(tasks), strict=True):
            if outcome is not None:
                self.draws.append(Draw(row, *outcome))
                yield self.draws[-1]


def _summarised(lookalikes: Lookalikes, task: tuple[Model, int]) -> tuple[Floats, Floats] | None:
    with suppress(BudgetError):
        network = lookalikes.grown(*task)
        return summaries(network), np.mean(network.columns.links.kind == INNOVATED)
    return None
