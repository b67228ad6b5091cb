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
from numpy.typing import NDArray

from genesim.analysis import census
from genesim.analysis.averages import Floats
from genesim.analysis.motifs.adjacency import Counts
from genesim.analysis.motifs.counting import COMMON_NAMES, MOTIFS, motif_counts
from genesim.errors import BudgetError, InputError
from genesim.growth.budget import Budget
from genesim.growth.engine import Engine, start_network
from genesim.model import Model, check_model
from genesim.model.starts import Start, check_start, start_size
from genesim.network import Network, check_network
from genesim.runtime import checks
from genesim.runtime.workers import Workers, replicate_seed

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from genesim.runtime.atomic_files import PathLike

FEWEST_REPLICATES = 20
INTERVAL = (0.025, 0.5, 0.975)
SHARES = ("clustering", "transitivity")  # all other measures are counts

_DEGREE_BINS = (1, 2, 4, 10, 30, 100)
_BIN_NAMES = [
    *(f"{low}" if high == low + 1 else f"{low}-{high - 1}" for low, high in pairwise(_DEGREE_BINS)),
    f"{_DEGREE_BINS[-1]}+",
]
_MOTIF_NAMES = {code: name for name, code in COMMON_NAMES.items()}

# Among some thirty measures, chance puts one or two outside their intervals. A measure is far off
# only if it lies beyond all three of these, the first two counted from the ensemble's median.
_TIMES_THE_INTERVAL = 1.5
_TIMES_THE_EXTREME = 1.1
_SLACK_OF_A_COUNT, _SLACK_OF_A_SHARE = 2, 0.001  # past the most extreme network

_MEASURES_NAMED = 6


class Profile(NamedTuple):
    """What is compared of one network."""

    measures: dict[str, float]
    histograms: dict[census.Direction, Counts]


@dataclass(frozen=True, repr=False, eq=False)
class Comparison:
    """Where a network falls in an ensemble.

    `table` has a row a measure: `observed`; the ensemble's `low`, `median` and `high` (95%); the
    observation's `percentile` in it; and a `verdict`: within, above, below, far above or far below.
    `ensemble` has the measures of each grown network.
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
        return self._furthest_first("far above", "far below")

    @property
    def verdict(self) -> str:
        """The table in a few words."""
        outside = self._furthest_first("above", "below")
        if failures := self.failures:
            others = f" Also outside its 95% intervals: {', '.join(outside)}." if outside else ""
            return f"The model fails on {self._listed(failures)}.{others}"
        if outside:
            return (
                "No single measure is far from the model. Outside its 95% intervals, where chance "
                f"puts one or two, lie {self._listed(outside)}."
            )
        return "Every measure lies within the model's 95% interval."

    def _furthest_first(self, *verdicts: str) -> list[str]:
        rows = self.table[self.table["verdict"].isin(verdicts)]
        gaps = (evened(rows["observed"]) - evened(rows["median"])).abs()
        return list(gaps.sort_values(ascending=False, kind="stable").index)

    def _listed(self, names: list[str]) -> str:
        named = [self._against_the_model(name) for name in names[:_MEASURES_NAMED]]
        rest = [f"and {len(names) - len(named)} more"] if len(names) > len(named) else []
        return f"{len(names)} of {len(self.table)} measures: {'; '.join(named + rest)}"

    def _against_the_model(self, name: str) -> str:
        observed, low, high = (
            worded(self.table[part][name]) for part in ("observed", "low", "high")
        )
        return f"{name} ({observed}, model {low if low == high else f'{low} to {high}'})"

    def plot(self, path: PathLike | None = None, *, replace: bool = False) -> Figure:
        """The degree distributions and every measure. With a `path`, the figure is saved there."""
        from genesim.experiments.result_figures import draw, figure_at

        with figure_at(path, replace=replace, inches=(9, 6.6)) as figure:
            draw(figure, self)
        return figure

    def _shown(self) -> pd.DataFrame:
        """The table with its numbers as short text."""
        numbers = self.table.drop(columns="verdict").map(worded)
        return numbers.assign(verdict=self.table["verdict"])

    def __repr__(self) -> str:
        return f"{self._shown().to_string()}\n{wrapped(self.verdict)}"

    def _repr_html_(self) -> str:
        return f"<p>{escape(self.verdict)}</p>{self._shown().to_html()}"


def compare(
    net: Network,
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
    """Set `net` against `replicates` networks that `model` grows from `start` to the same size.

    The measures are the degree distributions, regulators, self-loops, clustering and motifs. Size
    means genes that have a link. Several models, such as a fit's `models`, take turns.
    """
    net, models, start = check_network(net), _check_models(model), check_start(start)
    replicates = checks.whole_number(
        "replicates", replicates, least=FEWEST_REPLICATES, most=1_000_000
    )
    seed, budget = checks.seed_or_random(seed), Budget(max_links, max_attempts)
    genes = net.gene_count if models[0].keep_inert else linked_genes(net)
    check_outgrows(genes, start, by=1)
    with Workers(workers=workers, scheduler=scheduler) as pool:
        lookalikes = Lookalikes(genes, start, budget)
        return comparison(net, models, lookalikes, replicates, seed, pool, progress)


def _check_models(model: object) -> list[Model]:
    several = isinstance(model, Iterable) and not isinstance(model, str)
    models = [check_model(one) for one in (model if several else [model])]  # type: ignore[attr-defined]
    if len({one.keep_inert for one in models}) != 1:
        raise InputError("Give one or more models, which all keep inert copies or all drop them.")
    return models


def comparison(
    net: Network,
    models: Sequence[Model],
    lookalikes: Lookalikes,
    replicates: int,
    seed: int,
    pool: Workers,
    progress: bool | None,
    *,
    skip_runaways: bool = False,
) -> Comparison:
    """`compare`, for checked arguments and on workers that are running."""
    seeds = [replicate_seed(seed, index, stream="compare") for index in range(replicates)]
    task = partial(_grown_profile, lookalikes, skip_runaways)
    tasks = list(zip(cycle(models), seeds, strict=False))
    grown = [p for p in pool.map(task, tasks, label="Comparing", progress=progress) if p]
    if len(grown) < FEWEST_REPLICATES:
        raise BudgetError(
            f"{replicates - len(grown)} of {replicates} networks to compare with ran away. "
            "Narrow the priors, or choose another start or innovation."
        )
    observed = _profile(net, models[0].keep_inert)
    ensemble = pd.DataFrame([profile.measures for profile in grown])
    table = _table(pd.Series(observed.measures), ensemble)
    return Comparison(table, ensemble, lookalikes.genes, seed, observed, grown)


def _grown_profile(
    lookalikes: Lookalikes, skip_runaways: bool, task: tuple[Model, int]
) -> Profile | None:
    try:
        return _profile(lookalikes.grown(*task), task[0].keep_inert)
    except BudgetError:
        if skip_runaways:
            return None
        raise


def _profile(network: Network, keep_inert: bool) -> Profile:
    counted, linked = census.census(network), linked_genes(network)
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
    motifs = motif_counts(
        network.gene_count, network.columns.links.source, network.columns.links.target
    )
    for code, count in zip(MOTIFS, motifs.tolist(), strict=True):
        measures[_MOTIF_NAMES.get(code, code if code == "bi-fan" else f"triad {code}")] = count
    return Profile(measures, histograms)


def _table(observed: pd.Series[float], ensemble: pd.DataFrame) -> pd.DataFrame:
    low, median, high = (ensemble.quantile(q, interpolation="nearest") for q in INTERVAL)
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
        (evened(values) - evened(median)).abs() for values in (observed, bound, extreme)
    )
    slack = np.where(observed.index.isin(SHARES), _SLACK_OF_A_SHARE, _SLACK_OF_A_COUNT)
    return (
        (gap > _TIMES_THE_INTERVAL * to_bound)
        & (gap > _TIMES_THE_EXTREME * to_extreme)
        & ((observed - extreme).abs() > slack)
    )


def evened(measures: pd.Series[float]) -> pd.Series[float]:
    """Measures on a logarithmic scale that has room for zero, where their spread is about even."""
    unit: Floats = np.where(measures.index.isin(SHARES), _SLACK_OF_A_SHARE, 1)
    return pd.Series(np.log10(measures.to_numpy(float) + unit), measures.index)


def wrapped(paragraph: str) -> str:
    return textwrap.fill(paragraph, 100, break_on_hyphens=False)


def worded(value: float) -> str:
    """A count in full, and any other number to three digits."""
    return f"{value:,.0f}" if value >= 100 or value == int(value) else f"{value:.3g}"


def is_linked(network: Network) -> NDArray[np.bool_]:
    linked = np.zeros(network.gene_count, np.bool_)
    linked[network.columns.links.source] = linked[network.columns.links.target] = True
    return linked


def linked_genes(network: Network) -> int:
    return int(np.count_nonzero(is_linked(network)))


class Lookalikes(NamedTuple):
    """What all networks of an ensemble have in common."""

    genes: int
    start: Start
    budget: Budget

    def grown(self, model: Model, seed: int) -> Network:
        """The model's network at the step when `genes` genes have a link.

        If the model keeps inert copies, every gene counts, as it does in `simulate`.
        """
        founders = start_network(model, self.start, seed, tfs=None)
        linkless = 0 if model.keep_inert else founders.gene_count - linked_genes(founders)
        engine = Engine(model, founders, self.genes + linkless)
        engine.grow(self.genes + linkless, self.budget)
        network = engine.network()
        return network.at(_step_with_linked(network, self.genes)) if linkless else network


def check_outgrows(genes: int, start: Start, *, by: int) -> None:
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
    """Founders that gain a link on the way bring that step forward."""
    links = network.columns.links
    first_link = np.full(network.gene_count, network.last_step, np.int32)
    for end in (links.source, links.target):
        np.minimum.at(first_link, end, links.step)
    return int(np.partition(first_link, genes - 1)[genes - 1])
