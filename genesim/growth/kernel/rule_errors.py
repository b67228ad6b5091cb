"""What can go wrong in a user's own rule, and how to say so."""

import dis
import inspect
import random
import re
import traceback
import warnings
from collections.abc import Callable
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from genesim.errors import InputError
from genesim.growth.kernel.state import UNKNOWN_GENE, State
from genesim.model.rules import Rule

Innovate = Callable[..., Any]

_GENERATORS = (random.Random, np.random.Generator, np.random.RandomState)
_NUMBAS_REASON = re.compile(r"((?:Unknown attribute|Untyped global|Use of unsupported).{0,80})")


def check_randomness(innovate: Innovate) -> None:
    """Refuse a rule that plainly draws numbers which the seed does not decide."""
    names = inspect.getclosurevars(innovate)
    outside = {**names.globals, **names.nonlocals}
    for load, following in pairwise(dis.get_instructions(innovate)):
        if load.opname in ("LOAD_GLOBAL", "LOAD_DEREF"):
            value = outside.get(load.argval)
            if _is_random(value) or (value is np and following.argval == "random"):
                raise InputError(
                    f"{innovate.__qualname__} draws random numbers through {load.argval}, so a "
                    "seed would not repeat it. All randomness must come from attempt.random()."
                )


def _is_random(value: object) -> bool:
    owner = getattr(value, "__self__", value)
    return value is random or value is np.random or isinstance(owner, _GENERATORS)


def warn_of_interpretation(innovate: Innovate, refusal: Exception) -> None:
    reason = _NUMBAS_REASON.search(str(refusal))
    warnings.warn_explicit(
        f"Numba cannot compile {innovate.__qualname__}{f' ({reason[1]})' if reason else ''}, so it "
        "runs as plain Python: the same network, about a hundred times slower. "
        "For speed, keep to numbers, loops, numpy and functions under @numba.njit.",
        UserWarning,
        innovate.__code__.co_filename,
        innovate.__code__.co_firstlineno,
    )


def explain(rule: Rule, state: State, error: Exception) -> InputError:
    """Make the error for a rule that has raised one, or has made the kernel do so."""
    counters, file = state.counters, type(rule).innovate.__code__.co_filename
    if counters["fault"] == UNKNOWN_GENE:
        fault = f"named gene {counters['unknown_gene']}, but ids go from 0 to {counters['genes']}"
    else:
        fault = f"raised {error!r}"
    frames = traceback.extract_tb(error.__traceback__)
    lines = [frame.lineno for frame in frames if frame.filename == file]
    place = f" ({Path(file).name}, line {lines[-1]})" if lines else ""
    return InputError(
        f"At step {counters['step'] + 1}, the rule {rule.name} {fault}{place}. "
        "Mend its innovate method; nothing from this growth was stored."
    )


def stale(rule: Rule) -> InputError:
    """Make the error for a compiled rule whose global variables have changed."""
    return InputError(
        f"A variable or function that the rule {rule.name} uses has changed since Numba compiled "
        "it, and compiled code keeps the old one. Make that setting a field of the rule. Or run "
        "the definitions of the class, and of any @numba.njit functions that it calls, again."
    )


def stuck(name: str, state: State) -> str:
    """Make the note for a compiled rule that is still at work after Ctrl-C."""
    return (
        f"The rule {name} is still at step {state.counters['step'] + 1}. If its innovate method "
        "loops without end, it keeps a core busy until Python exits."
    )
