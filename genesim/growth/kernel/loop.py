"""The loop that decides every event, compiled together with the model's innovation rule."""

import hashlib
import inspect
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import Any, NamedTuple

import numba
import numpy as np
from numba.extending import register_jitable
from numpy.typing import NDArray

from genesim.growth.kernel import attempt, binding, duplication, loss, prefetch, rule_errors, stream
from genesim.growth.kernel import state as kernel_state
from genesim.growth.kernel.attempt import OpenAttempt
from genesim.growth.kernel.duplication import close_attempt, open_attempt
from genesim.growth.kernel.state import INTERRUPTED, AbandonedError, State, index_links
from genesim.model import rules
from genesim.model.rules import Rule, is_built_in, parameters
from genesim.network import schema
from genesim.runtime import compilation
from genesim.runtime.compilation import compiled, inlined
from genesim.runtime.fingerprints import fingerprint
from genesim.runtime.threads import BackgroundTask

# The kernel returns to Python after this much work, some tens of milliseconds, for Ctrl-C's sake.
_WORK_AT_A_TIME = 1_000_000
_INTERPRETER_SLOWDOWN = 100
_SECONDS_TO_STOP = 0.3

# Numba's cache on disk watches only this file, but it tells closures apart by what they hold. So
# each compiled closure holds a digest of every module whose code or constants end up in it.
COMPILED_IN = (
    attempt,
    binding,
    compilation,
    duplication,
    loss,
    prefetch,
    rules,
    schema,
    kernel_state,
    stream,
)
_SOURCES = hashlib.sha256(
    b"".join(Path(inspect.getfile(module)).read_bytes() for module in COMPILED_IN)
).hexdigest()


class Kernel(NamedTuple):
    """`advance(state, rule, parent, genes, attempts)` works towards either count for a moment."""

    advance: Callable[[State, Any, int, int, int], None]
    rule: Any
    slowdown: int = 1


def kernel_for(rule: Rule | None, state: State) -> Kernel:
    """Give the loop for a rule: compiled if Numba can compile it, and otherwise in Python."""
    if rule is None:
        return Kernel(_compile_built_in(_no_innovation), None)
    values, innovate = parameters(rule), type(rule).innovate
    # In compiled code a rule's `self` is a record with the same fields.
    types = [(name, type(value)) for name, value in values.items()]
    record = np.array(tuple(values.values()), types)[()]
    if is_built_in(type(rule)):
        return Kernel(_compile_built_in(innovate), record)
    signature = tuple(map(numba.typeof, (state, record, 0, 0, 0)))
    advance, compiled_from = _compile_users_rule(innovate, signature)
    if advance is not None:
        if fingerprint(innovate) != compiled_from:
            raise rule_errors.stale(rule)
        return Kernel(partial(_in_background, rule.name, advance), record)
    return Kernel(_make_python_loop(innovate), rule, _INTERPRETER_SLOWDOWN)


def kernel_for_parents(parents: NDArray[np.intp]) -> Kernel:
    """Give the loop that copies these genes in turn. Its `parent` is the first attempt's number."""
    return Kernel(_compile_step(_copy_in_turn), parents)


@inlined
def _copy_in_turn(
    state: State, parents: NDArray[np.intp], first: int, genes: int, attempts: int
) -> None:
    counters = state.counters
    counters["work"] = 0
    while (
        counters["genes"] < genes
        and counters["attempts"] < attempts
        and counters["work"] < _WORK_AT_A_TIME
    ):
        open_attempt(state, parents[counters["attempts"] - first])
        close_attempt(state)


def _make_loop(
    innovate: Any,
    opening: Any = open_attempt,
    closing: Any = close_attempt,
    work: int = _WORK_AT_A_TIME,
    sources: str = _SOURCES,
) -> Callable[[State, Any, int, int, int], None]:
    def advance(state: State, rule: Any, parent: int, genes: int, attempts: int) -> None:
        _ = sources
        counters = state.counters
        counters["work"] = 0
        while (
            counters["genes"] < genes
            and counters["attempts"] < attempts
            and counters["work"] < work
        ):
            if opening(state, parent) and innovate(rule, OpenAttempt(state)) is not None:
                raise TypeError("innovate must return nothing: make links with attempt.link")
            if counters["fault"]:
                raise AbandonedError
            closing(state)

    return advance


def _no_innovation(rule: None, attempt: OpenAttempt) -> None:
    pass


@cache
def _compile_built_in(innovate: Any) -> Any:
    return compiled(_make_loop(inlined(innovate)), _nrt=False, error_model="numpy")


@cache
def _compile_users_rule(innovate: Any, signature: Any) -> tuple[Any, str]:
    """Give the compiled loop, or None if Numba declines, and the fingerprint of what it saw."""
    rule_errors.check_randomness(innovate)
    checked = register_jitable(boundscheck=True, forceinline=True, _nrt=True)(innovate)
    advance = numba.njit(_make_loop(checked), nogil=True)
    try:
        advance.compile(signature)
    except Exception as error:  # Numba has many ways to decline.
        rule_errors.warn_of_interpretation(innovate, error)
        advance = None
    return advance, fingerprint(innovate)


def _in_background(name: str, advance: Any, state: State, *arguments: Any) -> None:
    """Run a user's compiled rule in another thread, so that Ctrl-C is heard however long it is."""
    task = BackgroundTask(partial(advance, state, *arguments))
    try:
        task.start()
        task.result()
    except BaseException as error:
        if task.abandon():
            state.counters["fault"] = INTERRUPTED
            if not task.wait(_SECONDS_TO_STOP):
                error.add_note(rule_errors.stuck(name, state))
        raise


def _make_python_loop(innovate: Any) -> Any:
    work = _WORK_AT_A_TIME // _INTERPRETER_SLOWDOWN
    loop = _make_loop(innovate, _compile_step(open_attempt), _compile_step(close_attempt), work)
    return np.errstate(over="ignore")(loop)  # The stream's arithmetic wraps on purpose.


@cache
def _compile_step(step: Any, sources: str = _SOURCES) -> Any:
    """Compile one of the kernel's steps on its own, to be called from Python."""

    def entry(*arguments: Any) -> Any:
        _ = sources
        return step(*arguments)

    return compiled(entry, _nrt=False)


def index(state: State) -> None:
    """Make a newly allocated state ready to grow."""
    _compile_step(_index)(state)


@inlined
def _index(state: State) -> None:
    index_links(state)
    if kernel_state.can_lose(state):
        loss.place_targets(state, 0)
        loss.drop_removed_targets(state)
