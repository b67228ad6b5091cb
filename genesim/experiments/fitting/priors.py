"""The parameters that a fit estimates, their priors, and the models that they describe.

A fit works on a parameter's rank in its prior, from 0 to 1, so that all priors look alike to it.
"""

import inspect
import math
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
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

ModelMaker = Callable[..., Model]

SHARE = "innovated_share"  # A fit estimates this beside the parameters.

_PARAMETER_OF_RULE = {Constant.name: "p", RichGetsRicher.name: "n0"}
_NO_INNOVATION = "none"
_LOSSES = ("loss_in", "loss_out")
_LOGARITHMIC = ("p", "n0")
_DEFAULT_RANGES = {
    "c_in": (0.01, 0.99),
    "c_out": (0.01, 0.99),
    "p": (1e-4, 0.05),
    "loss_in": (0, 1),
    "loss_out": (0, 1),
}
_OUTERMOST_RANK = 1e-6  # A distribution without an end is taken to end here.


class Prior(NamedTuple):
    """One parameter's prior. `value_at` is its quantile function, which must pickle."""

    statement: str
    value_at: Callable[[Floats], Floats]
    fixed: bool = False
    logarithmic: bool = False  # This is the scale on which it is drawn in a figure.


@dataclass(frozen=True)
class Priors:
    by_name: dict[str, Prior]

    @property
    def free(self) -> list[str]:
        """The parameters to estimate, which are the columns of any array of ranks."""
        return [name for name, prior in self.by_name.items() if not prior.fixed]

    @property
    def logarithmic(self) -> list[str]:
        return [name for name, prior in self.by_name.items() if prior.logarithmic]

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


def make_models(make_model: ModelMaker, values: pd.DataFrame) -> list[Model]:
    """Make the model that each row of parameters describes."""
    return [_call_model_maker(make_model, row) for row in values.to_dict("records")]


def _call_model_maker(make_model: ModelMaker, values: Mapping[Any, float]) -> Model:
    try:
        model = make_model(**values)
    except InputError as error:
        raise InputError(
            f"The priors allow {describe_values(values)}, for which there is no model: {error} "
            "Narrow the priors to the values that the model takes."
        ) from error
    except Exception as error:
        error.add_note(f"The fit called your function with {describe_values(values)}.")
        raise
    if not isinstance(model, Model):
        raise InputError(
            f"For {describe_values(values)} your function returned {model!r}, but it must return "
            "a Model, such as Model(c_in=0.2, c_out=0.5)."
        )
    return model


def describe_values(values: Mapping[Any, float]) -> str:
    return ", ".join(f"{name} {float(f'{value:.2g}'):g}" for name, value in values.items())


def _make_built_in_model(p: float | None = None, n0: float | None = None, **others: Any) -> Model:
    if p is not None:
        return Model(innovation=Constant(p), **others)
    return Model(innovation=None if n0 is None else RichGetsRicher(n0), **others)


def choose_parameters(
    genes: int,
    given: Mapping[str, Any] | None,
    innovation: object = Constant.name,
    loss: object = False,
    model: object = None,
) -> tuple[ModelMaker, Priors]:
    """Check what `fit` was asked to estimate, and fill in the default priors for that size."""
    given = {} if given is None else given
    if not isinstance(given, Mapping):
        raise InputError(
            f'priors is {given!r}, but it must be a dict, such as {{"c_in": (0.1, 0.5)}}.'
        )
    if loss not in (True, False):
        raise InputError(
            f"loss is {loss!r}, but it must be True or False. "
            'To hold loss at one value, add priors such as {"loss_in": 0.5, "loss_out": 0.5}.'
        )
    # Below n0 = genes, rich-gets-richer innovation is supercritical.
    wanted = {**_DEFAULT_RANGES, "n0": (genes, 100 * genes), **given}
    if model is None:
        make_model: ModelMaker = _make_built_in_model
        names = _name_built_in_parameters(innovation, bool(loss), given)
    else:
        make_model = _check_model_maker(model, innovation, loss)
        names = _name_users_parameters(make_model, given, wanted)
    priors = Priors({name: _make_prior(name, wanted[name], model is None) for name in names})
    if not priors.free:
        raise InputError(
            "The priors fix every parameter, so there is nothing to fit. "
            "Give one of them a range, or use compare."
        )
    return make_model, priors


def _name_built_in_parameters(innovation: object, loss: bool, given: Iterable[str]) -> list[str]:
    names = ["c_in", "c_out", *_parameters_of(innovation), *(_LOSSES if loss else ())]
    for name in given:
        if name in _LOSSES and not loss:
            raise InputError(
                f"There is a prior for {name}, but the model has no loss. Add --loss (loss=True)."
            )
        if name not in names:
            advice = f"With innovation {innovation!r}, priors are for {', '.join(names)}."
            raise not_found("parameter", name, names, advice)
    return names


def _check_model_maker(model: object, innovation: object, loss: object) -> ModelMaker:
    if not callable(model):
        raise InputError(
            f"model is {model!r}, but it must be a function from named parameters to a Model, "
            "such as lambda c: Model(c, c). To test one given model, use compare."
        )
    if loss or innovation != Constant.name:
        raise InputError(
            f"{'loss' if loss else 'innovation'} is given beside model, but your function decides "
            "the whole model. Leave it out, and set it in the Model that the function returns."
        )
    return model


def _name_users_parameters(
    make_model: ModelMaker, given: Collection[str], with_prior: Collection[str]
) -> list[str]:
    """Name the function's arguments that have a prior or need one. The rest keep defaults."""
    arguments = inspect.signature(make_model).parameters.values()
    named = [it for it in arguments if it.kind in (it.POSITIONAL_OR_KEYWORD, it.KEYWORD_ONLY)]
    names = [it.name for it in named if it.name in given or it.default is it.empty]
    for name in given:
        if name not in names and not any(it.kind is it.VAR_KEYWORD for it in arguments):
            known = [it.name for it in named]
            raise not_found("parameter", name, known, f"Your function takes ({', '.join(known)}).")
    names += [name for name in given if name not in names]
    if missing := [name for name in names if name not in with_prior]:
        raise InputError(
            f"There is no prior for {', '.join(missing)}, which your function needs. "
            f'Give a range or one value, such as priors={{"{missing[0]}": (0, 1)}}.'
        )
    if not names:
        raise InputError('There is nothing to fit. Name the parameters: priors={"a": (0, 1)}.')
    if SHARE in names:
        raise InputError(f"A fit has its own column {SHARE}. Give your parameter another name.")
    return names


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


def _make_prior(name: str, given: Any, built_in: bool) -> Prior:
    check = partial(_check_value, name, built_in)
    if hasattr(given, "ppf"):
        return _make_distribution(name, given, check)
    if not isinstance(given, Sequence | np.ndarray) or isinstance(given, str):
        value = check(given)
        return Prior(f"fixed at {value:g}", partial(np.full_like, fill_value=value), fixed=True)
    if len(given) != 2:
        raise InputError(f"The prior of {name} has {len(given)} ends, but a range has two.")
    low, high = map(check, given)
    if low >= high:
        raise InputError(
            f"The prior of {name} goes from {low:g} to {high:g}, but a range must rise. "
            "To fix the parameter, give one number."
        )
    span = f"from {low:g} to {high:g}"
    if name in _LOGARITHMIC and low > 0:
        return Prior(f"log-uniform {span}", partial(_log_uniform, low, high), logarithmic=True)
    if name in _LOGARITHMIC and built_in:
        raise InputError(
            f"The prior of {name} begins at 0, but it is uniform on a logarithmic scale. "
            "Begin at a small number, such as 1e-6."
        )
    return Prior(f"uniform {span}", partial(_uniform, low, high))


def _uniform(low: float, high: float, ranks: Floats) -> Floats:
    return low * (1 - ranks) + high * ranks


def _log_uniform(low: float, high: float, ranks: Floats) -> Floats:
    return low ** (1 - ranks) * high**ranks


def _quantiles(given: Any, ranks: Floats) -> Floats:
    return np.asarray(given.ppf(np.clip(ranks, _OUTERMOST_RANK, 1 - _OUTERMOST_RANK)), float)


def _make_distribution(name: str, given: Any, check: Callable[[object], float]) -> Prior:
    value_at = partial(_quantiles, given)
    try:
        low, median, high = map(check, value_at(np.array([0, 0.5, 1])))
    except TypeError as error:
        raise InputError(
            f"The prior of {name} lacks its parameters. Give one such as scipy.stats.beta(2, 5)."
        ) from error
    kind = getattr(getattr(given, "dist", None), "name", type(given).__name__)
    logarithmic = low > 0 and (name in _LOGARITHMIC or high > 10 * median)
    return Prior(f"{kind} with median {median:.3g}", value_at, logarithmic=logarithmic)


def _check_value(name: str, built_in: bool, value: object) -> float:
    what = f"A value in the prior of {name}"
    if built_in and name == "n0":
        return checks.positive(what, value, 3000)
    if built_in:
        return checks.probability(what, value)
    if not math.isfinite(number := checks.number(what, value)):
        raise InputError(f"{what} is {number:g}, but it must be a finite number.")
    return number
