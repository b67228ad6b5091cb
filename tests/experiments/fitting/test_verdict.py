"""The verdict when searches end as they are told to. Only the checks grow networks."""

import numpy as np
import pytest

import genesim as gs
from genesim.experiments.fitting import search
from genesim.experiments.fitting.simulations import Draws, Simulations
from genesim.experiments.fitting.summaries import GROUPS

TRUE, WRONG = 0.6, 0.05
NET = gs.simulate(gs.Model(TRUE, TRUE), 100, start="star:10", seed=1)


def ending(at=TRUE, strangeness=0.5, effective=50):
    ranks = np.linspace(at - 0.01, at + 0.01, 50)[:, None]
    draws = Draws(ranks, np.zeros((50, len(GROUPS))), np.zeros(50))
    latest = search.Round(search.Region.whole(1), draws)
    return search.Posterior(draws, effective, search.Strangeness(strangeness, "in-degrees"), latest)


def check_once(simulations, values, progress, check=Simulations.check, done={}):  # noqa: B006
    place = round(values["c"].mean(), 2)
    if place not in done:
        done[place] = check(simulations, values, progress)
    return done[place]


@pytest.fixture
def fit_with(monkeypatch):
    def fit_with(*endings, nearest=WRONG):
        """Fit with one ending for each search. The last serves for any further ones."""
        left = list(endings)

        def begin_search(*_):
            del left[: len(left) > 1]

        monkeypatch.setattr(Simulations, "check", check_once)
        monkeypatch.setattr(search, "draw_from_priors", lambda *_: ending().latest)
        monkeypatch.setattr(search, "grow_round", begin_search)
        monkeypatch.setattr(search, "find_posterior", lambda *_: left[0])
        monkeypatch.setattr(search, "find_nearest", lambda *_: ending(nearest))
        options = {"start": "star:10", "particles": 50, "seed": 1, "workers": 1}
        return gs.fit(NET, model=lambda c: gs.Model(c, c), priors={"c": (0, 1)}, **options)

    return fit_with


@pytest.mark.filterwarnings("ignore::genesim.MisfitWarning")
@pytest.mark.parametrize(
    ("strangeness", "resembles", "borderline"),
    [(0.95, True, False), (1.2, True, True), (1.3, False, True), (2, False, False)],
)
def test_a_verdict_near_the_limit_is_borderline(fit_with, strangeness, resembles, borderline):
    fit = fit_with(ending(strangeness=strangeness))
    assert (fit.resembles, fit.borderline) == (resembles, borderline)
    assert ("borderline" in fit.title) == ("Another seed may well" in repr(fit)) == borderline


def test_a_later_search_finds_what_the_first_has_missed(fit_with):
    fit = fit_with(ending(WRONG, strangeness=2), ending())
    assert (fit.resembles, fit.borderline, fit.strangeness) == (True, False, 0.5)
    assert fit.model.c_in == pytest.approx(TRUE)


def test_a_later_search_counts_although_it_ends_where_the_first_has_failed(fit_with):
    fit = fit_with(ending(strangeness=3), ending())
    assert (fit.resembles, fit.strangeness) == (True, 0.5)


def test_a_region_that_only_one_search_finds_is_borderline(fit_with):
    fit = fit_with(ending(WRONG, strangeness=2), ending(), ending(WRONG, strangeness=2))
    assert (fit.resembles, fit.borderline) == (True, True)
    assert "only one of 3 searches" in fit.notes[0]


def test_an_unusual_network_keeps_the_first_estimate_and_names_another_region(fit_with):
    fit = fit_with(ending(strangeness=0.95), ending(TRUE + 0.05))
    assert fit.model.c_in == pytest.approx(TRUE)
    assert fit.notes[0].startswith("2 separate regions")
    assert fit.notes[1:3] == ["Region 1: c 0.591 to 0.609.", "Region 2: c 0.641 to 0.659."]


def test_a_refusal_names_the_best_place_and_what_is_far_off_there(fit_with):
    reason = r"searched from 3 places.*best around c 0.05. Even there, it fails on \d+ of 34"
    with pytest.warns(gs.MisfitWarning, match=reason):
        fit = fit_with(ending(WRONG))
    assert not fit.borderline
    assert "median" not in repr(fit)


def test_a_refusal_explains_why_nothing_is_far_off_at_the_nearest_parameters(fit_with):
    reason = "2.00 times as unusual.*in-degrees.*None of the check's 34 measures.*one at a time"
    with pytest.warns(gs.MisfitWarning, match=reason):
        fit_with(ending(strangeness=2), nearest=TRUE)


def test_a_search_that_fails_does_not_blame_the_model(fit_with):
    with pytest.warns(gs.MisfitWarning, match="The fit failed.*only 12 of 50 particles"):
        fit = fit_with(ending(effective=12))
    assert (fit.resembles, fit.borderline, fit.effective_particles) == (False, True, 12)
    assert "cannot resemble" not in repr(fit)
