"""A fingerprint changes with what a function computes, and with nothing else."""

import os
import pickle
import subprocess
import sys

import cloudpickle
import pytest

from genesim.runtime.fingerprints import differs, find_unchecked, fingerprint

SCRIPT = """
import functools, re, numba, numpy as np, pandas as pd
LIMIT, WEIGHTS, TABLE = 3, np.array([1, 2]), pd.DataFrame({"name": ["a", "b"]})
SETTINGS, WORDS, PATTERN = dict.fromkeys({"low", "top"}, 0.5), {"x", "y", "z"}, re.compile("g1")
calls, cache, count = [], {}, 0

@numba.njit
def compiled(n):
    return n + 10

class Scale:
    def __init__(self, by):
        self.by, self.calls, self.seen = by, 0, {}
    def __call__(self, n):
        self.calls += 1
        self.seen[n] = self.by
        return self.by * n * 100

def helper(n, power=2):
    return helper(n - 1) ** power if n else LIMIT

def make(offset):
    def measure(n):
        global count
        count += 1
        calls.append(n)
        cache[n] = len(TABLE)
        total = sum(helper(i) * w for i, w in enumerate(WEIGHTS))
        return scale(total) + offset + SETTINGS["low"] + len(WORDS) + bool(PATTERN) + (n in {1, 7})
    return measure

scale = Scale(4)
inner = make(5)
measure = functools.partial(lambda n, extra: inner(n) if n < 99 else compiled(extra), extra=6)
"""


def measure_of(script, file="script.py"):
    namespace = {"__name__": "__main__"}
    exec(compile(script, file, "exec"), namespace)
    return namespace["measure"]


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("= 3,", "= 4,"),
        ("[1, 2]", "[1, 3]"),
        ('"b"]', '"c"]'),
        ('"name"', '"other"'),
        ("0.5", "0.6"),
        ('"z"', '"w"'),
        ('"g1"', '"g2"'),
        ("n + 10", "n + 11"),
        ("* 100", "/ 100"),
        ("power=2", "power=3"),
        ("helper(i) * w", "helper(i) + w"),
        ("{1, 7}", "{1, 8}"),
        ("Scale(4)", "Scale(5)"),
        ("make(5)", "make(6)"),
        ("extra=6", "extra=7"),
    ],
)
def test_an_edit_anywhere_in_reach_changes_it(old, new):
    before, after = (fingerprint(measure_of(text)) for text in (SCRIPT, SCRIPT.replace(old, new)))
    assert differs(before, after) is True


def test_comments_docstrings_and_the_file_do_not_count():
    explained = SCRIPT.replace("power=2):\n", 'power=2):\n    """Help."""\n    # Why.\n\n')
    assert fingerprint(measure_of("\n" + explained, "new.py")) == fingerprint(measure_of(SCRIPT))


def test_a_global_with_the_name_of_an_attribute_does_not_count():
    assert fingerprint(measure_of(SCRIPT + "by = 8")) == fingerprint(measure_of(SCRIPT))


def test_what_a_function_notes_down_while_it_runs_does_not_count():
    measure = measure_of(SCRIPT)
    before = fingerprint(measure)
    measure(2)
    assert differs(before, fingerprint(measure)) is False


CAPTURING = """
import collections, dataclasses, datetime, decimal, enum, functools, math, operator, pathlib, re
import types, typing, networkx as nx, numpy as np, pandas as pd
import genesim as gs

class Slotted:
    __slots__ = ("value",)
    def __init__(self, value):
        self.value = value

class Table:
    def __getitem__(self, key):
        return N

class Counting:
    calls = 0
    def __call__(self):
        self.calls += 1

def linked(*targets):
    return gs.Network.from_links(pd.DataFrame({"source": "a", "target": targets}))

def measure(net):
    return captured
"""


def capturing(value, number=1):
    return measure_of(f"N = {number}\n{CAPTURING}\ncaptured = {value}")


@pytest.mark.parametrize(
    "value",
    [
        "gs.simulate(gs.Model(0.5, 0.5), genes=20, seed=N)",
        "{'real': [linked(f'gene {N}')]}",
        "linked('b').annotate(genes=pd.DataFrame({'name': ['a'], 'mass': [N]}))",
        "linked('b').annotate(paralogs=pd.DataFrame({'group': f'g{N}', 'gene': ['a', 'b']}))",
        "nx.DiGraph([(0, 1, {'weight': N})])",
        "types.SimpleNamespace(least=N)",
        "collections.deque([N])",
        "types.MappingProxyType({'least': N})",
        "{'least': N}.get",
        "{N: 0}.keys()",
        "operator.itemgetter(N)",
        "decimal.Decimal(N)",
        "{datetime.date(2000, 1, N), 'a'}",
        "pd.DataFrame({'day': [pd.Timestamp(2000, 1, N)], 'name': 'a'})",
        "np.ma.masked_equal([1, 2], N)",
        "re.compile('a', 2 * N - 2)",
        "Slotted(N)",
        "Table()",
    ],
)
def test_the_contents_of_what_is_captured_count(value):
    first = capturing(value)
    assert differs(fingerprint(first), fingerprint(capturing(value, 2))) is True
    assert differs(fingerprint(first), fingerprint(capturing(value))) is False
    assert fingerprint(pickle.loads(cloudpickle.dumps(first))) == fingerprint(first)
    assert find_unchecked(first) == []


@pytest.mark.parametrize(
    ("value", "unchecked"),
    [
        ("[np.random.default_rng(1)]", ["a Generator"]),
        ("np.random.default_rng(1).random", ["a Generator"]),
        ("{pathlib.Path('.')}", ["the contents of ."]),
        ("(lambda kept: lambda: kept.pop())([])", ['the variable "kept"']),
        ("(counting := Counting(), counting())", ['the attribute "calls" of a Counting']),
        ("(math.log, np.log, np.mean, len, gs.count_motifs, gs.preset('yeast'), pd.NA)", []),
        ("collections.namedtuple('Pair', 'a b'), dataclasses.make_dataclass('A', ['a'])(1)", []),
    ],
)
def test_what_cannot_count_is_named(value, unchecked):
    assert find_unchecked(capturing(value)) == unchecked


def test_a_module_of_the_users_that_a_function_imports_is_named(tmp_path, monkeypatch):
    (tmp_path / "my_settings.py").touch()
    monkeypatch.syspath_prepend(tmp_path)
    measure = measure_of("def measure(net):\n    import math, my_settings, numpy.linalg")
    assert find_unchecked(measure) == ['the module "my_settings"']


@pytest.mark.skipif(sys.version_info[:2] != (3, 11), reason="Each Python has its own fingerprints.")
def test_a_stored_fingerprint_without_contents_still_shows_an_edit():
    stored = "cpython-311:5764499d9e1905c884ffa923"  # genesim 0.2 gave this for SCRIPT.
    assert differs(stored, fingerprint(measure_of(SCRIPT))) is None
    assert differs(stored, fingerprint(measure_of(SCRIPT.replace("= 3,", "= 4,")))) is True


@pytest.mark.slow
def test_another_process_finds_the_same_one():
    program = (
        f"{SCRIPT}\nimport {fingerprint.__module__} as module; print(module.fingerprint(measure))"
    )
    environment = os.environ | {"PYTHONHASHSEED": "77"}
    printed = subprocess.check_output([sys.executable, "-c", program], env=environment, text=True)
    assert printed.strip() == fingerprint(measure_of(SCRIPT))


def test_a_missing_one_or_that_of_another_python_cannot_be_compared():
    assert differs(None, fingerprint(len)) is None
    assert differs("cpython-27:00", fingerprint(len)) is None
