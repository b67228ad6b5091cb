"""Means and standard errors over the networks of an ensemble, and logarithmic bins."""

import math
from collections.abc import Callable, Iterable, Iterator
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from genesim.errors import InputError
from genesim.model.presets import Preset
from genesim.network import Network, check_network

if TYPE_CHECKING:
    from genesim.store.run import Run

Networks: TypeAlias = "Network | Run | Iterable[Network | Run]"
Floats = NDArray[np.float64]

BINS_PER_DECADE = 8
_JACKKNIFE_GROUPS = 100


def iterate_networks(networks: Networks) -> Iterator[Network]:
    """Check and yield the networks one at a time. A stored run is loaded when its turn comes."""
    # Text, a preset, a table and a graph can be iterated too, but are mistakes to name as a whole.
    is_whole = isinstance(networks, str | Preset | pd.DataFrame) or hasattr(networks, "adj")
    several = isinstance(networks, Iterable) and not is_whole
    empty = True
    for network in networks if several else [networks]:  # type: ignore[union-attr]
        empty = False
        yield check_network(network)
    if empty:
        raise InputError(
            "There are no networks to measure. Give one or more; "
            "a generator serves only once, so make it a list to use it again."
        )


def stack_rows(rows: Iterable[NDArray[Any]]) -> Floats:
    """Stack rows into a matrix, padding the shorter ones with zeros."""
    rows = list(rows)
    matrix = np.zeros((len(rows), max(map(len, rows))))
    for padded, row in zip(matrix, rows, strict=True):
        padded[: len(row)] = row
    return matrix


def standard_error(rows: Floats) -> Floats:
    """The standard error of each column's mean. One row has none."""
    if len(rows) < 2:
        return np.full(rows.shape[1:], np.nan)
    return np.asarray(rows.std(axis=0, ddof=1) / math.sqrt(len(rows)))


def jackknife(rows: Floats, statistic: Callable[[Floats], float]) -> tuple[float, float]:
    """A statistic of the mean row, and its standard error from leaving networks out in turn."""
    value = statistic(rows.mean(axis=0))
    if len(rows) < 2:
        return value, math.nan
    groups, total = np.array_split(rows, min(len(rows), _JACKKNIFE_GROUPS)), rows.sum(axis=0)
    without = [statistic((total - g.sum(axis=0)) / (len(rows) - len(g))) for g in groups]
    return value, float(np.std(without) * math.sqrt(len(groups) - 1))


def log_steps(most: int, per_decade: int = BINS_PER_DECADE) -> NDArray[np.int64]:
    """Whole numbers from 1 to just beyond `most`, about evenly spaced on a logarithmic axis."""
    powers = np.arange(math.ceil(per_decade * math.log10(most + 1)) + 1)
    steps = np.unique(np.rint(10 ** (powers / per_decade)).astype(np.int64))
    return steps[: steps.searchsorted(most, side="right") + 1]


def bin_histograms(histograms: Floats, edges: NDArray[np.int64]) -> Floats:
    """Average the genes per degree in each bin, which runs from one edge to just below the next."""
    padded = np.zeros((len(histograms), edges[-1]))
    padded[:, : histograms.shape[1]] = histograms[:, : edges[-1]]
    return np.asarray(np.add.reduceat(padded, edges[:-1], axis=1) / np.diff(edges))


def bin_centres(edges: NDArray[np.int64]) -> Floats:
    """The geometric mean of each bin's lowest and highest degree."""
    return np.asarray(np.sqrt(edges[:-1] * (edges[1:] - 1)))
