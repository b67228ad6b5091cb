import subprocess
import sys
import weakref

import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import genesim as gs

MODELS = gs.grid(c_in=[0.2, 0.4], c_out=0.5, innovation=None, p=0.01)

# The tenth row is slow, so that a file is due. The fifteenth ends the process without any cleanup.
KILLED = """
import itertools, os, time
import genesim as gs

def size(net, rows=itertools.count(1)):
    row = next(rows)
    time.sleep(1.1 * (row == 10))
    return os._exit(9) if row == 15 else net.link_count

models = gs.grid(c_in=[0.2, 0.4], c_out=0.5, innovation=None, p=0.01)
gs.sweep(models, genes=60, replicates=5, seed=1, workers=1, measures={"size": size}, out="sweep")
"""


class Size:
    """A measure that counts its calls, and presses Ctrl-C after some."""

    def __init__(self, interrupt_after=None):
        self.calls, self.interrupt_after = 0, interrupt_after

    def __call__(self, net):
        if self.calls == self.interrupt_after:
            raise KeyboardInterrupt
        self.calls += 1
        return net.link_count


def swept(out, size=None, models=MODELS, **options):
    usual = {"genes": 60, "replicates": 5, "seed": 1, "measures": {"size": size or Size()}}
    return gs.sweep(models, out=out, workers=1, **usual | options)


def interrupted(out, after, **options):
    with pytest.raises(KeyboardInterrupt):
        swept(out, Size(interrupt_after=after), **options)


@pytest.fixture
def out(tmp_path):
    return tmp_path / "sweep"


def test_an_interrupted_sweep_grows_only_what_is_missing(out):
    interrupted(out, 7)
    assert len(pd.read_parquet(out)) == 7
    rest, none = Size(), Size()
    assert_frame_equal(swept(out, rest).table, swept(None).table)
    assert_frame_equal(swept(out, none).table, swept(None).table)
    assert (rest.calls, none.calls) == (13, 0)
    assert pd.read_parquet(out)["seed"].tolist() == swept(None).table["seed"].tolist()


def test_a_killed_sweep_has_saved_rows_as_they_came_and_resumes(out):
    assert subprocess.run([sys.executable, "-c", KILLED], cwd=out.parent).returncode == 9
    assert 10 <= len(pd.read_parquet(out)) < 15
    assert_frame_equal(swept(out).table, swept(None).table)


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
