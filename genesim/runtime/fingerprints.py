"""Fingerprints of users' code, by which genesim notices that a rule or a measure was edited.

A fingerprint covers a function's instructions and whatever they refer to: constants, defaults,
closures, global variables and the user's other functions and classes. It leaves out what cannot
change a result: comments, docstrings, line numbers and file names. Installed libraries count only
by name.

Some values cannot be read, such as a connection or a random generator, and some change while the
code runs, such as a cache. `find_unchecked` names them, so that users can be told.

A fingerprint reads ``python+contents:code``. The digest `code` is stored with runs and sweeps, so
what goes into it must never change. Whatever else can be read, such as the links of a network that
a function uses, goes into `contents`, which is absent if there is none.
"""

import datetime
import dis
import hashlib
import importlib.util
import inspect
import operator
import os
import re
import sys
import sysconfig
from array import array
from collections import defaultdict, deque
from collections.abc import Iterator, Mapping, MappingView
from contextlib import suppress
from enum import Enum
from functools import cached_property, lru_cache, partial
from numbers import Number
from pathlib import Path, PurePath
from types import (
    BuiltinMethodType,
    CodeType,
    EllipsisType,
    FunctionType,
    MethodDescriptorType,
    MethodType,
    MethodWrapperType,
    ModuleType,
    SimpleNamespace,
)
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

# The repr of each of these gives its whole value.
_PRINTABLE = (
    Number,
    datetime.date,
    datetime.time,
    datetime.timedelta,
    Enum,
    slice,
    bytearray,
    array,
)
_GETTERS = (operator.itemgetter, operator.attrgetter, operator.methodcaller)
# These types have no value that could change a result.
_WITHOUT_CONTENTS = {"_abc_data", "ufunc", "NAType", "Logger", "cython_function_or_method"}


def fingerprint(code: object) -> str:
    """Give a short text that changes when code is edited, or a value that it uses has changed."""
    return _Walk(code).fingerprint


def find_unchecked(code: object) -> list[str]:
    """Name what the code uses that its fingerprint does not cover, in words for a message."""
    return sorted(_Walk(code).unchecked)


def differs(recorded: str | None, current: str) -> bool | None:
    """Tell whether the code has changed. None means that the fingerprints cannot be compared."""
    if not has_same_python(recorded):
        return None
    before, now = (re.split("[+:]", text)[1:] for text in (str(recorded), current))
    if before[-1:] == now[-1:] and len(before) < len(now):  # An older genesim read no contents.
        return None
    return before != now


def has_same_python(recorded: str | None) -> bool:
    """Tell whether a fingerprint was made by this version of Python."""
    return recorded is not None and re.split("[+:]", recorded)[0] == _PYTHON


class _Code(NamedTuple):
    """What a function's instructions say, those of the functions inside it included."""

    text: str
    names: tuple[str, ...]  # The globals, closure variables and attributes that it mentions.
    globals: frozenset[str]
    assigned: frozenset[str]  # The variables that it assigns to, such as a counter of calls.
    written_into: frozenset[str]  # Those whose contents it may change, such as a cache.
    imports: frozenset[str]


@lru_cache(maxsize=256)
def _read_code(code: CodeType) -> _Code:
    text, globals, assigned, writes, imports = [], set(), set(), set(), set()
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
            if operation == "IMPORT_NAME":
                imports.add(value.partition(".")[0])
        if operation in _WRITING_INSTRUCTIONS:
            writes.add(place)
    names = {name for names in names_at.values() for name in names}
    written_into = {name for place in writes for name in names_at[place]}
    variables = map(frozenset, (globals, assigned, written_into, imports))
    return _Code("\n".join(text), tuple(sorted(names)), *variables)


def _instructions(code: CodeType) -> Iterator[dis.Instruction]:
    for instruction in dis.get_instructions(code):
        if instruction.opname != "NOP":
            yield instruction
        if isinstance(instruction.argval, CodeType):
            yield from _instructions(instruction.argval)


class _Contents(NamedTuple):
    """A part that goes into the digest of contents."""

    value: object


class _Unchecked(NamedTuple):
    """A part that cannot go into a digest."""

    description: str


class _Walk:
    """Digests an object, and everything of the user's that it refers to."""

    def __init__(self, root: object) -> None:
        self.unchecked: set[str] = set()
        self._root = root
        self._visiting: set[int] = set()
        self._digests = defaultdict[str, Any](partial(hashlib.blake2b, digest_size=12))
        self._add(root, "code")
        code = self._digests["code"].hexdigest()
        contents = (
            f"+{self._digests['contents'].hexdigest()}" if "contents" in self._digests else ""
        )
        self.code, self.fingerprint = f"{_PYTHON}:{code}", f"{_PYTHON}{contents}:{code}"

    def _add(self, value: Any, digest: str) -> None:
        if isinstance(value, _PLAIN):
            self._digests[digest].update(f"{value!r};".encode(errors="backslashreplace"))
            if isinstance(value, Path) and os.path.exists(value):  # noqa: PTH110, as it never raises
                self.unchecked.add(f"the contents of {value}")
        elif isinstance(value, _Contents):
            self._add(value.value, "contents")
        elif isinstance(value, _Unchecked):
            self.unchecked.add(value.description)
        elif id(value) not in self._visiting:  # A function may call itself.
            self._visiting.add(id(value))
            for part in ("(", *self._parts(value), ")"):
                self._add(part, digest)
            self._visiting.remove(id(value))

    def _parts(self, value: Any) -> Any:
        if isinstance(value, list | tuple):
            return value
        if isinstance(value, dict):
            return sorted(value.items(), key=lambda item: _Walk(item[0]).code)
        if isinstance(value, set | frozenset):
            return _parts_of_set(value)
        if isinstance(value, partial):
            return value.func, value.args, value.keywords
        if isinstance(value, MethodType):
            return value.__func__, value.__self__
        if isinstance(value, property):
            return [value.fget]
        if isinstance(value, FunctionType | type | ModuleType):
            return self._parts_of_definition(value)
        return _parts_of_object(value)

    def _parts_of_definition(self, value: Any) -> Iterator[object]:
        if isinstance(value, ModuleType) or not (value is self._root or _is_users(value)):
            wrapped = getattr(value, "__wrapped__", None)
            yield from (value.__name__, wrapped)
            is_closure = getattr(value, "__closure__", None) and "<locals>" in value.__qualname__
            if is_closure and not wrapped:
                yield _Unchecked(f"the function {value.__qualname__}")
        elif isinstance(value, FunctionType):
            yield from _parts_of_function(value)
        else:
            yield from _parts_of_class(value)


def _parts_of_set(members: set[Any] | frozenset[Any]) -> Iterator[object]:
    walks = sorted(map(_Walk, members), key=lambda walk: (walk.code, walk.fingerprint))
    for walk in walks:
        yield from (walk.code, *map(_Unchecked, walk.unchecked))
        if walk.fingerprint != walk.code:
            yield _Contents(walk.fingerprint)


def _parts_of_class(kind: type) -> Iterator[object]:
    yield from kind.__bases__
    for name, member in sorted(vars(kind).items()):
        if not name.startswith("__") or name in _SPECIAL_METHODS:
            yield name, member
        # Methods that a decorator such as `dataclass` wrote have another name in their code.
        elif isinstance(member, FunctionType) and kind.__name__ in member.__code__.co_qualname:
            yield _Contents(member)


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
            yield _Unchecked(f'the variable "{name}"')
            continue
        yield name, value
        if isinstance(value, ModuleType) and _is_users(value):
            yield [vars(value)[member] for member in code.names if member in vars(value)]
    for name in filter(_is_users_module, code.imports):
        yield _Unchecked(f'the module "{name}"')
    for name in vars(function):
        if not name.startswith("__"):
            yield _Unchecked(f'the variable "{function.__name__}.{name}"')


def _parts_of_object(value: Any) -> Iterator[object]:
    kind = type(value)
    if wrapped := getattr(value, "__wrapped__", None):  # It is compiled, cached or a static method.
        yield wrapped
        if _is_users(kind):
            yield _Unchecked(f"a {kind.__name__}")
    elif _library_of(value) in ("numpy", "pandas") and hasattr(value, "shape"):
        import numpy as np

        values = np.asarray(value)
        yield from (values.shape, values.tolist() if values.dtype == object else values.tobytes())
        yield [list(axis) for axis in getattr(value, "axes", ())]
        if np.ma.is_masked(value):
            yield _Contents(value.mask)
    elif _is_users(kind) or hasattr(value, "__dataclass_fields__"):
        yield from _parts_of_instance(value)
    else:
        yield from (
            kind.__name__,
            getattr(value, "__name__", None),
            getattr(value, "pattern", None),
        )
        if not _is_known_by_name(value):
            yield _read_contents(value)


def _parts_of_instance(value: Any) -> Iterator[object]:
    kind = type(value)
    state, attributes = _state_of(kind), getattr(value, "__dict__", {})
    members = inspect.getmembers_static(kind, inspect.ismemberdescriptor)
    slots = [name for name, _ in members if not name.startswith("__")]
    yield from (kind, {name: attributes[name] for name in attributes if name not in state})
    yield from (_Contents(getattr(value, name, None)) for name in slots if name not in state)
    for name in state.intersection([*attributes, *slots]):
        yield _Unchecked(f'the attribute "{name}" of a {kind.__name__}')


def _is_known_by_name(value: Any) -> bool:
    """Tell whether an object of a library is the same whenever its name is, as `math.log` is."""
    if isinstance(value, BuiltinMethodType):
        return isinstance(value.__self__, ModuleType | type | None)
    is_accessor = inspect.isdatadescriptor(value) or isinstance(value, MethodDescriptorType)
    return (
        is_accessor or isinstance(value, EllipsisType) or type(value).__name__ in _WITHOUT_CONTENTS
    )


def _read_contents(value: Any) -> _Contents | _Unchecked:
    """Read what an object of a library holds, if its type is one of the common ones."""
    if hasattr(type(value), "__fingerprint__"):  # A network gives its DataFrames.
        from pandas.util import hash_pandas_object

        hashed = partial(hash_pandas_object, categorize=False)
        return _Contents(
            [([*table], hashed(table).to_numpy()) for table in value.__fingerprint__()]
        )
    if _library_of(value) == "networkx" and hasattr(value, "adj"):
        return _Contents((value.graph, value.nodes, value.adj))
    readers: list[tuple[Any, Any]] = [
        (_PRINTABLE, repr),
        (Mapping, dict),
        (deque | MappingView, list),
        (SimpleNamespace, vars),
        (_GETTERS, lambda getter: getter.__reduce__()),
        (re.Pattern, lambda pattern: pattern.flags),
        (cached_property, lambda member: member.func),
        (BuiltinMethodType | MethodWrapperType, lambda method: method.__self__),
    ]
    for kinds, read in readers:
        if isinstance(value, kinds):
            return _Contents(read(value))
    return _Unchecked(f"a {type(value).__name__}")


def _library_of(value: object) -> str:
    return type(value).__module__.partition(".")[0]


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
    return _is_users_file(file)


def _is_users_module(name: str) -> bool:
    with suppress(ImportError, ValueError):
        found = importlib.util.find_spec(name)
        return bool(found and found.has_location and _is_users_file(str(found.origin)))
    return False


def _is_users_file(file: str) -> bool:
    return not (file.startswith((*_LIBRARIES, "<frozen")) or "site-packages" in file)
