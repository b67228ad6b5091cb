"""The course of a fit: estimate, check the estimate against the network, and say what holds."""

from __future__ import annotations

import logging
import os
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from html import escape
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from genesim.analysis.averages import Floats
from genesim.errors import BudgetError
from genesim.experiments.compare import (
    Comparison,
    Lookalikes,
    check_outgrows,
    comparison,
    linked_genes,
    worded,
    wrapped,
)
from genesim.experiments.fitting.priors import Priors, check_priors, models_of
from genesim.experiments.fitting.simulations import Simulations, summaries
from genesim.growth.budget import MOST_LINKS, Budget
from genesim.model import Model
from genesim.model.starts import Start, check_start
from genesim.network import Network, check_network
from genesim.runtime import checks, extras
from genesim.runtime.progress import progress_bar
from genesim.runtime.workers import Workers

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from genesim.runtime.atomic_files import PathLike

QUANTILES = {"low": 0.05, "median": 0.5, "high": 0.95}
SHARE = "innovated_share"

_UNINFORMED_WIDTH = 0.7  # of a prior, whose own 90% interval spans 0.9
_AN_END, _PRESSING = 0.05, 0.2  # that outermost share of a prior holds this share of the draws
_FEW_EFFECTIVE_PARTICLES = 40


@dataclass(frozen=True, repr=False, eq=False)
class Fit:
    """The parameters under which the model grows networks like the observed one.

    `sample` holds draws of equal weight from the posterior, each with its `innovated_share`.
    `check` compares the network with those that the draws grow. Read `resembles` first: if it is
    False, the draws are merely the nearest that the model offers, and `check` is made at their
    medians. `strangeness` is about 1 for the most unusual of 100 networks that the model grows.
    """

    resembles: bool
    strangeness: float
    sample: pd.DataFrame
    check: Comparison
    seed: int
    simulations: int
    effective_particles: int
    _priors: Priors
    _ranks: pd.DataFrame

    @property
    def summary(self) -> pd.DataFrame:
        """A row a parameter, with its `median` and the 90% interval from `low` to `high`.

        A model that does not resemble the network narrows nothing: `median` is then the nearest
        value, and `low` and `high` are the ends of the prior.
        """
        return self._intervals().drop(index=SHARE)

    @property
    def innovated_share(self) -> pd.Series[float]:
        """`low`, `median` and `high` of the share of this network's links that were innovated."""
        return self._intervals().T[SHARE]

    @property
    def model(self) -> Model:
        """The model at the medians."""
        return models_of(self.summary[["median"]].T)[0]

    @property
    def models(self) -> list[Model]:
        """The model of each draw in `sample`."""
        return models_of(self.sample)

    @property
    def priors(self) -> dict[str, str]:
        """Each parameter's prior, in words."""
        return {name: prior.statement for name, prior in self._priors.by_name.items()}

    @property
    def notes(self) -> list[str]:
        """What a reader must know before quoting the numbers."""
        if not self.resembles:
            return [
                f"The model cannot resemble this network{self._how_strange()}, so its parameters "
                "have no estimate.",
                f"It comes nearest at {self._nearest()}. {self._where_it_fails()}",
                *self._at_an_end(),
                "Another start or innovation may do better.",
            ]
        notes = [*self._uninformed(), *self._at_an_end()]
        if self.check.failures:
            notes.append(self.check.verdict)
        if self.effective_particles < _FEW_EFFECTIVE_PARTICLES:
            notes.append(
                f"The intervals rest on only {self.effective_particles} effective particles. "
                "Raise --particles (particles=) to steady them."
            )
        return notes

    def plot(self, path: PathLike | None = None, *, replace: bool = False) -> Figure:
        """The sample, by parameter and in pairs. With a `path`, the figure is saved there."""
        from genesim.experiments.result_figures import draw, figure_at, inches

        with figure_at(path, replace=replace, inches=inches(self)) as figure:
            draw(figure, self)
        return figure

    def _intervals(self) -> pd.DataFrame:
        table = pd.DataFrame({name: self.sample.quantile(q) for name, q in QUANTILES.items()})
        if not self.resembles:
            ends = self._priors.ends()
            ends[SHARE] = [0.0, float(len(ends.columns) > 2)]  # 0 to 0 without innovation
            table["low"], table["high"] = ends.iloc[0], ends.iloc[1]
        return table.rename_axis("parameter")

    def _shown(self) -> pd.DataFrame:
        """The table for people, in which a failed model has nothing like an interval."""
        table = self._intervals().map(worded)
        if not self.resembles:
            table = table[["median"]].rename(columns={"median": "nearest"})
        return table.assign(prior=pd.Series(self.priors)).fillna("")

    def _title(self) -> str:
        what = "Medians and 90% intervals" if self.resembles else "No fit: nearest parameters only"
        return f"{what} ({self.check.genes:,} genes, {self.simulations:,} draws, seed {self.seed})"

    def _nearest(self) -> str:
        medians = self.sample[self._priors.free].median()
        return ", ".join(f"{name} {float(f'{value:.2g}'):g}" for name, value in medians.items())

    def _how_strange(self) -> str:
        if self.strangeness < 1.1:
            return ""
        return f", which is {self.strangeness:.1f} times as unusual as the rarest 1% of its own"

    def _where_it_fails(self) -> str:
        if self.check.failures:
            return self.check.verdict
        return f"It fails on degrees and shared neighbours taken together. {self.check.verdict}"

    def _uninformed(self) -> list[str]:
        widths = self._ranks.quantile(QUANTILES["high"]) - self._ranks.quantile(QUANTILES["low"])
        return [
            f"The links say little about {name}: its interval mostly repeats the prior."
            for name in widths.index[widths > _UNINFORMED_WIDTH]
        ]

    def _at_an_end(self) -> list[str]:
        ends = {"lower": self._ranks < _AN_END, "upper": self._ranks > 1 - _AN_END}
        return [
            f"{name} presses against the {end} end of its prior ({self.priors[name]}), "
            "and may lie beyond it."
            for name in self._priors.free
            for end, there in ends.items()
            if there[name].mean() >= _PRESSING
        ]

    def __repr__(self) -> str:
        return "\n".join([self._title(), self._shown().to_string(), *map(wrapped, self.notes)])

    def _repr_html_(self) -> str:
        notes = "".join(f"<p>{escape(note)}</p>" for note in self.notes)
        return f"<strong>{escape(self._title())}</strong>{self._shown().to_html()}{notes}"


if TYPE_CHECKING:
    from genesim.experiments.fitting.smc import Population

FEWEST_GROWN_GENES = 50
FEWEST_PARTICLES = 50

# A draw is given up at several times the observed links, where it could never be accepted. The
# check is more patient, so that its intervals keep their upper ends.
_TIMES_THE_LINKS, _TIMES_THE_LINKS_IN_THE_CHECK = 4, 20
_ATTEMPTS_A_GENE = 500
_REPLICATES_IN_THE_CHECK = 300
_SECONDS_A_PARTICLE_AND_GENE = 1e-5

# The model does not resemble a network that is stranger than this, or that fails as many measures.
_MOST_STRANGENESS = 1.5
_FAILURES_OF_A_MISFIT = 3


class MisfitWarning(UserWarning):
    """The model cannot resemble the network that was fitted."""


def fit(
    net: Network,
    *,
    innovation: str | None = "constant",
    start: Start = "random",
    priors: Mapping[str, Any] | None = None,
    particles: int = 400,
    seed: int | None = None,
    workers: int | None = None,
    scheduler: Any = None,
    progress: bool | None = None,
) -> Fit:
    """Estimate `c_in`, `c_out` and the strength of innovation from the links of `net`.

    `innovation` is "constant" (for `p`), "rich-gets-richer" (for `n0`) or None. `priors` maps a
    parameter to a range `(low, high)`, to a scipy distribution, or to a number that fixes it. The
    default ranges are 0.01 to 0.99 for `c_in` and `c_out`, and on a logarithmic scale 0.0001 to
    0.05 for `p` and 1 to 100 times the genes for `n0`. A fit grows some 20 networks a particle.

    A `seed` gives the same fit for any `workers` or Dask `scheduler`. If the model cannot resemble
    the network, a warning says where it fails, and the result has only the nearest parameters.
    """
    genes, start = linked_genes(check_network(net)), check_start(start)
    check_outgrows(genes, start, by=FEWEST_GROWN_GENES)
    beliefs = check_priors(innovation, genes, priors)
    particles = checks.whole_number("particles", particles, least=FEWEST_PARTICLES, most=100_000)
    seed, pool = checks.seed_or_random(seed), Workers(workers=workers, scheduler=scheduler)
    lookalikes = Lookalikes(genes, start, _budget(net, _TIMES_THE_LINKS))
    seconds = _SECONDS_A_PARTICLE_AND_GENE * particles * genes
    with pool, _pyabc_contained():
        simulations = Simulations(lookalikes, beliefs, seed, pool, seconds)
        result = _Inference(net, simulations, particles, seed, pool, progress).result()
    if not result.resembles:
        warnings.warn(" ".join(result.notes), MisfitWarning, stacklevel=2)
    return result


def _budget(net: Network, times: int) -> Budget:
    return Budget(min(times * net.link_count, MOST_LINKS), _ATTEMPTS_A_GENE * linked_genes(net))


@contextmanager
def _pyabc_contained() -> Iterator[None]:
    """Load pyABC and keep it quiet. Its import sets up a logger and a variable, which we undo."""
    logger, threads_were_set = logging.getLogger("ABC"), "OMP_NUM_THREADS" in os.environ
    level, handlers = logger.level, logger.handlers.copy()
    try:
        extras.require("pyabc", extra="fit", purpose="Fitting")
        from threadpoolctl import threadpool_limits

        logger.setLevel(logging.ERROR)
        # The last bits of a matrix product depend on the number of threads that share it.
        with threadpool_limits(1):
            yield
    finally:
        logger.setLevel(level)
        logger.handlers = handlers
        if not threads_were_set:
            os.environ.pop("OMP_NUM_THREADS", None)


class _Inference:
    def __init__(
        self,
        net: Network,
        simulations: Simulations,
        particles: int,
        seed: int,
        pool: Workers,
        progress: bool | None,
    ) -> None:
        self._net, self._simulations, self._particles = net, simulations, particles
        self._seed, self._pool, self._progress = seed, pool, progress

    def result(self) -> Fit:
        from genesim.experiments.fitting import smc

        with progress_bar("Fitting", smc.GENERATIONS, self._progress) as advance:
            first = smc.from_the_priors(self._simulations, self._particles, advance)
            search = summaries(self._net), self._simulations, first, self._particles
            posterior = smc.population(*search, advance, learn=True)
        if posterior.strangeness <= _MOST_STRANGENESS:
            with suppress(BudgetError):  # an estimate whose own networks run away is none
                result = self._checked(posterior, resembles=True)
                if len(result.check.failures) < _FAILURES_OF_A_MISFIT:
                    return result
        # The regression knows only the model's own networks, so its reading of any other is void.
        with progress_bar("Seeking the nearest", smc.GENERATIONS - 1, self._progress) as advance:
            nearest = smc.population(*search, advance, learn=False)
        return self._checked(nearest._replace(strangeness=posterior.strangeness), resembles=False)

    def _checked(self, population: Population, *, resembles: bool) -> Fit:
        priors, (draws, weights, strangeness) = self._simulations.priors, population
        chosen = _resampled(weights, self._simulations.random)
        values = priors.values(draws.ranks[chosen])
        return Fit(
            resembles=resembles,
            strangeness=strangeness,
            sample=values.assign(innovated_share=draws.innovated_share[chosen]),
            check=self._compared(values if resembles else values.median().to_frame().T),
            seed=self._seed,
            simulations=self._simulations.count,
            effective_particles=round(1 / np.square(weights).sum()),
            _priors=priors,
            _ranks=pd.DataFrame(draws.ranks[chosen], columns=priors.free),
        )

    def _compared(self, values: pd.DataFrame) -> Comparison:
        budget = _budget(self._net, _TIMES_THE_LINKS_IN_THE_CHECK)
        return comparison(
            self._net,
            models_of(values),
            self._simulations.lookalikes._replace(budget=budget),
            _REPLICATES_IN_THE_CHECK,
            self._seed,
            self._pool,
            self._progress,
            skip_runaways=True,
        )


def _resampled(weights: Floats, random: np.random.Generator) -> Any:
    """As many draws of equal weight, by systematic resampling and in random order."""
    marks = (np.arange(len(weights)) + random.random()) / len(weights)
    return random.permutation(np.cumsum(weights)[:-1].searchsorted(marks))
