"""The figures of a comparison and of a fit. They are apart because matplotlib is slow to load."""

import math
import textwrap
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.backend_bases import FigureCanvasBase
from matplotlib.figure import Figure

from genesim.analysis import averages, census, style
from genesim.errors import InputError
from genesim.runtime.atomic_files import PathLike, atomic_file, check_writable

_DPI = 110
_BINS_PER_DECADE = 5
_PANEL_INCHES, _LEAST_INCHES = 1.8, 6
_SAMPLE_BINS = 50
_CAPTION_LETTERS_PER_INCH = 13


def check_figure_path(path: PathLike, *, replace: bool) -> Path:
    path = check_writable(path, replace=replace)
    if path.suffix[1:].lower() not in FigureCanvasBase.get_supported_filetypes():
        raise InputError(f"{path.name} is no name for a figure. End it in .png, .svg or .pdf.")
    return path


@contextmanager
def open_figure(path: PathLike | None, caption: str, *, replace: bool) -> Iterator[Figure]:
    """Give a figure of pyplot's, or one that needs no display and is then saved at `path`."""
    if path is None:
        from matplotlib import pyplot

        figure = pyplot.figure(layout="constrained")
    else:
        path = check_figure_path(path, replace=replace)
        figure = Figure(layout="constrained")
    yield figure
    letters = int(_CAPTION_LETTERS_PER_INCH * figure.get_figwidth())
    figure.supxlabel(textwrap.fill(caption, letters), fontsize=9, parse_math=False)
    if path is not None:
        with atomic_file(path, replace=replace) as scratch:
            figure.savefig(scratch, dpi=_DPI)


def draw_comparison(
    figure: Figure,
    ratios: pd.DataFrame,
    histograms: Sequence[Mapping[census.Direction, Any]],
    preface: str,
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
    title = failed if far.any() else "No single measure is far from the model"
    figure.suptitle(f"{preface}\n{title}".strip())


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
    figure: Figure,
    sample: pd.DataFrame,
    ends: pd.DataFrame,
    intervals: pd.DataFrame | None,
    logarithmic: Collection[str],
    warnings: Sequence[str],
) -> None:
    """Draw each unknown between its `ends` on the diagonal, and each pair of them below it.

    A model that does not resemble the network has no `intervals`.
    """
    names = list(ends.columns)
    side = max(_PANEL_INCHES * len(names), _LEAST_INCHES)
    figure.set_size_inches(side, side)
    grid = figure.add_gridspec(len(names), len(names), wspace=0.05)
    colour = style.GREY if intervals is None else style.BLUE
    for row, y in enumerate(names):
        for column, x in enumerate(names[: row + 1]):
            ax = style.prepare_axes(figure.add_subplot(grid[row, column]))
            if x == y:
                spaced = np.geomspace if x in logarithmic else np.linspace
                edges = spaced(ends[x].min(), ends[x].max(), _SAMPLE_BINS + 1)
                ax.hist(sample[x], list(edges), color=colour)
                ax.set(yticks=[], title=_label_unknown(x))
                if intervals is not None:
                    low, median, high = intervals.T[x].tolist()
                    ax.axvspan(low, high, color=style.SKY, alpha=0.25, linewidth=0, zorder=0)
                    ax.axvline(median, color=style.BLACK, linewidth=1)
            else:
                ax.plot(sample[x], sample[y], ".", color=colour, markersize=2, alpha=0.5)
                _set_axis(ax, "y", ends[y], logarithmic, labelled=column == 0)
            _set_axis(ax, "x", ends[x], logarithmic, labelled=y == names[-1])
    title = (
        "No estimate: the nearest draws, not a posterior"
        if intervals is None
        else "Posterior, with medians and 90% intervals; the axes span the priors"
    )
    figure.suptitle(f"{title}\n({', '.join(warnings)})" if warnings else title, fontsize=11)


def _set_axis(
    ax: Axes, which: str, ends: "pd.Series[float]", logarithmic: Collection[str], *, labelled: bool
) -> None:
    """Mark only the ends of the prior and its middle, since more labels would collide."""
    low, high = ends
    middle = (low + high) / 2
    if ends.name in logarithmic:
        style.set_log_axes(ax, which)
        middle = math.sqrt(low * high)
        middle = float(f"{middle:.1g}") if high > 30 * low else middle
    ticks = [low, middle, high]
    texts = [f"{tick:,.0f}" if abs(tick) >= 100 else f"{tick:.3g}" for tick in ticks]
    getattr(ax, f"{which}axis").set_ticks(ticks, texts if labelled or which == "x" else [""] * 3)
    ax.tick_params(labelsize=8)
    label = _label_unknown(str(ends.name)) if labelled else ""
    ax.set(**{f"{which}lim": (low, high), f"{which}label": label})


def _label_unknown(name: str) -> str:
    return "innovated share" if name == "innovated_share" else name.replace("$", r"\$")
