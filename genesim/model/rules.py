"""Innovation rules, which decide what new links appear after a copy has inherited its own.

The file has three parts: the interface that every rule is written against, the checking and
recording of rules, and the built-in rules.
"""

from __future__ import annotations

import dataclasses
import inspect
import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar, Protocol

from genesim.errors import InputError, NotFoundError
from genesim.runtime import checks

if TYPE_CHECKING:
    from genesim.network.schema import Ids


class Attempt(Protocol):
    """What a rule sees and may do, just after a copy has inherited its links.

    Genes are ids. Arrays are in order of birth, and are read-only views that are valid during
    this attempt.

    Examples
    --------
    In this rule, every copy is regulated by its parent:

    >>> class FromParent(gs.Rule):
    ...     def innovate(self, attempt: gs.Attempt) -> None:
    ...         attempt.link(attempt.parent(), attempt.copy())
    >>> gs.Model(c_in=0.2, c_out=0.5, innovation=FromParent()).innovation
    FromParent()
    """

    def copy(self) -> int:
        """Give the new gene.

        Returns
        -------
        int
            Its id, which is larger than that of any other gene.
        """

    def parent(self) -> int:
        """Give the gene that was copied.

        Returns
        -------
        int
            Its id.
        """

    def genes(self) -> Ids:
        """List all genes.

        Returns
        -------
        numpy.ndarray
            Their ids, with the copy last.
        """

    def tfs(self) -> Ids:
        """List the TFs that are older than the copy.

        Returns
        -------
        numpy.ndarray
            Their ids.
        """

    def is_tf(self, gene: int) -> bool:
        """Tell whether a gene is a TF.

        Parameters
        ----------
        gene : int
            Any gene, the copy included.

        Returns
        -------
        bool
            True for a TF.
        """

    def regulators(self, gene: int) -> Ids:
        """List the genes that regulate a gene.

        Parameters
        ----------
        gene : int
            Any gene, the copy included.

        Returns
        -------
        numpy.ndarray
            Their ids, with the oldest link first.
        """

    def targets(self, gene: int) -> Ids:
        """List the genes that a gene regulates.

        Parameters
        ----------
        gene : int
            Any gene, the copy included.

        Returns
        -------
        numpy.ndarray
            Their ids, with the oldest link first.
        """

    def link_targets(self) -> Ids:
        """List the target of every link.

        Where a parent has lost a link, the copy of it that was made at that step has its place.

        Returns
        -------
        numpy.ndarray
            Ids, among which a gene appears once for each of its inputs.
        """

    def first_link(self) -> int:
        """Say where this attempt's own links begin.

        Returns
        -------
        int
            A position in `link_targets`.
        """

    def linked(self, source: int, target: int) -> bool:
        """Tell whether one gene regulates another.

        Parameters
        ----------
        source, target : int
            The regulator and the regulated gene.

        Returns
        -------
        bool
            True if that link exists.
        """

    def random(self) -> float:
        """Draw the next number that the seed gives this attempt.

        Returns
        -------
        float
            A uniform number in [0, 1).
        """

    def link(self, source: int, target: int) -> None:
        """Innovate a link, unless it exists or one of its ends is inert.

        Parameters
        ----------
        source, target : int
            The regulator and the regulated gene.
        """

    def offer_inputs(self, sources: Ids, target: int, p: float) -> None:
        """Let each of several genes start to regulate one gene by chance.

        This costs time only for the links that it makes.

        Parameters
        ----------
        sources : numpy.ndarray
            The possible regulators. A gene that is listed twice gets two tries.
        target : int
            The gene that may gain inputs.
        p : float
            The probability that a try succeeds.
        """

    def offer_outputs(self, source: int, targets: Ids, p: float) -> None:
        """Let one gene start to regulate each of several genes by chance.

        This costs time only for the links that it makes.

        Parameters
        ----------
        source : int
            The gene that may gain outputs.
        targets : numpy.ndarray
            The possible targets. A gene that is listed twice gets two tries.
        p : float
            The probability that a try succeeds.
        """


class Rule:
    """The base of innovation rules.

    A rule is a frozen dataclass whose fields are numbers, with an `innovate` method. Provenance
    knows it by ``name``, which is the class's name unless the class sets another.

    Examples
    --------
    >>> from dataclasses import dataclass
    >>> @dataclass(frozen=True)
    ... class YoungTFs(gs.Rule):
    ...     p: float
    ...
    ...     def innovate(self, attempt):
    ...         attempt.offer_inputs(attempt.tfs()[-20:], attempt.copy(), self.p)
    >>> gs.Model(c_in=0.2, c_out=0.5, innovation=YoungTFs(p=0.05)).innovation
    YoungTFs(p=0.05)
    """

    name: ClassVar[str]

    def __init_subclass__(cls) -> None:
        cls.name = vars(cls).get("name", cls.__name__)
        if cls.name in _RULES and is_built_in(_RULES[cls.name]):
            raise InputError(f'A built-in rule is named "{cls.name}". Give yours another name.')
        _RULES[cls.name] = cls

    def innovate(self, attempt: Attempt) -> None:
        """Add the links that one attempt innovates.

        Parameters
        ----------
        attempt : Attempt
            The network as it is now. All randomness must come from it.
        """
        raise NotImplementedError

    def __repr__(self) -> str:
        return f"{type(self).__name__}()"


_RULES: dict[str, type[Rule]] = {}


def is_built_in(rule: type[Rule]) -> bool:
    """Tell whether a rule comes with genesim, and so is compiled once and cached on disk."""
    return rule.__module__ == __name__


def built_in_names() -> list[str]:
    return [name for name, rule in _RULES.items() if is_built_in(rule)]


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
    """Give the rule's fields as plain numbers."""
    kind: Any = type(rule)
    fields = dataclasses.fields(kind) if dataclasses.is_dataclass(kind) else ()
    names = [field.name for field in fields]
    return {name: _plain_number(f"{rule.name}'s {name}", getattr(rule, name)) for name in names}


def _plain_number(name: str, value: Any) -> float:
    plain: float = value.item() if getattr(value, "shape", None) == () else value
    fits = abs(plain) < 2**63 if isinstance(plain, int) else isinstance(plain, float)
    if not fits or not math.isfinite(plain):
        raise InputError(f"{name} is {value!r}, but a rule's parameters must be finite numbers.")
    return plain


def rule_from_record(record: dict[str, Any]) -> Rule:
    """Make the rule that provenance names, among those that this process has defined."""
    name, values = record["rule"], record["parameters"]
    if name not in _RULES:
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
    """The paper's constant innovation, in which every possible link has the same chance.

    Parameters
    ----------
    p : float
        The probability with which each TF regulates the copy, and with which a copy that is a TF
        regulates each gene.

    Examples
    --------
    >>> gs.Model(c_in=0.2, c_out=0.5, innovation=gs.Constant(p=0.005)).innovation
    Constant(p=0.005)
    """

    name: ClassVar[str] = "constant"
    p: float

    def __post_init__(self) -> None:
        object.__setattr__(self, "p", checks.probability("p", self.p))

    def innovate(self, attempt: Attempt) -> None:
        """Offer each link from an older TF to the copy, and each from a copy that is a TF.

        Parameters
        ----------
        attempt : Attempt
            The network as it is now.
        """
        copy = attempt.copy()
        attempt.offer_inputs(attempt.tfs(), copy, self.p)
        if attempt.is_tf(copy):
            attempt.offer_outputs(copy, attempt.genes(), self.p)


@dataclass(frozen=True)
class RichGetsRicher(Rule):
    """Any gene may start to regulate another, the more likely the more inputs that one has.

    Parameters
    ----------
    n0 : float
        The scale of innovation: a gene with n inputs gains a given regulator with probability
        1 − exp(−(1 + n)/n0). It should lie well above the number of genes.

    Examples
    --------
    >>> gs.Model(c_in=0.5, c_out=0.5, innovation=gs.RichGetsRicher(n0=3000)).innovation
    RichGetsRicher(n0=3000.0)
    """

    name: ClassVar[str] = "rich-gets-richer"
    n0: float

    def __post_init__(self) -> None:
        object.__setattr__(self, "n0", checks.positive("n0", self.n0, example=3000))

    def innovate(self, attempt: Attempt) -> None:
        """Offer the copy's outputs, and then inputs to each gene that has gained some.

        Parameters
        ----------
        attempt : Attempt
            The network as it is now.
        """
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


@dataclass(frozen=True)
class SharedNeighbour(Rule):
    """Constant innovation, with more chances for a pair of genes that share a neighbour.

    The links on offer are those of `Constant`. Each is made with probability
    1 − (1 − p)^(1 + strength·m), where m counts the paths of two links, in any direction, that join
    its ends through a third gene just after the copy has inherited. A self-loop has m = 0.

    Parameters
    ----------
    p : float
        The probability of a link between genes that share no neighbour.
    strength : float
        How many further tries each shared neighbour gives. At 0, a seed gives the same network as
        it does with ``Constant(p)``.

    Examples
    --------
    >>> gs.SharedNeighbour(p=0.005, strength=2)
    SharedNeighbour(p=0.005, strength=2.0)
    """

    name: ClassVar[str] = "shared-neighbour"
    p: float
    strength: float

    def __post_init__(self) -> None:
        object.__setattr__(self, "p", checks.probability("p", self.p))
        object.__setattr__(self, "strength", checks.number("strength", self.strength))
        if not 0 <= self.strength < math.inf:
            raise InputError(
                f"strength is {self.strength:g}, but it must be a finite number, 0 or more. "
                "0 is constant innovation, and at 1 a shared neighbour doubles a pair's tries."
            )

    def innovate(self, attempt: Attempt) -> None:
        """Offer the links that `Constant` does, and again for each neighbour that a pair shares.

        Parameters
        ----------
        attempt : Attempt
            The network as it is now.
        """
        copy = attempt.copy()
        # These keep their length, so the links innovated from here on open no new paths.
        inherited = attempt.regulators(copy), attempt.targets(copy)
        attempt.offer_inputs(attempt.tfs(), copy, self.p)
        if attempt.is_tf(copy):
            attempt.offer_outputs(copy, attempt.genes(), self.p)
        rate = -self.strength * math.log1p(-self.p) if self.p < 1 else 0.0
        if rate == 0:
            return

        def misses() -> float:
            return -math.log1p(-attempt.random()) / rate

        def close_path(neighbour: int, other: int, outwards: int) -> None:
            source, target = (copy, other) if outwards else (other, copy)
            if neighbour != copy and neighbour != other and other != copy and attempt.is_tf(source):
                attempt.link(source, target)

        # Each path offers a link either way. The offers stand in one long row, and `place` jumps
        # from hit to hit along it, so that passing a hub costs no more than passing any gene.
        place = misses()
        for neighbours in inherited:
            for neighbour in neighbours:
                for others in (attempt.regulators(neighbour), attempt.targets(neighbour)):
                    while place < 2 * len(others):
                        hit = int(place)
                        close_path(neighbour, int(others[hit // 2]), hit % 2)
                        place = hit + 1 + misses()
                    place -= 2 * len(others)
