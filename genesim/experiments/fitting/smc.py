"""Sequential Monte Carlo on pyABC, with a sampler that a seed repeats.

pyABC runs the generations: it fits the proposal, sets the threshold, accepts and normalises. Its
own samplers draw from numpy's global state and reseed each worker from the system. The one here
proposes from the fit's generator, sends only the growing to the workers, and reads their results
in order.

The learned distance follows Fearnhead and Prangle (2012), and the final adjustment Beaumont, Zhang
and Balding (2002).
"""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple, Protocol

import numpy as np
import pandas as pd
import pyabc
from sklearn.linear_model import LinearRegression, RidgeCV

from genesim.analysis.averages import Floats
from genesim.errors import InputError
from genesim.experiments.fitting.simulations import GROUPS, Draw, Simulations, stack_draws
from genesim.runtime.progress import Advance

GENERATIONS = 5
ACCEPTED_SHARE = 0.2  # of one generation's proposals, which sets the next one's threshold

_LEAST_ACCEPTED_SHARE = 0.01  # below it, the generation before stands as the last
_LEAST_SHARE_WITHIN_BUDGET = 0.02
_LEARNED_FROM = 6  # times the particles: the nearest networks, on which the regression is refitted
_BANDWIDTH = 0.8  # in standard deviations; a narrower proposal gives its tails huge weights
_SMALLEST_BATCH = 50


class Population(NamedTuple):
    draws: Draw
    weights: Floats
    strangeness: float = math.nan  # of the observed network; only a learned distance tells


def draw_from_priors(simulations: Simulations, particles: int, advance: Advance) -> list[Draw]:
    """The networks from which the first generation is chosen."""
    wanted, size = math.ceil(particles / ACCEPTED_SHARE), len(simulations.priors.free)
    while len(simulations.draws) < wanted:
        missing = max(wanted - len(simulations.draws), particles)
        for _ in simulations.at(simulations.random.random((missing, size))):
            advance((len(simulations.draws) <= wanted) / wanted)
        if len(simulations.draws) < _LEAST_SHARE_WITHIN_BUDGET * simulations.count:
            raise _runaway_error(simulations)
    return simulations.draws.copy()


def _runaway_error(simulations: Simulations) -> InputError:
    runaways, budget = simulations.count - len(simulations.draws), simulations.size_matched.budget
    return InputError(
        f"With these priors the model cannot resemble this network: {runaways:,} of "
        f"{simulations.count:,} draws ran past {budget.max_links:,} links, several times as many "
        f"as it has, or past {budget.max_attempts:,} attempts. "
        "Widen the priors, or choose another start or innovation."
    )


def sample_population(
    observed: Floats,
    simulations: Simulations,
    first: list[Draw],
    particles: int,
    advance: Advance,
    *,
    learn: bool,
) -> Population:
    """The last generation: by the learned distance and adjusted, or by the plain one as it is."""
    sampler = _Sampler(simulations, first, advance)
    distance = _Distance(observed, simulations, first, _LEARNED_FROM * particles if learn else 0)
    uniform = {name: pyabc.RV("uniform", 0, 1) for name in simulations.priors.free}
    abc = pyabc.ABCSMC(
        pyabc.Model("growth"),  # a name only: the sampler grows the networks, in batches
        pyabc.Distribution(**uniform),
        distance,
        particles,
        transitions=pyabc.MultivariateNormalTransition(bandwidth_selector=lambda *_: _BANDWIDTH),
        eps=_Threshold(sampler, distance),
        sampler=sampler,
    )
    abc.new("sqlite://").stores_sum_stats = False  # a history in memory, which leaves no file
    abc.run(max_nr_populations=GENERATIONS, min_acceptance_rate=_LEAST_ACCEPTED_SHARE)
    last = abc.history.max_t
    advance(GENERATIONS - 1 - last)
    draws, metric = stack_draws(sampler.accepted[last]), distance.metrics[last]
    _, weights = abc.history.get_distribution()
    if isinstance(metric, LearnedMetric):
        return Population(metric.adjust(draws, weights), weights, metric.strangeness(draws))
    return Population(draws, weights)


class _Sampler(pyabc.Sampler):  # type: ignore[misc]
    def __init__(self, simulations: Simulations, first: list[Draw], advance: Advance) -> None:
        super().__init__()
        self.proposed = first  # in the latest generation
        self.accepted: dict[int, list[Draw]] = {}
        self._simulations = simulations
        self._advance = advance

    def sample_until_n_accepted(
        self, n: int, simulate_one: Any, t: int, *, max_eval: float, ana_vars: Any, **_: Any
    ) -> Any:
        sample, self.nr_evaluations_ = self._create_empty_sample(), 0
        self.accepted[t] = []
        # The first threshold is a quantile of the draws from the priors, so they suffice for it.
        draws = self._proposals(t, n, max_eval, ana_vars) if t else iter(self.proposed)
        for draw in draws:
            if sample.n_accepted < n:
                self.nr_evaluations_ += 1
                self._offer(draw, sample, t, ana_vars, 1 / n)
        sample.ok = sample.n_accepted == n
        return sample

    def _proposals(self, t: int, wanted: int, most: float, abc: Any) -> Iterator[Draw]:
        """Networks until enough are accepted. The batches depend on counts alone, never on time."""
        self.proposed, tried = [], 0
        while (accepted := len(self.accepted[t])) < wanted and tried < most:
            share = (accepted + 1) / (tried + 2)
            size = max(min(int((wanted - accepted) / share), 4 * wanted), _SMALLEST_BATCH)
            ranks = self._propose_ranks(abc.transitions[0], size)
            tried += size
            for draw in self._simulations.at(ranks):
                self.proposed.append(draw)
                yield draw

    def _propose_ranks(self, transition: Any, size: int) -> Floats:
        """Draws from pyABC's fitted proposal that lie within the priors."""
        random, parents = self._simulations.random, transition.X.to_numpy()
        ranks = np.empty((0, parents.shape[1]))
        while len(ranks) < size:
            noise = random.multivariate_normal(np.zeros(parents.shape[1]), transition.cov, size)
            moved = random.choice(parents, size, p=transition.w) + noise
            ranks = np.concatenate([ranks, moved[((moved > 0) & (moved < 1)).all(axis=1)]])
        return ranks[:size]

    def _offer(self, draw: Draw, sample: Any, t: int, abc: Any, progress: float) -> None:
        # Parameters are in alphabetical order, both here and in pyABC's history.
        ranks = pyabc.Parameter(dict(zip(self._simulations.priors.free, draw.ranks, strict=True)))
        statistics = {"summaries": draw.summaries}
        verdict = abc.acceptor(abc.distance_function, abc.eps, statistics, abc.x_0, t, ranks)
        if verdict.accept:
            # The prior of the ranks is 1 everywhere.
            weight = 1 / abc.transitions[0].pdf(ranks) if t else 1.0
            sample.append(pyabc.Particle(0, ranks, weight, statistics, verdict.distance))
            self.accepted[t].append(draw)
            self._advance(progress if t else 0)


class _Distance(pyabc.Distance):  # type: ignore[misc]
    """A metric for each generation, learned from the `nearest` networks so far; plain if none."""

    def __init__(
        self, observed: Floats, simulations: Simulations, first: list[Draw], nearest: int
    ) -> None:
        kind = LearnedMetric if nearest else PlainMetric
        self.metrics: list[Metric] = [kind(observed, stack_draws(first))]
        self._observed, self._simulations, self._nearest = observed, simulations, nearest

    def update(self, t: int, **_: Any) -> bool:
        metric = self.metrics[-1]
        if self._nearest and t < GENERATIONS:
            draws = stack_draws(self._simulations.draws)
            order = np.argsort(metric.distances(draws.summaries), kind="stable")[: self._nearest]
            metric = LearnedMetric(self._observed, Draw._make(column[order] for column in draws))
        self.metrics.append(metric)
        return False  # the threshold measures its own distances, so pyABC need not renew them

    def __call__(self, x: dict[str, Floats], x_0: Any, t: int, par: Any = None) -> float:
        return float(self.metrics[t].distances(x["summaries"]))


class _Threshold(pyabc.QuantileEpsilon):  # type: ignore[misc]
    """A quantile of all the last generation's proposals, not only of those accepted.

    It falls as long as the proposals improve and then rests, so no generation can stall.
    """

    def __init__(self, sampler: _Sampler, distance: _Distance) -> None:
        # The margin keeps a draw that lies just on the threshold, however a sum is rounded.
        super().__init__(alpha=ACCEPTED_SHARE, quantile_multiplier=1 + 1e-9, weighted=False)
        self._sampler, self._distance = sampler, distance

    def initialize(self, t: int, get_weighted_distances: Any, **others: Any) -> None:
        super().initialize(t, self._of_proposals, **others)

    def update(self, t: int, get_weighted_distances: Any, **others: Any) -> None:
        super().update(t, self._of_proposals, **others)

    def _of_proposals(self) -> pd.DataFrame:
        summaries = stack_draws(self._sampler.proposed).summaries
        return pd.DataFrame({"distance": self._distance.metrics[-1].distances(summaries)})


_RANDOM_FEATURES = 200  # random features that let a linear regression follow a curve
_PENALTIES = np.logspace(-4, 1, 11)  # for each network learned from
_MAX_SCORE = 6  # standard deviations; beyond them a summary would only be extrapolated
_LEAST_SPREAD = 0.02  # keeps a summary that hardly varies from being magnified
_SHRINKAGE = 0.01  # does the same for a combination of summaries


class Metric(Protocol):
    def distances(self, summaries: Floats) -> Floats:
        """How far each row is from the observed network."""


class PlainMetric:
    """The mean difference in the summaries, in units of their spread, with all groups equal.

    It is blunt, but means the same for a network unlike any that the model grows.
    """

    def __init__(self, observed: Floats, draws: Draw) -> None:
        _, group, sizes = np.unique(GROUPS, return_inverse=True, return_counts=True)
        self._observed = observed
        self._weights = 1 / (_spread(draws.summaries) * sizes[group] * len(sizes))

    def distances(self, summaries: Floats) -> Floats:
        return np.asarray(np.abs(summaries - self._observed) @ self._weights)


class LearnedMetric:
    """The difference in the parameters that a regression reads from the summaries.

    Its unit is the regression's own error, so a parameter that cannot be read counts for little.
    """

    def __init__(self, observed: Floats, draws: Draw) -> None:
        self._centre, self._spread = draws.summaries.mean(axis=0), _spread(draws.summaries)
        random, count = np.random.default_rng(0), len(observed)
        self._directions = random.normal(0, count**-0.5, (count, _RANDOM_FEATURES))
        self._offsets = random.normal(0, 0.5, _RANDOM_FEATURES)
        unknowns = _unknowns(draws)
        ridge = RidgeCV(_PENALTIES * len(unknowns), alpha_per_target=True)
        ridge.fit(self._features(draws.summaries), unknowns)
        self._slopes = ridge.coef_.T
        self.errors = np.sqrt(-ridge.best_score_[:-1]) + 1e-9  # from leaving each network out
        self._reading = self._features(observed) @ self._slopes
        self._observed, self._known = observed, draws.summaries

    def _scores(self, summaries: Floats) -> Floats:
        return np.asarray((summaries - self._centre) / self._spread)

    def _features(self, summaries: Floats) -> Floats:
        scores = self._scores(summaries).clip(-_MAX_SCORE, _MAX_SCORE)
        nonlinear = np.maximum(scores @ self._directions + self._offsets, 0)
        return np.concatenate([scores, nonlinear], axis=-1)

    def _differences(self, summaries: Floats) -> Floats:
        return np.asarray(self._features(summaries) @ self._slopes - self._reading)

    def distances(self, summaries: Floats) -> Floats:
        differences = self._differences(summaries)[..., :-1] / self.errors
        return np.asarray(np.sqrt(np.square(differences).sum(axis=-1)))

    def adjust(self, draws: Draw, weights: Floats) -> Draw:
        """Move each draw to where it would lie had its network matched the observed one exactly.

        The draws must be new to the regression, or their spread would be too small.
        """
        differences, unknowns = self._differences(draws.summaries), _unknowns(draws)
        trend = LinearRegression().fit(differences, unknowns, weights)
        moved = unknowns - differences @ trend.coef_.T
        reflected = 1 - np.abs(1 - np.abs(moved) % 2)  # back into the range from 0 to 1
        return Draw(reflected[:, :-1], draws.summaries, reflected[:, -1] ** 2)

    def strangeness(self, draws: Draw) -> float:
        """How unusual the observed summaries are, where 1 is the 99th percentile of `draws`.

        Unusual means far, by Mahalanobis's distance, from the networks that were learned from.
        That sees a combination which the model never grows, even if each part of it is common.
        """
        covariance = np.cov(self._scores(self._known).T) + _SHRINKAGE * np.eye(len(self._centre))
        scores = self._scores(np.vstack([self._observed, draws.summaries]))
        lengths = np.sqrt((scores.T * np.linalg.solve(covariance, scores.T)).sum(axis=0))
        return float(lengths[0] / max(np.quantile(lengths[1:], 0.99), 1))


def _unknowns(draws: Draw) -> Floats:
    """The ranks, then the root of the innovated share, whose error is more even than its own."""
    return np.column_stack([draws.ranks, np.sqrt(draws.innovated_share)])


def _spread(summaries: Floats) -> Floats:
    return np.asarray(np.maximum(summaries.std(axis=0), _LEAST_SPREAD))
