"""Plots of one network or of an ensemble.

Each function draws on `ax`, or on a new figure, and returns the axes. Call it again with those
axes and another `label` to set two ensembles side by side. Bars are one standard error.
"""

from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from genesim.analysis import averages, census, measures, style
from genesim.analysis.averages import Networks
from genesim.analysis.census import Direction
from genesim.errors import InputError, not_found

__all__ = ["degrees", "family_sizes", "sweep", "tf_growth"]


def degrees(
    networks: Networks,
    direction: Direction | None = None,
    *,
    log_bins: bool = True,
    label: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """The in- and out-degree distributions, or one of them, on logarithmic axes."""
    directions = census.DIRECTIONS if direction is None else [census.check_direction(direction)]
    histograms = [
        [census.degree_histogram(network, side) for side in directions]
        for network in averages.each(networks)
    ]
    ax = style.axes(ax)
    for side, rows in zip(directions, zip(*histograms, strict=True), strict=True):
        bins = averages.BINS_PER_DECADE if log_bins else None
        distribution = measures.distribution_frame(averages.stacked(rows), bins)
        name = f"{side}-degree" if label is None else f"{label}, {side}-degree"
        draw_distribution(ax, distribution, label=label if direction and label else name)
    if direction is not None:
        ax.set_xlabel(f"{direction}-degree $k$")
    return ax


def tf_growth(networks: Networks, *, label: str | None = None, ax: Axes | None = None) -> Axes:
    """TFs against genes during growth, on logarithmic axes."""
    growth = measures.tf_growth(networks)
    return draw_tf_growth(style.axes(ax), growth, label=label)


def family_sizes(networks: Networks, *, label: str | None = None, ax: Axes | None = None) -> Axes:
    """The genes in each family, largest family first."""
    families = measures.family_sizes(networks)
    ax = style.axes(ax)
    _points(ax, families["rank"], families["genes"], families["se"], label=label)
    style.log_axes(ax, "y")
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    ax.set(xlabel="family, by rank", ylabel="genes")
    return ax


def sweep(table: Any, x: str, y: str, *, by: str | None = None, ax: Axes | None = None) -> Axes:
    """The mean of the measure `y` against the parameter `x`, with a line for each value of `by`.

    `table` is a sweep or its table. Rows that differ in any other parameter are pooled.
    """
    table = table if isinstance(table, pd.DataFrame) else getattr(table, "table", table)
    if not isinstance(table, pd.DataFrame):
        raise InputError(f"The table is a {type(table).__name__}, but it must be a sweep's.")
    for column in (x, y) if by is None else (x, y, by):
        if column not in table:
            raise not_found("column", column, map(str, table.columns))
    ax = style.axes(ax)
    for value, rows in [(None, table)] if by is None else table.groupby(by, dropna=False):
        means = rows.groupby(x)[y].agg(["mean", "sem"]).astype(float)
        label = None if by is None else f"no {by}" if pd.isna(value) else f"{by} = {value!s}"
        _points(ax, means.index, means["mean"], means["sem"], label=label, linestyle="-")
    ax.set(xlabel=x, ylabel=y)
    return ax


def draw_distribution(ax: Axes, distribution: pd.DataFrame, **look: Any) -> Axes:
    """Draw a table from `measures.degree_distribution`. Logarithmic axes cannot show a zero."""
    shown = distribution[(distribution["degree"] > 0) & (distribution["genes"] > 0)]
    # A bin that one network alone fills has an error as large as its mean: a bar without an end.
    errors = shown["se"].where(shown["se"] < 0.99 * shown["genes"])
    _points(ax, shown["degree"], shown["genes"], errors, **look)
    style.log_axes(ax)
    ax.set(xlabel="degree $k$", ylabel="genes of degree $k$")
    return ax


def draw_tf_growth(ax: Axes, growth: pd.DataFrame, **look: Any) -> Axes:
    """Draw a table from `measures.tf_growth`."""
    _points(ax, growth["genes"], growth["tfs"], growth["se"], **look)
    style.log_axes(ax)
    ax.set(xlabel="genes $N$", ylabel="transcription factors")
    return ax


def _points(ax: Axes, x: Any, y: Any, errors: "pd.Series[float]", **look: Any) -> None:
    look = style.POINTS | style.series(len(ax.containers)) | look
    ax.errorbar(x, y, errors if errors.notna().any() else None, **look)
    style.legend(ax)
