"""Growing, replacing and deleting an ensemble, stopped or overtaken after one of its commits."""

import itertools
from contextlib import contextmanager

import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import genesim as gs
from genesim.store import batches
from genesim.store.connection import Connection
from tests.support.faults import stops_at
from tests.support.neo4j import emptied
from tests.support.networks import assert_same_network, count, network_of
from tests.support.proxy import Proxy

START = network_of(("a", "b"), ("b", "a"), ("a", "a")).annotate(
    paralogs=pd.DataFrame({"group": "pair", "gene": ["a", "b"]}),
    aliases=pd.DataFrame({"gene": ["a"], "alias": ["first"]}),
)
MODELS = [gs.Model(0.2, 0.2), gs.Model(1, 1)]
SWEEP = {"genes": 30, "start": "random:5:12", "replicates": 2, "seed": 1}
OLD = {"models": gs.Model(0.3, 0.3), "genes": 12, "replicates": 3, "seed": 1}
NEW = {"models": gs.Model(0.4, 0.2), "genes": 9, "start": START, "replicates": 2, "seed": 2}

PLAIN = OLD | {"replicates": 2, "seed": 3}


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


@pytest.mark.filterwarnings("ignore:Ensemble .* is unfinished")
@pytest.mark.parametrize(("commit", "stored"), [(1, 0), (2, 1), (4, 2)])
def test_a_killed_ensemble_holds_only_valid_members_and_resumes(db, commit, stored, monkeypatch):
    # With so few rows to a transaction, the members of the last model are written one at a time.
    with monkeypatch.context() as patch:
        patch.setattr(batches, "MOST_ROWS", 150)
        assert stops_at(db, commit, lambda remote: remote.grow_ensemble("e", MODELS, **SWEEP))
    ens, sweep = db.ensemble("e"), gs.sweep(MODELS, **SWEEP)
    ens.verify()
    assert count(db, "(:GenesimRun {ensemble: 'e'})") == len(ens.table) == stored
    assert_frame_equal(ens.grow().table.drop(columns="run"), sweep.table)
    for row, run in enumerate(ens):
        assert_same_network(run.load(), sweep.network(row))
    assert count(db, "(n)") == 1 + 4 * 31


def test_an_ensemble_rides_out_a_lost_answer_after_any_commit(db, monkeypatch):
    monkeypatch.setattr(batches, "MOST_ROWS", 150)
    for commit in itertools.count(1, 2):
        with Proxy(db.uri, commit, Proxy.cut) as proxy, gs.connect(proxy.uri, db.auth) as remote:
            ens = remote.grow_ensemble("e", [MODELS[0]] * 2, **SWEEP)
            assert count(db, "(n)") == 1 + 4 * 31
            ens.delete()
        assert count(db, "(n)") == 0
        if not proxy.cued.is_set():
            break
    assert commit > 5


def test_a_killed_deletion_of_an_ensemble_can_be_finished(db):
    ens = db.grow_ensemble("e", MODELS, **SWEEP)
    assert stops_at(db, 1, lambda remote: remote.ensemble("e").delete())
    assert db.runs()["status"].tolist() == ["deleting"]
    with pytest.raises(gs.DamagedRunError, match="not whole"):
        ens.query("families")
    ens.delete()
    assert count(db, "(n)") == 0


def test_of_two_writers_on_one_ensemble_one_wins_and_the_other_is_told(db):
    with (
        Proxy(db.uri, 1, lambda _: db.ensemble("e").grow()) as proxy,
        gs.connect(proxy.uri, auth=db.auth) as overtaken,
        pytest.raises(gs.ConflictError, match='Another writer changed ensemble "e"'),
    ):
        overtaken.grow_ensemble("e", MODELS, **SWEEP)
    db.ensemble("e").verify()
    assert count(db, "(n)") == 1 + 4 * 31


@pytest.mark.parametrize(("most_rows", "stride"), [(30_000, 1), (8, 7)], ids=["small", "large"])
def test_an_interrupted_replacement_leaves_the_old_or_the_new(db, monkeypatch, most_rows, stride):
    outcomes = []
    for commit in itertools.count(1, stride):
        monkeypatch.undo()
        emptied(db).grow_ensemble("e", **OLD)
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
        remote.grow_ensemble("e", **PLAIN, replace=True)

    db.grow_ensemble("e", **OLD)
    assert stops_at(db, 2, replace)
    assert db.runs()["status"].tolist() == ["replacement", "complete"]
    assert_holds(db, OLD)
    assert cli("delete", "e (replacement)").returncode == 0
    assert db.runs()["name"].tolist() == ["e"]
    assert stops_at(db, 4, replace)
    assert db.runs()["status"].tolist() == ["replacement", "replacing"]
    # An older genesim must refuse it now, or it would advise deleting the ensemble.
    assert count(db, "(:GenesimEnsemble {name: 'e', format: 3})") == 1
    assert_holds(db, PLAIN)
    assert count(db, "(:GenesimEnsemble {name: 'e', format: 1})") == count(db, "(:GenesimEnsemble)")
    assert count(db, "(n)") == 1 + 2 * (1 + 12)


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
