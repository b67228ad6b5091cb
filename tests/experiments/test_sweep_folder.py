import json
import pickle
import shutil
import subprocess
import sys
import warnings
import weakref
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import genesim as gs
from tests.support.later_census import later_census

# The measures here keep a list of their calls, which no fingerprint can cover.
pytestmark = pytest.mark.filterwarnings("ignore:Resuming .* because it uses the variable")

MODELS = gs.grid(c_in=[0.2, 0.4], c_out=0.5, innovation=None, p=0.01)

RELEASED = Path(__file__).parent / "released_sweep"  # The first release saved 7 of its 20 rows.

# In the first run the tenth row is slow, so that a file is due, and the fifteenth ends the process
# without any cleanup.
KILLED = """
import itertools, os, sys, time
import genesim as gs

def size(net, rows=itertools.count(1)):
    row = next(rows) * (sys.argv[1] == "first")
    time.sleep(1.1 * (row == 10))
    return os._exit(9) if row == 15 else net.link_count

models = gs.grid(c_in=[0.2, 0.4], c_out=0.5, innovation=None, p=0.01)
gs.sweep(models, genes=60, replicates=5, seed=1, workers=1, measures={"size": size}, out="sweep")
"""

SCRIPT = """
from dataclasses import dataclass
import genesim as gs

LEAST, BOOST = 2, 1

def hubs(net):
    return (net.links.source.value_counts() >= LEAST).sum()

@dataclass(frozen=True)
class Mine(gs.Rule):
    p: float

    def innovate(self, attempt):
        attempt.offer_inputs(attempt.tfs(), attempt.copy(), BOOST * self.p)

def sweep(out):
    model, measures = gs.Model(0.3, 0.5, Mine(0.01)), {"hubs": lambda net: hubs(net)}
    # The start has 10 genes already, so the rule is never compiled.
    return gs.sweep(model, genes=10, replicates=2, seed=1, measures=measures, out=out, workers=1)
"""


def counted_size(calls=None, interrupt_after=None):
    """A measure that lists its calls, and presses Ctrl-C after some. Its code never changes."""
    state = SimpleNamespace(calls=[] if calls is None else calls, last=interrupt_after)

    def size(net):
        if len(state.calls) == state.last:
            raise KeyboardInterrupt
        state.calls.append(net.link_count)
        return net.link_count

    return size


def swept(out, size=None, models=MODELS, **options):
    usual = {"genes": 60, "replicates": 5, "seed": 1, "measures": {"size": size or counted_size()}}
    return gs.sweep(models, out=out, workers=1, **usual | options)


def interrupted(out, after, **options):
    with pytest.raises(KeyboardInterrupt):
        swept(out, counted_size(interrupt_after=after), **options)


def run_script(text):
    names = {"__name__": "__main__"}
    exec(text, names)
    return names


@pytest.fixture
def out(tmp_path):
    return tmp_path / "sweep"


def test_an_interrupted_sweep_grows_only_what_is_missing(out):
    interrupted(out, 7)
    assert len(pd.read_parquet(out)) == 7
    rest, none = [], []
    assert_frame_equal(swept(out, counted_size(rest)).table, swept(None).table)
    assert_frame_equal(swept(out, counted_size(none)).table, swept(None).table)
    assert (len(rest), len(none)) == (13, 0)
    assert pd.read_parquet(out)["seed"].tolist() == swept(None).table["seed"].tolist()


@pytest.mark.slow
def test_a_killed_sweep_has_saved_rows_as_they_came_and_resumes_in_a_new_process(out):
    assert subprocess.run([sys.executable, "-c", KILLED, "first"], cwd=out.parent).returncode == 9
    assert 10 <= len(pd.read_parquet(out)) < 15
    again = [sys.executable, "-c", f"# A comment moves every line.\n{KILLED}", "second"]
    subprocess.run(again, cwd=out.parent, check=True)
    assert_frame_equal(pd.read_parquet(out)[["seed", "size"]], swept(None).table[["seed", "size"]])


def test_rows_of_old_and_mended_code_are_never_mixed(out):
    names = run_script(SCRIPT)
    first = names["sweep"](out)
    for old, new, culprit in [
        (">= LEAST", "> LEAST", 'measure "hubs"'),
        ("= 2, 1", "= 3, 1", 'measure "hubs"'),
        ("attempt.tfs()", "attempt.genes()", 'rule "Mine"'),
        ("= 2, 1", "= 2, 5", 'rule "Mine"'),
    ]:
        with pytest.raises(gs.InputError, match=f"{culprit}.* has changed.*--replace"):
            run_script(SCRIPT.replace(old, new))["sweep"](out)
    assert_frame_equal(run_script(SCRIPT)["sweep"](out).table, first.table)

    assert first.network(1).link_count == first.table["links"][1]
    names["BOOST"] = 50
    with pytest.raises(gs.InputError, match=r'rule "Mine".* has changed'):
        first.network(1)


def test_a_captured_network_counts_and_what_cannot_count_is_reported(out):
    def links_of(real):
        return lambda net: real.link_count

    one, other = (gs.simulate(MODELS[0], genes=30, seed=seed) for seed in (1, 2))
    swept(out, links_of(one))
    with warnings.catch_warnings(action="error"):
        swept(out, links_of(gs.simulate(MODELS[0], genes=30, seed=1)))
    with pytest.raises(gs.InputError, match=r'measure "size".* has changed'):
        swept(out, links_of(other))
    generator = np.random.default_rng(1)
    swept(out, drawn := lambda net: generator.random(), replace=True)
    with pytest.warns(UserWarning, match='measure "size" has changed.*uses a Generator.*--replace'):
        swept(out, drawn)


def test_a_folder_keeps_its_columns_when_genesim_has_gained_a_measure(out, monkeypatch):
    interrupted(out, 7)
    expected = swept(None)
    monkeypatch.setattr("genesim.experiments.sweep.census", later_census)
    assert "new" in swept(None).table
    assert_frame_equal(swept(out).table, expected.table)
    assert_frame_equal(swept(out).summary, expected.summary)


def test_a_measure_that_failed_before_any_row_may_be_mended(out):
    with pytest.raises(gs.InputError, match="ZeroDivisionError"):
        swept(out, lambda net: 1 / 0)
    assert_frame_equal(swept(out).table, swept(None).table)


def test_a_folder_without_fingerprints_resumes_and_says_what_was_not_checked(out):
    shutil.copytree(RELEASED, out)
    calls = []
    with pytest.warns(UserWarning, match='older genesim.*whether the measure "size" has been'):
        assert_frame_equal(swept(out, counted_size(calls)).table, swept(None).table)
    assert len(calls) == 13


def test_fingerprints_of_another_python_are_not_taken_for_an_edit(out):
    interrupted(out, 3)
    record = json.loads((out / "_sweep.json").read_text())
    record["fingerprints"] = dict.fromkeys(record["fingerprints"], "cpython-39:00")
    (out / "_sweep.json").write_text(json.dumps(record))
    with pytest.warns(UserWarning, match="another version of Python"):
        assert len(swept(out).table) == 20


def test_a_pickled_sweep_needs_neither_its_lambdas_nor_its_folder(out):
    pickled = pickle.dumps(swept(out, lambda net: net.link_count))
    shutil.rmtree(out)
    copy = pickle.loads(pickled)
    assert_frame_equal(copy.summary, swept(None).summary)
    assert copy.network(7).link_count == copy.table["size"][7]
    assert "size" in copy._repr_html_()


def test_resuming_without_a_seed_takes_the_one_that_was_drawn(out):
    interrupted(out, 3, seed=None)
    resumed = swept(out, seed=None)
    assert_frame_equal(resumed.table, swept(None, seed=resumed.seed).table)


def test_files_of_only_failed_rows_join_the_others(out):
    models = [gs.Model(0, 0), gs.Model(0.2, 0.5, gs.Constant(0.01))]
    interrupted(out, 0, models=models)
    with pytest.warns(UserWarning, match="5 of 10"):
        swept(out, models=models)
    assert pd.read_parquet(out)["links"].notna().tolist() == [False] * 5 + [True] * 5


@pytest.mark.parametrize("damage", [lambda part: part.unlink(), lambda part: part.write_text("x")])
def test_rows_of_a_lost_or_damaged_file_are_grown_again(out, damage):
    for _ in range(3):
        interrupted(out, 4)
    damage(sorted(out.glob("*.parquet"))[1])
    assert_frame_equal(swept(out).table, swept(None).table)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"seed": 2}, "seed is 1 there and 2 here"),
        ({"genes": 70}, "genes is 60"),
        ({"replicates": 6}, "replicates is 5"),
        ({"models": MODELS[::-1]}, "other models"),
        ({"start": "star:10"}, "other start"),
        ({"tfs": [0]}, "other start"),
        ({"measures": {}}, "other measures"),
        ({"max_links": 10**6}, "max_links"),
    ],
)
def test_a_different_sweep_is_refused_unless_it_replaces(out, change, message):
    swept(out)
    before = pd.read_parquet(out)
    with pytest.raises(gs.InputError, match=f"different sweep.*{message}.*--replace"):
        swept(out, **change)
    assert_frame_equal(pd.read_parquet(out), before)
    assert_frame_equal(swept(out, replace=True, **change).table, swept(None, **change).table)


def test_a_result_never_shows_the_rows_of_the_sweep_that_replaced_it(out):
    first = swept(out)
    swept(out, seed=2, replace=True)
    with pytest.raises(gs.InputError, match="different sweep"):
        _ = first.table


def test_other_files_are_never_touched(tmp_path):
    (tmp_path / "thesis.txt").write_text("mine")
    for path in (tmp_path, tmp_path / "thesis.txt", tmp_path / "missing" / "sweep"):
        with pytest.raises(gs.InputError):
            swept(path, replace=True)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


def test_a_second_writer_is_refused(out):
    def second_sweep(net):
        with pytest.raises(gs.ConflictError, match="Another sweep"):
            swept(out)
        return 1

    assert swept(out, second_sweep).table["size"].sum() == 20


def test_networks_are_not_kept(out):
    alive = weakref.WeakSet()
    assert swept(out, lambda net: alive.add(net) or len(alive)).table["size"].max() == 1
