"""The course of a fit: estimate, check the estimate against the network, and say what holds."""

from __future__ import annotations

import logging
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from html import escape
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from genesim.analysis.averages import Floats
from genesim.errors import BudgetError, warn
from genesim.experiments.compare import (
    Comparison,
    SizeMatched,
    check_larger_than_start,
    count_linked_genes,
    format_number,
    run_comparison,
    wrap_paragraph,
)
from genesim.experiments.fitting.priors import SHARE, Priors, check_priors, models_of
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

    from genesim.experiments.fitting.smc import Population
    from genesim.runtime.atomic_files import PathLike
    from genesim.store.run import Run

QUANTILES = {"low": 0.05, "median": 0.5, "high": 0.95}

_UNINFORMED_WIDTH = 0.7  # of a prior, whose own 90% interval spans 0.9
_END_OF_PRIOR, _SHARE_AT_END = (
    0.05,
    0.2,
)  # that outermost share of a prior holds this share of the draws
_FEW_EFFECTIVE_PARTICLES = 40


FEWEST_GROWN_GENES = 50
FEWEST_PARTICLES = 50

# A draw is given up at several times the observed links, where it could never be accepted. The
# check is more patient, so that its intervals keep their upper ends.
_LINK_BUDGET_FACTOR, _CHECK_LINK_BUDGET_FACTOR = 4, 20
_ATTEMPTS_PER_GENE = 500
_CHECK_REPLICATES = 300
_SECONDS_PER_PARTICLE_AND_GENE = 1e-5

# The model does not resemble a network that is stranger than this, or that fails as many measures.
_MOST_STRANGENESS = 1.5
_FAILURES_OF_A_MISFIT = 3


@dataclass(frozen=True, repr=False, eq=False)
class Fit:
    """The parameters under which the model grows networks like the observed one.

    Attributes
    ----------
    resembles : bool
        Read this first. If it is False, the model cannot resemble the network, and the draws are
        merely the nearest that it offers.
    strangeness : float
        How unusual the network is. It is about 1 for the most unusual of 100 that the model grows.
    sample : DataFrame
        Draws of equal weight from the posterior, each with its `innovated_share`.
    check : Comparison
        The network beside those that the draws grow, or that their medians grow after a misfit.
    seed : int
        The seed that repeats the fit.
    simulations : int
        The number of networks that were grown.
    effective_particles : int
        The number of independent draws that the sample is worth.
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
        """One row for each parameter, with its `median` and 90% interval from `low` to `high`.

        A model that does not resemble the network narrows nothing: `median` is then the nearest
        value, and `low` and `high` are the ends of the prior.
        """
        return self._intervals().drop(index=SHARE)

    @property
    def innovated_share(self) -> pd.Series[float]:
        """The `low`, `median` and `high` share of the network's links that were innovated."""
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
                f"The model cannot resemble this network{self._describe_strangeness()}, so its "
                "parameters have no estimate.",
                f"It comes nearest at {self._nearest()}. {self._describe_failures()}",
                *self._note_ends(),
                "Another start or innovation may do better.",
            ]
        notes = [*self._note_uninformed(), *self._note_ends()]
        if self.check.failures:
            notes.append(self.check.verdict)
        if self.effective_particles < _FEW_EFFECTIVE_PARTICLES:
            notes.append(
                f"The intervals rest on only {self.effective_particles} effective particles. "
                "Raise --particles (particles=) to steady them."
            )
        return notes

    def plot(self, path: PathLike | None = None, *, replace: bool = False) -> Figure:
        """Draw the sample, by parameter and in pairs.

        Parameters
        ----------
        path : str or Path, optional
            A .png, .svg or .pdf file to save the figure in. Without one, pyplot keeps the figure.
        replace : bool, default False
            Whether to overwrite an existing file.

        Returns
        -------
        matplotlib.figure.Figure
            The figure.

        Examples
        --------
        >>> net = gs.simulate(gs.Model(0.4, 0.5), genes=150, seed=3)
        >>> fit = gs.fit(net, innovation=None, particles=50, seed=1)
        >>> figure = fit.plot("posterior.png")
        """
        from genesim.experiments.result_figures import draw_fit, open_figure

        ends = self._priors.ends()[self._priors.free]
        with open_figure(path, replace=replace) as figure:
            draw_fit(figure, self.sample, ends, self._intervals() if self.resembles else None)
        return figure

    def _intervals(self) -> pd.DataFrame:
        table = pd.DataFrame({name: self.sample.quantile(q) for name, q in QUANTILES.items()})
        if not self.resembles:
            ends = self._priors.ends()
            ends[SHARE] = [0.0, float(len(ends.columns) > 2)]  # 0 to 0 without innovation
            table["low"], table["high"] = ends.iloc[0], ends.iloc[1]
        return table.rename_axis("parameter")

    @property
    def formatted(self) -> pd.DataFrame:
        """The table as it is printed, in which a model that fails has no interval."""
        table = self._intervals().map(format_number)
        if not self.resembles:
            table = table[["median"]].rename(columns={"median": "nearest"})
        return table.assign(prior=pd.Series(self.priors)).fillna("")

    @property
    def title(self) -> str:
        """One line that says what the table holds and how the fit was made."""
        what = "Medians and 90% intervals" if self.resembles else "No fit: nearest parameters only"
        return f"{what} ({self.check.genes:,} genes, {self.simulations:,} draws, seed {self.seed})"

    def _nearest(self) -> str:
        medians = self.sample[self._priors.free].median()
        return ", ".join(f"{name} {float(f'{value:.2g}'):g}" for name, value in medians.items())

    def _describe_strangeness(self) -> str:
        if self.strangeness < 1.1:
            return ""
        return f", which is {self.strangeness:.1f} times as unusual as the rarest 1% of its own"

    def _describe_failures(self) -> str:
        if self.check.failures:
            return self.check.verdict
        return f"It fails on degrees and shared neighbours taken together. {self.check.verdict}"

    def _note_uninformed(self) -> list[str]:
        widths = self._ranks.quantile(QUANTILES["high"]) - self._ranks.quantile(QUANTILES["low"])
        return [
            f"The links say little about {name}: its interval mostly repeats the prior."
            for name in widths.index[widths > _UNINFORMED_WIDTH]
        ]

    def _note_ends(self) -> list[str]:
        ends = {"lower": self._ranks < _END_OF_PRIOR, "upper": self._ranks > 1 - _END_OF_PRIOR}
        return [
            f"{name} presses against the {end} end of its prior ({self.priors[name]}), "
            "and may lie beyond it."
            for name in self._priors.free
            for end, there in ends.items()
            if there[name].mean() >= _SHARE_AT_END
        ]

    def __repr__(self) -> str:
        return "\n".join([self.title, self.formatted.to_string(), *map(wrap_paragraph, self.notes)])

    def _repr_html_(self) -> str:
        notes = "".join(f"<p>{escape(note)}</p>" for note in self.notes)
        return f"<strong>{escape(self.title)}</strong>{self.formatted.to_html()}{notes}"


class MisfitWarning(UserWarning):
    """The warning that the model cannot resemble the network that was fitted."""


def fit(
    net: Network | Run,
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
    """Estimate `c_in`, `c_out` and the strength of innovation from the links of a network.

    If the model cannot resemble the network, a `MisfitWarning` says where it fails, and the result
    has only the nearest parameters. Fitting needs the `fit` extra.

    Parameters
    ----------
    net : Network or Run
        The network.
    innovation : {"constant", "rich-gets-richer", None}, default "constant"
        The rule whose parameter, `p` or `n0`, is estimated too.
    start : str, RandomStart, StarStart or Network, default "random"
        The start network, as in `simulate`.
    priors : dict, optional
        For any parameter, a range ``(low, high)``, a scipy distribution, or a number that fixes it.
        The default ranges are 0.01 to 0.99 for `c_in` and `c_out`, and on a logarithmic scale
        0.0001 to 0.05 for `p` and 1 to 100 times the genes for `n0`.
    particles : int, default 400
        The size of the sample. A fit grows about 20 networks per particle.
    seed : int, optional
        The seed that repeats the result. By default one is drawn, and the result has it.
    workers : int, optional
        The number of processes. By default all cores are used once the work proves long.
    scheduler : str, Dask cluster or Dask client, optional
        A Dask cluster to work on, in place of `workers`. The result is the same everywhere.
    progress : bool, optional
        Whether to show a progress bar. By default one appears in a terminal or a notebook.

    Returns
    -------
    Fit
        The estimates, with their intervals and a check of the fitted model.

    Raises
    ------
    InputError
        If the network is too small, or nearly all networks from the priors run away.

    Examples
    --------
    >>> net = gs.simulate(gs.Model(0.4, 0.5), genes=150, seed=3)
    >>> fit = gs.fit(net, innovation=None, particles=50, seed=1)
    >>> fit.resembles, fit.summary.index.tolist()
    (True, ['c_in', 'c_out'])
    """
    net, start = check_network(net), check_start(start)
    genes = count_linked_genes(net)
    check_larger_than_start(genes, start, by=FEWEST_GROWN_GENES)
    beliefs = check_priors(innovation, genes, priors)
    particles = checks.whole_number("particles", particles, least=FEWEST_PARTICLES, most=100_000)
    seed, pool = checks.seed_or_random(seed), Workers(workers=workers, scheduler=scheduler)
    size_matched = SizeMatched(genes, start, _budget(net, _LINK_BUDGET_FACTOR))
    seconds = _SECONDS_PER_PARTICLE_AND_GENE * particles * genes
    with pool, _load_pyabc():
        simulations = Simulations(size_matched, beliefs, seed, pool, seconds)
        result = _Inference(net, simulations, particles, seed, pool, progress).result()
    if not result.resembles:
        warn(" ".join(result.notes), MisfitWarning)
    return result


def _budget(net: Network, times: int) -> Budget:
    return Budget(
        min(times * net.link_count, MOST_LINKS), _ATTEMPTS_PER_GENE * count_linked_genes(net)
    )


@contextmanager
def _load_pyabc() -> Iterator[None]:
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


@dataclass(frozen=True)
class _Inference:
    net: Network
    simulations: Simulations
    particles: int
    seed: int
    pool: Workers
    progress: bool | None

    def result(self) -> Fit:
        from genesim.experiments.fitting import smc

        with progress_bar("Fitting", smc.GENERATIONS, self.progress) as advance:
            first = smc.draw_from_priors(self.simulations, self.particles, advance)
            search = summaries(self.net), self.simulations, first, self.particles
            posterior = smc.sample_population(*search, advance, learn=True)
        if posterior.strangeness <= _MOST_STRANGENESS:
            with suppress(BudgetError):  # an estimate whose own networks run away is none
                result = self._make_fit(posterior, resembles=True)
                if len(result.check.failures) < _FAILURES_OF_A_MISFIT:
                    return result
        # The regression knows only the model's own networks, so its reading of any other is void.
        with progress_bar("Seeking the nearest", smc.GENERATIONS - 1, self.progress) as advance:
            nearest = smc.sample_population(*search, advance, learn=False)
        return self._make_fit(nearest._replace(strangeness=posterior.strangeness), resembles=False)

    def _make_fit(self, population: Population, *, resembles: bool) -> Fit:
        priors, (draws, weights, strangeness) = self.simulations.priors, population
        chosen = _resample(weights, self.simulations.random)
        values = priors.values(draws.ranks[chosen])
        return Fit(
            resembles=resembles,
            strangeness=strangeness,
            sample=values.assign(innovated_share=draws.innovated_share[chosen]),
            check=self._compare(values if resembles else values.median().to_frame().T),
            seed=self.seed,
            simulations=self.simulations.count,
            effective_particles=round(1 / np.square(weights).sum()),
            _priors=priors,
            _ranks=pd.DataFrame(draws.ranks[chosen], columns=priors.free),
        )

    def _compare(self, values: pd.DataFrame) -> Comparison:
        budget = _budget(self.net, _CHECK_LINK_BUDGET_FACTOR)
        return run_comparison(
            self.net,
            models_of(values),
            self.simulations.size_matched._replace(budget=budget),
            _CHECK_REPLICATES,
            self.seed,
            self.pool,
            self.progress,
            skip_runaways=True,
        )


def _resample(weights: Floats, random: np.random.Generator) -> Any:
    """As many draws of equal weight, by systematic resampling and in random order."""
    marks = (np.arange(len(weights)) + random.random()) / len(weights)
    return random.permutation(np.cumsum(weights)[:-1].searchsorted(marks))
