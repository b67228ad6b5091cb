"""The course of a fit: estimate, check the estimate against the network, and say what holds."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import partial
from typing import TYPE_CHECKING, Any

import pandas as pd
from threadpoolctl import threadpool_limits

from genesim.errors import BudgetError, warn
from genesim.experiments.compare import check_larger_than_start, count_linked_genes, run_comparison
from genesim.experiments.fitting import search
from genesim.experiments.fitting.fit_result import Fit
from genesim.experiments.fitting.priors import choose_parameters
from genesim.experiments.fitting.simulations import Draws, Simulations, raise_link_budget
from genesim.model import Model
from genesim.model.starts import Start, check_start
from genesim.network import Network, check_network
from genesim.runtime import checks
from genesim.runtime.progress import progress_bar
from genesim.runtime.workers import Workers

if TYPE_CHECKING:
    from genesim.store.run import Run

FEWEST_GROWN_GENES = 50
FEWEST_PARTICLES = 50

_CHECK_REPLICATES = 300
_CHECK_LINK_BUDGET_FACTOR = 5  # The check is more patient, so that its intervals keep their tops.

# This was set on simulated networks, halfway between the 99th percentile of the model's own and
# the least strange of those that were grown with loss and fitted without.
_MOST_STRANGENESS = 1.25
_LEAST_EFFECTIVE_SHARE = 0.25
_MISFIT = "The model cannot resemble this network, so its parameters have no estimate."


class MisfitWarning(UserWarning):
    """The warning that the model cannot resemble the network that was fitted."""


def fit(
    net: Network | Run,
    *,
    innovation: str | None = "constant",
    loss: bool = False,
    model: Callable[..., Model] | None = None,
    start: Start = "random",
    priors: Mapping[str, Any] | None = None,
    particles: int = 400,
    seed: int | None = None,
    workers: int | None = None,
    scheduler: Any = None,
    progress: bool | None = None,
) -> Fit:
    """Estimate the parameters of a growth model from the links of a network.

    If the model cannot resemble the network, a `MisfitWarning` says where it fails, and the result
    has only the nearest parameters. The network needs at least 50 linked genes more than the start.

    Parameters
    ----------
    net : Network or Run
        The network.
    innovation : {"constant", "rich-gets-richer", None}, default "constant"
        The rule whose parameter, `p` or `n0`, is estimated beside `c_in` and `c_out`.
    loss : bool, default False
        Whether a parent can lose links, so that `loss_in` and `loss_out` are estimated too.
    model : callable, optional
        Your own function from named parameters to a `Model`, in place of `innovation` and `loss`.
        Each argument without a default value needs a prior, unless it has one of the names below.
        Every value arrives as a float. The result keeps the models, but not the function.
    start : str, RandomStart, StarStart or Network, default "random"
        The start network, as in `simulate`.
    priors : dict, optional
        For any parameter, a range ``(low, high)``, a scipy distribution, or a number that fixes it.
        The default ranges are 0.01 to 0.99 for `c_in` and `c_out`, 0 to 1 for `loss_in` and
        `loss_out`, and on a logarithmic scale 0.0001 to 0.05 for `p` and 1 to 100 times the genes
        for `n0`. A range is uniform, except that one for `p` or `n0` is logarithmic if it begins
        above 0.
    particles : int, default 400
        The size of the sample. A fit grows about 25 networks per particle, and 50 particles
        serve only for a first look.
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

    Notes
    -----
    A draw is dropped once it has made four times the network's links, or up to eight times with
    loss, or has used 500 attempts for each gene. Many published networks leave autoregulation out,
    so for one without a self-loop the fit ignores those of the model too. Its check counts them.

    Examples
    --------
    >>> net = gs.simulate(gs.Model(0.4, 0.5), genes=150, seed=3)
    >>> fit = gs.fit(net, innovation=None, particles=50, seed=1)
    >>> fit.resembles, fit.summary.index.tolist()
    (True, ['c_in', 'c_out'])
    >>> symmetric = gs.fit(net, model=lambda c: gs.Model(c, c), priors={"c": (0.1, 0.9)},
    ...                    particles=50, seed=1)
    >>> symmetric.summary.index.tolist()
    ['c']
    """
    net, start = check_network(net), check_start(start)
    genes = count_linked_genes(net)
    check_larger_than_start(genes, start, by=FEWEST_GROWN_GENES)
    make_model, beliefs = choose_parameters(genes, priors, innovation, loss, model)
    particles = checks.whole_number("particles", particles, least=FEWEST_PARTICLES, most=100_000)
    seed = checks.seed_or_random(seed)
    # The last bits of a matrix product depend on the number of threads that share it.
    with Workers(workers=workers, scheduler=scheduler) as pool, threadpool_limits(1):
        simulations = Simulations(net, start, make_model, beliefs, seed, pool)
        result = _run_fit(net, simulations, particles, progress)
    if not result.resembles:
        warn(" ".join(result.notes), MisfitWarning)
    return result


def _run_fit(net: Network, simulations: Simulations, particles: int, progress: bool | None) -> Fit:
    networks = particles * (search.FIRST_ROUND + sum(search.POSTERIOR_ROUNDS))
    with progress_bar("Fitting", networks, progress) as advance:
        first = search.draw_from_priors(simulations, particles, advance)
        draws, effective, strangeness = search.find_posterior(
            simulations, first, particles, advance
        )
    make_fit = partial(_make_fit, net, simulations, strangeness.size, progress)
    effective_nearest = particles
    if strangeness.size > _MOST_STRANGENESS:
        refusal = (
            f"{_MISFIT} Taken as a whole, the network is {strangeness.size:.1f} times as unusual "
            f"as the rarest 1% of the model's own, above all in its {strangeness.group}."
        )
    elif effective < _LEAST_EFFECTIVE_SHARE * particles:
        effective_nearest = effective
        refusal = (
            f"The fit failed, so the parameters have no estimate. Only {effective} of {particles} "
            "particles lie where it had searched. Raise --particles (particles=), or narrow the "
            "priors."
        )
    else:
        try:
            estimate = make_fit(draws, effective, refusal="")
        except BudgetError:
            refusal = f"{_MISFIT} At the best estimate, nearly all its networks run away."
        else:
            if not estimate.check.failures:
                return estimate
            failures = ", ".join(estimate.check.failures)
            refusal = f"{_MISFIT} At the best estimate, these measures are far off: {failures}."
    # The regression knows only the model's own networks, so its reading of any other is void.
    networks = particles * sum(search.NEAREST_ROUNDS)
    with progress_bar("Seeking the nearest", networks, progress) as advance:
        draws = search.find_nearest(simulations, first, particles, advance)
    return make_fit(draws, effective_nearest, refusal)


def _make_fit(
    net: Network,
    simulations: Simulations,
    strangeness: float,
    progress: bool | None,
    draws: Draws,
    effective: int,
    refusal: str,
) -> Fit:
    """Make a fit of the draws, and check their models, or only the median one after a refusal."""
    priors = simulations.priors
    draws = draws.select(simulations.random.permutation(draws.size))
    values = priors.values(draws.ranks)
    models = simulations.make_models(values)
    (median,) = simulations.make_models(values.median().to_frame().T)
    check = run_comparison(
        net,
        [median] if refusal else models,
        raise_link_budget(simulations.size_matched, _CHECK_LINK_BUDGET_FACTOR),
        _CHECK_REPLICATES,
        simulations.seed,
        simulations.pool,
        progress,
        skip_runaways=True,
    )
    # The share stands for a whole number of links, or its interval could never reach none.
    share = (draws.innovated_share * net.link_count).round() / net.link_count
    return Fit(
        resembles=not refusal,
        strangeness=strangeness,
        sample=values.assign(innovated_share=share),
        model=median,
        models=models,
        check=check,
        seed=simulations.seed,
        simulations=simulations.count,
        effective_particles=effective,
        _priors=priors,
        _ranks=pd.DataFrame(draws.ranks, columns=priors.free),
        _refusal=refusal,
    )
