"""The growth model, and the one table of its parameters.

To add a parameter, give it a row in `PARAMETERS` and a field in `Model`. The kernel then has it as
``state.counters[name]``, and records, run properties, grids, flags and priors follow the table.
"""

import math
from collections import ChainMap
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, fields
from functools import cached_property, wraps
from itertools import product
from typing import Any, TypeVar

from genesim.errors import InputError, not_found
from genesim.model.rules import (
    Constant,
    RichGetsRicher,
    Rule,
    SharedNeighbour,
    check_rule,
    parameters,
    rule_from_record,
)
from genesim.runtime import checks

_Class = TypeVar("_Class", bound=type)


@dataclass(frozen=True)
class Parameter:
    """A number or a switch that a user sets, in the model or in a built-in rule."""

    name: str
    help: str
    range: tuple[float, float] = (0, 1)
    default: float | bool | None = None  # A parameter of the model without one is required.
    prior: tuple[float, float] | None = None  # The range that a fit searches by default.
    prior_per_gene: bool = False  # Whether the prior is to be multiplied by the number of genes.
    logarithmic: bool = False
    of_rule: bool = False
    # Additions to the paper come in groups. A record names a group's parameters only if one of
    # them is off its default, so that an older genesim can still grow every model that it knew.
    group: str | None = None

    @property
    def flag(self) -> str:
        return f"--{self.name.replace('_', '-')}"

    @cached_property
    def is_switch(self) -> bool:
        return isinstance(self.default, bool)

    @cached_property
    def is_probability(self) -> bool:
        return self.range == (0, 1) and not self.is_switch

    def check(self, value: object) -> float | bool:
        """Give the value as a plain number or boolean, or say what is wrong with it."""
        if self.is_probability:
            return checks.probability(self.name, value)
        if self.is_switch:
            if value not in (True, False):
                raise InputError(f"{self.name} is {value!r}, but it must be True or False.")
            return bool(value)
        number, (low, high) = checks.number(self.name, value), self.range
        if not (math.isfinite(number) and low <= number <= high):
            raise InputError(
                f"{self.name} is {number:g}, but it must be a finite number "
                f"from {low:g} to {high:g}."
            )
        return number


_TABLE = (
    Parameter("c_in", "Probability that a copy keeps an input.", prior=(0.01, 0.99)),
    Parameter("c_out", "Probability that a copy keeps an output.", prior=(0.01, 0.99)),
    Parameter(
        "p",
        "Constant innovation, with this probability for each pair.",
        prior=(1e-4, 0.05),
        logarithmic=True,
        of_rule=True,
    ),
    Parameter(
        "n0",
        "Rich-gets-richer innovation, with this scale.",
        range=(0, math.inf),
        prior=(1, 100),  # With fewer than one for each gene, the rule is supercritical.
        prior_per_gene=True,
        logarithmic=True,
        of_rule=True,
    ),
    Parameter(
        "strength",
        "Shared-neighbour innovation: as --p, with so many more tries for each shared neighbour.",
        range=(0, math.inf),
        of_rule=True,
    ),
    Parameter("keep_inert", "Keep copies without links.", default=False),
    Parameter(
        "loss_in",
        "Probability that the parent loses an input that its copy kept.",
        default=0.0,
        prior=(0, 1),
        group="loss",
    ),
    Parameter(
        "loss_out",
        "Probability that the parent loses an output that its copy kept.",
        default=0.0,
        prior=(0, 1),
        group="loss",
    ),
)
PARAMETERS = {parameter.name: parameter for parameter in _TABLE}
MODEL_PARAMETERS = {parameter.name: parameter for parameter in _TABLE if not parameter.of_rule}

# The built-in rule that each combination of the rules' parameters stands for.
RULES: dict[tuple[str, ...], type[Rule]] = {
    ("p",): Constant,
    ("n0",): RichGetsRicher,
    ("p", "strength"): SharedNeighbour,
}


def _explaining_keywords(model_class: _Class) -> _Class:
    """Let the class say where a rule's parameter belongs, or which keyword may have been meant."""
    plain_init = model_class.__init__  # type: ignore[misc]
    known = [field.name for field in fields(model_class)]

    @wraps(plain_init)
    def init(self: Any, *values: Any, **settings: Any) -> None:
        for name in settings:
            if name not in known:
                raise _explain_keyword(name, settings, known)
        plain_init(self, *values, **settings)

    model_class.__init__ = init  # type: ignore[misc]
    return model_class


def _explain_keyword(name: str, settings: Mapping[str, Any], known: list[str]) -> InputError:
    rules = [names for names in RULES if name in names]
    if not rules:
        return not_found("parameter", name, known)
    names = max(rules, key=lambda names: len(settings.keys() & names))
    values = ", ".join(f"{own}={settings.get(own, '...')}" for own in names)
    return InputError(
        f"{name} is a parameter of an innovation rule, and not of the model itself. "
        f"Write Model(c_in, c_out, innovation={RULES[names].__name__}({values}))."
    )


@_explaining_keywords
@dataclass(frozen=True)
class Model:
    """The parameters by which a network grows. A model is checked when it is made, and is frozen.

    Parameters
    ----------
    c_in : float
        The probability that a copy keeps each input of its parent.
    c_out : float
        The probability that a copy keeps each output of its parent.
    innovation : Rule, optional
        The rule that adds new links after each duplication, such as `Constant`.
    keep_inert : bool, default False
        Whether to keep a copy that has no link. By default it is dropped.
    loss_in, loss_out : float, default 0
        The probability that the parent loses an input, or an output, that its copy has inherited.
        The parent never loses a self-loop, its last input or its last output. The paper's model
        has no loss.

    Examples
    --------
    >>> gs.Model(c_in=0.2, c_out=0.5, innovation=gs.Constant(p=0.005))
    Model(c_in=0.2, c_out=0.5, innovation=Constant(p=0.005), keep_inert=False)
    """

    c_in: float
    c_out: float
    innovation: Rule | None = None
    keep_inert: bool = False
    loss_in: float = 0.0
    loss_out: float = 0.0

    def __post_init__(self) -> None:
        for name, parameter in MODEL_PARAMETERS.items():
            object.__setattr__(self, name, parameter.check(getattr(self, name)))
        if isinstance(self.innovation, Rule):
            check_rule(self.innovation)
        elif isinstance(self.innovation, type):
            name = self.innovation.__name__
            raise InputError(f"innovation is the class {name}, not a rule: write {name}(...).")
        elif self.innovation is not None:
            raise InputError(
                f"innovation is {self.innovation!r}, but it must be a rule, "
                "such as Constant(p=0.005) or RichGetsRicher(n0=3000), or None."
            )

    @property
    def has_loss(self) -> bool:
        """Whether a parent can lose links."""
        return self.loss_in > 0 or self.loss_out > 0

    def __repr__(self) -> str:
        settings = (f"{name}={value!r}" for name, value in _settings_in_use(self).items())
        return f"Model({', '.join(settings)})"


def _settings_in_use(model: Model) -> dict[str, Any]:
    """Give the model's fields, without the groups of parameters that are at their defaults."""
    settings = vars(model)
    in_use = {None} | {
        parameter.group
        for name, parameter in MODEL_PARAMETERS.items()
        if settings[name] != parameter.default
    }
    return {
        name: value
        for name, value in settings.items()
        if name == "innovation" or PARAMETERS[name].group in in_use
    }


def check_model(value: object) -> Model:
    """Return `value` if it is a model, and refuse it otherwise."""
    if not isinstance(value, Model):
        example = f"preset({value!r})" if isinstance(value, str) else "Model(c_in=0.2, c_out=0.5)"
        raise InputError(f"The model is {value!r}, but it must be a Model, such as {example}.")
    return value


def make_model(settings: Mapping[str, Any], base: Model | None = None) -> Model:
    """Make a model from parameters by name, with those of `base` for the rest.

    A built-in rule is given by its parameters, such as `p`, and any rule as `innovation`.
    """
    of_rule = {
        name: settings[name]
        for name, parameter in PARAMETERS.items()
        if parameter.of_rule and name in settings
    }
    values: dict[str, Any] = {**(vars(base) if base else {}), **settings}
    if of_rule:
        values["innovation"] = _make_rule(of_rule, values.get("innovation"))
    return Model(**{name: value for name, value in values.items() if name not in of_rule})


def _make_rule(values: dict[str, Any], earlier: Rule | None) -> Rule:
    """Make the built-in rule that has these parameters. The earlier rule can supply `p`."""
    if [*values] == ["strength"] and isinstance(earlier, Constant | SharedNeighbour):
        values = {"p": earlier.p, **values}
    if tuple(values) not in RULES:
        given = " and ".join(f"--{name} {value:g}" for name, value in values.items())
        advice = "Drop one of them." if len(values) > 1 else "Add --p (p=)."
        choices = (f"--{' with --'.join(names)} is {rule.name}" for names, rule in RULES.items())
        raise InputError(
            f"No one rule of innovation takes {given} ({', '.join(choices)}). {advice}"
        )
    return RULES[tuple(values)](**values)


def combine_values(values: Mapping[str, Sequence[Any]]) -> Iterator[dict[str, Any]]:
    """Give the settings for `make_model` in every combination, with the first varying slowest.

    The rules share one axis, since a model has only one: first any `innovation`, then those of `p`
    and `strength`, and then those of `n0`.
    """

    def combinations(*names: str) -> list[dict[str, Any]]:
        given = [name for name in names if name in values]
        rows = product(*(values[name] for name in given)) if given else ()
        return [dict(zip(given, row, strict=True)) for row in rows]

    rules = combinations("innovation") + combinations("p", "strength") + combinations("n0")
    names = (field.name for field in fields(Model))
    axes = [rules if name == "innovation" else combinations(name) for name in names]
    return (dict(ChainMap(*parts)) for parts in product(*filter(None, axes)))


def model_record(model: Model) -> dict[str, Any]:
    """Describe the model as plain JSON."""
    rule = model.innovation
    described = None if rule is None else {"rule": rule.name, "parameters": parameters(rule)}
    return _settings_in_use(model) | {"innovation": described}


def model_from_record(record: dict[str, Any]) -> Model:
    """Make the model that `model_record` described."""
    rule = None if record["innovation"] is None else rule_from_record(record["innovation"])
    settings: dict[str, Any] = record | {"innovation": rule}
    return Model(**settings)
