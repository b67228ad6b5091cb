"""The figures of a comparison and of a fit. They are apart because matplotlib is slow to load."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.backend_bases import FigureCanvasBase
from matplotlib.figure import Figure

from genesim.analysis import averages, census, style
from genesim.errors import InputError
from genesim.experiments.fitting.priors import LOGARITHMIC, SHARE
from genesim.runtime.atomic_files import PathLike, atomic_file, check_writable

_DPI = 110
_BINS_PER_DECADE = 5
_PANEL_INCHES = 2.3
_SAMPLE_BINS = 50


@contextmanager
def open_figure(path: PathLike | None, *, replace: bool) -> Iterator[Figure]:
    """Give a figure of pyplot's, or one that needs no display and is then saved at `path`."""
    if path is None:
        from matplotlib import pyplot

        yield pyplot.figure(layout="constrained")
        return
    path = check_writable(path, replace=replace)
    if path.suffix[1:].lower() not in FigureCanvasBase.get_supported_filetypes():
        raise InputError(f"{path.name} is no name for a figure. End it in .png, .svg or .pdf.")
    with atomic_file(path, replace=replace) as scratch:
        figure = Figure(layout="constrained")
        yield figure
        figure.savefig(scratch, dpi=_DPI)


def draw_comparison(
    figure: Figure, ratios: pd.DataFrame, histograms: Sequence[Mapping[census.Direction, Any]]
) -> None:
    """Draw each measure's ratio to the model's median, and the degrees, observed network first."""
    figure.set_size_inches(9, 6.6)
    panels = figure.subplot_mosaic([["in", "measures"], ["out", "measures"]])
    for side in census.DIRECTIONS:
        rows = averages.stack_rows(both[side] for both in histograms)
        _draw_degrees(style.prepare_axes(panels[side]), rows, side)
    style.add_legend(panels["in"])
    far = ratios["verdict"].str.startswith("far").to_numpy(bool)
    _draw_measures(style.prepare_axes(panels["measures"]), ratios, far)
    failed = f"The model fails on {far.sum()} of {len(far)} measures"
    figure.suptitle(failed if far.any() else "No measure is far from the model")


def _draw_degrees(ax: Axes, histograms: averages.Floats, side: census.Direction) -> None:
    edges = averages.log_steps(max(histograms.shape[1] - 1, 1), _BINS_PER_DECADE)
    degree, genes = averages.bin_centres(edges), averages.bin_histograms(histograms, edges)
    low, high = np.quantile(genes[1:], (0.025, 0.975), axis=0)
    observed, mean = (np.where(row > 0, row, np.nan) for row in (genes[0], genes[1:].mean(axis=0)))
    ax.fill_between(degree, low, high, color=style.SKY, alpha=0.35, lw=0, label="model, 95%")
    ax.plot(degree, mean, color=style.BLUE, label="model, mean")
    ax.plot(degree, observed, "o", color=style.BLACK, markersize=4, label="observed")
    style.set_log_axes(ax)
    ax.set_ylim(bottom=0.3 / np.diff(edges).max())  # a little below one gene in the widest bin
    ax.set(xlabel=f"{side}-degree $k$", ylabel="genes of degree $k$")


def _draw_measures(ax: Axes, ratios: pd.DataFrame, far: Any) -> None:
    rows, within = np.arange(len(ratios)), ratios["verdict"].eq("within").to_numpy()
    low, high, observed = (ratios[column] for column in ("low", "high", "observed"))
    ax.hlines(rows, low, high, color=style.SKY, linewidth=6, alpha=0.6, label="model, 95%")
    ax.axvline(1, color=style.GREY, linewidth=0.6)
    for chosen, marker, colour, label in (
        (within, "o", style.BLACK, "within"),
        (~within & ~far, "s", style.ORANGE, "outside"),
        (far, "X", style.VERMILION, "far off"),
    ):
        ax.plot(observed[chosen], rows[chosen], marker, color=colour, markersize=5, label=label)
    style.set_log_axes(ax, "x")
    ax.set_yticks(rows, ratios.index, fontsize=8)
    for name, failed in zip(ax.get_yticklabels(), far, strict=True):
        name.set_color(style.VERMILION if failed else style.BLACK)
    ax.set(ylim=(len(rows) - 0.5, -0.5), xlabel="ratio to the model's median (counts + 1)")
    style.add_legend(ax, loc="lower center", bbox_to_anchor=(0.5, 1), ncols=4, columnspacing=1)


def draw_fit(
    figure: Figure, sample: pd.DataFrame, ends: pd.DataFrame, intervals: pd.DataFrame | None
) -> None:
    """Draw each free parameter between the `ends` of its prior above, and each pair below.

    A model that does not resemble the network has no `intervals`.
    """
    pairs = list(combinations(ends.columns, 2))
    ranges = ends.assign(**{SHARE: [0.0, 1.0]}) if sample[SHARE].any() else ends
    rows, columns = 1 + bool(pairs), len(ranges.columns)
    figure.set_size_inches(_PANEL_INCHES * max(columns, 3), _PANEL_INCHES * rows + 0.3)
    grid = figure.add_gridspec(rows, columns)
    colour = style.GREY if intervals is None else style.BLUE
    for column, name in enumerate(ranges.columns):
        ax = style.prepare_axes(figure.add_subplot(grid[0, column]))
        spaced = np.geomspace if name in LOGARITHMIC else np.linspace
        edges = spaced(ranges[name].min(), ranges[name].max(), _SAMPLE_BINS + 1)
        ax.hist(sample[name], list(edges), color=colour)
        if intervals is not None:
            low, median, high = intervals.T[name].tolist()
            ax.axvspan(low, high, color=style.SKY, alpha=0.25, linewidth=0, zorder=0)
            ax.axvline(median, color=style.BLACK, linewidth=1)
        _set_axis(ax, "x", ranges[name])
        ax.set(yticks=[], ylabel="" if column else "draws")
    for column, (x, y) in enumerate(pairs):
        ax = style.prepare_axes(figure.add_subplot(grid[1, column]))
        ax.plot(sample[x], sample[y], ".", color=colour, markersize=2, alpha=0.5)
        _set_axis(ax, "x", ranges[x])
        _set_axis(ax, "y", ranges[y])
    figure.suptitle(
        "The model cannot resemble this network: nearest draws, not a posterior"
        if intervals is None
        else "Posterior, with medians and 90% intervals; the axes span the priors",
        fontsize=11,
    )


def _set_axis(ax: Axes, which: str, ends: "pd.Series[float]") -> None:
    if ends.name in LOGARITHMIC:
        style.set_log_axes(ax, which)
    label = "innovated share of links" if ends.name == SHARE else ends.name
    ax.set(**{f"{which}lim": tuple(ends), f"{which}label": label})
