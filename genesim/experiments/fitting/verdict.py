"""Whether the model can resemble a network: where a fit looks, and how sure its answer is.

One search is enough for a network that the model could have grown. For any other, the regression
has to extrapolate, and where it leads depends on the seed. So in case of doubt the fit searches
again from other places, and judges the outcome of each search by the same tests.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import combinations
from typing import NamedTuple

import pandas as pd

from genesim.errors import BudgetError
from genesim.experiments.compare import Comparison, list_measures
from genesim.experiments.deviations import measure_excesses
from genesim.experiments.fitting import search
from genesim.experiments.fitting.priors import describe_values
from genesim.experiments.fitting.search import Posterior, Region, Round
from genesim.experiments.fitting.simulations import Draws, Simulations
from genesim.runtime.progress import progress_bar

# This was set on simulated networks, halfway between the 99th percentile of the model's own and
# the least strange of those that were grown with loss and fitted without.
MOST_STRANGENESS = 1.25
_LEAST_EFFECTIVE_SHARE = 0.25

_USUAL_STRANGENESS = 0.9  # Above this, one search is not trusted to have found every region.
# Another seed may well change the strangeness by this factor, which is about two standard
# deviations.
_MARGIN = 1.15

_MISFIT = "The model cannot resemble this network, so its parameters have no estimate."


class Finding(NamedTuple):
    """The outcome of one search, with its tests."""

    posterior: Posterior
    sample: pd.DataFrame
    check: Comparison | None  # It is made only if the other tests pass.
    # These are the worst test as a multiple of its limit, with a lucky seed and an unlucky one.
    # Up to 1, all the tests pass.
    least_excess: float
    most_excess: float
    objection: str  # This says which test fails, and is empty if none does.


class Verdict(NamedTuple):
    """The draws that a fit reports, and what it can say for them."""

    draws: Draws
    check: Comparison
    strangeness: float
    effective: int
    refusal: str  # This says why there is no estimate, and is empty if there is one.
    doubt: str  # This says why another seed may decide otherwise, and is empty if none should.
    regions: Sequence[pd.DataFrame] = ()  # The samples of separate regions that fit.


class Inquiry:
    """Searches the priors until the verdict is as sure as it can be made."""

    def __init__(self, simulations: Simulations, particles: int, progress: bool | None) -> None:
        self._simulations, self._particles, self._progress = simulations, particles, progress
        self._findings: list[Finding] = []
        self._ends: list[Finding | None] = []  # Where each search led, or None if it was given up.

    def reach_verdict(self) -> Verdict:
        simulations, particles = self._simulations, self._particles
        networks = particles * (search.FIRST_ROUND + sum(search.POSTERIOR_ROUNDS))
        with progress_bar("Fitting", networks, self._progress) as advance:
            everywhere = search.draw_from_priors(simulations, particles, advance)
            posterior = search.find_posterior(simulations, everywhere, particles, advance)
        first = self._judge(posterior)
        self._ends.append(first)
        nearest = None
        if first.most_excess > 1 or posterior.strangeness.size > _USUAL_STRANGENESS:
            networks = particles * sum(search.NEAREST_ROUNDS)
            with progress_bar("Seeking the nearest", networks, self._progress) as advance:
                nearest = search.find_nearest(simulations, everywhere, particles, advance)
            nearest = nearest._replace(draws=simulations.shuffle(nearest.draws))
            self._search_from(nearest.latest.region, nearest.latest)
            known = [nearest.draws, *(found.posterior.draws for found in self._findings)]
            elsewhere = search.choose_elsewhere(simulations.observed, everywhere, known, particles)
            self._search_from(elsewhere, everywhere)
        for region in search.find_clusters(simulations.observed, posterior.latest, particles):
            self._search_from(region, posterior.latest)
        if nearest is not None and all(found.objection for found in self._findings):
            return self._refuse(nearest)
        return self._accept()

    def _search_from(self, region: Region, earlier: Round) -> None:
        """Search as at first, but spare the last and largest round if it can tell nothing new."""
        simulations, particles = self._simulations, self._particles
        first, *middle, last = search.POSTERIOR_ROUNDS
        networks = particles * sum(search.POSTERIOR_ROUNDS)
        with progress_bar("Searching elsewhere", networks, self._progress) as advance:
            try:
                latest = search.grow_round(simulations, region, earlier, first * particles, advance)
                rough = search.find_posterior(simulations, latest, particles, advance, middle)
                # A search that failed may have closed in too far, so it rules out nothing near it.
                fitting = (old for old in self._findings if not old.objection)
                same = [old for old in fitting if rough.covers(old.posterior)]
                if same or rough.strangeness.size > _MARGIN * MOST_STRANGENESS:
                    self._ends.append(same[0] if same else None)
                    return
                found = search.find_posterior(simulations, rough.latest, particles, advance, [last])
            except BudgetError:  # Nearly all networks of this region run away.
                self._ends.append(None)
                return
        self._ends.append(self._judge(found))

    def _judge(self, posterior: Posterior) -> Finding:
        """Put the outcome of a search to the three tests, and keep it among the findings."""
        simulations, check, objection = self._simulations, None, ""
        strangeness, group = posterior.strangeness
        least, most = (strangeness / MOST_STRANGENESS * luck for luck in (1 / _MARGIN, _MARGIN))
        if strangeness > MOST_STRANGENESS:
            objection = (
                f"the network as a whole is {strangeness:.2f} times as unusual as the rarest 1% of "
                f"the model's own, above all in its {group}"
            )
        elif self._has_strayed(posterior):
            least, most = 1, math.inf  # This speaks neither for the model nor against it.
            objection = (
                f"only {posterior.effective} of {self._particles} particles lie where it had "
                "searched"
            )
        else:
            posterior = posterior._replace(draws=simulations.shuffle(posterior.draws))
            try:
                values = simulations.priors.values(posterior.draws.ranks)
                check = simulations.check(values, self._progress)
            except BudgetError:
                least, most, objection = (
                    math.inf,
                    math.inf,
                    "nearly all the model's networks run away",
                )
            else:
                excesses = partial(measure_excesses, check.table["observed"], check.ensemble)
                least, most = max(least, *excesses(luck=1)), max(most, *excesses(luck=-1))
                if check.failures:
                    objection = f"it fails on {list_measures(check.table, check.failures)}"
        sample = simulations.tabulate(posterior.draws)
        self._findings.append(Finding(posterior, sample, check, least, most, objection))
        return self._findings[-1]

    def _has_strayed(self, posterior: Posterior) -> bool:
        return posterior.effective < _LEAST_EFFECTIVE_SHARE * self._particles

    def _accept(self) -> Verdict:
        fitting = [found for found in self._findings if not found.objection]
        successes = sum(end is not None and not end.objection for end in self._ends)
        doubt = ""
        if all(found.most_excess > 1 for found in fitting):
            doubt = "it passes the tests only narrowly"
        elif successes == 1 < len(self._ends):
            doubt = f"only one of {len(self._ends)} searches found parameters that fit"
        posterior, _, check, *_ = fitting[0]
        assert check is not None
        samples = [found.sample for found in fitting]
        return Verdict(
            posterior.draws,
            check,
            posterior.strangeness.size,
            posterior.effective,
            refusal="",
            doubt=doubt and f"Another seed may well refuse the model, because {doubt}.",
            regions=_select_separate(samples),
        )

    def _refuse(self, nearest: Posterior) -> Verdict:
        """The regression's reading is void, so report the draws that are simply most alike."""
        priors = self._simulations.priors
        best = min(self._findings, key=lambda found: found.least_excess)
        place = describe_values(priors.quantile(best.sample, 0.5)[priors.free].to_dict())
        median = priors.quantile(priors.values(nearest.draws.ranks), 0.5)
        check = self._simulations.check(median.to_frame().T, self._progress)
        strangeness, effective = best.posterior.strangeness.size, self._particles
        refusal = (
            f"{_MISFIT} The fit searched from {len(self._ends)} places, and the model did best "
            f"around {place}. Even there, {best.objection}."
        )
        doubt = "it fails the tests only narrowly" if best.least_excess <= 1 else ""
        if strangeness <= MOST_STRANGENESS and self._has_strayed(best.posterior):
            effective, doubt = best.posterior.effective, "the search itself failed"
            refusal = (
                f"The fit failed, so the parameters have no estimate: {best.objection}. "
                "Raise --particles (particles=), or narrow the priors."
            )
        doubt = doubt and f"Another seed may well accept the model, because {doubt}."
        return Verdict(nearest.draws, check, strangeness, effective, refusal, doubt)


def find_disagreements(first: pd.DataFrame, second: pd.DataFrame) -> list[str]:
    """Name the columns in which the 90% intervals of two samples have no value in common."""
    apart = (first.quantile(0.95) < second.quantile(0.05)) | (
        second.quantile(0.95) < first.quantile(0.05)
    )
    return list(apart.index[apart])


def _select_separate(samples: list[pd.DataFrame]) -> list[pd.DataFrame]:
    """Select the most samples of which every two disagree, or none if no two do."""

    def groups() -> Iterator[tuple[pd.DataFrame, ...]]:
        for size in range(len(samples), 1, -1):
            yield from combinations(samples, size)

    for group in groups():
        if all(find_disagreements(*pair) for pair in combinations(group, 2)):
            return list(group)
    return []
