"""Limits that stop growth which runs away, and refusals of growth that cannot begin."""

from dataclasses import dataclass

from genesim.errors import BudgetError, InputError
from genesim.model import Model
from genesim.model.rules import Constant, RichGetsRicher, SharedNeighbour
from genesim.runtime import checks

MOST_LINKS = 250_000_000  # The kernel's positions are 32-bit integers.

# What one call may add by default: a fixed amount, and more for each gene.
_BASE_LINKS, _LINKS_PER_GENE, _MOST_DEFAULT_LINKS = 5_000_000, 250, 30_000_000
_LINKS_IF_BOUND_TO_FLOOD = 500_000
_BASE_ATTEMPTS, _ATTEMPTS_PER_GENE = 30_000_000, 100


@dataclass(frozen=True)
class Budget:
    """The most links and attempts that a network may reach. None leaves it to genesim."""

    max_links: int | None = None
    max_attempts: int | None = None

    def __post_init__(self) -> None:
        if self.max_links is None and self.max_attempts is None:
            return
        for name, most in (("max_links", MOST_LINKS), ("max_attempts", checks.LARGEST_SEED)):
            if getattr(self, name) is not None:
                object.__setattr__(
                    self, name, checks.whole_number(name, getattr(self, name), most=most)
                )

    def links(self, model: Model | None, genes: int, links_so_far: int) -> int:
        """Give the most links that may be made on the way to `genes` genes, by any model."""
        if self.max_links is not None:
            return self.max_links
        if model and _cause_of_flood(model, genes):
            return links_so_far + _LINKS_IF_BOUND_TO_FLOOD
        return min(
            links_so_far + min(_BASE_LINKS + _LINKS_PER_GENE * genes, _MOST_DEFAULT_LINKS),
            MOST_LINKS,
        )

    def attempts(self, genes: int, attempts_so_far: int, slowdown: float) -> int:
        """Give the most attempts in all, if each costs `slowdown` times as much as usual."""
        if self.max_attempts is not None:
            return self.max_attempts
        return attempts_so_far + int(_BASE_ATTEMPTS / max(slowdown, 1)) + _ATTEMPTS_PER_GENE * genes


DEFAULT = Budget()


def _cause_of_flood(model: Model, genes: int) -> str | None:
    """Say why the rule is bound to flood a network of that size with links, if it is."""
    rule = model.innovation
    if not isinstance(rule, RichGetsRicher) or genes <= rule.n0:
        return None
    return (
        f"Rich-gets-richer innovation is supercritical once the genes near n0 = {rule.n0:g}, "
        f"and heads for the complete graph. Choose an n0 well above {genes:,}"
    )


def too_many_links(model: Model, limit: int, reached: int, genes: int) -> BudgetError:
    cause = _cause_of_flood(model, genes)
    if cause is None and model.c_in + model.c_out > 1:
        cause = "With c_in + c_out above 1, links outgrow genes. Lower them or grow fewer genes"
    elif cause is None and model.innovation is not None:
        cause = "Innovation adds more links the more genes there are. Weaken it or grow fewer genes"
    return BudgetError(
        f"Growth ran past its budget of {limit:,} links at {reached:,} of {genes:,} genes. "
        f"{cause or 'Grow fewer genes'}, or raise the budget with --max-links (max_links=)."
    )


def too_many_links_by_event(limit: int, needed: int) -> BudgetError:
    return BudgetError(
        f"The event would make {needed:,} links in all, lost ones included, but the budget is "
        f"{limit:,}. Raise it with --max-links (max_links=)."
    )


def too_many_attempts(model: Model, limit: int, reached: int, genes: int) -> BudgetError:
    return BudgetError(
        f"Growth used its budget of {limit:,} attempts at {reached:,} of {genes:,} genes. "
        f"With c_in = {model.c_in:g} and c_out = {model.c_out:g}, too many copies keep no link and "
        "are dropped. Raise those, or raise the budget with --max-attempts (max_attempts=)."
    )


def check_can_grow(model: Model, links: int, tfs: int, has_grown: bool) -> None:
    """Refuse settings under which every copy is sure to be inert."""
    rule = model.innovation
    can_innovate = rule is not None
    if isinstance(rule, Constant | SharedNeighbour):
        can_innovate = rule.p > 0 and tfs > 0
    if model.keep_inert or can_innovate:
        return
    if model.c_in == model.c_out == 0:
        raise InputError(
            "c_in and c_out are both 0 and no link can be innovated, so every copy is inert and "
            "the network cannot grow. Raise c_in or c_out above 0, or add innovation."
        )
    if links == 0:
        advice = "Innovate one first" if has_grown else "Choose a start with at least one link"
        raise InputError(
            f"The {'network' if has_grown else 'start network'} has no links and none can be "
            f"innovated, so every copy is inert and the network cannot grow. {advice}."
        )
