"""Fingerprints of users' code, by which genesim notices that a rule or a measure was edited.

A fingerprint covers a function's instructions and whatever they refer to: constants, defaults,
closures, global variables and the user's other functions and classes. It leaves out what cannot
change a result: comments, docstrings, line numbers and file names. Installed libraries count only
by name.
"""

import dis
import hashlib
import inspect
import os
import sys
import sysconfig
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache, partial
from pathlib import Path, PurePath
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any, NamedTuple

_PYTHON = sys.implementation.cache_tag  # Each version of Python has instructions of its own.
_PLAIN = (type(None), int, float, complex, str, bytes, range, PurePath)
_LIBRARIES = (
    *{sysconfig.get_path(kind) for kind in ("stdlib", "purelib", "platlib")},
    f"{Path(__file__).parents[1]}{os.sep}",
)
_WRITING_INSTRUCTIONS = {"STORE_SUBSCR", "STORE_ATTR", "DELETE_SUBSCR"}
_WRITING_METHODS = {"append", "extend", "insert", "add", "update", "setdefault", "pop", "clear"}
_SPECIAL_METHODS = {"__call__", "__post_init__"}


def fingerprint(code: object) -> str:
    """Give a short text that changes when a function, a class or a callable object is edited."""
    walk = _Walk(code)
    walk.add(code)
    return f"{_PYTHON}:{walk.digest.hexdigest()}"


def differs(recorded: str | None, current: str) -> bool | None:
    """Tell whether the code has changed. None means that the fingerprints cannot be compared."""
    if recorded is None or recorded.partition(":")[0] != current.partition(":")[0]:
        return None
    return recorded != current


class _Code(NamedTuple):
    """What a function's instructions say, those of the functions inside it included."""

    text: str
    names: tuple[str, ...]  # The globals, closure variables and attributes that it mentions.
    globals: frozenset[str]
    assigned: frozenset[str]  # The variables that it assigns to, such as a counter of calls.
    written_into: frozenset[str]  # Those whose contents it may change, such as a cache.


@lru_cache(maxsize=256)
def _read_code(code: CodeType) -> _Code:
    text, globals, assigned, writes = [], set(), set(), set()
    names_at: dict[object, list[str]] = defaultdict(list)
    for instruction in _instructions(code):
        operation, value = instruction.opname, instruction.argval
        # In `cache[key] = …` and `calls.append(…)`, the write begins where the variable does.
        place = instruction.positions and instruction.positions[::2]
        if isinstance(value, frozenset):
            value = sorted(map(repr, value))
        text.append(f"{operation} {'' if isinstance(value, CodeType) else repr(value)}")
        if instruction.opcode in dis.hasname or instruction.opcode in dis.hasfree:
            names_at[place].append(value)
            if operation in ("LOAD_GLOBAL", "LOAD_NAME"):
                globals.add(value)
            if operation in ("STORE_GLOBAL", "STORE_DEREF"):
                assigned.add(value)
            if value in _WRITING_METHODS:
                writes.add(place)
        if operation in _WRITING_INSTRUCTIONS:
            writes.add(place)
    names = {name for names in names_at.values() for name in names}
    written_into = frozenset(name for place in writes for name in names_at[place])
    return _Code(
        "\n".join(text), tuple(sorted(names)), frozenset(globals), frozenset(assigned), written_into
    )


def _instructions(code: CodeType) -> Iterator[dis.Instruction]:
    for instruction in dis.get_instructions(code):
        if instruction.opname != "NOP":
            yield instruction
        if isinstance(instruction.argval, CodeType):
            yield from _instructions(instruction.argval)


class _Walk:
    """Adds an object, and everything of the user's that it refers to, to one digest."""

    def __init__(self, root: object) -> None:
        self.digest = hashlib.blake2b(digest_size=12)
        self._root = root
        self._visiting: set[int] = set()

    def add(self, value: Any) -> None:
        if isinstance(value, _PLAIN):
            self.digest.update(f"{value!r};".encode(errors="backslashreplace"))
        elif id(value) not in self._visiting:  # A function may call itself.
            self._visiting.add(id(value))
            self.add("(")
            for part in self._parts(value):
                self.add(part)
            self.add(")")
            self._visiting.remove(id(value))

    def _parts(self, value: Any) -> Any:
        if isinstance(value, list | tuple):
            return value
        if isinstance(value, dict):
            return sorted(value.items(), key=lambda item: fingerprint(item[0]))
        if isinstance(value, set | frozenset):
            return sorted(map(fingerprint, value))
        if isinstance(value, partial):
            return value.func, value.args, value.keywords
        if isinstance(value, MethodType):
            return value.__func__, value.__self__
        if isinstance(value, property):
            return [value.fget]
        if isinstance(value, FunctionType | type | ModuleType):
            return self._parts_of_definition(value)
        return _parts_of_object(value)

    def _parts_of_definition(self, value: Any) -> Any:
        if isinstance(value, ModuleType) or not (value is self._root or _is_users(value)):
            return value.__name__, getattr(value, "__wrapped__", None)
        if isinstance(value, FunctionType):
            return _parts_of_function(value)
        names = (name for name in vars(value) if name[:2] != "__" or name in _SPECIAL_METHODS)
        return *value.__bases__, *((name, vars(value)[name]) for name in sorted(names))


def _parts_of_function(function: FunctionType) -> Iterator[object]:
    code = _read_code(function.__code__)
    yield from (code.text, function.__defaults__, function.__kwdefaults__)
    outside = {
        name: function.__globals__[name] for name in code.globals & function.__globals__.keys()
    }
    for name, cell in zip(function.__code__.co_freevars, function.__closure__ or (), strict=True):
        with suppress(ValueError):  # The variable has no value yet.
            outside[name] = cell.cell_contents
    for name, value in sorted(outside.items()):
        holds_state = name in code.written_into and not (
            isinstance(value, (*_PLAIN, tuple, ModuleType)) or callable(value)
        )
        if name in code.assigned or holds_state:
            continue
        yield name, value
        if isinstance(value, ModuleType) and _is_users(value):
            yield [vars(value)[member] for member in code.names if member in vars(value)]


def _parts_of_object(value: Any) -> Any:
    if wrapped := getattr(value, "__wrapped__", None):  # It is compiled, cached or a static method.
        return [wrapped]
    if type(value).__module__.partition(".")[0] in ("numpy", "pandas") and hasattr(value, "shape"):
        import numpy as np

        values = np.asarray(value)
        contents = values.tolist() if values.dtype == object else values.tobytes()
        return values.shape, contents, [list(axis) for axis in getattr(value, "axes", ())]
    if _is_users(type(value)) or hasattr(value, "__dataclass_fields__"):
        state = _state_of(type(value))
        return type(value), {
            k: v for k, v in getattr(value, "__dict__", {}).items() if k not in state
        }
    return type(value).__name__, getattr(value, "__name__", None), getattr(value, "pattern", None)


def _state_of(kind: type) -> set[str]:
    """Name the attributes that an object changes as it works, such as a counter of calls."""
    methods = inspect.getmembers_static(kind, inspect.isfunction)
    working = (method for name, method in methods if name not in ("__init__", "__post_init__"))
    return {name for method in working for name in _read_code(method.__code__).written_into}


def _is_users(definition: Any) -> bool:
    """Tell whether a function, class or module comes from a script or notebook, not a library."""
    if getattr(definition, "__module__", None) == "__main__":
        return True
    try:
        file = inspect.getfile(definition)
    except (TypeError, OSError):  # It is built into Python, or its module cannot be imported.
        return isinstance(definition, type) and definition.__module__ not in sys.modules
    return not (file.startswith((*_LIBRARIES, "<frozen")) or "site-packages" in file)
