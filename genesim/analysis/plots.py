"""Plots of one network or of an ensemble.

Each function draws on `ax`, or on a new figure, and returns the axes. Call it again with those axes
and another `label` to set two ensembles side by side. Error bars are one standard error.
"""

from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from genesim.analysis import averages, census, measures, style
from genesim.analysis.averages import Networks
from genesim.analysis.census import Direction
from genesim.analysis.diagrams import family_tree, network
from genesim.errors import InputError, not_found

__all__ = ["degrees", "family_sizes", "family_tree", "network", "sweep", "tf_growth"]


def degrees(
    networks: Networks,
    direction: Direction | None = None,
    *,
    log_bins: bool = True,
    label: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Plot the degree distributions on logarithmic axes, which cannot show degree 0.

    Parameters
    ----------
    networks : Network, Run or an iterable of them
        The networks, which are read once and one at a time.
    direction : {"in", "out"}, optional
        The one distribution to draw. By default both are drawn.
    log_bins : bool, default True
        Whether to pool degrees in bins that are equally wide on the axis.
    label : str, optional
        The name of these networks in the legend.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default a new figure is made.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> nets = [gs.simulate(gs.Model(0.3, 0.5), genes=200, seed=seed) for seed in range(5)]
    >>> ax = gs.plots.degrees(nets, "in")
    >>> ax.figure.savefig("degrees.pdf")
    """
    directions = census.DIRECTIONS if direction is None else [census.check_direction(direction)]
    histograms = [
        [census.degree_histogram(net, side) for side in directions]
        for net in averages.iterate_networks(networks)
    ]
    ax = style.prepare_axes(ax)
    for side, rows in zip(directions, zip(*histograms, strict=True), strict=True):
        bins = averages.BINS_PER_DECADE if log_bins else None
        distribution = measures.distribution_frame(averages.stack_rows(rows), bins)
        name = f"{side}-degree" if label is None else f"{label}, {side}-degree"
        draw_distribution(ax, distribution, label=label if direction and label else name)
    if direction is not None:
        ax.set_xlabel(f"{direction}-degree $k$")
    return ax


def tf_growth(networks: Networks, *, label: str | None = None, ax: Axes | None = None) -> Axes:
    """Plot transcription factors against genes during growth, on logarithmic axes.

    Parameters
    ----------
    networks : Network, Run or an iterable of them
        The networks, which are read once and one at a time.
    label : str, optional
        The name of these networks in the legend.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default a new figure is made.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> nets = [gs.simulate(gs.Model(0.3, 0.5), genes=200, seed=seed) for seed in range(5)]
    >>> gs.plots.tf_growth(nets).get_ylabel()
    'transcription factors'
    """
    growth = measures.tf_growth(networks)
    return draw_tf_growth(style.prepare_axes(ax), growth, label=label)


def family_sizes(networks: Networks, *, label: str | None = None, ax: Axes | None = None) -> Axes:
    """Plot the number of genes in each family, largest family first.

    Parameters
    ----------
    networks : Network, Run or an iterable of them
        The networks, which are read once and one at a time.
    label : str, optional
        The name of these networks in the legend.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default a new figure is made.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> nets = [gs.simulate(gs.Model(0.3, 0.5), genes=200, seed=seed) for seed in range(5)]
    >>> gs.plots.family_sizes(nets).get_xlabel()
    'family, by rank'
    """
    families = measures.family_sizes(networks)
    ax = style.prepare_axes(ax)
    _draw_points(ax, families["rank"], families["genes"], families["se"], label=label)
    style.set_log_axes(ax, "y")
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    ax.set(xlabel="family, by rank", ylabel="genes")
    return ax


def sweep(table: Any, x: str, y: str, *, by: str | None = None, ax: Axes | None = None) -> Axes:
    """Plot the mean of a measure against a parameter of a sweep.

    Parameters
    ----------
    table : Sweep, Ensemble or DataFrame
        A sweep or its table. Rows that differ in any parameter but `x` and `by` are pooled.
    x, y : str
        The columns of the parameter and of the measure.
    by : str, optional
        A second parameter, with one line for each of its values.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default a new figure is made.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Raises
    ------
    NotFoundError
        If the table has no such column.

    Examples
    --------
    >>> models = gs.grid(c_in=[0.2, 0.4], c_out=0.5, p=[0, 0.01])
    >>> result = gs.sweep(models, genes=100, replicates=5, seed=1)
    >>> ax = gs.plots.sweep(result, "c_in", "links", by="p")
    """
    table = table if isinstance(table, pd.DataFrame) else getattr(table, "table", table)
    if not isinstance(table, pd.DataFrame):
        raise InputError(
            f"The table is a {type(table).__name__}, but it must be a Sweep, an Ensemble or a "
            "DataFrame. For a sweep's folder, give pandas.read_parquet(folder)."
        )
    for column in (x, y) if by is None else (x, y, by):
        if column not in table:
            raise not_found("column", column, map(str, table.columns))
    ax = style.prepare_axes(ax)
    for value, rows in [(None, table)] if by is None else table.groupby(by, dropna=False):
        means = rows.groupby(x)[y].agg(["mean", "sem"]).astype(float)
        label = None if by is None else f"no {by}" if pd.isna(value) else f"{by} = {value!s}"
        _draw_points(ax, means.index, means["mean"], means["sem"], label=label, linestyle="-")
    ax.set(xlabel=x, ylabel=y)
    return ax


def draw_distribution(ax: Axes, distribution: pd.DataFrame, **look: Any) -> Axes:
    """Draw a table from `measures.degree_distribution`. Logarithmic axes cannot show a zero."""
    shown = distribution[(distribution["degree"] > 0) & (distribution["genes"] > 0)]
    # A bin that one network alone fills has an error as large as its mean: a bar without an end.
    errors = shown["se"].where(shown["se"] < 0.99 * shown["genes"])
    _draw_points(ax, shown["degree"], shown["genes"], errors, **look)
    style.set_log_axes(ax)
    ax.set(xlabel="degree $k$", ylabel="genes of degree $k$")
    return ax


def draw_tf_growth(ax: Axes, growth: pd.DataFrame, **look: Any) -> Axes:
    """Draw a table from `measures.tf_growth`."""
    _draw_points(ax, growth["genes"], growth["tfs"], growth["se"], **look)
    style.set_log_axes(ax)
    ax.set(xlabel="genes $N$", ylabel="transcription factors")
    return ax


def _draw_points(ax: Axes, x: Any, y: Any, errors: "pd.Series[float]", **look: Any) -> None:
    look = style.POINTS | style.series_look(len(ax.containers)) | look
    ax.errorbar(x, y, errors if errors.notna().any() else None, **look)
    style.add_legend(ax)
