"""The rules by which a measurement agrees with the paper or differs from it."""

import math
from typing import NamedTuple

import numpy as np

from genesim.analysis.averages import Floats
from genesim.analysis.averages import standard_error

_ERRORS = 3  # so that among some fifty claims, chance alone seldom overturns one
_ROUNDING = 0.05
_ROUGHLY = 0.1
FACTOR = 2

RULES = f"""\
| The paper gives | The verdict is "agrees" if |
|---|---|
| a number to one decimal | the measurement is within {_ERRORS} standard errors of the difference, \
plus {_ROUNDING} for rounding. The paper's mean is taken to be as uncertain as this one, so that \
error is √2 × `error` |
| a rough number ("near", "approximately") or a limit | the measurement is within {_ROUGHLY:.0%} \
of it, or within {_ERRORS} standard errors |
| a direction ("broadens", "thins") | the measurement is on that side of the stated bound by more \
than {_ERRORS} standard errors |
| a likeness ("accurate", "roughly consistent") | the two differ by less than a factor of {FACTOR} |
"""


class Estimate(NamedTuple):
    value: float
    error: float = 0.0  # one standard error; 0 for what is calculated, not sampled

    def over(self, other: "Estimate") -> "Estimate":
        """The ratio to an independent estimate."""
        ratio = self.value / other.value
        return Estimate(ratio, math.hypot(self.error, ratio * other.error) / other.value)

    def less(self, other: "Estimate") -> "Estimate":
        """The difference from an independent estimate."""
        return Estimate(self.value - other.value, math.hypot(self.error, other.error))


def mean(values: Floats | list[float]) -> Estimate:
    values = np.asarray(values, float)
    return Estimate(float(values.mean()), float(standard_error(values)))


class Claim(NamedTuple):
    claim: str
    paper: float  # missing where the paper gives no number
    measured: float
    error: float
    verdict: str


def quoted(claim: str, paper: float, found: Estimate) -> Claim:
    allowed = _ERRORS * math.sqrt(2) * found.error + _ROUNDING
    return _judged(claim, found, abs(found.value - paper) <= allowed, paper)


def rough(claim: str, paper: float, found: Estimate) -> Claim:
    allowed = max(_ROUGHLY * paper, _ERRORS * found.error)
    return _judged(claim, found, abs(found.value - paper) <= allowed, paper)


def above(bound: float, claim: str, found: Estimate) -> Claim:
    return _judged(f"{claim} is above {bound}", found, found.value - _ERRORS * found.error > bound)


def below(bound: float, claim: str, found: Estimate) -> Claim:
    return _judged(f"{claim} is below {bound}", found, found.value + _ERRORS * found.error < bound)


def alike(claim: str, ratio: Estimate) -> Claim:
    agrees = 1 / FACTOR < ratio.value < FACTOR
    return _judged(f"{claim} is between {1 / FACTOR} and {FACTOR}", ratio, agrees)


def _judged(claim: str, found: Estimate, agrees: bool, paper: float = math.nan) -> Claim:
    return Claim(claim, paper, *found, "agrees" if agrees else "differs")
