"""A network against a model's ensemble of the same size, measure by measure."""

from __future__ import annotations

import textwrap
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from html import escape
from itertools import cycle, pairwise
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd

from genesim.analysis import census
from genesim.analysis.averages import Floats
from genesim.analysis.motifs.adjacency import Counts
from genesim.analysis.motifs.counting import COMMON_NAMES, MOTIFS, motif_counts
from genesim.errors import BudgetError, InputError
from genesim.growth.budget import Budget
from genesim.growth.engine import Engine, start_network
from genesim.growth.plan import as_list, collect_users_code
from genesim.model import Model, check_model
from genesim.model.starts import Start, check_start, start_size
from genesim.network import Network, check_network
from genesim.runtime import checks
from genesim.runtime.seeds import replicate_seed
from genesim.runtime.workers import Workers

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from genesim.runtime.atomic_files import PathLike
    from genesim.store.run import Run

FEWEST_REPLICATES = 20
_INTERVAL = (0.025, 0.5, 0.975)
SHARES = ("clustering", "transitivity")  # all other measures are counts

_DEGREE_BINS = (1, 2, 4, 10, 30, 100)
_BIN_NAMES = [
    *(f"{low}" if high == low + 1 else f"{low}-{high - 1}" for low, high in pairwise(_DEGREE_BINS)),
    f"{_DEGREE_BINS[-1]}+",
]
_MOTIF_NAMES = {code: name for name, code in COMMON_NAMES.items()}

# Among some thirty measures, chance puts one or two outside their intervals. A measure is far off
# only if it lies beyond all three of these, the first two counted from the ensemble's median.
_INTERVAL_FACTOR = 1.5
_EXTREME_FACTOR = 1.1
_COUNT_MARGIN, _SHARE_MARGIN = 2, 0.001  # past the most extreme network

_MEASURES_NAMED = 6


class Profile(NamedTuple):
    """What is compared of one network."""

    measures: dict[str, float]
    histograms: dict[census.Direction, Counts]


@dataclass(frozen=True, repr=False, eq=False)
class Comparison:
    """Where a network falls among a model's networks of the same size.

    Attributes
    ----------
    table : DataFrame
        One row for each measure. It has the `observed` value, the ensemble's `median` and its 95%
        interval from `low` to `high`, the observation's `percentile`, and a `verdict`: within,
        above, below, far above or far below.
    ensemble : DataFrame
        The measures of each grown network.
    genes : int
        The size of the networks, in genes that have a link.
    seed : int
        The seed that repeats the comparison.
    """

    table: pd.DataFrame
    ensemble: pd.DataFrame
    genes: int
    seed: int
    _observed: Profile
    _grown: list[Profile]

    @property
    def failures(self) -> list[str]:
        """The measures that are far off, the furthest first."""
        return self._rank_measures("far above", "far below")

    @property
    def verdict(self) -> str:
        """The table in a few words."""
        outside = self._rank_measures("above", "below")
        if failures := self.failures:
            others = f" Also outside its 95% intervals: {', '.join(outside)}." if outside else ""
            return f"The model fails on {self._list_measures(failures)}.{others}"
        if outside:
            return (
                "No single measure is far from the model. Outside its 95% intervals, where chance "
                f"puts one or two, lie {self._list_measures(outside)}."
            )
        return "Every measure lies within the model's 95% interval."

    def _rank_measures(self, *verdicts: str) -> list[str]:
        rows = self.table[self.table["verdict"].isin(verdicts)]
        gaps = (log_scale(rows["observed"]) - log_scale(rows["median"])).abs()
        return list(gaps.sort_values(ascending=False, kind="stable").index)

    def _list_measures(self, names: list[str]) -> str:
        named = [self._describe_measure(name) for name in names[:_MEASURES_NAMED]]
        rest = [f"and {len(names) - len(named)} more"] if len(names) > len(named) else []
        return f"{len(names)} of {len(self.table)} measures: {'; '.join(named + rest)}"

    def _describe_measure(self, name: str) -> str:
        observed, low, high = (
            format_number(self.table[part][name]) for part in ("observed", "low", "high")
        )
        return f"{name} ({observed}, model {low if low == high else f'{low} to {high}'})"

    def plot(self, path: PathLike | None = None, *, replace: bool = False) -> Figure:
        """Draw the degree distributions and every measure beside the model.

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
        >>> net = gs.simulate(gs.Model(0.5, 0.5), genes=200, seed=1)
        >>> result = gs.compare(net, gs.Model(0.1, 0.1), replicates=50, seed=1)
        >>> figure = result.plot("compare.png")
        """
        from genesim.experiments.result_figures import draw_comparison, open_figure

        table, median = self.table, log_scale(self.table["median"])
        ratios = table[["low", "high", "observed"]].apply(lambda it: 10 ** (log_scale(it) - median))
        histograms = [profile.histograms for profile in (self._observed, *self._grown)]
        with open_figure(path, replace=replace) as figure:
            draw_comparison(figure, ratios.assign(verdict=table["verdict"]), histograms)
        return figure

    @property
    def formatted(self) -> pd.DataFrame:
        """The table as it is printed, with its numbers as short text."""
        numbers = self.table.drop(columns="verdict").map(format_number)
        return numbers.assign(verdict=self.table["verdict"])

    def __repr__(self) -> str:
        return f"{self.formatted.to_string()}\n{wrap_paragraph(self.verdict)}"

    def _repr_html_(self) -> str:
        return f"<p>{escape(self.verdict)}</p>{self.formatted.to_html()}"


def compare(
    net: Network | Run,
    model: Model | Iterable[Model],
    *,
    start: Start = "random",
    replicates: int = 500,
    seed: int | None = None,
    workers: int | None = None,
    scheduler: Any = None,
    max_links: int | None = None,
    max_attempts: int | None = None,
    progress: bool | None = None,
) -> Comparison:
    """Compare a network with a model's networks of the same size, and say where the model fails.

    The measures are the degree distributions, regulators, self-loops, clustering and motifs. Size
    means the genes that have a link, because a list of links shows no others.

    Parameters
    ----------
    net : Network or Run
        The network.
    model : Model or iterable of Model
        The model. Several models, such as the `models` of a fit, take turns.
    start : str, RandomStart, StarStart or Network, default "random"
        The start network, as in `simulate`.
    replicates : int, default 500
        The number of networks to grow, which is 20 or more.
    seed : int, optional
        The seed that repeats the result. By default one is drawn, and the result has it.
    workers : int, optional
        The number of processes. By default all cores are used once the work proves long.
    scheduler : str, Dask cluster or Dask client, optional
        A Dask cluster to work on, in place of `workers`. The result is the same everywhere.
    max_links, max_attempts : int, optional
        The budgets that stop a network which runs away, as in `simulate`.
    progress : bool, optional
        Whether to show a progress bar. By default one appears in a terminal or a notebook.

    Returns
    -------
    Comparison
        The table of measures, with a verdict and a figure.

    Raises
    ------
    BudgetError
        If a network of the model runs away.

    Notes
    -----
    A measure is far off if, on a logarithmic scale, it lies 1.5 times as far from the median as the
    interval's end and 1.1 times as far as the most extreme network, which it must also pass by
    more than 2, or by 0.001 for the two shares. In a `percentile`, ties count half.

    If a start has founders without links, the model grows until as many genes are linked as in the
    network. With `keep_inert` every gene counts instead, and "linked genes" becomes a measure.
    Links that were lost count neither in the network nor in the model's.

    Examples
    --------
    >>> net = gs.simulate(gs.Model(0.5, 0.5), genes=200, seed=1)
    >>> result = gs.compare(net, gs.Model(0.1, 0.1), replicates=50, seed=1)
    >>> result.table.loc["links", "verdict"]
    'far above'
    """
    net, models, start = check_network(net), _check_models(model), check_start(start)
    replicates = checks.whole_number(
        "replicates", replicates, least=FEWEST_REPLICATES, most=1_000_000
    )
    seed, budget = checks.seed_or_random(seed), Budget(max_links, max_attempts)
    genes = net.gene_count if models[0].keep_inert else count_linked_genes(net)
    check_larger_than_start(genes, start, by=1)
    with Workers(workers=workers, scheduler=scheduler) as pool:
        size_matched = SizeMatched(genes, start, budget)
        return run_comparison(net, models, size_matched, replicates, seed, pool, progress)


def _check_models(model: object) -> list[Model]:
    models = [check_model(one) for one in as_list(model)]
    if len({one.keep_inert for one in models}) != 1:
        raise InputError("Give one or more models, which all keep inert copies or all drop them.")
    return models


def run_comparison(
    net: Network,
    models: Sequence[Model],
    size_matched: SizeMatched,
    replicates: int,
    seed: int,
    pool: Workers,
    progress: bool | None,
    *,
    skip_runaways: bool = False,
) -> Comparison:
    """Do the work of `compare`, for checked arguments and on workers that are running."""
    seeds = [replicate_seed(seed, index, stream="compare") for index in range(replicates)]
    task = partial(_grown_profile, size_matched, skip_runaways)
    tasks = list(zip(cycle(models), seeds, strict=False))
    code = collect_users_code(models)
    grown = [*filter(None, pool.map(task, tasks, code=code, label="Comparing", progress=progress))]
    if len(grown) < FEWEST_REPLICATES:
        raise BudgetError(
            f"{replicates - len(grown)} of {replicates} networks to compare with ran away. "
            "Narrow the priors, or choose another start or innovation."
        )
    observed = _profile(net, models[0].keep_inert)
    ensemble = pd.DataFrame([profile.measures for profile in grown])
    table = _table(pd.Series(observed.measures), ensemble)
    return Comparison(table, ensemble, size_matched.genes, seed, observed, grown)


def _grown_profile(
    size_matched: SizeMatched, skip_runaways: bool, task: tuple[Model, int]
) -> Profile | None:
    try:
        return _profile(size_matched.grow(*task), task[0].keep_inert)
    except BudgetError:
        if skip_runaways:
            return None
        raise


def _profile(network: Network, keep_inert: bool) -> Profile:
    counted, linked = census.census(network), count_linked_genes(network)
    measures: dict[str, float] = {"linked genes": linked} if keep_inert else {}
    measures |= {
        "links": counted.links,
        "regulators": counted.regulators,
        "constitutive": counted.constitutive,
        "self-loops": counted.self_loops,
    }
    histograms = {side: census.degree_histogram(network, side) for side in census.DIRECTIONS}
    for side, histogram in histograms.items():
        for name, genes in zip(_BIN_NAMES, np.split(histogram, _DEGREE_BINS)[1:], strict=True):
            measures[f"{side}-degree {name}"] = int(genes.sum())
        measures[f"largest {side}-degree"] = len(histogram) - 1
    # Rounding hides the last bits, which depend on the order of the genes.
    measures["clustering"] = round(counted.clustering * network.gene_count / max(linked, 1), 10)
    measures["transitivity"] = counted.transitivity
    links = network.columns.links
    motifs = motif_counts(network.gene_count, links.source, links.target)
    for code, count in zip(MOTIFS, motifs.tolist(), strict=True):
        measures[_MOTIF_NAMES.get(code, code if code == "bi-fan" else f"triad {code}")] = count
    return Profile(measures, histograms)


def _table(observed: pd.Series[float], ensemble: pd.DataFrame) -> pd.DataFrame:
    low, median, high = (ensemble.quantile(q, interpolation="nearest") for q in _INTERVAL)
    least, most = ensemble.min(), ensemble.max()
    verdict = np.select(
        [
            (observed > most) & _is_far(observed, median, high, most),
            (observed < least) & _is_far(observed, median, low, least),
            observed > high,
            observed < low,
        ],
        ["far above", "far below", "above", "below"],
        "within",
    )
    percentile = 50 * (ensemble.lt(observed).mean() + ensemble.le(observed).mean())
    numbers = {"observed": observed, "low": low, "median": median, "high": high}
    table = pd.DataFrame(numbers, dtype=float).assign(percentile=percentile, verdict=verdict)
    return table.rename_axis("measure")


def _is_far(
    observed: pd.Series[float],
    median: pd.Series[float],
    bound: pd.Series[float],
    extreme: pd.Series[float],
) -> pd.Series[bool]:
    gap, to_bound, to_extreme = (
        (log_scale(values) - log_scale(median)).abs() for values in (observed, bound, extreme)
    )
    slack = np.where(observed.index.isin(SHARES), _SHARE_MARGIN, _COUNT_MARGIN)
    return (
        (gap > _INTERVAL_FACTOR * to_bound)
        & (gap > _EXTREME_FACTOR * to_extreme)
        & ((observed - extreme).abs() > slack)
    )


def log_scale(measures: pd.Series[float]) -> pd.Series[float]:
    """Put measures on a logarithmic scale that has room for zero, where their spread is even."""
    unit: Floats = np.where(measures.index.isin(SHARES), _SHARE_MARGIN, 1)
    return pd.Series(np.log10(measures.to_numpy(float) + unit), measures.index)


def wrap_paragraph(paragraph: str) -> str:
    return textwrap.fill(paragraph, 100, break_on_hyphens=False)


def format_number(value: float) -> str:
    """Write a count in full, and any other number to three digits."""
    return f"{value:,.0f}" if value >= 100 or value == int(value) else f"{value:.3g}"


def count_linked_genes(network: Network) -> int:
    linked = np.zeros(network.gene_count, np.bool_)
    linked[network.columns.links.source] = linked[network.columns.links.target] = True
    return int(np.count_nonzero(linked))


class SizeMatched(NamedTuple):
    """Grows networks to the size of an observed one, counted in genes that have a link."""

    genes: int
    start: Start
    budget: Budget

    def grow(self, model: Model, seed: int) -> Network:
        """Grow the model's network up to the step at which `genes` genes have a link.

        If the model keeps inert copies, every gene counts, as it does in `simulate`.
        """
        founders = start_network(model, self.start, seed, tfs=None)
        linkless = 0 if model.keep_inert else founders.gene_count - count_linked_genes(founders)
        engine = Engine(model, founders, self.genes + linkless)
        engine.grow(self.genes + linkless, self.budget)
        network = engine.network()
        return network.at(_step_with_linked(network, self.genes)) if linkless else network


def check_larger_than_start(genes: int, start: Start, *, by: int) -> None:
    """Refuse a network that leaves the model fewer than `by` genes to grow."""
    founders = start_size(start)
    if genes < founders + by:
        way_out = (
            "Choose a smaller start, such as star:5" if genes >= 5 + by else "Give a larger one"
        )
        raise InputError(
            f"The network is too small: it has {genes:,} genes with a link, but needs at least "
            f"{founders + by:,}, which is {by} more than the start's {founders:,}. {way_out}."
        )


def _step_with_linked(network: Network, genes: int) -> int:
    """Find the step at which so many genes have a link. Founders may gain one on the way.

    A gene never loses its last link, so its first one counts even if that has since been lost.
    """
    links = network.columns.history
    first_link = np.full(network.gene_count, network.last_step, np.int32)
    for end in (links.source, links.target):
        np.minimum.at(first_link, end, links.step)
    return int(np.partition(first_link, genes - 1)[genes - 1])
