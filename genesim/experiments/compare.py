"""A network against a model's ensemble of the same size, measure by measure."""

from __future__ import annotations

import textwrap
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from html import escape
from itertools import cycle, pairwise
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd

from genesim.analysis import census
from genesim.analysis.motifs.adjacency import Counts
from genesim.analysis.motifs.counting import COMMON_NAMES, MOTIFS, motif_counts
from genesim.errors import BudgetError, InputError
from genesim.experiments.assumptions import (
    Assumptions,
    describe_models,
    describe_start,
    note_completeness,
)
from genesim.experiments.deviations import log_scale, tabulate_verdicts
from genesim.experiments.size_matching import (
    Case,
    SizeMatched,
    check_larger_than_start,
    count_linked_genes,
)
from genesim.growth.budget import Budget
from genesim.growth.plan import as_list, collect_users_code
from genesim.model import Model, check_model
from genesim.model.presets import Preset, unpack_preset
from genesim.model.starts import Start, check_start
from genesim.network import Network, check_network
from genesim.network.observation import check_seen
from genesim.runtime import checks
from genesim.runtime.seeds import replicate_seed
from genesim.runtime.workers import Workers

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from genesim.runtime.atomic_files import PathLike
    from genesim.store.run import Run

FEWEST_REPLICATES = 20

_DEGREE_BINS = (1, 2, 4, 10, 30, 100)
_BIN_NAMES = [
    *(f"{low}" if high == low + 1 else f"{low}-{high - 1}" for low, high in pairwise(_DEGREE_BINS)),
    f"{_DEGREE_BINS[-1]}+",
]
_MOTIF_NAMES = {code: name for name, code in COMMON_NAMES.items()}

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
    assumptions : dict
        The ``start``, the ``model`` and the share of links that is ``seen``, in words.
    notes : list of str
        What to know before quoting the verdict: that data were taken as complete, if they were.
    """

    table: pd.DataFrame
    ensemble: pd.DataFrame
    genes: int
    seed: int
    _observed: Profile
    _grown: list[Profile]
    assumptions: Assumptions | None = None
    notes: Sequence[str] = ()
    _preface: str = ""  # This goes above the table and the figure.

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
            return f"The model fails on {list_measures(self.table, failures)}.{others}"
        if outside:
            return (
                "No single measure is far from the model. Outside its 95% intervals, where chance "
                f"puts one or two, lie {list_measures(self.table, outside)}."
            )
        return "Every measure lies within the model's 95% interval."

    def _rank_measures(self, *verdicts: str) -> list[str]:
        rows = self.table[self.table["verdict"].isin(verdicts)]
        gaps = (log_scale(rows["observed"]) - log_scale(rows["median"])).abs()
        return list(gaps.sort_values(ascending=False, kind="stable").index)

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
        ratios = 10 ** table[["low", "high", "observed"]].apply(log_scale).sub(median, axis=0)
        histograms = [profile.histograms for profile in (self._observed, *self._grown)]
        with open_figure(path, caption(self), replace=replace) as figure:
            draw_comparison(
                figure, ratios.assign(verdict=table["verdict"]), histograms, self._preface
            )
        return figure

    @property
    def formatted(self) -> pd.DataFrame:
        """The table as it is printed, with its numbers as short text."""
        numbers = self.table.drop(columns="verdict").map(format_number)
        return numbers.assign(verdict=self.table["verdict"])

    def __repr__(self) -> str:
        return write_text(self._preface, self, self.formatted, [self.verdict, *self.notes])

    def _repr_html_(self) -> str:
        return write_html(self._preface, self, self.formatted, [self.verdict, *self.notes])


def compare(
    net: Network | Run,
    model: Model | Preset | Iterable[Model],
    *,
    start: Start | None = None,
    seen: float | None = None,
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
    model : Model, Preset or iterable of Model
        The model. Several models, such as the `models` of a fit, take turns.
    start : str, RandomStart, StarStart, Network or Run, optional
        The start network, as in `simulate`. By default it is a preset's own, or else "random".
    seen : float, optional
        The share of the links that are in the data. The model's networks are then observed in the
        same way, as by `Network.observed`. By default the network is taken as complete.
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
    network. With `keep_inert`, and all links seen, every gene counts instead and "linked genes"
    becomes a measure. Links that were lost count neither in the network nor in the model's.

    Examples
    --------
    >>> net = gs.simulate(gs.Model(0.5, 0.5), genes=200, seed=1)
    >>> result = gs.compare(net, gs.Model(0.1, 0.1), replicates=50, seed=1)
    >>> result.table.loc["links", "verdict"]
    'far above'
    """
    net = check_network(net)
    given, _, start = unpack_preset(model, net.gene_count, start)
    models, start, share = _check_models(given), check_start(start), _check_share(seen)
    replicates = checks.whole_number(
        "replicates", replicates, least=FEWEST_REPLICATES, most=1_000_000
    )
    seed, budget = checks.seed_or_random(seed), Budget(max_links, max_attempts)
    all_genes = models[0].keep_inert and share == 1
    size_matched = SizeMatched.like(net, start, budget, all_genes=all_genes)
    check_larger_than_start(size_matched.genes, start, by=1)
    cases = [Case(model, share) for model in models]
    with Workers(workers=workers, scheduler=scheduler) as pool:
        result = run_comparison(net, cases, size_matched, replicates, seed, pool, progress)
    assumptions = {
        "start": describe_start(start),
        "model": describe_models(models),
        "seen": f"{share:g}",
    }
    return replace(result, assumptions=assumptions, notes=note_completeness(net, seen))


def _check_share(seen: object) -> float:
    if isinstance(seen, tuple | list) or hasattr(seen, "cdf"):
        raise InputError(
            "seen is a range or a distribution, but a comparison takes one share, such as 0.7. "
            "To estimate the share, use fit."
        )
    return 1 if seen is None else check_seen(seen)


def _check_models(model: object) -> list[Model]:
    models = [check_model(one) for one in as_list(model)]
    if len({one.keep_inert for one in models}) != 1:
        raise InputError("Give one or more models, which all keep inert copies or all drop them.")
    return models


def run_comparison(
    net: Network,
    cases: Sequence[Case],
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
    tasks = list(zip(cycle(cases), seeds, strict=False))
    code = collect_users_code(case.model for case in cases)
    grown = [*filter(None, pool.map(task, tasks, code=code, label="Comparing", progress=progress))]
    if len(grown) < FEWEST_REPLICATES:
        raise BudgetError(
            f"{replicates - len(grown)} of {replicates} networks to compare with ran away. "
            "Narrow the priors, or choose another start or innovation."
        )
    observed = _profile(net, not size_matched.linked_only)
    ensemble = pd.DataFrame([profile.measures for profile in grown])
    table = tabulate_verdicts(pd.Series(observed.measures), ensemble)
    return Comparison(table, ensemble, size_matched.genes, seed, observed, grown)


def _grown_profile(
    size_matched: SizeMatched, skip_runaways: bool, task: tuple[Case, int]
) -> Profile | None:
    (model, seen), seed = task
    try:
        return _profile(size_matched.grow(model, seed, seen), not size_matched.linked_only)
    except BudgetError:
        if skip_runaways:
            return None
        raise


def _profile(network: Network, all_genes: bool) -> Profile:
    counted, linked = census.census(network), count_linked_genes(network)
    measures: dict[str, float] = {"linked genes": linked} if all_genes else {}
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


def list_measures(table: pd.DataFrame, names: list[str]) -> str:
    """Count these measures of a comparison's table, and set the first few beside the model."""
    named = []
    for name in names[:_MEASURES_NAMED]:
        observed, low, high = (
            format_number(table[part][name]) for part in ("observed", "low", "high")
        )
        named.append(f"{name} ({observed}, model {low if low == high else f'{low} to {high}'})")
    rest = [f"and {len(names) - len(named)} more"] if len(names) > len(named) else []
    return f"{len(names)} of {len(table)} measures: {'; '.join(named + rest)}"


def caption(comparison: Comparison) -> str:
    """Say in one line what was assumed, for the top of a table or the foot of a figure."""
    line = "; ".join(f"{name}: {text}" for name, text in (comparison.assumptions or {}).items())
    return f"{line} (taken as complete)" if comparison.notes else line


def write_text(title: str, check: Comparison, table: pd.DataFrame, notes: list[str]) -> str:
    lines = [title, wrap_paragraph(caption(check)), table.to_string(), *map(wrap_paragraph, notes)]
    return "\n".join(filter(None, lines))


def write_html(title: str, check: Comparison, table: pd.DataFrame, notes: list[str]) -> str:
    paragraphs = "".join(f"<p>{escape(text)}</p>" for text in (caption(check), *notes))
    return f"<strong>{escape(title)}</strong>{paragraphs}{table.to_html()}"


def wrap_paragraph(paragraph: str) -> str:
    return textwrap.fill(paragraph, 100, break_on_hyphens=False)


def format_number(value: float) -> str:
    """Write a count in full, and any other number to three digits."""
    return f"{value:,.0f}" if value >= 100 or value == int(value) else f"{value:.3g}"
