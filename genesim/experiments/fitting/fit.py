"""The course of a fit: estimate, check the estimate against the network, and say what holds."""

from __future__ import annotations

import logging
import os
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from genesim.analysis.averages import Floats
from genesim.errors import BudgetError
from genesim.experiments.comparison.lookalikes import Lookalikes, check_outgrows, linked_genes
from genesim.experiments.compare import Comparison
from genesim.experiments.compare import comparison
from genesim.experiments.fitting.priors import check_priors, models_of
from genesim.experiments.fitting.result import Fit
from genesim.experiments.fitting.simulations import Simulations
from genesim.experiments.fitting.summaries import summaries
from genesim.growth.budget import MOST_LINKS, Budget
from genesim.model.starts import Start, check_start
from genesim.network import Network, check_network
from genesim.runtime import checks, extras
from genesim.runtime.progress import progress_bar
from genesim.runtime.workers import Workers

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
