"""The page's figures. Each is drawn from the table that stands under it."""

import base64
import io
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, StrMethodFormatter

from genesim.analysis import averages
from genesim.analysis import measures
from genesim.analysis import plots
from genesim.analysis import style

ORIGIN_COLOURS = {"start": style.GREEN, "inherited": style.BLUE, "innovated": style.VERMILION}

_MOST_DOTS = 500


class Picture(NamedTuple):
    address: str  # a data: URL
    description: str


def degrees(table: pd.DataFrame) -> Picture:
    ax = _axes()
    for direction, rows in table.groupby("direction"):
        histogram = np.bincount(rows["degree"], rows["genes"]).astype(float)
        binned = measures.distribution_frame(histogram[None], averages.BINS_PER_DECADE)
        plots.draw_distribution(ax, binned, label=f"{direction!s}-degree")
    return _picture(ax, "Genes of each in-degree and out-degree, on logarithmic axes")


def tf_scaling(table: pd.DataFrame, line: pd.DataFrame | None) -> Picture:
    ax = plots.draw_tf_growth(_axes(), table.assign(se=np.nan), markersize=3)
    if line is not None:
        ax.plot(line["genes"], line["tfs"], color=style.VERMILION, linewidth=1.2, zorder=3)
    return _picture(ax, "TFs against genes during growth, on logarithmic axes")


def families(table: pd.DataFrame) -> Picture:
    ax, ranked = _axes(), table.assign(rank=np.arange(len(table)) + 1)
    for series, (column, label) in enumerate([("genes", "genes"), ("tfs", "TFs")]):
        shown = ranked[ranked[column] > 0]
        shown = shown.iloc[:: len(shown) // _MOST_DOTS + 1]
        look: dict[str, Any] = style.series(series) | {"markersize": 3.5, "linestyle": "none"}
        ax.plot(shown["rank"], shown[column], label=label, **look)
    style.log_axes(ax, "y")
    style.legend(ax)
    ax.xaxis.set_major_locator(MaxNLocator(6, integer=True))
    ax.set(xlabel="family, by rank", ylabel="members")
    return _picture(ax, "Genes and TFs in each family, largest family first")


def origins(table: pd.DataFrame) -> Picture:
    ax = _axes()
    ax.stackplot(
        table["step"],
        table[[*ORIGIN_COLOURS]].to_numpy(float).T,
        labels=ORIGIN_COLOURS,
        colors=[*ORIGIN_COLOURS.values()],
    )
    style.legend(ax, loc="upper left", reverse=True)
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_locator(MaxNLocator(4, integer=True))
        axis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
    ax.margins(x=0)
    ax.set(xlabel="step", ylabel="links")
    return _picture(ax, "Start, inherited and innovated links during growth")


def _axes() -> Axes:
    figure, [ax] = style.panels(1, 1)
    figure.set_size_inches(4.0, 2.9)
    return ax


def _picture(ax: Axes, description: str) -> Picture:
    svg = io.BytesIO()
    # A fixed salt and no date give the same bytes every time.
    with rc_context({"svg.hashsalt": "genesim"}):
        ax.figure.savefig(svg, format="svg", metadata={"Date": None})  # type: ignore[union-attr]
    encoded = base64.b64encode(svg.getvalue()).decode()
    return Picture(f"data:image/svg+xml;base64,{encoded}", description)
