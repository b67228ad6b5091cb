"""The networks that a fit grows, each reduced to its summaries."""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from genesim.analysis.averages import Floats
from genesim.analysis.census import innovated_share
from genesim.errors import BudgetError, InputError
from genesim.experiments.compare import SizeMatched, count_linked_genes
from genesim.experiments.fitting.priors import ModelMaker, Priors, make_models
from genesim.experiments.fitting.summaries import GROUPS, summarise
from genesim.growth.budget import MOST_LINKS, Budget
from genesim.growth.plan import collect_users_code
from genesim.model import Model
from genesim.model.starts import Start
from genesim.network import Network
from genesim.runtime.progress import Advance
from genesim.runtime.seeds import replicate_seed
from genesim.runtime.workers import Workers

# A draw is given up at several times the observed links, where it could never be among the nearest.
_LINK_BUDGET_FACTOR = 4
_ATTEMPTS_PER_GENE = 500
_SECONDS_PER_GENE = 1e-6  # This rough cost of a draw decides whether to start processes.


class Draws(NamedTuple):
    """Networks, with one row for each. A network that ran away has only its ranks."""

    ranks: Floats  # These are the ranks of its parameters in their priors.
    summaries: Floats
    innovated_share: Floats

    @property
    def size(self) -> int:
        return len(self.ranks)

    def select(self, rows: Any) -> Draws:
        return Draws._make(column[rows] for column in self)

    def drop_runaways(self) -> Draws:
        return self.select(~np.isnan(self.summaries[:, 0]))


def join_draws(parts: Iterable[Draws]) -> Draws:
    return Draws._make(map(np.concatenate, zip(*parts, strict=True)))


class Simulations:
    """Grows networks of the observed size for given parameters.

    A network's seed follows from its number, so it does not matter which worker grows it.
    """

    def __init__(
        self,
        net: Network,
        start: Start,
        make_model: ModelMaker,
        priors: Priors,
        seed: int,
        pool: Workers,
    ) -> None:
        self.priors, self.seed, self.pool = priors, seed, pool
        self.random = np.random.default_rng(replicate_seed(seed, 0, stream="proposals"))
        self.count = 0
        self._make_model = make_model
        (typical,) = make_models(make_model, priors.values(np.full((1, len(priors.free)), 0.5)))
        self._keep_inert = typical.keep_inert
        genes = net.gene_count if typical.keep_inert else count_linked_genes(net)
        links = min(_LINK_BUDGET_FACTOR * net.link_count, MOST_LINKS)
        self.size_matched = SizeMatched(genes, start, Budget(links, _ATTEMPTS_PER_GENE * genes))
        # Many published networks leave autoregulation out, so a lack of it is no evidence.
        self._self_loops = bool((net.columns.links.source == net.columns.links.target).any())
        self.observed = summarise(net)

    def make_models(self, values: pd.DataFrame) -> list[Model]:
        """Make the model that each row of parameters describes."""
        models = make_models(self._make_model, values)
        if any(model.keep_inert != self._keep_inert for model in models):
            raise InputError(
                "Your function keeps inert copies for some parameters and drops them for others, "
                "so their networks differ in size. Fit the two kinds of model one at a time."
            )
        return models

    def grow(self, ranks: Floats, advance: Advance) -> Draws:
        """Grow a network for each row of `ranks`, and advance by 1 unless it runs away."""
        models = self.make_models(self.priors.values(ranks))
        numbers = range(self.count, self.count + len(ranks))
        seeds = [replicate_seed(self.seed, number, stream="fit") for number in numbers]
        self.count += len(ranks)
        outcomes = self.pool.map(
            partial(_grow_and_summarise, self.size_matched, self._self_loops),
            list(zip(models, seeds, strict=True)),
            seconds=_SECONDS_PER_GENE * self.size_matched.genes * self.count,
            code=collect_users_code(models),
        )
        rows = np.full((len(ranks), len(GROUPS) + 1), np.nan)
        for row, outcome in zip(rows, outcomes, strict=True):
            if outcome is not None:
                row[:] = outcome
                advance(1)
        return Draws(ranks, rows[:, :-1], rows[:, -1])


def raise_link_budget(size_matched: SizeMatched, factor: float) -> SizeMatched:
    budget = size_matched.budget
    assert budget.max_links is not None
    links = min(int(factor * budget.max_links), MOST_LINKS)
    return size_matched._replace(budget=Budget(links, budget.max_attempts))


def _grow_and_summarise(
    size_matched: SizeMatched, self_loops: bool, task: tuple[Model, int]
) -> Floats | None:
    model, seed = task
    # Lost links count against the budget, although the network no longer has them.
    size_matched = raise_link_budget(size_matched, 1 + (model.loss_in + model.loss_out) / 2)
    try:
        network = size_matched.grow(model, seed)
    except BudgetError:
        return None
    return np.append(summarise(network, self_loops), innovated_share(network))
