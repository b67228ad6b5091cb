"""What is believed of each parameter before the network is seen.

A fit works on a parameter's rank in its prior, from 0 to 1, so that all priors look alike to it.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from genesim.analysis.averages import Floats
from genesim.errors import InputError, not_found
from genesim.model import Model
from genesim.model.rules import Constant, RichGetsRicher
from genesim.runtime import checks

_PARAMETER_OF_RULE = {Constant.name: "p", RichGetsRicher.name: "n0"}
_NO_INNOVATION = "none"
_OUTERMOST_RANK = 1e-6  # where a distribution without an end is taken to end
LOGARITHMIC = ("p", "n0")
SHARE = "innovated_share"  # A fit estimates this beside the parameters.


class Prior(NamedTuple):
    statement: str
    value_at: Callable[
        [Floats], Floats
    ]  # The quantile function. It must pickle, so it is no lambda.
    fixed: bool = False


@dataclass(frozen=True)
class Priors:
    by_name: dict[str, Prior]

    @property
    def free(self) -> list[str]:
        """The parameters to estimate, which are the columns of any array of ranks."""
        return [name for name, prior in self.by_name.items() if not prior.fixed]

    def values(self, ranks: Floats) -> pd.DataFrame:
        """A column for every parameter, fixed ones included."""
        ranked = dict(zip(self.free, ranks.T, strict=True))
        return pd.DataFrame(
            {
                name: prior.value_at(ranked.get(name, ranks[:, 0]))
                for name, prior in self.by_name.items()
            }
        )

    def ends(self) -> pd.DataFrame:
        """The lowest value of every parameter, then the highest."""
        return self.values(np.repeat([[0.0], [1.0]], len(self.free), axis=1))


def models_of(values: pd.DataFrame) -> list[Model]:
    """The model that each row of parameters describes."""
    return [_model(row) for row in values.to_dict("records")]


def _model(row: Mapping[Any, float]) -> Model:
    if "p" in row:
        return Model(row["c_in"], row["c_out"], Constant(row["p"]))
    return Model(row["c_in"], row["c_out"], RichGetsRicher(row["n0"]) if "n0" in row else None)


def check_priors(innovation: object, genes: int, given: Mapping[str, Any] | None) -> Priors:
    """The default priors for a network of that size, with those that are `given` in their place."""
    # Below n0 = genes, rich-gets-richer innovation is supercritical.
    defaults = {"c_in": (0.01, 0.99), "c_out": (0.01, 0.99), "p": (1e-4, 0.05)}
    defaults["n0"] = (genes, 100 * genes)
    names = ["c_in", "c_out", *_parameters_of(innovation)]
    given = {} if given is None else given
    if not isinstance(given, Mapping):
        raise InputError(
            f'priors is {given!r}, but it must be a dict, such as {{"c_in": (0.1, 0.5)}}.'
        )
    for name in given:
        if name not in names:
            advice = f"With innovation {innovation!r}, priors are for {', '.join(names)}."
            raise not_found("parameter", name, names, advice)
    priors = Priors({name: _prior(name, given.get(name, defaults[name])) for name in names})
    if not priors.free:
        raise InputError(
            "The priors fix every parameter, so there is nothing to fit. "
            "Give one of them a range, or use compare."
        )
    return priors


def _parameters_of(innovation: object) -> list[str]:
    if innovation is None or innovation == _NO_INNOVATION:
        return []
    if not isinstance(innovation, str):
        raise InputError(
            f'innovation is {innovation!r}, but it must be "constant", "rich-gets-richer" or None. '
            'To hold its parameter at one value, add a prior such as priors={"p": 0.005}.'
        )
    if innovation not in _PARAMETER_OF_RULE:
        raise not_found("innovation to fit", innovation, [*_PARAMETER_OF_RULE, _NO_INNOVATION])
    return [_PARAMETER_OF_RULE[innovation]]


def _prior(name: str, given: Any) -> Prior:
    if hasattr(given, "ppf"):
        return _distribution(name, given)
    if isinstance(given, Sequence | np.ndarray) and not isinstance(given, str):
        return _range(name, given)
    value = _check_value(name, given)
    return Prior(f"fixed at {value:g}", partial(np.full_like, fill_value=value), fixed=True)


def _range(name: str, ends: Any) -> Prior:
    if len(ends) != 2:
        raise InputError(f"The prior of {name} has {len(ends)} ends, but a range has two.")
    low, high = (_check_value(name, end) for end in ends)
    if low >= high:
        raise InputError(
            f"The prior of {name} goes from {low:g} to {high:g}, but a range must rise. "
            "To fix the parameter, give one number."
        )
    span = f"from {low:g} to {high:g}"
    if name not in LOGARITHMIC:
        return Prior(f"uniform {span}", partial(_uniform, low, high))
    if low == 0:
        raise InputError(
            f"The prior of {name} begins at 0, but it is uniform on a logarithmic scale. "
            "Begin at a small number, such as 1e-6."
        )
    return Prior(f"log-uniform {span}", partial(_log_uniform, low, high))


def _uniform(low: float, high: float, ranks: Floats) -> Floats:
    return low * (1 - ranks) + high * ranks


def _log_uniform(low: float, high: float, ranks: Floats) -> Floats:
    return low ** (1 - ranks) * high**ranks


def _quantiles(given: Any, ranks: Floats) -> Floats:
    return np.asarray(given.ppf(np.clip(ranks, _OUTERMOST_RANK, 1 - _OUTERMOST_RANK)), float)


def _distribution(name: str, given: Any) -> Prior:
    value_at = partial(_quantiles, given)
    try:
        low, median, high = value_at(np.array([0, 0.5, 1]))
    except TypeError as error:
        raise InputError(
            f"The prior of {name} lacks its parameters. Give one such as scipy.stats.beta(2, 5)."
        ) from error
    for end in (low, high):
        _check_value(name, end)
    kind = getattr(getattr(given, "dist", None), "name", type(given).__name__)
    return Prior(f"{kind} with median {median:.3g}", value_at)


def _check_value(name: str, value: object) -> float:
    what = f"A value in the prior of {name}"
    return checks.positive(what, value, 3000) if name == "n0" else checks.probability(what, value)
