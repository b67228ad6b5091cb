"""Measures of one network or of an ensemble, as DataFrames.

Each function takes a network, a stored run or any iterable of them. The column `se` is the standard
error of the mean between networks, and is missing for a single network. Lost links are not counted.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from genesim.analysis import averages, census
from genesim.analysis.averages import Floats, Networks
from genesim.analysis.census import Direction
from genesim.errors import InputError, not_found, warn
from genesim.network import Network
from genesim.network.schema import NONE
from genesim.runtime import checks

__all__ = [
    "degree_distribution",
    "family_sizes",
    "per_network",
    "scaling_exponent",
    "summary",
    "tail_exponent",
    "tf_growth",
]

Method = Literal["likelihood", "least squares"]

_SIZES_FITTED = 50
_LARGEST_EXPONENT = 50.0
_SIZES_PER_DECADE = 25


def per_network(networks: Networks) -> pd.DataFrame:
    """Measure each network by everything that is one number.

    Parameters
    ----------
    networks : Network, Run or an iterable of them
        The networks, which are read once and one at a time.

    Returns
    -------
    DataFrame
        One row for each network, with the columns `genes`, `links`, `innovated_share`,
        `root_innovated_share`, `regulators`, `tfs`, `constitutive`, `inert`, `self_loops`,
        `max_in_degree`, `max_out_degree`, `largest_family`, `clustering` and `transitivity`.

    Examples
    --------
    >>> nets = [gs.simulate(gs.Model(0.3, 0.5), genes=200, seed=seed) for seed in range(5)]
    >>> gs.measures.per_network(nets)["genes"].tolist()
    [200, 200, 200, 200, 200]
    """
    return pd.DataFrame([census.census(network) for network in averages.iterate_networks(networks)])


def summary(networks: Networks) -> pd.DataFrame:
    """Average the measures of `per_network` over the networks.

    Parameters
    ----------
    networks : Network, Run or an iterable of them
        The networks, which are read once and one at a time.

    Returns
    -------
    DataFrame
        One row for each measure, indexed by its name, with its `mean`, `se` and `sd`.

    Examples
    --------
    >>> nets = [gs.simulate(gs.Model(0.3, 0.5), genes=200, seed=seed) for seed in range(5)]
    >>> gs.measures.summary(nets).loc["genes"].to_dict()
    {'mean': 200.0, 'se': 0.0, 'sd': 0.0}
    """
    table = per_network(networks)
    columns = {"mean": table.mean(), "se": table.sem(), "sd": table.std()}
    return pd.DataFrame(columns).rename_axis("measure")


def degree_distribution(
    networks: Networks,
    direction: Direction = "in",
    *,
    log_bins: bool = False,
    bins_per_decade: int = averages.BINS_PER_DECADE,
) -> pd.DataFrame:
    """Count the genes of each in-degree or out-degree, as a mean over the networks.

    Parameters
    ----------
    networks : Network, Run or an iterable of them
        The networks, which are read once and one at a time.
    direction : {"in", "out"}, default "in"
        Whether a gene's degree is its number of regulators or of targets.
    log_bins : bool, default False
        Whether to pool degrees in bins that are equally wide on a logarithmic axis.
    bins_per_decade : int, default 8
        The number of such bins for each factor of ten.

    Returns
    -------
    DataFrame
        The columns are `degree`, `low`, `high`, `genes` and `se`. A row covers the degrees from
        `low` to `high`, and degree 0 has its own row. In a bin, `genes` is the count per degree,
        so that raw and binned distributions lie on one curve.

    Examples
    --------
    >>> star = gs.simulate(gs.Model(0.3, 0.5), genes=3, start="star:3")
    >>> gs.measures.degree_distribution(star, "out")["genes"].tolist()
    [2.0, 0.0, 0.0, 1.0]
    """
    direction = census.check_direction(direction)
    bins_per_decade = checks.whole_number("bins_per_decade", bins_per_decade, most=1000)
    histograms = averages.stack_rows(
        census.degree_histogram(network, direction)
        for network in averages.iterate_networks(networks)
    )
    return distribution_frame(histograms, bins_per_decade if log_bins else None)


def distribution_frame(histograms: Floats, bins_per_decade: int | None) -> pd.DataFrame:
    """Make the table of `degree_distribution` from a row of counts for each network."""
    largest = histograms.shape[1] - 1
    if bins_per_decade is None:
        edges = np.arange(largest + 2)
    else:
        edges = np.r_[0, averages.log_steps(largest, bins_per_decade)]
    low, genes = edges[:-1], averages.bin_histograms(histograms, edges)
    return pd.DataFrame(
        {
            "degree": low if bins_per_decade is None else averages.bin_centres(edges),
            "low": low,
            "high": edges[1:] - 1,
            "genes": genes.mean(axis=0),
            "se": averages.standard_error(genes),
        }
    )


def family_sizes(networks: Networks) -> pd.DataFrame:
    """Find the mean size of the largest family, the second largest and so on.

    Parameters
    ----------
    networks : Network, Run or an iterable of them
        The networks, which are read once and one at a time.

    Returns
    -------
    DataFrame
        One row for each `rank`, with the family's `genes` and `se`, and its `tfs` and `tfs_se`.

    Examples
    --------
    >>> nets = [gs.simulate(gs.Model(0.3, 0.5), genes=200, seed=seed) for seed in range(5)]
    >>> families = gs.measures.family_sizes(nets)
    >>> len(families), round(families["genes"].sum())
    (10, 200)
    """
    sizes, tf_counts = zip(*map(_ranked_families, averages.iterate_networks(networks)), strict=True)
    genes, tfs = averages.stack_rows(sizes), averages.stack_rows(tf_counts)
    return pd.DataFrame(
        {
            "rank": np.arange(genes.shape[1]) + 1,
            "genes": genes.mean(axis=0),
            "se": averages.standard_error(genes),
            "tfs": tfs.mean(axis=0),
            "tfs_se": averages.standard_error(tfs),
        }
    )


def _ranked_families(network: Network) -> tuple[Floats, Floats]:
    genes = network.columns.genes
    sizes = np.bincount(genes.family).astype(float)
    tfs = np.bincount(genes.family, weights=genes.tf_lineage != NONE).astype(float)
    order = np.argsort(-sizes, kind="stable")
    return sizes[order], tfs[order]


def tf_growth(networks: Networks) -> pd.DataFrame:
    """Follow the mean number of transcription factors as the networks grew.

    Parameters
    ----------
    networks : Network, Run or an iterable of them
        The networks, which are read once and one at a time.

    Returns
    -------
    DataFrame
        The columns are `genes`, `tfs` and `se`. The sizes are evenly spaced on a logarithmic axis,
        over the growth that all the networks share.

    Examples
    --------
    >>> nets = [gs.simulate(gs.Model(0.3, 0.5), genes=200, seed=seed) for seed in range(5)]
    >>> gs.measures.tf_growth(nets)["genes"].tolist()
    [10, 11, 12, ..., 191, 200]
    """
    curves = pd.concat(map(_tf_curve, averages.iterate_networks(networks)), axis=1, join="inner")
    tfs = curves.to_numpy(float).T
    return pd.DataFrame(
        {"genes": curves.index, "tfs": tfs.mean(axis=0), "se": averages.standard_error(tfs)}
    )


def _tf_curve(network: Network) -> "pd.Series[int]":
    steps = averages.log_steps(network.gene_count, _SIZES_PER_DECADE)
    sizes = np.unique(steps.clip(census.founder_count(network), network.gene_count))
    return pd.Series(census.tfs_by_size(network)[sizes], index=sizes)


def tail_exponent(
    networks: Networks,
    direction: Direction = "in",
    *,
    low: int = 1,
    high: int | None = None,
    method: Method = "likelihood",
) -> pd.DataFrame:
    """Fit the exponent γ for which genes of degree k are as common as k^−γ.

    Parameters
    ----------
    networks : Network, Run or an iterable of them
        The networks, which are read once and one at a time.
    direction : {"in", "out"}, default "in"
        Whether a gene's degree is its number of regulators or of targets.
    low, high : int, optional
        The range of degrees to fit. By default it runs from 1 to the largest degree.
    method : {"likelihood", "least squares"}, default "likelihood"
        The first fits a discrete power law, cut to the range, to all the genes in it. The second
        fits a line to the log-binned distribution, as a reader of the plot would. A line cannot
        include an empty bin, so in a sparse tail it gives too low an exponent, and a warning.

    Returns
    -------
    DataFrame
        One row, with `exponent`, `se`, `low`, `high` and `method`. An exponent means little without
        its range, so the two come together.

    Raises
    ------
    InputError
        If too few different degrees occur in the range.

    Examples
    --------
    >>> nets = [gs.simulate(gs.Model(0.3, 0.5), genes=200, seed=seed) for seed in range(5)]
    >>> fit = gs.measures.tail_exponent(nets, "in", low=1, high=10)
    >>> round(fit["exponent"].item(), 1)
    1.0
    """
    direction = census.check_direction(direction)
    if method not in TAIL_FITS:
        raise not_found("method", method, TAIL_FITS)
    low = checks.whole_number("low", low)
    high = None if high is None else checks.whole_number("high", high, least=low + 1, most=10**8)
    histograms = averages.stack_rows(
        census.degree_histogram(network, direction)
        for network in averages.iterate_networks(networks)
    )
    high = high or histograms.shape[1] - 1
    exponent, se = averages.jackknife(histograms, partial(TAIL_FITS[method], low=low, high=high))
    if math.isnan(exponent):
        raise InputError(
            f"Too few different {direction}-degrees from {low:,} to {high:,} occur for an exponent "
            f"(the largest is {histograms.shape[1] - 1:,}). Widen the range with low= and high=."
        )
    if method == "least squares":
        _warn_of_empty_bins(histograms.sum(axis=0), low, high)
    return _exponent_frame(exponent, se, low, high, method)


def _warn_of_empty_bins(histogram: Floats, low: int, high: int) -> None:
    edges = _bin_edges(low, high)
    empty = np.flatnonzero(averages.bin_histograms(histogram[None], edges)[0] == 0)
    if len(empty):
        warn(
            f"Least squares leaves out the empty bins, {len(empty)} of {len(edges) - 1} with the "
            f"first at degree {edges[empty[0]]:,}, so the exponent may be far too low. Use "
            'method="likelihood", more networks, or a range without empty bins.'
        )


def scaling_exponent(
    networks: Networks, *, low: int | None = None, high: int | None = None
) -> pd.DataFrame:
    """Fit the exponent α for which transcription factors grow as genes^α.

    The line is fitted to their mean number, at sizes evenly spaced on a logarithmic axis.

    Parameters
    ----------
    networks : Network, Run or an iterable of them
        The networks, which are read once and one at a time.
    low, high : int, optional
        The range of network sizes to fit. By default it is all of the growth.

    Returns
    -------
    DataFrame
        One row, with `exponent`, `se`, `low`, `high` and `method`. An exponent means little without
        its range, so the two come together.

    Raises
    ------
    InputError
        If a network did not grow through the whole range.

    Examples
    --------
    >>> nets = [gs.simulate(gs.Model(0.3, 0.5), genes=200, seed=seed) for seed in range(5)]
    >>> fit = gs.measures.scaling_exponent(nets, low=50)
    >>> round(fit["exponent"].item(), 1)
    1.0
    """
    low = None if low is None else checks.whole_number("low", low)
    high = None if high is None else checks.whole_number("high", high, least=(low or 1) + 1)
    rows = []
    for network in averages.iterate_networks(networks):
        low, high = low or census.founder_count(network), high or network.gene_count
        _check_growth(network, low, high)
        sizes = np.unique(np.rint(np.geomspace(low, high, _SIZES_FITTED)).astype(np.int64))
        rows.append(census.tfs_by_size(network)[sizes])
    exponent, se = averages.jackknife(np.array(rows, float), partial(_slope, sizes.astype(float)))
    return _exponent_frame(exponent, se, sizes[0], sizes[-1], "least squares")


def _check_growth(network: Network, low: int, high: int) -> None:
    founders, size = census.founder_count(network), network.gene_count
    if founders == size:
        raise InputError(
            "This network has only founders, so it has no growth to measure. Give a grown one."
        )
    if not founders <= low < high <= size:
        raise InputError(
            f"The range is {low:,} to {high:,} genes, but a network grew from {founders:,} to "
            f"{size:,}. Choose low= and high= within that."
        )


def _exponent_frame(exponent: float, se: float, low: int, high: int, method: str) -> pd.DataFrame:
    return pd.DataFrame(
        [{"exponent": exponent, "se": se, "low": low, "high": high, "method": method}]
    )


def _slope(x: Floats, y: Floats) -> float:
    """The slope on logarithmic axes, of the points that such axes can show."""
    shown = y > 0
    if shown.sum() < 2:
        return math.nan
    return float(np.polyfit(np.log(x[shown]), np.log(y[shown]), 1)[0])


def _bin_edges(low: int, high: int) -> NDArray[np.int64]:
    steps = averages.log_steps(high)
    return np.asarray(np.r_[low, steps[(low < steps) & (steps <= high)], high + 1])


def _least_squares(histogram: Floats, *, low: int, high: int) -> float:
    edges = _bin_edges(low, high)
    if high <= low:
        return math.nan
    return -_slope(averages.bin_centres(edges), averages.bin_histograms(histogram[None], edges)[0])


def _likelihood(histogram: Floats, *, low: int, high: int) -> float:
    """Find the exponent at which the law's mean log degree is the observed one."""
    from scipy.optimize import brentq

    genes = histogram[low : high + 1]
    if np.count_nonzero(genes) < 2:
        return math.nan
    logs = np.log(np.arange(low, high + 1))
    observed = np.average(logs[: len(genes)], weights=genes)

    def excess(exponent: float) -> float:
        powers = -exponent * logs
        return float(np.average(logs, weights=np.exp(powers - powers.max())) - observed)

    if excess(-_LARGEST_EXPONENT) * excess(_LARGEST_EXPONENT) > 0:
        return math.nan
    return float(brentq(excess, -_LARGEST_EXPONENT, _LARGEST_EXPONENT))


TAIL_FITS: dict[str, Callable[..., float]] = {
    "likelihood": _likelihood,
    "least squares": _least_squares,
}
