"""The figure of a fit: each parameter's sample above, and each pair's below."""

from itertools import combinations

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from genesim.analysis import style
from genesim.experiments.fitting.priors import LOGARITHMIC
from genesim.experiments.fitting.result import SHARE, Fit

_PANEL_INCHES = 2.3
_BINS = 50


def inches(fit: Fit) -> tuple[float, float]:
    columns, rows = len(_ranges(fit).columns), 1 + (len(fit._priors.free) > 1)
    return _PANEL_INCHES * max(columns, 3), _PANEL_INCHES * rows + 0.3


def draw(figure: Figure, fit: Fit) -> None:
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
