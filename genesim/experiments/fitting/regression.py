"""Two ways to tell how near a network is to the observed one, and the final adjustment.

The learned distance follows Fearnhead and Prangle (2012), and the adjustment Beaumont, Zhang and
Balding (2002).
"""

from typing import Protocol

import numpy as np
from sklearn.linear_model import LinearRegression, RidgeCV

from genesim.analysis.averages import Floats
from genesim.experiments.fitting.simulations import Draw
from genesim.experiments.fitting.summaries import GROUPS

_BENDS = 200  # random features that let a linear regression follow a curve
_PENALTIES = np.logspace(-4, 1, 11)  # for each network learned from
_FURTHEST = 6  # standard deviations; beyond them a summary would only be extrapolated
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
        self._directions = random.normal(0, count**-0.5, (count, _BENDS))
        self._offsets = random.normal(0, 0.5, _BENDS)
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
        scores = self._scores(summaries).clip(-_FURTHEST, _FURTHEST)
        bends = np.maximum(scores @ self._directions + self._offsets, 0)
        return np.concatenate([scores, bends], axis=-1)

    def _differences(self, summaries: Floats) -> Floats:
        return np.asarray(self._features(summaries) @ self._slopes - self._reading)

    def distances(self, summaries: Floats) -> Floats:
        differences = self._differences(summaries)[..., :-1] / self.errors
        return np.asarray(np.sqrt(np.square(differences).sum(axis=-1)))

    def adjusted(self, draws: Draw, weights: Floats) -> Draw:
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
