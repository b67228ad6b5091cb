"""Real processes are killed, cut off and set against each other, and nothing is lost."""

import os
import signal
import socket
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pandas as pd
import pytest

import genesim as gs
from genesim.server import PrivateServer, configuration
from genesim.store import batches, connection, endpoint
from tests.support.faults import FAULTS, interrupted_at, stops_at, survive, survive_evolving
from tests.support.neo4j import emptied
from tests.support.networks import LOSING, MODEL, assert_same_network, network_of
from tests.support.proxy import Proxy


def nodes(db):
    return db.cypher("MATCH (n) RETURN count(n) AS nodes")["nodes"][0]


@pytest.mark.parametrize(("seed", "fault"), [*enumerate(FAULTS[:-1])])
def test_growth_survives(db, seed, fault):
    """A run with loss and annotations takes every statement that a plain one does, and more."""
    survive(fault, seed, db, with_loss=True)


def test_evolving_survives_a_kill(db):
    assert not survive_evolving("client killed", 1, db).rode_it_out


@pytest.fixture(scope="module")
def own_home(tmp_path_factory):
    home = tmp_path_factory.mktemp("own")
    yield home
    PrivateServer(home).stop()


@pytest.fixture
def own_server(own_home, quick_java, monkeypatch):
    """An empty private server, with little memory for a transaction, that a test may kill."""
    monkeypatch.setenv("GENESIM_HOME", str(own_home))
    monkeypatch.setitem(configuration._FIXED, "db.memory.transaction.max", "4M")
    with gs.connect() as db:
        emptied(db, rows=1000)
    return PrivateServer()


def test_growth_on_the_private_server_brings_it_back_when_it_is_killed(own_server):
    with gs.connect() as db, gs.connect() as watcher, ThreadPoolExecutor() as pool:
        run = db.grow("a", LOSING, genes=10, seed=1)
        growing = pool.submit(run.grow, genes=300, batch=1)
        while watcher.runs()["genes"][0] < 20:
            time.sleep(0.01)
        os.kill(killed := own_server.pid, signal.SIGKILL)
        growing.result().verify()
        assert own_server.pid != killed
        assert_same_network(run.load(), gs.simulate(LOSING, genes=300, seed=1))


def test_a_server_short_of_memory_gets_smaller_transactions(own_server):
    options = {"model": gs.Model(0.4, 0.4), "genes": 3000, "seed": 1}
    with gs.connect() as db:
        with pytest.raises(gs.ServerError, match=r"out of memory.*smaller --batch"):
            db.grow("at once", batch=3000, **options)
        assert_same_network(db.grow("a", **options).load(), gs.simulate(**options))
        star = gs.simulate(gs.Model(0.4, 0.4), genes=9000, start="star:9000", seed=1)
        assert_same_network(db.save("a", star, replace=True).load(), star)
        db.grow_ensemble("e", gs.Model(0.4, 0.4), genes=200, replicates=20, seed=1).delete()
        names = star.genes["name"][:4000]
        tables = {
            "genes": pd.DataFrame({"name": names, "note": names + " is a gene"}),
            "paralogs": pd.DataFrame({"group": names.index % 3, "gene": names}),
        }
        assert_same_network(db.run("a").annotate(**tables).load(), star.annotate(**tables))
        with pytest.raises(gs.ServerError, match=r"GENESIM_HEAP.*Or ask for fewer rows\.$"):
            db.cypher("UNWIND range(1, 1000000) AS i WITH i ORDER BY -i RETURN collect([i])")
        for name in ("a", "at once"):
            db.run(name).delete()
        assert nodes(db) == 0


def test_reading_works_where_nothing_may_be_written(cli, own_server, monkeypatch):
    try:
        with gs.connect() as db:
            db.grow("old", MODEL, genes=30, seed=1)
            db.grow_ensemble("e", MODEL, genes=30, replicates=2, seed=1)
            as_released = "MATCH (r:GenesimRun {name: 'old'}) REMOVE r.grown, r.c_in, r.checksums"
            db.cypher(as_released, write=True)
        own_server.stop()
        monkeypatch.setitem(configuration._FIXED, "server.databases.default_to_read_only", "true")
        for name in ("old", "e"):
            for command in (["runs"], ["show", name], ["verify", name], ["query", name, "hubs"]):
                assert (said := cli(*command)).returncode == 0, said.stderr
        assert cli("delete", "old").returncode == 1
        with gs.connect() as db:
            assert_same_network(db.run("old").load(), gs.simulate(MODEL, genes=30, seed=1))
            assert db.runs()["c_in"].tolist() == [0.4, 0.4]
    finally:
        own_server.stop()


def test_a_long_outage_says_how_to_resume_and_resume_keeps_target_and_batch(db, cli, monkeypatch):
    monkeypatch.setattr(connection, "_OUTAGE_SECONDS", 0.5)
    with (
        Proxy(db.uri, 3, lambda proxy: proxy.cut(seconds=600)) as proxy,
        gs.connect(proxy.uri, auth=db.auth) as remote,
        pytest.raises(gs.ServerError, match=r"(?s)does not answer.*`genesim resume a`"),
    ):
        remote.grow("a", MODEL, genes=80, seed=1, batch=7)
    assert db.runs()[["status", "genes"]].to_numpy().tolist() == [["unfinished", 10 + 2 * 7]]
    with Proxy(db.uri, None, None) as proxy:
        assert cli("resume", "a", env={"NEO4J_URI": proxy.uri}).returncode == 0
    assert proxy.commits == (80 - 24) / 7
    assert_same_network(db.run("a").load(), gs.simulate(MODEL, genes=80, seed=1))


def test_an_outage_within_the_start_network_does_not_advise_to_resume(db, monkeypatch):
    monkeypatch.setattr(connection, "_OUTAGE_SECONDS", 0.5)
    monkeypatch.setattr(batches, "MOST_ROWS", 20)
    options = {"genes": 80, "start": "star:50", "seed": 1}
    with (
        Proxy(db.uri, 1, lambda proxy: proxy.cut(seconds=600)) as proxy,
        gs.connect(proxy.uri, auth=db.auth) as remote,
        pytest.raises(gs.ServerError, match="grow the run again, with --replace"),
    ):
        remote.grow("a", MODEL, **options)
    assert db.runs()["status"].tolist() == ["saving"]
    again = db.grow("a", MODEL, replace=True, **options)
    assert_same_network(again.load(), gs.simulate(MODEL, **options))


def test_a_port_that_is_open_but_silent_is_given_up(monkeypatch):
    monkeypatch.setattr(endpoint, "_LOGIN_SECONDS", 0.25)
    with (
        socket.create_server(("127.0.0.1", 0)) as silent,
        pytest.raises(gs.ServerError, match="does not answer") as caught,
    ):
        gs.connect(f"bolt://127.0.0.1:{silent.getsockname()[1]}")
    assert "timeout=0.25" in str(caught.value.__cause__)


def test_a_users_write_waits_for_the_end_of_an_outage_that_began_before_it(db):
    with Proxy(db.uri, None, None) as proxy, gs.connect(proxy.uri, auth=db.auth) as remote:
        proxy.cut(seconds=0.5)
        remote.cypher("CREATE (:Note)", write=True)
    assert nodes(db) == 1


def test_a_killed_import_does_not_pass_for_a_run(db, monkeypatch):
    monkeypatch.setattr(batches, "MOST_ROWS", 20)
    net = network_of(*((f"t{link % 5}", f"g{link // 5}") for link in range(50)))
    assert stops_at(db, 1, lambda remote: remote.save("a", net))
    assert db.runs()["status"].tolist() == ["saving"]
    for use in (db.run("a").load, db.run("a").verify, lambda: db.run("a").query("families")):
        with pytest.raises(gs.DamagedRunError, match=r"not whole.*genesim delete a"):
            use()
    db.save("a", network_of(("x", "y")), replace=True).verify()
    assert nodes(db) == 3


@pytest.mark.parametrize("commit", [1, 2, 3])
def test_a_killed_delete_does_not_pass_for_a_run_and_can_be_finished(db, commit):
    run = db.grow("a", gs.Model(0.3, 0.4), genes=600, seed=1)  # two pages
    assert stops_at(db, commit, lambda remote: remote.run("a").delete())
    assert db.runs()["status"].tolist() == ["deleting"]
    with pytest.raises(gs.DamagedRunError, match="not whole"):
        run.load()
    run.delete()
    assert nodes(db) == 0


def test_a_replacement_killed_after_any_commit_leaves_the_old_run_or_the_new(db):
    old, sizes, commit = gs.simulate(MODEL, genes=30, seed=1), [], 1
    new = network_of(("a", "b"), ("b", "c"))
    db.save("a", old)
    while stops_at(db, commit, lambda remote: remote.save("a", new, replace=True)):
        db.run("a").verify()
        sizes.append(len(db.run("a").load().genes))
        db.save("a", old, replace=True)
        assert nodes(db) == 31
        commit += 1
    assert sizes == sorted(sizes, reverse=True)
    assert set(sizes) == {30, 3}


def test_of_two_writers_on_one_run_one_wins_and_the_other_is_told(db):
    db.grow("a", MODEL, genes=10, seed=1)
    with (
        Proxy(db.uri, 5, lambda _: db.run("a").grow(batch=100)) as proxy,
        gs.connect(proxy.uri, auth=db.auth) as overtaken,
        pytest.raises(gs.ConflictError, match='Another writer changed run "a"'),
    ):
        overtaken.run("a").grow(genes=100, batch=1)
    db.run("a").verify()
    assert_same_network(db.run("a").load(), gs.simulate(MODEL, genes=100, seed=1))


def test_of_writers_racing_for_one_name_exactly_one_gets_it(db):
    gs.simulate(MODEL, genes=20)
    together = threading.Barrier(4)

    def grow(seed):
        together.wait()
        try:
            return db.grow("a", MODEL, genes=60, seed=seed, batch=5).provenance["seed"]
        except (gs.ConflictError, gs.InputError):
            return None

    with ThreadPoolExecutor(4) as pool:
        [winner] = filter(None, pool.map(grow, [1, 2, 3, 4]))
    assert_same_network(db.run("a").load(), gs.simulate(MODEL, genes=60, seed=winner))


@pytest.mark.parametrize(("genes", "batch"), [(200, 1), (4000, 250)])
def test_two_runs_grow_at_once_while_a_reader_always_sees_a_valid_network(db, genes, batch):
    model = gs.Model(0.3, 0.4)
    whole = gs.simulate(model, genes=genes, seed=1)
    runs = [db.grow(name, model, genes=10, seed=1) for name in "ab"]
    reader, steps = db.run("a"), set()
    with ThreadPoolExecutor() as pool:
        writers = [pool.submit(run.grow, genes=genes, batch=batch) for run in runs]
        while not writers[0].done():
            seen = reader.load()
            assert_same_network(seen, whole.at(seen.last_step))
            reader.verify()
            steps.add(seen.last_step)
    assert len(steps - {0, whole.last_step}) >= 1
    for writer in writers:
        assert_same_network(writer.result().load(), whole)


def test_a_replacement_that_loses_to_another_writer_leaves_nothing_behind(db):
    run = db.grow("a", MODEL, genes=30, seed=1)
    with (
        Proxy(db.uri, 1, lambda _: run.step()) as proxy,
        gs.connect(proxy.uri, auth=db.auth) as overtaken,
        pytest.raises(gs.ConflictError),
    ):
        overtaken.save("a", network_of(("x", "y")), replace=True)
    assert nodes(db) == 1 + 31


@pytest.mark.parametrize("remove", ["a (replacement)", "a"])
def test_a_killed_replacement_is_listed_and_can_be_deleted(db, remove):
    db.grow("a", MODEL, genes=30, seed=1)
    assert stops_at(db, 3, lambda remote: remote.grow("a", MODEL, 50, batch=1, replace=True))
    listed = db.runs()
    assert listed[["name", "status", "genes"]].to_numpy().tolist() == [
        ["a (replacement)", "replacement", 12],
        ["a", "complete", 30],
    ]
    assert nodes(db) == len(listed) + listed["genes"].sum()
    db.run(remove).delete()
    assert nodes(db) == (0 if remove == "a" else 31)


def test_ctrl_c_tidies_a_small_replacement_away(db):
    db.grow("a", MODEL, genes=30, seed=1)
    said = interrupted_at(db, 3, lambda remote: remote.grow("a", MODEL, 500, batch=1, replace=True))
    assert (said, nodes(db)) == ('Run "a" is unchanged.', 31)


def test_ctrl_c_during_an_exchange_or_a_deletion_says_what_to_do_next(db):
    run, new = db.grow("a", MODEL, genes=30, seed=1), network_of(("x", "y"))
    said = interrupted_at(db, 3, lambda remote: remote.save("a", new, replace=True))
    assert "Nothing is lost" in said
    assert "`genesim show a`, completes the exchange" in said
    assert run.summary()["genes"] == 2
    said = interrupted_at(db, 1, lambda remote: remote.run("a").delete())
    assert "can no longer be used. Finish with `genesim delete a`" in said
    run.delete()
    assert nodes(db) == 0
