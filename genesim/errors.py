"""Everything genesim raises on purpose. A message gives the value, the rule and the way out."""

import inspect
import warnings
from collections.abc import Iterable
from difflib import get_close_matches


class GenesimError(Exception):
    """The base of all genesim's errors."""


class InputError(GenesimError, ValueError):
    """An argument, a name, a query or a file is wrong. The command line exits with status 2."""


class NotFoundError(InputError):
    """No run, gene, query or other named thing has that name."""


class BudgetError(InputError):
    """Growth needs more links or attempts than its budget allows."""


class ServerError(GenesimError):
    """Neo4j cannot be started, reached or logged in to, or it failed."""


class ConflictError(GenesimError):
    """Another writer changed the run first."""


class DamagedRunError(GenesimError):
    """A stored run is not the whole, valid network that genesim wrote."""


def not_found(kind: str, name: object, known: Iterable[str], advice: str = "") -> NotFoundError:
    """Make the error for a name that is not among `known`, with the nearest one suggested."""
    by_folded = {option.casefold(): option for option in known}
    likeness = 0.7 if kind == "gene" else 0.5  # Among thousands of genes, one is always half alike.
    nearest = get_close_matches(str(name).casefold(), by_folded, n=1, cutoff=likeness)
    sentences = [f'There is no {kind} "{name}".']
    if nearest:
        sentences.append(f'Did you mean "{by_folded[nearest[0]]}"?')
    if advice:
        sentences.append(advice)
    elif 0 < len(by_folded) <= 20:
        sentences.append(f"Choose from: {', '.join(by_folded.values())}.")
    return NotFoundError(" ".join(sentences))


def warn(message: str, category: type[Warning] = UserWarning) -> None:
    """Issue a warning that points at the line from which the user called genesim."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] == "genesim":
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)
