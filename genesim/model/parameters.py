"""The growth model's parameters."""

from dataclasses import dataclass
from typing import Any

from genesim.errors import InputError
from genesim.model.rules import Rule, check_rule, parameters, rule_from_record
from genesim.runtime import checks

_LOSSES = ("loss_in", "loss_out")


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
        for name in ("c_in", "c_out", *_LOSSES):
            object.__setattr__(self, name, checks.probability(name, getattr(self, name)))
        if self.keep_inert not in (True, False):
            raise InputError(f"keep_inert is {self.keep_inert!r}, but it must be True or False.")
        object.__setattr__(self, "keep_inert", bool(self.keep_inert))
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
        shown = (it for it in vars(self).items() if self.has_loss or it[0] not in _LOSSES)
        return f"Model({', '.join(f'{name}={value!r}' for name, value in shown)})"


def check_model(value: object) -> Model:
    """Return `value` if it is a model, and refuse it otherwise."""
    if not isinstance(value, Model):
        raise InputError(
            f"The model is {value!r}, but it must be a Model, such as Model(c_in=0.2, c_out=0.5)."
        )
    return value


def model_record(model: Model) -> dict[str, Any]:
    """Describe the model as plain JSON."""
    rule = model.innovation
    return {
        "c_in": model.c_in,
        "c_out": model.c_out,
        "innovation": None if rule is None else {"rule": rule.name, "parameters": parameters(rule)},
        "keep_inert": model.keep_inert,
        **{name: getattr(model, name) for name in _LOSSES if model.has_loss},
    }


def model_from_record(record: dict[str, Any]) -> Model:
    """Make the model that `model_record` described."""
    rule = None if record["innovation"] is None else rule_from_record(record["innovation"])
    losses = (record.get(name, 0.0) for name in _LOSSES)
    return Model(record["c_in"], record["c_out"], rule, record["keep_inert"], *losses)
