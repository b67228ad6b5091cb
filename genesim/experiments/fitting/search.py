"""Approximate Bayesian computation in rounds, each within a smaller region of the priors.

A round draws evenly from its region, so all draws have the same weight and no few of them can take
over the sample. As long as the region holds the posterior, cutting the priors down to it changes
nothing but the cost.

Parameters are read from summaries by regression, after Fearnhead and Prangle (2012), and the
nearest draws are adjusted after Beaumont, Zhang and Balding (2002).
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import special

from genesim.analysis.averages import Floats
from genesim.errors import BudgetError
from genesim.experiments.fitting.simulations import Draws, Simulations, join_draws
from genesim.experiments.fitting.summaries import GROUPS
from genesim.runtime.progress import Advance

# The networks in each round, for each particle. Both searches share their first round.
FIRST_ROUND = 4
POSTERIOR_ROUNDS = (4, 5, 12)
NEAREST_ROUNDS = (3, 3, 4)

_LEAST_SHARE_WITHIN_BUDGET = 0.02
_SHARE_OUTSIDE_REGION = 0.001
_SHARE_OUTSIDE_NEAREST_REGION = 0.1  # The nearest draws are no posterior, so they need no tails.
_LEAST_SHARE_COVERED = 0.7  # Two searches have met if one holds this much of the other's sample.
# Draws form two clusters if a cut explains this share of their variance. For an even spread it
# explains three quarters.
_LEAST_VARIANCE_BETWEEN_CLUSTERS = 0.88
_ALIKE_SHARE = 0.7  # The regression learns from this share of a round, which is most alike.

# Among networks that are all the same, a reading differs only by what leaving it out does to it.
# To choose by so small a difference would be to choose by the parameters themselves.
_NEGLIGIBLE_DISTANCE = 0.1

_RANDOM_FEATURES = 200  # They let a linear regression follow a curve.
_PENALTIES = np.logspace(-3, 1, 9)  # They are multiplied by the number of networks.
_MAX_SCORE = 6  # A summary counts for so many standard deviations at most.
_LEAST_SPREAD = 0.02  # This keeps a summary that hardly varies from being magnified.
_SHRINKAGE = 0.01  # This does the same for a combination of summaries.


class Region(NamedTuple):
    """The ranks that lie within the priors and within an ellipsoid."""

    centre: Floats
    axes: Floats  # This matrix turns the unit ball into the ellipsoid.

    @classmethod
    def whole(cls, parameters: int) -> Region:
        return cls(np.full(parameters, 0.5), np.eye(parameters) * math.sqrt(parameters))

    @classmethod
    def around(cls, ranks: Floats, outside: float) -> Region:
        """Enclose all but a share `outside` of the ranks, and of a normal law like theirs."""
        parameters = ranks.shape[1]
        covariance = np.cov(ranks.T) + 1e-10 * np.eye(parameters)
        unit = cls(ranks.mean(axis=0), np.asarray(np.linalg.cholesky(covariance), float))
        normal_radius = math.sqrt(special.chdtri(parameters, outside))
        radius = max(np.quantile(unit.measure_radii(ranks), 1 - outside), normal_radius)
        return cls(unit.centre, unit.axes * radius)

    def measure_radii(self, ranks: Floats) -> Floats:
        return np.asarray(
            np.linalg.norm(np.linalg.solve(self.axes, (ranks - self.centre).T), axis=0)
        )

    def contains(self, ranks: Floats) -> NDArray[np.bool_]:
        return (self.measure_radii(ranks) <= 1) & ((ranks > 0) & (ranks < 1)).all(axis=1)

    def draw(self, count: int, random: np.random.Generator) -> Floats:
        """Draw evenly, by rejection from the ellipsoid or the unit cube, whichever is smaller."""
        size = len(self.centre)
        volume = np.linalg.det(self.axes) * math.pi ** (size / 2) / math.gamma(size / 2 + 1)
        found = np.empty((0, size))
        while len(found) < count:
            if volume < 1:
                # A point on a sphere, less two of its coordinates, lies evenly in a ball.
                sphere = random.normal(size=(count, size + 2))
                ball = sphere[:, :size] / np.linalg.norm(sphere, axis=1, keepdims=True)
                ranks = self.centre + ball @ self.axes.T
            else:
                ranks = random.random((count, size))
            found = np.concatenate([found, ranks[self.contains(ranks)]])
        return found[:count]


class Round(NamedTuple):
    """Draws that lie evenly in a region, runaways included."""

    region: Region
    draws: Draws


class Strangeness(NamedTuple):
    size: float
    group: str  # This group of summaries contributes most to it.


class Posterior(NamedTuple):
    draws: Draws
    effective: int  # So many draws lie in the region that was searched. The rest are extrapolated.
    strangeness: Strangeness
    latest: Round

    def covers(self, other: Posterior) -> bool:
        """Tell whether the heart of this sample holds most of the other one."""
        heart = Region.around(self.draws.ranks, _SHARE_OUTSIDE_NEAREST_REGION)
        return bool(heart.contains(other.draws.ranks).mean() >= _LEAST_SHARE_COVERED)


def draw_from_priors(simulations: Simulations, particles: int, advance: Advance) -> Round:
    """Grow the first round, in which any parameters that the priors allow may come up."""
    region = Region.whole(len(simulations.priors.free))
    return grow_round(simulations, region, None, FIRST_ROUND * particles, advance)


def find_posterior(
    simulations: Simulations,
    latest: Round,
    particles: int,
    advance: Advance,
    rounds: Sequence[int] = POSTERIOR_ROUNDS,
) -> Posterior:
    """Close in on the parameters that a regression reads from the observed network."""
    observed = simulations.observed
    for size in rounds:
        sample = _estimate(observed, latest.draws.drop_runaways(), particles)
        region = Region.around(sample.ranks, _SHARE_OUTSIDE_REGION)
        latest = grow_round(simulations, region, latest, size * particles, advance)
    draws = latest.draws.drop_runaways()
    sample = _estimate(observed, draws, particles)
    effective = int(region.contains(sample.ranks).sum())
    return Posterior(sample, effective, measure_strangeness(observed, draws), latest)


def find_nearest(
    simulations: Simulations, latest: Round, particles: int, advance: Advance
) -> Posterior:
    """Close in on the networks that are most like the observed one, however unlike it they are."""
    observed = simulations.observed
    spread = _measure_spread(latest.draws.drop_runaways().summaries)
    for size in NEAREST_ROUNDS:
        best = _select_alike(observed, latest.draws.drop_runaways(), particles // 3, spread)
        region = Region.around(best.ranks, _SHARE_OUTSIDE_NEAREST_REGION)
        latest = grow_round(simulations, region, latest, size * particles, advance)
    draws = latest.draws.drop_runaways()
    nearest = _select_alike(observed, draws, particles, spread)
    return Posterior(nearest, particles, measure_strangeness(observed, draws), latest)


def choose_elsewhere(
    observed: Floats, everywhere: Round, known: Sequence[Draws], particles: int
) -> Region:
    """Choose the region of much alike networks that lies furthest from the samples found so far."""
    alike = _select_alike(observed, everywhere.draws.drop_runaways(), particles).ranks
    best = alike[: particles // 3]
    gaps = [np.linalg.norm(best - draws.ranks.mean(axis=0), axis=1) for draws in known]
    remotest = best[np.min(gaps, axis=0).argmax()]
    around = np.argsort(np.linalg.norm(alike - remotest, axis=1), kind="stable")[: particles // 3]
    return Region.around(alike[around], _SHARE_OUTSIDE_NEAREST_REGION)


def find_clusters(observed: Floats, latest: Round, particles: int) -> list[Region]:
    """Give two regions if a gap in one parameter divides the most alike draws, and else none.

    A regression cannot tell apart values that grow the same networks, and reads their mean.
    """
    ranks = _select_alike(observed, latest.draws.drop_runaways(), particles).ranks
    count, parameters = ranks.shape
    ordered = np.sort(ranks - ranks.mean(axis=0), axis=0)
    below = np.arange(1, count)[:, None]
    # This is the variance between the two sides of each cut, as a share of all the variance.
    between = np.square(ordered.cumsum(axis=0)[:-1]) / (below * (count - below) * ranks.var(axis=0))
    cut, parameter = np.unravel_index(between.argmax(), between.shape)
    sides = np.split(ranks[np.argsort(ranks[:, parameter], kind="stable")], [cut + 1])
    if between.max() < _LEAST_VARIANCE_BETWEEN_CLUSTERS or min(map(len, sides)) <= parameters:
        return []
    return [Region.around(side, _SHARE_OUTSIDE_NEAREST_REGION) for side in sides]


def grow_round(
    simulations: Simulations, region: Region, earlier: Round | None, wanted: int, advance: Advance
) -> Round:
    """Draw from the region until `wanted` networks have stayed within their budget."""
    ranks, parts = region.draw(wanted, simulations.random), []
    if earlier is not None:
        # Both rounds lie evenly where their regions overlap, so old draws can stand in for new.
        overlap = np.flatnonzero(earlier.region.contains(ranks))
        reusable = np.flatnonzero(region.contains(earlier.draws.ranks))[: len(overlap)]
        parts.append(earlier.draws.select(reusable))
        ranks = np.delete(ranks, overlap[: len(reusable)], axis=0)
        advance(parts[0].drop_runaways().size)
    draws = join_draws([*parts, simulations.grow(ranks, advance)])
    while (grown := draws.drop_runaways().size) < wanted:
        if grown < _LEAST_SHARE_WITHIN_BUDGET * draws.size:
            raise _explain_runaways(simulations, draws.size - grown, draws.size)
        more = region.draw((wanted - grown) * draws.size // grown, simulations.random)
        draws = join_draws([draws, simulations.grow(more, advance)])
    # In random order, the first few of them lie as evenly as all do.
    return Round(region, draws.select(simulations.random.permutation(draws.size)))


def _explain_runaways(simulations: Simulations, runaways: int, draws: int) -> BudgetError:
    budget = simulations.size_matched.budget
    return BudgetError(
        f"With these priors the model cannot resemble this network: {runaways:,} of {draws:,} "
        f"draws ran past {budget.max_links:,} links, several times as many as it has, or past "
        f"{budget.max_attempts:,} attempts. Change the priors, or choose another start or model."
    )


def _select_alike(
    observed: Floats, draws: Draws, count: int, spread: Floats | None = None
) -> Draws:
    """Select the draws whose summaries differ least, in units of `spread`, with all groups equal.

    This distance is blunt, but it means the same for a network unlike any that the model grows.
    """
    spread = _measure_spread(draws.summaries) if spread is None else spread
    _, group, sizes = np.unique(GROUPS, return_inverse=True, return_counts=True)
    distances = np.abs(draws.summaries - observed) @ (1 / (spread * sizes[group]))
    return draws.select(np.argsort(distances, kind="stable")[:count])


def _estimate(observed: Floats, draws: Draws, particles: int) -> Draws:
    """Take the draws that read most like the network, and adjust them for the difference left."""
    draws = _select_alike(observed, draws, int(_ALIKE_SHARE * draws.size))
    # The root of the innovated share has a more even error than the share itself.
    unknowns = np.column_stack([draws.ranks, np.sqrt(draws.innovated_share)])
    readings, observed_reading = read_unknowns(draws.summaries, unknowns, observed)
    differences = readings - observed_reading.clip(0, 1)
    # The unit is the regression's own error, so a parameter that cannot be read counts for little.
    errors = (readings - unknowns).std(axis=0) + 1e-9
    distances = np.square(differences / errors).sum(axis=1)
    nearest = np.argsort(distances.clip(min=_NEGLIGIBLE_DISTANCE), kind="stable")[:particles]
    moved = (unknowns - differences)[nearest]
    reflected = 1 - np.abs(1 - np.abs(moved) % 2)  # This folds them back between 0 and 1.
    return Draws(reflected[:, :-1], draws.summaries[nearest], reflected[:, -1] ** 2)


def read_unknowns(summaries: Floats, unknowns: Floats, observed: Floats) -> tuple[Floats, Floats]:
    """Read the unknowns of each network, and then of the observed one, by ridge regression.

    Each network is read by the regression on all the others, so that it is as new to it as the
    observed one. Each unknown gets the penalty with which those readings are best.
    """
    # The regression knows nothing beyond the networks that it has seen.
    rows = np.vstack([summaries, observed.clip(summaries.min(axis=0), summaries.max(axis=0))])
    scores = ((rows - rows.mean(axis=0)) / _measure_spread(rows)).clip(-_MAX_SCORE, _MAX_SCORE)
    random, count = np.random.default_rng(0), len(observed)
    directions = random.normal(0, count**-0.5, (count, _RANDOM_FEATURES))
    curved = np.maximum(scores @ directions + random.normal(0, 0.5, _RANDOM_FEATURES), 0)
    features = np.hstack([scores, curved])
    features -= features[:-1].mean(axis=0)
    variances, components = np.linalg.eigh(features[:-1].T @ features[:-1])
    features, mean = features @ components, unknowns.mean(axis=0)
    inverses = 1 / (variances + _PENALTIES[:, None] * len(unknowns))
    # The axes of `fitted` are the penalty, the network and the unknown.
    fitted = mean + features @ (inverses[:, :, None] * (features[:-1].T @ (unknowns - mean)))
    leverages = inverses @ np.square(features[:-1]).T + 1 / len(unknowns)
    errors = (fitted[:, :-1] - unknowns) / (1 - leverages[:, :, None])
    best, each = np.square(errors).sum(axis=1).argmin(axis=0), np.arange(len(mean))
    return unknowns + errors[best, :, each].T, fitted[best, -1, each]


def measure_strangeness(observed: Floats, draws: Draws) -> Strangeness:
    """Tell how unusual the network is among the draws like it, where 1 is their 99th percentile.

    Unusual means far from all the others by Mahalanobis's distance, which sees a combination that
    the model never grows even if each part of it is common. Every summary is first replaced by its
    normal score, or a few freak networks would set the scale, and differently for each seed.
    """
    alike = _select_alike(observed, draws, int(_ALIKE_SHARE * draws.size))
    count = alike.size + 1
    places = pd.DataFrame(np.vstack([alike.summaries, observed])).rank().to_numpy()
    scores = special.ndtri((places - 0.5) / count)
    scores -= scores.mean(axis=0)
    scatter = scores.T @ scores + _SHRINKAGE * count * np.eye(len(observed))
    contributions = scores.T * np.linalg.solve(scatter, scores.T)
    leverages = contributions.sum(axis=0)
    distances = np.sqrt(count * leverages / (1 - leverages))  # Each is left out of its own scale.
    size = distances[-1] / max(np.quantile(distances[:-1], 0.99), 1)
    group = max(dict.fromkeys(GROUPS), key=lambda name: contributions[name == GROUPS, -1].sum())
    return Strangeness(float(size), str(group))


def _measure_spread(summaries: Floats) -> Floats:
    return np.asarray(np.maximum(summaries.std(axis=0), _LEAST_SPREAD))
