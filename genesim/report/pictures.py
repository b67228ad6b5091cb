"""The figures of the report's sections, each drawn from one of its tables."""

import base64
import io
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, PercentFormatter, StrMethodFormatter

from genesim.analysis import averages, measures, plots, style
from genesim.analysis.style import ORIGIN_COLOURS
from genesim.report.events import Event

_WIDTH, _HEIGHT = 4.0, 2.9  # inches
_MOST_DOTS = 500
_MOST_MARKS = 200  # of one kind of event


class Picture(NamedTuple):
    address: str  # a data: URL
    description: str


def draw_degrees(table: pd.DataFrame) -> Picture:
    ax = _make_axes()
    for direction, rows in table.groupby("direction"):
        histogram = np.bincount(rows["degree"], rows["genes"]).astype(float)
        binned = measures.distribution_frame(histogram[None], averages.BINS_PER_DECADE)
        plots.draw_distribution(ax, binned, label=f"{direction!s}-degree")
    return _encode_picture(ax, "Genes of each in-degree and out-degree, on logarithmic axes")


def draw_tf_scaling(
    table: pd.DataFrame,
    line: pd.DataFrame | None,
    events: Sequence[Event],
    genes_at: Callable[[int], int],
) -> Picture:
    ax = plots.draw_tf_growth(_make_axes(), table.assign(se=np.nan), markersize=3)
    if line is not None:
        ax.plot(line["genes"], line["tfs"], color=style.VERMILION, linewidth=1.2, zorder=3)
    _mark_events(ax, events, genes_at)
    style.add_legend(ax, loc="upper left")
    return _encode_picture(ax, "TFs against genes during growth, on logarithmic axes")


def draw_families(table: pd.DataFrame) -> Picture:
    ax, ranked = _make_axes(), table.assign(rank=np.arange(len(table)) + 1)
    for series, (column, label) in enumerate([("genes", "genes"), ("tfs", "TFs")]):
        shown = ranked[ranked[column] > 0]
        shown = shown.iloc[:: len(shown) // _MOST_DOTS + 1]
        look: dict[str, Any] = style.series_look(series) | {"markersize": 3.5, "linestyle": "none"}
        ax.plot(shown["rank"], shown[column], label=label, **look)
    style.set_log_axes(ax, "y")
    style.add_legend(ax)
    ax.xaxis.set_major_locator(MaxNLocator(6, integer=True))
    ax.set(xlabel="family, by rank", ylabel="members")
    return _encode_picture(ax, "Genes and TFs in each family, largest family first")


def draw_origins(table: pd.DataFrame, events: Sequence[Event]) -> Picture:
    ax = _make_axes(height=3.3 if events else _HEIGHT)
    ax.stackplot(
        table["step"],
        table[[*ORIGIN_COLOURS]].to_numpy(float).T,
        labels=ORIGIN_COLOURS,
        colors=[*ORIGIN_COLOURS.values()],
    )
    _mark_events(ax, events, int)
    above: dict[str, Any] = {"loc": "lower left", "bbox_to_anchor": (0, 1), "ncols": 2}
    style.add_legend(ax, **above if events else {"loc": "upper left", "reverse": True})
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_locator(MaxNLocator(4, integer=True))
        axis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
    ax.margins(x=0)
    ax.set(xlabel="step", ylabel="links")
    return _encode_picture(ax, "Start, inherited and innovated links during growth")


def draw_homology(table: pd.DataFrame) -> Picture:
    ax, places = _make_axes(), np.arange(len(table))
    ax.bar(places - 0.2, table["share"], 0.4, color=style.BLUE, label="this network")
    look: dict[str, Any] = {"color": style.GREY, "label": "shuffled, ± 1 sd"}
    ax.bar(places + 0.2, table["null_mean"], 0.4, yerr=table["null_sd"], **look)
    ax.set_xticks(places, table["homologous_by"])
    ax.yaxis.set_major_formatter(PercentFormatter(1))
    ax.set(xlabel="homologous by", ylabel="share of links")
    style.add_legend(ax, loc="lower left", bbox_to_anchor=(0, 1), ncols=2)
    return _encode_picture(ax, "The share of links with a homologous link, beside chance")


def _mark_events(ax: Axes, events: Sequence[Event], place_of: Callable[[int], int]) -> None:
    """Mark each event by a line, or by a band if it lasted. `place_of` puts a step on the axis."""
    for label in dict.fromkeys(event.label for event in events):
        alike = [event for event in events if event.label == label]
        for number, event in enumerate(alike[:: len(alike) // _MOST_MARKS + 1]):
            look: dict[str, Any] = {"color": event.colour, "label": None if number else label}
            if event.last > event.first:
                span = place_of(event.first - 1), place_of(event.last)
                # Over the data, the band would mix with their colours into another.
                ax.axvspan(*span, alpha=0.35, linewidth=0.8, zorder=0, **look)
            else:
                ax.axvline(place_of(event.last), linewidth=1, linestyle="--", **look)


def _make_axes(height: float = _HEIGHT) -> Axes:
    figure, [ax] = style.make_panels(1, 1)
    figure.set_size_inches(_WIDTH, height)
    return ax


def _encode_picture(ax: Axes, description: str) -> Picture:
    svg = io.BytesIO()
    # A fixed salt and no date give the same bytes every time.
    with rc_context({"svg.hashsalt": "genesim"}):
        ax.figure.savefig(svg, format="svg", metadata={"Date": None})  # type: ignore[union-attr]
    encoded = base64.b64encode(svg.getvalue()).decode()
    return Picture(f"data:image/svg+xml;base64,{encoded}", description)
