"""The figure of a comparison."""

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import combinations
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.backend_bases import FigureCanvasBase
from matplotlib.figure import Figure

from genesim.analysis import averages, census, style
from genesim.errors import InputError
from genesim.experiments.compare import INTERVAL, Comparison, evened
from genesim.experiments.fitting.fit import SHARE, Fit
from genesim.experiments.fitting.priors import LOGARITHMIC
from genesim.runtime.atomic_files import PathLike, atomic_file, check_writable

_DOTS_AN_INCH = 110
_BINS_PER_DECADE = 5


def check_figure_path(path: PathLike, *, replace: bool) -> Path:
    """`path`, if a figure may be saved there."""
    path = check_writable(path, replace=replace)
    if path.suffix[1:].lower() not in FigureCanvasBase.get_supported_filetypes():
        raise InputError(f"{path.name} is no name for a figure. End it in .png, .svg or .pdf.")
    return path


@contextmanager
def figure_at(
    path: PathLike | None, *, replace: bool, inches: tuple[float, float]
) -> Iterator[Figure]:
    """A figure to draw on: pyplot's, or one that needs no display and is then saved at `path`."""
    if path is None:
        from matplotlib import pyplot

        yield pyplot.figure(figsize=inches, layout="constrained")
        return
    with atomic_file(check_figure_path(path, replace=replace), replace=replace) as scratch:
        figure = Figure(figsize=inches, layout="constrained")
        yield figure
        figure.savefig(scratch, dpi=_DOTS_AN_INCH)


def draw_comparison(figure: Figure, comparison: Comparison) -> None:
    panels = figure.subplot_mosaic([["in", "measures"], ["out", "measures"]])
    for side in census.DIRECTIONS:
        _draw_degrees(style.axes(panels[side]), comparison, side)
    style.legend(panels["in"])
    _draw_measures(style.axes(panels["measures"]), comparison)
    failed, measures = len(comparison.failures), len(comparison.table)
    figure.suptitle(
        f"The model fails on {failed} of {measures} measures"
        if failed
        else "No measure is far from the model"
    )


def _draw_degrees(ax: Axes, comparison: Comparison, side: census.Direction) -> None:
    profiles = [comparison._observed, *comparison._grown]
    histograms = averages.stacked(profile.histograms[side] for profile in profiles)
    edges = averages.log_steps(max(histograms.shape[1] - 1, 1), _BINS_PER_DECADE)
    degree, genes = averages.bin_centres(edges), averages.binned(histograms, edges)
    low, _, high = np.quantile(genes[1:], INTERVAL, axis=0)
    observed, mean = (np.where(row > 0, row, np.nan) for row in (genes[0], genes[1:].mean(axis=0)))
    ax.fill_between(degree, low, high, color=style.SKY, alpha=0.35, lw=0, label="model, 95%")
    ax.plot(degree, mean, color=style.BLUE, label="model, mean")
    ax.plot(degree, observed, "o", color=style.BLACK, markersize=4, label="observed")
    style.log_axes(ax)
    ax.set_ylim(bottom=0.3 / np.diff(edges).max())  # a little below one gene in the widest bin
    ax.set(xlabel=f"{side}-degree $k$", ylabel="genes of degree $k$")


def _draw_measures(ax: Axes, comparison: Comparison) -> None:
    table, rows = comparison.table, np.arange(len(comparison.table))
    low, high, observed = (
        10 ** (evened(table[column]) - evened(table["median"]))
        for column in ("low", "high", "observed")
    )
    ax.hlines(rows, low, high, color=style.SKY, linewidth=6, alpha=0.6, label="model, 95%")
    ax.axvline(1, color=style.GREY, linewidth=0.6)
    far, within = table.index.isin(comparison.failures), table["verdict"].eq("within").to_numpy()
    for chosen, marker, colour, label in (
        (within, "o", style.BLACK, "within"),
        (~within & ~far, "s", style.ORANGE, "outside"),
        (far, "X", style.VERMILION, "far off"),
    ):
        ax.plot(observed[chosen], rows[chosen], marker, color=colour, markersize=5, label=label)
    style.log_axes(ax, "x")
    ax.set_yticks(rows, table.index, fontsize=8)
    for name, failed in zip(ax.get_yticklabels(), far, strict=True):
        name.set_color(style.VERMILION if failed else style.BLACK)
    ax.set(ylim=(len(rows) - 0.5, -0.5), xlabel="ratio to the model's median (counts + 1)")
    style.legend(ax, loc="lower center", bbox_to_anchor=(0.5, 1), ncols=4, columnspacing=1)


_PANEL_INCHES = 2.3
_BINS = 50


def inches(fit: Fit) -> tuple[float, float]:
    columns, rows = len(_ranges(fit).columns), 1 + (len(fit._priors.free) > 1)
    return _PANEL_INCHES * max(columns, 3), _PANEL_INCHES * rows + 0.3


def draw_fit(figure: Figure, fit: Fit) -> None:
    ranges, pairs = _ranges(fit), list(combinations(fit._priors.free, 2))
    grid = figure.add_gridspec(1 + bool(pairs), len(ranges.columns))
    colour = style.BLUE if fit.resembles else style.GREY
    for column, name in enumerate(ranges.columns):
        ax = style.axes(figure.add_subplot(grid[0, column]))
        spaced = np.geomspace if name in LOGARITHMIC else np.linspace
        edges = spaced(ranges[name].min(), ranges[name].max(), _BINS + 1)
        ax.hist(fit.sample[name], list(edges), color=colour)
        if fit.resembles:
            low, median, high = fit._intervals().T[name].tolist()
            ax.axvspan(low, high, color=style.SKY, alpha=0.25, linewidth=0, zorder=0)
            ax.axvline(median, color=style.BLACK, linewidth=1)
        _set_axis(ax, "x", ranges[name])
        ax.set(yticks=[], ylabel="" if column else "draws")
    for column, (x, y) in enumerate(pairs):
        ax = style.axes(figure.add_subplot(grid[1, column]))
        ax.plot(fit.sample[x], fit.sample[y], ".", color=colour, markersize=2, alpha=0.5)
        _set_axis(ax, "x", ranges[x])
        _set_axis(ax, "y", ranges[y])
    figure.suptitle(
        "Posterior, with medians and 90% intervals; the axes span the priors"
        if fit.resembles
        else "The model cannot resemble this network: nearest draws, not a posterior",
        fontsize=11,
    )


def _ranges(fit: Fit) -> pd.DataFrame:
    ends = fit._priors.ends()[fit._priors.free]
    return ends.assign(**{SHARE: [0.0, 1.0]}) if fit.sample[SHARE].any() else ends


def _set_axis(ax: Axes, which: str, ends: "pd.Series[float]") -> None:
    if ends.name in LOGARITHMIC:
        style.log_axes(ax, which)
    label = "innovated share of links" if ends.name == SHARE else ends.name
    ax.set(**{f"{which}lim": tuple(ends), f"{which}label": label})
