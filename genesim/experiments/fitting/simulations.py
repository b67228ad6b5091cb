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
from genesim.experiments.compare import Comparison, run_comparison
from genesim.experiments.fitting.priors import LOSSES, SHARE, ModelMaker, Priors
from genesim.experiments.fitting.summaries import GROUPS, summarise
from genesim.experiments.size_matching import Case, SizeMatched
from genesim.growth.budget import MOST_LINKS, Budget
from genesim.growth.plan import collect_users_code
from genesim.model.starts import Start
from genesim.network import Network
from genesim.runtime.progress import Advance
from genesim.runtime.seeds import replicate_seed
from genesim.runtime.workers import Workers

# A draw is given up at several times the observed links, where it could never be among the nearest.
_LINK_BUDGET_FACTOR = 4
_ATTEMPTS_PER_GENE = 500
_SECONDS_PER_GENE = 1e-6  # This rough cost of a draw decides whether to start processes.

_CHECK_REPLICATES = 300
_CHECK_LINK_BUDGET_FACTOR = 5  # The check is more patient, so that its intervals keep their tops.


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
        self._net, self._make_model = net, make_model
        middle = priors.values(np.full((1, len(priors.free)), 0.5))
        (typical,) = priors.make_cases(make_model, middle)
        self._keep_inert = typical.model.keep_inert
        all_genes = self._keep_inert and priors.seen == 1
        size_matched = SizeMatched.like(net, start, Budget(), all_genes=all_genes)
        links = min(_LINK_BUDGET_FACTOR * net.link_count, MOST_LINKS)
        budget = Budget(links, _ATTEMPTS_PER_GENE * size_matched.genes)
        self.size_matched = size_matched._replace(budget=budget)
        # Many published networks leave autoregulation out, so a lack of it is no evidence.
        self._self_loops = bool((net.columns.links.source == net.columns.links.target).any())
        self.observed = summarise(net)

    def make_cases(self, values: pd.DataFrame) -> list[Case]:
        """Give the model and the seen share that each row of parameters describes."""
        cases = self.priors.make_cases(self._make_model, values)
        if any(case.model.keep_inert != self._keep_inert for case in cases):
            raise InputError(
                "Your function keeps inert copies for some parameters and drops them for others, "
                "so their networks differ in size. Fit the two kinds of model one at a time."
            )
        return cases

    def grow(self, ranks: Floats, advance: Advance) -> Draws:
        """Grow a network for each row of `ranks`, and advance by 1 unless it runs away."""
        cases = self.make_cases(self.priors.values(ranks))
        numbers = range(self.count, self.count + len(ranks))
        seeds = [replicate_seed(self.seed, number, stream="fit") for number in numbers]
        self.count += len(ranks)
        outcomes = self.pool.map(
            partial(_grow_and_summarise, self.size_matched, self._self_loops),
            list(zip(cases, seeds, strict=True)),
            seconds=_SECONDS_PER_GENE * self.size_matched.genes * self.count,
            code=collect_users_code(case.model for case in cases),
        )
        rows = np.full((len(ranks), len(GROUPS) + 1), np.nan)
        for row, outcome in zip(rows, outcomes, strict=True):
            if outcome is not None:
                row[:] = outcome
                advance(1)
        return Draws(ranks, rows[:, :-1], rows[:, -1])

    def shuffle(self, draws: Draws) -> Draws:
        """Put draws in random order, so that the first few of them stand for all."""
        return draws.select(self.random.permutation(draws.size))

    def tabulate(self, draws: Draws) -> pd.DataFrame:
        """Give the parameters of each draw, and its innovated share."""
        # The share stands for a whole number of links, or its interval could never reach none.
        links = self._net.link_count
        share = (draws.innovated_share * links).round() / links
        return self.priors.values(draws.ranks).assign(**{SHARE: share})

    def check(self, values: pd.DataFrame, progress: bool | None) -> Comparison:
        """Compare the network with those that the rows of parameters grow in turn."""
        cases = self.make_cases(values)
        least_seen = min(case.seen for case in cases)
        patient = _raise_budget(self.size_matched, _CHECK_LINK_BUDGET_FACTOR, least_seen)
        return run_comparison(
            self._net,
            cases,
            patient,
            _CHECK_REPLICATES,
            self.seed,
            self.pool,
            progress,
            skip_runaways=True,
        )


def _raise_budget(size_matched: SizeMatched, link_factor: float, seen: float) -> SizeMatched:
    """Allow so many times the links, and also for the growth that stays unseen."""
    budget = size_matched.budget
    assert budget.max_links is not None
    assert budget.max_attempts is not None
    links = min(int(link_factor * budget.max_links / seen), MOST_LINKS)
    return size_matched._replace(budget=Budget(links, int(budget.max_attempts / seen)))


def _grow_and_summarise(
    size_matched: SizeMatched, self_loops: bool, task: tuple[Case, int]
) -> Floats | None:
    (model, seen), seed = task
    # Lost links count against the budget, although the network no longer has them.
    mean_loss = sum(getattr(model, name) for name in LOSSES) / len(LOSSES)
    size_matched = _raise_budget(size_matched, 1 + mean_loss, seen)
    try:
        network = size_matched.grow(model, seed, seen)
    except BudgetError:
        return None
    return np.append(summarise(network, self_loops), innovated_share(network))
