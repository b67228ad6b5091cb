"""The search on problems whose exact answers are known."""

from types import SimpleNamespace

import numpy as np
import pytest
from scipy import stats

from genesim.experiments.fitting import search
from genesim.experiments.fitting.simulations import Draws
from genesim.experiments.fitting.summaries import GROUPS

NOISE = 0.03


def ignore(amount):
    pass


def noisy_readings(truth, seed):
    """Stand in for growth: the first summaries are the parameters with normal noise."""
    random = np.random.default_rng(seed)

    def grow(ranks, advance):
        summaries = np.zeros((len(ranks), len(GROUPS)))
        summaries[:, : len(truth)] = random.normal(ranks, NOISE)
        return Draws(ranks, summaries, np.zeros(len(ranks)))

    observed = np.r_[truth, np.zeros(len(GROUPS) - len(truth))]
    return SimpleNamespace(
        observed=observed, random=random, grow=grow, priors=SimpleNamespace(free=truth)
    )


def test_seven_parameters_get_their_exact_posterior_from_every_particle():
    truth = np.linspace(0.2, 0.8, 7)
    simulations = noisy_readings(truth, seed=1)
    first = search.draw_from_priors(simulations, 300, ignore)
    posterior = search.find_posterior(simulations, first, 300, ignore)
    assert posterior.draws.ranks.mean(axis=0) == pytest.approx(truth, abs=NOISE / 3)
    assert posterior.draws.ranks.std(axis=0) == pytest.approx(NOISE, rel=0.2)
    assert posterior.effective > 290
    assert posterior.strangeness.size < 1


def test_summaries_that_never_vary_leave_the_prior_as_it_is():
    simulations = noisy_readings(np.zeros(1), seed=2)
    simulations.grow = lambda ranks, _: Draws(
        ranks, np.zeros((len(ranks), len(GROUPS))), np.zeros(len(ranks))
    )
    first = search.draw_from_priors(simulations, 100, ignore)
    posterior = search.find_posterior(simulations, first, 100, ignore)
    assert stats.kstest(posterior.draws.ranks[:, 0], "uniform").pvalue > 0.01


def test_the_nearest_draws_gather_at_the_edge_that_faces_an_impossible_network():
    simulations = noisy_readings(np.array([1.5, 0.3]), seed=3)
    first = search.draw_from_priors(simulations, 100, ignore)
    nearest = search.find_nearest(simulations, first, 100, ignore)
    assert np.median(nearest.draws.ranks, axis=0) == pytest.approx([1, 0.3], abs=0.06)


def test_a_further_search_begins_among_alike_networks_away_from_what_is_known():
    simulations = noisy_readings(np.array([0.5, 0.5]), seed=4)
    grow = simulations.grow  # From here on, the second parameter has no effect.
    simulations.grow = lambda ranks, _: grow(ranks * [1, 0] + [0, 0.5], _)._replace(ranks=ranks)
    first = search.draw_from_priors(simulations, 100, ignore)
    known = first.draws.select(first.draws.ranks[:, 1] < 0.3)
    region = search.choose_elsewhere(simulations.observed, first, [known], 100)
    assert region.centre == pytest.approx([0.5, 0.85], abs=0.1)
    assert search.find_clusters(simulations.observed, first, 100) == []


@pytest.mark.parametrize("radius", [0.3, 0.7])
def test_a_region_is_drawn_from_evenly(radius):
    region = search.Region(np.array([0.5, 0.0]), radius * np.array([[1, 0], [0.5, 1]]))
    random = np.random.default_rng(4)
    square = random.random((40_000, 2))
    x, y = (square - region.centre).T
    expected = square[x**2 + (y - x / 2) ** 2 <= radius**2]
    for drawn, exact in zip(region.draw(3000, random).T, expected.T, strict=True):
        assert stats.ks_2samp(drawn, exact).pvalue > 0.01


def test_each_network_is_read_by_a_regression_that_has_not_seen_it():
    random = np.random.default_rng(5)
    summaries = random.normal(size=(150, 100))
    unknowns = np.column_stack([summaries[:, :3].sum(axis=1), random.normal(size=150)])
    readings, _ = search.read_unknowns(summaries, unknowns, summaries[0])
    # With more features than networks, a regression that had seen them would read noise too.
    signal, noise = (np.corrcoef(*pair)[0, 1] for pair in zip(readings.T, unknowns.T, strict=True))
    assert signal > 0.8
    assert noise < 0.25


def test_strangeness_sees_a_combination_whose_parts_are_all_common():
    random = np.random.default_rng(6)
    summaries = np.zeros((1000, len(GROUPS)))
    summaries[:, :2] = random.normal(size=(1000, 1)) + random.normal(0, 0.1, (1000, 2))
    draws = Draws(np.zeros((1000, 1)), summaries, np.zeros(1000))
    together, apart = (np.r_[0.7, second, summaries[0, 2:]] for second in (0.7, -0.7))
    assert search.measure_strangeness(together, draws).size < 1
    strangeness = search.measure_strangeness(apart, draws)
    assert strangeness.size > 1.25  # Above this, a fit refuses the model.
    assert strangeness.group == GROUPS[0]
