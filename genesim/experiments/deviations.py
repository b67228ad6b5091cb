"""How far each measure of a network lies from those of an ensemble, and when that is far off."""

from __future__ import annotations

import numpy as np
import pandas as pd

from genesim.analysis.averages import Floats

_INTERVAL = (0.025, 0.5, 0.975)
_SHARES = ("clustering", "transitivity")  # All other measures are counts.

# Among some thirty measures, chance puts one or two outside their intervals. A measure is far off
# only if it lies beyond all three of these, the first two counted from the ensemble's median.
_INTERVAL_FACTOR = 1.5
_EXTREME_FACTOR = 1.1
_COUNT_MARGIN, _SHARE_MARGIN = 2, 0.001  # These count from the most extreme network.

# With another seed, an interval's end moves by up to one scale of the tail. The most extreme
# network moves by a logistic amount, which passes this many scales in one seed of thirteen.
_LUCK_OF_EXTREME = 2.5
_TAIL = 11  # So many networks give the scale of a tail.


def tabulate_verdicts(observed: pd.Series[float], ensemble: pd.DataFrame) -> pd.DataFrame:
    """Make the table of a comparison, with a row for each measure."""
    low, median, high = (ensemble.quantile(q, interpolation="nearest") for q in _INTERVAL)
    far, above, below = measure_excesses(observed, ensemble) > 1, observed > high, observed < low
    verdict = np.select(
        [far & above, far & below, above, below],
        ["far above", "far below", "above", "below"],
        "within",
    )
    percentile = 50 * (ensemble.lt(observed).mean() + ensemble.le(observed).mean())
    numbers = {"observed": observed, "low": low, "median": median, "high": high}
    table = pd.DataFrame(numbers, dtype=float).assign(percentile=percentile, verdict=verdict)
    return table.rename_axis("measure")


def measure_excesses(observed: pd.Series[float], ensemble: pd.DataFrame, luck: float = 0) -> Floats:
    """Give each measure's distance from the median as a multiple of what counts as far off.

    With a `luck` of 1, the ensemble is taken to reach as far as it may well do with another seed,
    and with -1 to fall as short.
    """
    value, unit = observed.to_numpy(float), _choose_units(observed.index)
    ordered = np.sort(ensemble.to_numpy(float), axis=0)
    low, median, high = np.quantile(ordered, _INTERVAL, axis=0, method="nearest")
    above = value > median
    tail = np.where(above, ordered[-_TAIL:], ordered[_TAIL - 1 :: -1])
    bound, extreme = np.where(above, high, low), tail[-1]
    # A tail's scale is the mean factor by which its networks pass the first of them.
    stretch = np.exp(luck * np.log((tail[1:] + unit) / (tail[0] + unit)).mean(axis=0))
    bound = bound + (bound + unit) * (stretch - 1)
    extreme = extreme + (extreme + unit) * (stretch**_LUCK_OF_EXTREME - 1)
    outwards = np.where(above, 1, -1) * np.log(
        (np.stack([value, bound, extreme]) + unit) / (median + unit)
    )
    gap, to_bound, to_extreme = outwards.clip(min=1e-12)
    slack = np.where(observed.index.isin(_SHARES), _SHARE_MARGIN, _COUNT_MARGIN)
    ratios = (
        gap / (_INTERVAL_FACTOR * to_bound),
        gap / (_EXTREME_FACTOR * to_extreme),
        np.abs(value - median) / (np.abs(extreme - median) + slack),
    )
    return np.asarray(np.min(ratios, axis=0))


def log_scale(measures: pd.Series[float]) -> pd.Series[float]:
    """Put measures on a logarithmic scale that has room for zero, where their spread is even."""
    units = _choose_units(measures.index)
    return pd.Series(np.log10(measures.to_numpy(float) + units), measures.index)


def _choose_units(measures: pd.Index[str]) -> Floats:
    return np.where(measures.isin(_SHARES), _SHARE_MARGIN, 1)
