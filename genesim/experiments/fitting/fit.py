"""The function `fit`, which checks its arguments and turns a verdict into a result."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import pandas as pd
from threadpoolctl import threadpool_limits

from genesim.errors import warn
from genesim.experiments.assumptions import describe_start, note_completeness
from genesim.experiments.fitting.fit_result import Fit
from genesim.experiments.fitting.priors import SEEN, SHARE, choose_parameters, describe_model
from genesim.experiments.fitting.simulations import Simulations
from genesim.experiments.fitting.verdict import Inquiry
from genesim.experiments.size_matching import check_larger_than_start, count_linked_genes
from genesim.model import Model
from genesim.model.starts import Start, check_start
from genesim.network import Network, check_network
from genesim.runtime import checks
from genesim.runtime.workers import Workers

if TYPE_CHECKING:
    from genesim.store.run import Run

FEWEST_GROWN_GENES = 50
FEWEST_PARTICLES = 50

_REFUSED = "The fit gave no estimate, so this is a check of its nearest parameters only"


class MisfitWarning(UserWarning):
    """The warning that the model cannot resemble the network that was fitted."""


def fit(
    net: Network | Run,
    *,
    innovation: str | None = "constant",
    loss: bool = False,
    model: Callable[..., Model] | None = None,
    start: Start = "random",
    seen: Any = None,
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
    start : str, RandomStart, StarStart, Network or Run, default "random"
        The start network, as in `simulate`. It is assumed, and can decide the answer.
    seen : float, tuple or distribution, optional
        The share of the links that are in the data. With a range ``(low, high)`` or a scipy
        distribution it is estimated too. By default the network is taken as complete, which
        overrates innovation if it is not.
    priors : dict, optional
        For any parameter, a range ``(low, high)``, a scipy distribution, or a number that fixes it.
        The default ranges are 0.01 to 0.99 for `c_in` and `c_out`, 0 to 1 for `loss_in` and
        `loss_out`, and on a logarithmic scale 0.0001 to 0.05 for `p` and 1 to 100 times the genes
        for `n0`. A range is uniform, except that one for `p` or `n0` is logarithmic if it begins
        above 0.
    particles : int, default 400
        The size of the sample. A fit grows about 25 networks per particle, and up to three times
        as many if it has to search again. 50 particles serve only for a first look.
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
    loss, or has used 500 attempts for each gene. Both limits are divided by `seen`.

    Many published networks leave autoregulation out, so for one without a self-loop the fit
    ignores those of the model too. Its check counts them.

    Examples
    --------
    >>> net = gs.simulate(gs.Model(0.4, 0.5), genes=150, seed=3)
    >>> fit = gs.fit(net, innovation=None, particles=50, seed=1)
    >>> fit.resembles, fit.summary.index.tolist()
    (True, ['c_in', 'c_out'])
    >>> own = gs.fit(net.observed(0.8, seed=1), model=lambda c: gs.Model(c, c), seen=(0.5, 1),
    ...              priors={"c": (0.1, 0.9)}, particles=50, seed=1)
    >>> own.summary.index.tolist()
    ['c', 'seen']
    """
    net, founders = check_network(net), check_start(start)
    genes = check_size_for_fit(net, founders)
    make_model, beliefs = choose_parameters(genes, priors, innovation, loss, model, seen)
    particles = checks.whole_number("particles", particles, least=FEWEST_PARTICLES, most=100_000)
    seed = checks.seed_or_random(seed)
    # The last bits of a matrix product depend on the number of threads that share it.
    with Workers(workers=workers, scheduler=scheduler) as pool, threadpool_limits(1):
        simulations = Simulations(net, founders, make_model, beliefs, seed, pool)
        verdict = Inquiry(simulations, particles, progress).reach_verdict()
    assumptions = {
        "start": describe_start(founders),
        "model": describe_model(innovation, loss, model),
        "seen": beliefs.by_name[SEEN].statement if beliefs.seen is None else f"{beliefs.seen:g}",
    }
    sample = simulations.tabulate(verdict.draws)
    values = sample.drop(columns=SHARE)
    (median,) = simulations.make_cases(beliefs.quantile(values, 0.5).to_frame().T)
    sample.attrs.update(assumptions)
    result = Fit(
        resembles=not verdict.refusal,
        strangeness=verdict.strangeness,
        sample=sample,
        model=median.model,
        models=[case.model for case in simulations.make_cases(values)],
        check=replace(
            verdict.check,
            assumptions=assumptions,
            notes=note_completeness(net, seen),
            _preface=_REFUSED if verdict.refusal else "",
        ),
        seed=seed,
        simulations=simulations.count,
        effective_particles=verdict.effective,
        _priors=beliefs,
        _ranks=pd.DataFrame(verdict.draws.ranks, columns=beliefs.free),
        _refusal=verdict.refusal,
        start=start if isinstance(start, str) else founders,
        _doubt=verdict.doubt,
        _regions=verdict.regions,
    )
    if not result.resembles:
        warn(" ".join(result.notes), MisfitWarning)
    return result


def check_size_for_fit(net: Network, start: Start) -> int:
    """Count the genes that have a link, and refuse a network with too few to tell anything."""
    genes = count_linked_genes(net)
    check_larger_than_start(genes, start, by=FEWEST_GROWN_GENES)
    return genes
