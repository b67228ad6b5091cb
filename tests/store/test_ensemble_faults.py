"""Replacing and deleting an ensemble, stopped after each of its commits in turn."""

import itertools
from contextlib import contextmanager

import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import genesim as gs
from genesim.store import batches
from genesim.store.connection import Connection
from tests.support.faults import stops_at
from tests.support.networks import assert_same_network, count, network_of

START = network_of(("a", "b"), ("b", "a"), ("a", "a")).annotate(
    paralogs=pd.DataFrame({"group": "pair", "gene": ["a", "b"]}),
    aliases=pd.DataFrame({"gene": ["a"], "alias": ["first"]}),
)
OLD = {"models": gs.Model(0.3, 0.3), "genes": 12, "replicates": 3, "seed": 1}
NEW = {"models": gs.Model(0.4, 0.2), "genes": 9, "start": START, "replicates": 2, "seed": 2}


@contextmanager
def after_commit(number, action):
    """Do something once, just after this process has made so many commits."""
    commits, transact = itertools.count(1), Connection.transact

    def counted(connection, work):
        result = transact(connection, work)
        if next(commits) == number:
            action()
        return result

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Connection, "transact", counted)
        yield


def press_ctrl_c():
    raise KeyboardInterrupt


def assert_holds(db, options):
    sweep = gs.sweep(**options)
    assert_same_network(db.run("e/1").load(), sweep.network(1))
    assert_frame_equal(db.ensemble("e").table.drop(columns="run"), sweep.table)


def assert_only_the_new_one_is_left(db):
    assert_holds(db, NEW)
    db.ensemble("e").verify()
    assert count(db, "(n)") == 1 + 2 * (1 + 9 + 2)  # Each member has a group and an alias.
    assert count(db, "(:GenesimRun {ensemble: 'e'})") == 2


@pytest.mark.parametrize(("most_rows", "stride"), [(30_000, 1), (8, 7)], ids=["small", "large"])
def test_an_interrupted_replacement_leaves_the_old_or_the_new(db, monkeypatch, most_rows, stride):
    outcomes = []
    for commit in itertools.count(1, stride):
        monkeypatch.undo()
        db.grow_ensemble("e", **OLD, replace=True)
        monkeypatch.setattr(batches, "MOST_ROWS", most_rows)
        try:
            with after_commit(commit, press_ctrl_c):
                db.grow_ensemble("e", **NEW, replace=True)
            break
        except KeyboardInterrupt as interruption:
            advice = " ".join(interruption.__notes__)
        outcomes.append("old" if '"e" is unchanged' in advice else "new")
        if outcomes[-1] == "old":
            assert_holds(db, OLD)
            db.grow_ensemble("e", **NEW, replace=True)
        else:
            assert "`genesim show e`" in advice
        assert_only_the_new_one_is_left(db)
    assert outcomes == sorted(outcomes, reverse=True)
    assert outcomes.count("old") >= 2 <= outcomes.count("new")


def test_a_killed_replacement_is_listed_and_can_be_dropped_or_is_finished(db, cli):
    def replace(remote):
        remote.grow_ensemble("e", **NEW, replace=True)

    db.grow_ensemble("e", **OLD)
    assert stops_at(db, 2, replace)
    assert db.runs()["status"].tolist() == ["replacement", "complete"]
    assert_holds(db, OLD)
    assert cli("delete", "e (replacement)").returncode == 0
    assert db.runs()["name"].tolist() == ["e"]
    assert stops_at(db, 4, replace)
    assert db.runs()["status"].tolist() == ["replacement", "replacing"]
    assert_only_the_new_one_is_left(db)


@pytest.mark.parametrize("commit", [3, 5])
def test_a_reader_may_finish_the_exchange_under_the_writer(db, commit):
    db.grow_ensemble("e", **OLD)
    with after_commit(commit, lambda: assert_holds(db, NEW)):
        db.grow_ensemble("e", **NEW, replace=True)
    assert_only_the_new_one_is_left(db)


@pytest.mark.parametrize("commit", [2, 3, 5])
def test_deleting_takes_an_interrupted_replacement_along_and_says_how_to_go_on(db, commit):
    db.grow_ensemble("e", **OLD)
    with pytest.raises(KeyboardInterrupt), after_commit(commit, press_ctrl_c):
        db.grow_ensemble("e", **NEW, replace=True)
    with pytest.raises(KeyboardInterrupt) as raised, after_commit(2, press_ctrl_c):
        db.ensemble("e").delete()
    assert ("`genesim show e`" if commit == 3 else "`genesim delete e`") in raised.value.__notes__[
        0
    ]
    db.ensemble("e").delete()
    assert count(db, "(n)") == 0
