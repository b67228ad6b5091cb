"""What the paper says, the measurement that tests each statement, and the rules for a verdict."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize_scalar

from genesim.analysis import averages, measures, theory
from genesim.analysis.averages import Floats, standard_error
from genesim.analysis.census import Direction
from genesim.analysis.measures import TAIL_FITS
from genesim.experiments.paper.paper_ensembles import (
    C_INS,
    PS,
    RICHER,
    YEAST,
    YEAST_C_INS,
    Ensemble,
    Setting,
    Study,
    distance_from_yeast,
    from_random,
    from_star,
    yeast_histogram,
    yeast_like,
)
from genesim.model import Model
from genesim.model.rules import Constant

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
    return _judge(claim, found, abs(found.value - paper) <= allowed, paper)


def rough(claim: str, paper: float, found: Estimate) -> Claim:
    allowed = max(_ROUGHLY * paper, _ERRORS * found.error)
    return _judge(claim, found, abs(found.value - paper) <= allowed, paper)


def above(bound: float, claim: str, found: Estimate) -> Claim:
    return _judge(f"{claim} is above {bound}", found, found.value - _ERRORS * found.error > bound)


def below(bound: float, claim: str, found: Estimate) -> Claim:
    return _judge(f"{claim} is below {bound}", found, found.value + _ERRORS * found.error < bound)


def alike(claim: str, ratio: Estimate) -> Claim:
    agrees = 1 / FACTOR < ratio.value < FACTOR
    return _judge(f"{claim} is between {1 / FACTOR} and {FACTOR}", ratio, agrees)


def _judge(claim: str, found: Estimate, agrees: bool, paper: float = math.nan) -> Claim:
    return Claim(claim, paper, *found, "agrees" if agrees else "differs")


# Innovated links in percent, by c_in. The constant model's 0.3 row is in the paper's source only.
_CONSTANT_PERCENT = {0.1: (39.1, 59.8, 64.6), 0.3: (25.6, 47.7, 53.5), 0.5: (16.2, 36.5, 43.2)}
_RICHER_PERCENT = {0.1: 48.3, 0.3: 41.4, 0.5: 37.5, 0.7: 35.3}
# The constant settings that the paper sets beside rich-gets-richer, for their similar percentages.
_MATCHED = {0.1: Constant(0.001), 0.5: Constant(0.005)}
NIMWEGEN = {0: ("bacteria", 1.87), 0.005: ("eukaryotes", 1.26)}  # by p

# The paper's marks of yeast: "an appreciable number" of genes beyond the first, "very few" beyond
# the second.
_YEAST_TAILS: dict[Direction, int] = {"out": 130, "in": 10}

_VISIBLE_GENES = 0.1  # ten genes in an ensemble of a hundred
_PEAK_SMOOTHING = 0.15  # in the natural logarithm of the degree


def _innovated_links(study: Study) -> Iterator[Claim]:
    percents = {
        from_random(c_in, Constant(p)): percent
        for c_in, row in _CONSTANT_PERCENT.items()
        for p, percent in zip(PS, row, strict=True)
    } | {from_random(c_in, RICHER): percent for c_in, percent in _RICHER_PERCENT.items()}
    for setting, percent in percents.items():
        claim = f"Percent of links innovated, {setting.named('c_in', 'p', 'n0')}"
        yield quoted(claim, percent, mean(study[setting].innovated_percent))
    found = mean(study[Setting(*YEAST)].innovated_percent)
    yield rough("Percent of links innovated, yeast setting", 28, found)


def _master_equation(study: Study) -> Iterator[Claim]:
    for c in (0.2, 0.3, 0.5, 0.7):
        claim = f"The approximation holds at c {c}: its worst factor from the exact equation"
        yield below(FACTOR, claim, _worst_factor(c))
    for c in (0.1, 0.9):
        claim = f"The approximation fails at c {c}: its worst factor from the exact equation"
        yield above(FACTOR, claim, _worst_factor(c))
    limit = theory.preferential_limit(genes=20_000, progress=False)["genes"].to_numpy()
    claim = "Exponent as c nears 0, corrected equation, 20,000 genes, degrees 10 to 100"
    yield rough(claim, 3, Estimate(TAIL_FITS["least squares"](limit, low=10, high=100)))
    claim = "Exponent as c nears 0, simulated at c 0.01, 10,000 genes, degrees 10 to 100"
    yield rough(claim, 3, _exponent(study[Setting(Model(0.01, 0.01), 10_000)], "in", 10, 100))


def _worst_factor(c: float) -> Estimate:
    """The largest factor between the two equations, over the degrees that an ensemble shows."""
    exact, approximate = averages.stack_rows(
        equation(c_in=c, c_out=c, genes=1000, progress=False)["genes"].to_numpy()[1:]
        for equation in (theory.master_equation, theory.large_size_approximation)
    )
    visible = exact >= _VISIBLE_GENES
    return Estimate(float(np.exp(np.abs(np.log(approximate[visible] / exact[visible])).max())))


def _in_degree(study: Study) -> Iterator[Claim]:
    def tails(one: Setting, other: Setting) -> Estimate:
        return _largest_in_degree(study[one]).over(_largest_in_degree(study[other]))

    found = _exponent(study[from_random(0.1)], "in", 1, 30)
    yield rough("In-degree exponent, c_in 0.1, degrees 1 to 30", 1, found)
    for lower, higher in pairwise(C_INS):
        claim = f"Lower c_in broadens the tail: largest in-degree at c_in {lower} over {higher}"
        yield above(1, claim, tails(from_random(lower), from_random(higher)))
    for c_in in _MATCHED:
        claim = f"Innovation thins the tail, c_in {c_in}: largest in-degree at p 0.01 over p 0"
        yield below(1, claim, tails(from_random(c_in, Constant(0.01)), from_random(c_in)))
    for c_in, constant in _MATCHED.items():
        claim = (
            f"Rich-gets-richer broadens the tail, c_in {c_in}: "
            f"largest in-degree over that at p {constant.p}"
        )
        yield above(1, claim, tails(from_random(c_in, RICHER), from_random(c_in, constant)))


def _largest_in_degree(ensemble: Ensemble) -> Estimate:
    return mean([float(np.flatnonzero(row)[-1]) for row in ensemble.histograms("in")])


def _exponent(ensemble: Ensemble, direction: Direction, low: int, high: int) -> Estimate:
    fit = partial(TAIL_FITS["least squares"], low=low, high=high)
    return Estimate(*averages.jackknife(ensemble.histograms(direction), fit))


def _out_degree(study: Study) -> Iterator[Claim]:
    def rise(setting: Setting) -> Estimate:
        return Estimate(*averages.jackknife(study[setting].histograms("out"), prominence))

    for c_in in _MATCHED:
        claim = f"Innovation gives out-degree a peak, c_in {c_in}: prominence at p 0.005 less p 0"
        yield above(
            0, claim, rise(from_random(c_in, Constant(0.005))).less(rise(from_random(c_in)))
        )
    for c_in, constant in _MATCHED.items():
        claim = (
            f"Rich-gets-richer flattens the peak, c_in {c_in}: "
            f"prominence less that at p {constant.p}"
        )
        richer = rise(from_random(c_in, RICHER))
        yield below(0, claim, richer.less(rise(from_random(c_in, constant))))


def prominence(histogram: Floats) -> float:
    """How far degree 1 lies below the commonest degree above 0: 0 without a peak, 1 at most."""
    return float(1 - histogram[1] / histogram[1:].max())


def peak(histogram: Floats) -> float:
    """The commonest degree above 0, with the counts smoothed over neighbouring degrees."""
    genes, logs = histogram[1:], np.log(np.arange(1, len(histogram)))

    def depth(at: float) -> float:
        weights = np.exp(-0.5 * ((logs - at) / _PEAK_SMOOTHING) ** 2 - logs)
        return -float(np.average(genes, weights=weights))

    near = min(np.arange(0, logs[-1] + 0.1, 0.1), key=depth)
    return float(np.exp(minimize_scalar(depth, bounds=(max(near - 0.1, 0), near + 0.1)).x))


def _tf_scaling(study: Study) -> Iterator[Claim]:
    def exponent(p: float, low: int, high: int) -> tuple[str, Estimate]:
        found = _tf_exponent(study[from_star(0.2, p)], low, high)
        return f"p {p}, {low:,} to {high:,} genes", found

    for p, (group, alpha) in NIMWEGEN.items():
        for low in (100, 500):
            where, found = exponent(p, low, 2000)
            yield rough(f"TF scaling exponent of {group}, {where}", alpha, found)
    for low, high in ((100, 200), (200, 500)):
        where, found = exponent(0, low, high)
        yield rough(f"TF scaling exponent of early growth, {where}", 2, found)


def _tf_exponent(ensemble: Ensemble, low: int, high: int) -> Estimate:
    fit = measures.scaling_exponent(ensemble, low=low, high=high).iloc[0]
    return Estimate(fit["exponent"], fit["se"])


def _yeast(study: Study) -> Iterator[Claim]:
    for c_in in YEAST_C_INS:
        ensemble = study[yeast_like(c_in)]
        found = Estimate(*averages.jackknife(ensemble.histograms("out"), peak))
        yield rough(f"Out-degree peak, star start, c_in {c_in}", 30, found)
        claim = f"Out-degree exponent, star start, c_in {c_in}, degrees 30 to 300"
        yield rough(claim, 2, _exponent(ensemble, "out", 30, 300))
    for direction, degree in _YEAST_TAILS.items():
        claim = f"The yeast setting is yeast-like: genes of {direction}-degree above {degree}"
        ratio = _tail_against_yeast(study[Setting(*YEAST)], direction, degree)
        yield alike(f"{claim}, as a share, over Lee's,", ratio)


def _tail_against_yeast(ensemble: Ensemble, direction: Direction, degree: int) -> Estimate:
    def share(histogram: Floats) -> float:
        return float(histogram[degree + 1 :].sum() / histogram.sum())

    grown = mean([share(row) for row in ensemble.histograms(direction)])
    return grown.over(Estimate(share(yeast_histogram(direction))))


def _special_start(study: Study) -> Iterator[Claim]:
    def distance(setting: Setting) -> Estimate:
        return mean([distance_from_yeast(network) for network in study[setting]])

    star, nearest = distance(Setting(*YEAST)), study.nearest_from_random
    claim = "The yeast setting needs its start: distance from Lee's, random start over star,"
    yield above(1, claim, distance(Setting(YEAST.model, YEAST.genes)).over(star))
    claim = (
        "Only the star start is yeast-like: distance from Lee's, best random start "
        f"({nearest.named('c_in', 'c_out', 'p')}) over the yeast setting,"
    )
    yield above(1, claim, distance(nearest).over(star))
    claim = "Only the star start is as broad: genes of out-degree above 130, best random start"
    ratio = _tail_against_yeast(study[nearest], "out", _YEAST_TAILS["out"])
    yield below(1 / FACTOR, f"{claim}, as a share, over Lee's,", ratio)
    claim = "Only the star start lets TFs outgrow genes: exponent, best random start"
    yield below(1, f"{claim}, 500 to 2,000 genes,", _tf_exponent(study[nearest], 500, 2000))


TOPICS: dict[str, Callable[[Study], Iterator[Claim]]] = {
    "Innovated links": _innovated_links,
    "The master equation": _master_equation,
    "In-degree": _in_degree,
    "Out-degree": _out_degree,
    "TF scaling": _tf_scaling,
    "Yeast": _yeast,
    "The special start": _special_start,
}
