"""Innovation rules: how a fresh copy, or any other gene, comes by links that nobody had."""

from __future__ import annotations

import dataclasses
import inspect
import math
from dataclasses import dataclass
from importlib import import_module
from typing import TYPE_CHECKING, Any, ClassVar, Protocol

from genesim.errors import InputError, NotFoundError
from genesim.runtime import checks

if TYPE_CHECKING:
    from genesim.network.schema import Ids


class Attempt(Protocol):
    """What a rule sees and may do, just after a copy has inherited its links.

    Genes are ids. Arrays are in order of birth, and are views that a rule must not change.
    """

    def copy(self) -> int:
        """The new gene. All older genes have smaller ids."""

    def parent(self) -> int:
        """The gene that was copied."""

    def genes(self) -> Ids:
        """All genes, the copy last."""

    def tfs(self) -> Ids:
        """The TFs that are older than the copy."""

    def is_tf(self, gene: int) -> bool:
        """Whether `gene`, which may be the copy, is a TF."""

    def regulators(self, gene: int) -> Ids:
        """The genes that regulate `gene`."""

    def targets(self, gene: int) -> Ids:
        """The genes that `gene` regulates."""

    def link_targets(self) -> Ids:
        """The target of every link, so that a gene appears once for each of its inputs."""

    def first_link(self) -> int:
        """The position in `link_targets` at which this attempt's own links begin."""

    def linked(self, source: int, target: int) -> bool:
        """Whether `source` regulates `target`."""

    def random(self) -> float:
        """The next number in [0, 1) that the seed gives this attempt."""

    def link(self, source: int, target: int) -> None:
        """Innovate a link, unless it exists or one of its ends is inert."""

    def offer_inputs(self, sources: Ids, target: int, p: float) -> None:
        """Let each of `sources` regulate `target` with probability `p`, paying only for hits."""

    def offer_outputs(self, source: int, targets: Ids, p: float) -> None:
        """Let `source` regulate each of `targets` with probability `p`, paying only for hits."""


class Rule:
    """The base of innovation rules.

    A rule is a frozen dataclass whose fields are numbers, with an `innovate` method. Provenance
    knows it by `name`, which is the class's name unless the class sets another.
    """

    name: ClassVar[str]

    def __init_subclass__(cls) -> None:
        cls.name = vars(cls).get("name", cls.__name__)
        if cls.name in _RULES and is_built_in(_RULES[cls.name]):
            raise InputError(f'A built-in rule is named "{cls.name}". Give yours another name.')
        _RULES[cls.name] = cls

    def innovate(self, attempt: Attempt) -> None:
        """Add links to the network. All randomness must come from `attempt`."""
        raise NotImplementedError

    def __repr__(self) -> str:
        return f"{type(self).__name__}()"

    def _can_link(self, tfs: int) -> bool:
        """Whether the rule has any chance to link a bare copy, in a network with that many TFs."""
        return True

    def _runaway(self, genes: int) -> str | None:
        """Why the rule is bound to flood a network of that size with links, if it is."""
        return None


_RULES: dict[str, type[Rule]] = {}


def _defined() -> dict[str, type[Rule]]:
    import_module("genesim.model.innovation")  # the one built-in rule that is not in the paper
    return _RULES


def is_built_in(rule: type[Rule]) -> bool:
    return rule.__module__.startswith("genesim.")


def built_in_names() -> list[str]:
    return [name for name, rule in _defined().items() if is_built_in(rule)]


def check_rule(rule: Rule) -> None:
    """Refuse a rule that cannot innovate, or that provenance could not record in full."""
    kind = type(rule)
    if kind.innovate is Rule.innovate or inspect.isgeneratorfunction(kind.innovate):
        raise InputError(
            f"The rule {rule.name} has no method innovate(self, attempt) "
            "that makes links with attempt.link or attempt.offer_inputs. Give it one."
        )
    numbers = {name for name, value in vars(kind).items() if isinstance(value, int | float)}
    declared = {*vars(rule), *inspect.get_annotations(kind), *numbers} - {"name"}
    if hidden := sorted(name for name in declared - parameters(rule).keys() if name[0] != "_"):
        raise InputError(
            f"The rule {rule.name} has parameters that provenance cannot see: {', '.join(hidden)}. "
            f"Declare each as a field, like `{hidden[0]}: float`, under @dataclass(frozen=True)."
        )


def parameters(rule: Rule) -> dict[str, float]:
    """The rule's fields, as plain numbers."""
    kind: Any = type(rule)
    names = [it.name for it in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    return {name: _plain(f"{rule.name}'s {name}", getattr(rule, name)) for name in names}


def _plain(name: str, value: Any) -> float:
    plain: float = value.item() if getattr(value, "shape", None) == () else value
    fits = abs(plain) < 2**63 if isinstance(plain, int) else isinstance(plain, float)
    if not fits or not math.isfinite(plain):
        raise InputError(f"{name} is {value!r}, but a rule's parameters must be finite numbers.")
    return plain


def rule_from_record(record: dict[str, Any]) -> Rule:
    """The rule that provenance names, among those that this process has defined."""
    name, values = record["rule"], record["parameters"]
    if name not in _defined():
        raise NotFoundError(
            f'This network grew by the rule "{name}", which is not defined here, and genesim '
            "stores no code. In Python, import or define that rule's class, then try again."
        )
    try:
        return _RULES[name](**values)
    except TypeError as error:
        raise InputError(
            f'The rule "{name}" does not take the recorded parameters {values}. '
            "Define it as it was when the network grew."
        ) from error


@dataclass(frozen=True)
class Constant(Rule):
    """Every TF regulates the copy, and a TF copy every gene, with probability `p`."""

    name: ClassVar[str] = "constant"
    p: float

    def __post_init__(self) -> None:
        object.__setattr__(self, "p", checks.probability("p", self.p))

    def innovate(self, attempt: Attempt) -> None:
        copy = attempt.copy()
        attempt.offer_inputs(attempt.tfs(), copy, self.p)
        if attempt.is_tf(copy):
            attempt.offer_outputs(copy, attempt.genes(), self.p)

    def _can_link(self, tfs: int) -> bool:
        return self.p > 0 and tfs > 0


@dataclass(frozen=True)
class RichGetsRicher(Rule):
    """Any gene may start to regulate another, the more likely the more inputs that one has.

    A gene with n inputs is regulated by a given other one with probability 1 − exp(−(1 + n)/n0).
    """

    name: ClassVar[str] = "rich-gets-richer"
    n0: float

    def __post_init__(self) -> None:
        object.__setattr__(self, "n0", checks.positive("n0", self.n0, example=3000))

    def innovate(self, attempt: Attempt) -> None:
        # 1 − exp(−(1 + n)/n0) is the chance of a hit in 1 + n independent tries at this
        # probability: one try for the gene itself and one for each of its inputs.
        chance = -math.expm1(-1 / self.n0)
        copy, genes, link = attempt.copy(), attempt.genes(), attempt.first_link()
        attempt.offer_outputs(copy, genes[:copy], chance)
        attempt.offer_outputs(copy, attempt.link_targets()[:link], chance)
        attempt.offer_inputs(genes, copy, chance)
        while link < len(attempt.link_targets()):  # each new input attracts further ones
            target = attempt.link_targets()[link]
            if len(attempt.regulators(target)) < len(genes):
                attempt.offer_inputs(genes, target, chance)
            link += 1

    def _runaway(self, genes: int) -> str | None:
        if genes <= self.n0:
            return None
        return (
            f"Rich-gets-richer innovation is supercritical once the genes near n0 = {self.n0:g}, "
            f"and heads for the complete graph. Choose an n0 well above {genes:,}"
        )
