"""Exponents of power laws. An exponent means little without its range, so each comes with it."""

import math
from collections.abc import Callable
from functools import partial
from typing import Literal

import numpy as np
import pandas as pd

from genesim.analysis import census
from genesim.analysis import averages
from genesim.analysis.census import Direction
from genesim.analysis.averages import Floats
from genesim.analysis.averages import Networks
from genesim.errors import InputError, not_found
from genesim.network import Network
from genesim.runtime import checks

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
