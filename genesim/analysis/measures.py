"""Measures of one network or of an ensemble, as DataFrames.

Each function takes a network or any iterable of networks, which it reads once. `se` is the
standard error of the mean between networks, and is missing for a single one.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import Literal

import numpy as np
import pandas as pd

from genesim.analysis import averages, census
from genesim.analysis.averages import Floats, Networks
from genesim.analysis.census import Direction
from genesim.errors import InputError, not_found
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

_SIZES_PER_DECADE = 25


def per_network(networks: Networks) -> pd.DataFrame:
    """A row a network, with every measure that is one number.

    The columns are `genes`, `links`, `innovated_share`, `root_innovated_share`, `regulators`,
    `tfs`, `constitutive`, `inert`, `self_loops`, `max_in_degree`, `max_out_degree`,
    `largest_family`, `clustering` and `transitivity`.
    """
    return pd.DataFrame([census.census(network) for network in averages.each(networks)])


def summary(networks: Networks) -> pd.DataFrame:
    """A row for each measure of `per_network`, by name, with its `mean`, `se` and `sd`."""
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
    """The mean number of genes with each in- or out-degree: `degree`, `low`, `high`, `genes`, `se`.

    A row covers the degrees from `low` to `high`, which is a single degree unless `log_bins`.
    `genes` is then per degree, so that both forms lie on one curve. Degree 0 has its own row.
    """
    direction = census.check_direction(direction)
    bins_per_decade = checks.whole_number("bins_per_decade", bins_per_decade, most=1000)
    histograms = averages.stacked(
        census.degree_histogram(network, direction) for network in averages.each(networks)
    )
    return distribution_frame(histograms, bins_per_decade if log_bins else None)


def distribution_frame(histograms: Floats, bins_per_decade: int | None) -> pd.DataFrame:
    """The table of `degree_distribution`, from a row of counts for each network."""
    largest = histograms.shape[1] - 1
    if bins_per_decade is None:
        edges = np.arange(largest + 2)
    else:
        edges = np.r_[0, averages.log_steps(largest, bins_per_decade)]
    low, genes = edges[:-1], averages.binned(histograms, edges)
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
    """The mean size of the largest family, the second largest and so on.

    The columns are `rank`, `genes`, `se`, and the family's `tfs` with `tfs_se`.
    """
    sizes, tf_counts = zip(*map(_ranked_families, averages.each(networks)), strict=True)
    genes, tfs = averages.stacked(sizes), averages.stacked(tf_counts)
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
    """The mean number of TFs as the networks grew: `genes`, `tfs` and `se`.

    The sizes are evenly spaced on a logarithmic axis, over the growth that all networks share.
    """
    curves = pd.concat(map(_tf_curve, averages.each(networks)), axis=1, join="inner")
    tfs = curves.to_numpy(float).T
    return pd.DataFrame(
        {"genes": curves.index, "tfs": tfs.mean(axis=0), "se": averages.standard_error(tfs)}
    )


def _tf_curve(network: Network) -> "pd.Series[int]":
    steps = averages.log_steps(network.gene_count, _SIZES_PER_DECADE)
    sizes = np.unique(steps.clip(census.founder_count(network), network.gene_count))
    return pd.Series(census.tfs_by_size(network)[sizes], index=sizes)


Method = Literal["likelihood", "least squares"]

_SIZES_FITTED = 50
_STEEPEST = 50.0


def tail_exponent(
    networks: Networks,
    direction: Direction = "in",
    *,
    low: int = 1,
    high: int | None = None,
    method: Method = "likelihood",
) -> pd.DataFrame:
    """The γ for which genes of degree k are as common as k^−γ, from degree `low` to `high`.

    One row: `exponent`, `se`, `low`, `high` and `method`. `high` is the largest degree by default.
    "likelihood" fits a discrete power law, cut to the range, to all genes in it. "least squares"
    fits a line to the log-binned distribution on logarithmic axes, as a reader of the plot would.
    """
    direction = census.check_direction(direction)
    if method not in TAIL_FITS:
        raise not_found("method", method, TAIL_FITS)
    low = checks.whole_number("low", low)
    high = None if high is None else checks.whole_number("high", high, least=low + 1, most=10**8)
    histograms = averages.stacked(
        census.degree_histogram(network, direction) for network in averages.each(networks)
    )
    high = high or histograms.shape[1] - 1
    exponent, se = averages.jackknife(histograms, partial(TAIL_FITS[method], low=low, high=high))
    if math.isnan(exponent):
        raise InputError(
            f"Too few different {direction}-degrees from {low:,} to {high:,} occur for an exponent "
            f"(the largest is {histograms.shape[1] - 1:,}). Widen the range with low= and high=."
        )
    return _fitted(exponent, se, low, high, method)


def scaling_exponent(
    networks: Networks, *, low: int | None = None, high: int | None = None
) -> pd.DataFrame:
    """The α for which TFs grow as genes^α, while the networks go from `low` to `high` genes.

    One row: `exponent`, `se`, `low`, `high` and `method`. The range is all growth by default. The
    line is fitted to the mean number of TFs, at sizes evenly spaced on a logarithmic axis.
    """
    low = None if low is None else checks.whole_number("low", low)
    high = None if high is None else checks.whole_number("high", high, least=(low or 1) + 1)
    rows = []
    for network in averages.each(networks):
        low, high = low or census.founder_count(network), high or network.gene_count
        _check_growth(network, low, high)
        sizes = np.unique(np.rint(np.geomspace(low, high, _SIZES_FITTED)).astype(np.int64))
        rows.append(census.tfs_by_size(network)[sizes])
    exponent, se = averages.jackknife(np.array(rows, float), partial(_slope, sizes.astype(float)))
    return _fitted(exponent, se, sizes[0], sizes[-1], "least squares")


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


def _fitted(exponent: float, se: float, low: int, high: int, method: str) -> pd.DataFrame:
    return pd.DataFrame(
        [{"exponent": exponent, "se": se, "low": low, "high": high, "method": method}]
    )


def _slope(x: Floats, y: Floats) -> float:
    """The slope on logarithmic axes, of the points that such axes can show."""
    shown = y > 0
    if shown.sum() < 2:
        return math.nan
    return float(np.polyfit(np.log(x[shown]), np.log(y[shown]), 1)[0])


def _least_squares(histogram: Floats, *, low: int, high: int) -> float:
    steps = averages.log_steps(high)
    edges = np.r_[low, steps[(low < steps) & (steps <= high)], high + 1]
    if high <= low:
        return math.nan
    return -_slope(averages.bin_centres(edges), averages.binned(histogram[None], edges)[0])


def _likelihood(histogram: Floats, *, low: int, high: int) -> float:
    """At the best exponent, the law's mean log degree is the observed one."""
    from scipy.optimize import brentq

    genes = histogram[low : high + 1]
    if np.count_nonzero(genes) < 2:
        return math.nan
    logs = np.log(np.arange(low, high + 1))
    observed = np.average(logs[: len(genes)], weights=genes)

    def excess(exponent: float) -> float:
        powers = -exponent * logs
        return float(np.average(logs, weights=np.exp(powers - powers.max())) - observed)

    if excess(-_STEEPEST) * excess(_STEEPEST) > 0:
        return math.nan
    return float(brentq(excess, -_STEEPEST, _STEEPEST))


TAIL_FITS: dict[str, Callable[..., float]] = {
    "likelihood": _likelihood,
    "least squares": _least_squares,
}
