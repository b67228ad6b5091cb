"""A fingerprint changes with what a function computes, and with nothing else."""

import os
import subprocess
import sys

import pytest

from genesim.runtime.fingerprints import differs, fingerprint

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
