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
from genesim.experiments.size_matching import Case
from genesim.model import Model
from genesim.model import parameters as table
from genesim.model.parameters import MODEL_PARAMETERS, PARAMETERS, RULES
from genesim.model.rules import Constant
from genesim.network.observation import check_seen
from genesim.runtime import checks

ModelMaker = Callable[..., Model]

SHARE = "innovated_share"  # A fit estimates this beside the parameters.
SEEN = "seen"
LOSSES = [name for name, parameter in MODEL_PARAMETERS.items() if parameter.group == "loss"]

_NO_INNOVATION = "none"
# A rule can be fitted by name if all its parameters have a default prior.
_PARAMETERS_OF_RULE = {
    rule.name: names
    for names, rule in RULES.items()
    if all(PARAMETERS[name].prior for name in names)
}
_OUTERMOST_RANK = 1e-6  # A distribution without an end is taken to end here.


class Prior(NamedTuple):
    """One parameter's prior. `value_at` is its quantile function, which must pickle."""

    statement: str
    value_at: Callable[[Floats], Floats]
    fixed: bool = False
    logarithmic: bool = False  # This is the scale on which it is drawn in a figure.
    discrete: bool = False


@dataclass(frozen=True)
class Priors:
    by_name: dict[str, Prior]
    seen: float | None = 1  # If it is None, the share is estimated and has a prior in `by_name`.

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

    def quantile(self, sample: pd.DataFrame, share: float) -> "pd.Series[float]":
        """Give a quantile of each column, which for a discrete prior is one of its values."""
        found = sample.median() if share == 0.5 else sample.quantile(share)
        for name, prior in self.by_name.items():
            if prior.discrete:
                found[name] = sample[name].quantile(share, interpolation="nearest")
        return found

    def make_cases(self, make_model: ModelMaker, values: pd.DataFrame) -> list[Case]:
        """Give the model and the seen share that each row of parameters describes."""
        cases = []
        for row in values.to_dict("records"):
            seen = row.pop(SEEN) if self.seen is None else self.seen
            cases.append(Case(_call_model_maker(make_model, row), seen))
        return cases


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


def _make_built_in_model(**values: float) -> Model:
    return table.make_model(values)


def choose_parameters(
    genes: int,
    given: Mapping[str, Any] | None,
    innovation: object = Constant.name,
    loss: object = False,
    model: object = None,
    seen: object = None,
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
    wanted = {**_list_default_ranges(genes), **given}
    if model is None:
        make_model: ModelMaker = _make_built_in_model
        names = _name_built_in_parameters(innovation, bool(loss), given)
    else:
        make_model = _check_model_maker(model, innovation, loss)
        names = _name_users_parameters(make_model, given, wanted)
    by_name = {name: _make_parameters_prior(name, wanted[name], model is None) for name in names}
    priors = _add_seen(by_name, seen)
    if not priors.by_name:
        raise InputError('There is nothing to fit. Name the parameters: priors={"a": (0, 1)}.')
    if not priors.free:
        raise InputError(
            "The priors fix every parameter, so there is nothing to fit. "
            "Give one of them a range, or use compare."
        )
    return make_model, priors


def describe_model(innovation: str | None, loss: bool, model: ModelMaker | None) -> str:
    """Name the kind of model that `choose_parameters` makes of these arguments."""
    if model is not None:
        return f"your function {getattr(model, '__name__', type(model).__name__)}"
    rule = innovation if _parameters_of(innovation) else "no"
    return f"{rule} innovation, {'with' if loss else 'without'} loss"


def _list_default_ranges(genes: int) -> dict[str, list[float]]:
    return {
        name: [end * (genes if parameter.prior_per_gene else 1) for end in parameter.prior]
        for name, parameter in PARAMETERS.items()
        if parameter.prior
    }


def _add_seen(by_name: dict[str, Prior], seen: object) -> Priors:
    if seen is None:
        return Priors(by_name)
    if SEEN in by_name:
        raise InputError(
            "seen is given, and your function has a parameter of that name too. Rename it: the "
            "fit itself hides the links that are not seen."
        )
    if not _is_distribution(seen) and not _is_range(seen):
        return Priors(by_name, check_seen(seen))
    check = partial(check_seen, name="A value in the prior of seen")
    return Priors(by_name | {SEEN: _make_prior(SEEN, seen, check)}, seen=None)


def _name_built_in_parameters(innovation: object, loss: bool, given: Iterable[str]) -> list[str]:
    """Name the parameters to fit. One of an addition to the paper joins once it has a prior."""
    usual = [name for name, one in MODEL_PARAMETERS.items() if one.prior and not one.group]
    names = [*usual, *_parameters_of(innovation), *(LOSSES if loss else ())]
    for name in (name for name in given if name not in names):
        if name in LOSSES:
            raise InputError(
                f"There is a prior for {name}, but the model has no loss. Add --loss (loss=True)."
            )
        if name == SEEN:
            raise InputError("seen has an option of its own. Write --seen 0.3:1 (seen=(0.3, 1)).")
        if name not in MODEL_PARAMETERS or MODEL_PARAMETERS[name].is_switch:
            advice = f"With innovation {innovation!r}, priors are for {', '.join(names)}."
            raise not_found("parameter", name, names, advice)
        names.append(name)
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
    named = [one for one in arguments if one.kind in (one.POSITIONAL_OR_KEYWORD, one.KEYWORD_ONLY)]
    takes_any = any(argument.kind is argument.VAR_KEYWORD for argument in arguments)
    names = [one.name for one in named if one.name in given or one.default is one.empty]
    for name in given:
        if name not in names and not takes_any:
            known = [argument.name for argument in named]
            raise not_found("parameter", name, known, f"Your function takes ({', '.join(known)}).")
    names += [name for name in given if name not in names]
    if missing := [name for name in names if name not in with_prior]:
        raise InputError(
            f"There is no prior for {', '.join(missing)}, which your function needs. "
            f'Give a range or one value, such as priors={{"{missing[0]}": (0, 1)}}.'
        )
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
    if innovation not in _PARAMETERS_OF_RULE:
        raise not_found("innovation to fit", innovation, [*_PARAMETERS_OF_RULE, _NO_INNOVATION])
    return list(_PARAMETERS_OF_RULE[innovation])


def _make_parameters_prior(name: str, given: Any, built_in: bool) -> Prior:
    prior = _make_prior(name, given, partial(_check_value, name, built_in))
    if built_in and _is_range(given) and _is_logarithmic(name) and not prior.logarithmic:
        raise InputError(
            f"The prior of {name} begins at 0, but it is uniform on a logarithmic scale. "
            "Begin at a small number, such as 1e-6."
        )
    return prior


def _is_distribution(given: object) -> bool:
    """scipy's classic distributions call their quantile function `ppf`, and the newer `icdf`."""
    return hasattr(given, "ppf") or hasattr(given, "icdf")


def _is_range(given: object) -> bool:
    return isinstance(given, Sequence | np.ndarray) and not isinstance(given, str)


def _is_logarithmic(name: str) -> bool:
    return name in PARAMETERS and PARAMETERS[name].logarithmic


def _make_prior(name: str, given: Any, check: Callable[[object], float]) -> Prior:
    if _is_distribution(given):
        return _make_distribution(name, given, check)
    if not _is_range(given):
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
    if _is_logarithmic(name) and low > 0:
        return Prior(f"log-uniform {span}", partial(_log_uniform, low, high), logarithmic=True)
    return Prior(f"uniform {span}", partial(_uniform, low, high))


def _uniform(low: float, high: float, ranks: Floats) -> Floats:
    return low * (1 - ranks) + high * ranks


def _log_uniform(low: float, high: float, ranks: Floats) -> Floats:
    return low ** (1 - ranks) * high**ranks


def _quantiles(given: Any, ranks: Floats) -> Floats:
    quantile = given.ppf if hasattr(given, "ppf") else given.icdf
    return np.asarray(quantile(np.clip(ranks, _OUTERMOST_RANK, 1 - _OUTERMOST_RANK)), float)


def _make_distribution(name: str, given: Any, check: Callable[[object], float]) -> Prior:
    value_at = partial(_quantiles, given)
    try:
        low, median, high = map(check, value_at(np.array([0, 0.5, 1])))
    except TypeError as error:
        raise InputError(
            f"The prior of {name} lacks its parameters. Give one such as scipy.stats.beta(2, 5)."
        ) from error
    kind = getattr(getattr(given, "dist", None), "name", type(given).__name__)
    logarithmic = low > 0 and (_is_logarithmic(name) or high > 10 * median)
    # A discrete quantile function is flat between its steps, and no step is likely to be here.
    here, beside = value_at(1 / math.e + np.array([0, 1e-9]))
    statement = f"{kind} with median {median:.3g}"
    return Prior(statement, value_at, logarithmic=logarithmic, discrete=bool(here == beside))


def _check_value(name: str, built_in: bool, value: object) -> float:
    what = f"A value in the prior of {name}"
    if built_in and PARAMETERS[name].is_probability:
        return checks.probability(what, value)
    if built_in and _is_logarithmic(name):
        return checks.positive(what, value, 3000)
    if not math.isfinite(number := checks.number(what, value)):
        raise InputError(f"{what} is {number:g}, but it must be a finite number.")
    return number
