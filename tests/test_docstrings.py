"""`help()` is a reference: every public name explains itself, and its examples are true.

To check one name or one class, run `pytest tests/test_docstrings.py -k Network.write`.
"""

import dataclasses
import doctest
import inspect
import re
from functools import cached_property

import matplotlib.pyplot as plt
import pytest
from numpydoc.docscrape import NumpyDocString
from numpydoc.validate import validate

import genesim as gs

# These are numpydoc's codes for what we do not ask of any docstring.
NEVER_ASKED = {
    "GL01",  # The summary begins on the line after the opening quotes.
    "ES01",  # There is an extended summary.
    "SA01",  # There is a "See Also" section.
    "SS05",  # The first word does not end in "s", which rules out plural nouns too.
}
PARAMETERS, RETURNS, EXAMPLES = "PR01", "RT01", "EX01"

# genesim makes these objects and users only receive them, so their constructors are no interface.
RECEIVED = {
    "Attempt",
    "Comparison",
    "Database",
    "Ensemble",
    "Event",
    "Fit",
    "GraphPath",
    "Node",
    "Preset",
    "Query",
    "Relationship",
    "Run",
    "Sweep",
    "Written",
}

# The examples of these compute for seconds.
SLOW = re.compile(r"(fit|Fit|reproduce|compare|Comparison|write_report)\b")


def is_property(thing):
    return isinstance(thing, property | cached_property)


def public_members(kind):
    """The names of the methods and properties that genesim gives the class."""
    ours = [base for base in kind.__mro__ if base.__module__.startswith("genesim")]
    return {
        name
        for base in ours
        for name, member in vars(base).items()
        if not name.startswith("_")
        and (is_property(member) or inspect.isfunction(getattr(member, "__func__", member)))
    }


def public_objects():
    """Every public module, function, class, method and property, by its name after `gs.`."""
    found = {name: getattr(gs, name) for name in gs.__all__ if name != "__version__"}
    for has_parts, parts in (
        (inspect.ismodule, lambda module: module.__all__),
        (inspect.isclass, public_members),
    ):
        found |= {
            f"{name}.{part}": getattr(whole, part)
            for name, whole in found.items()
            if has_parts(whole)
            for part in parts(whole)
        }
    return dict(sorted(found.items()))


PUBLIC = public_objects()


def not_asked_of(name, thing):
    if name in RECEIVED or inspect.ismodule(thing) or is_property(thing):
        return {PARAMETERS, RETURNS, EXAMPLES}
    # These are called by the kernel or by a rule, and their classes show their use.
    if name.startswith("Attempt.") or (name.endswith(".innovate") and name != "Run.innovate"):
        return {EXAMPLES}
    if inspect.isclass(thing) and issubclass(thing, BaseException):
        return {PARAMETERS, EXAMPLES}
    return set()


def fields(thing):
    if dataclasses.is_dataclass(thing):
        return {field.name for field in dataclasses.fields(thing) if field.name[0] != "_"}
    return set(getattr(thing, "_fields", ()))


@pytest.mark.parametrize("name", PUBLIC)
def test_a_docstring_is_complete(name):
    thing = PUBLIC[name]
    excused = NEVER_ASKED | not_asked_of(name, thing)
    assert inspect.getdoc(thing)
    # numpydoc fails on a module that only gathers names from others.
    only_gathers = inspect.ismodule(thing) and "\ndef " not in inspect.getsource(thing)
    errors = [] if only_gathers else validate(f"genesim.{name}")["errors"]
    faults = [f"{code}: {message}" for code, message in errors if code not in excused]

    sections = NumpyDocString(inspect.getdoc(thing) or "")
    entries = [*sections["Parameters"], *sections["Attributes"]]
    explained = {
        field.strip() for entry in entries if entry.desc for field in entry.name.split(",")
    }
    faults += [
        f"The field {field} is not explained." for field in sorted(fields(thing) - explained)
    ]
    assert not faults, "\n".join(faults)


def examples():
    for name, thing in PUBLIC.items():
        test = doctest.DocTestParser().get_doctest(inspect.getdoc(thing) or "", {}, name, name, 0)
        code = "".join(example.source for example in test.examples)
        uses_db = bool(re.search(r"\bdb\b|\bconnect\(", code))
        marks = [pytest.mark.database] * uses_db + [pytest.mark.slow] * bool(SLOW.match(name))
        if code:
            yield pytest.param(test, uses_db, id=name, marks=marks)


@pytest.mark.parametrize(("test", "uses_db"), list(examples()))
def test_an_example_prints_what_it_shows(test, uses_db, request, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    test.globs = {"__name__": "example", "gs": gs}
    if uses_db:
        test.globs["db"] = request.getfixturevalue("db")
    report = []
    options = doctest.NORMALIZE_WHITESPACE | doctest.ELLIPSIS
    result = doctest.DocTestRunner(verbose=False, optionflags=options).run(test, out=report.append)
    plt.close("all")
    assert not result.failed, "".join(report)
