"""A change that needs many transactions still happens entirely or not at all."""

import itertools
from concurrent.futures import ThreadPoolExecutor

import pandas as pd
import pytest

import genesim as gs
from genesim.store import batches, changes, journal
from tests.support.faults import interrupted_at, stops_at
from tests.support.networks import assert_same_network, count, network_of
from tests.support.proxy import Proxy

pytestmark = pytest.mark.filterwarnings("ignore:.*replace the ones")

NAMES = [f"g{gene}" for gene in range(12)]
PLAIN = network_of(*(("g0", name) for name in NAMES))
OLD = PLAIN.annotate(paralogs=pd.DataFrame({"group": [*"aaaaaabbbbbb"], "gene": NAMES}))
TABLES = {
    "genes": pd.DataFrame({"name": NAMES, "length": range(12)}),
    "links": pd.DataFrame({"source": "g0", "target": NAMES[:3], "weight": [1, float("inf"), -2]}),
    "paralogs": pd.DataFrame({"group": [*"bbbccc"], "gene": NAMES[:6]}),
    "aliases": pd.DataFrame({"name": NAMES[:2], "symbol": ["crp", "lacZ"]}),
}


@pytest.fixture(autouse=True)
def _small_transactions(monkeypatch):
    monkeypatch.setattr(batches, "MOST_ROWS", 10)


def annotate(db):
    return db.run("a").annotate(**TABLES)


def test_a_kill_after_any_commit_leaves_all_of_an_annotation_or_none(db):
    new, whole = OLD.annotate(**TABLES), []
    run = db.save("a", OLD)
    for commit in itertools.count(1):
        if not stops_at(db, commit, annotate):
            break
        whole.append((stored := run.load()) == new)
        assert_same_network(stored, new if whole[-1] else OLD)
        if whole[-1]:
            run.verify()
            assert count(db, "(:GenesimPending)") == 0
            assert count(db, "(:ParalogGroup)") == 2
            run.delete()
            db.save("a", OLD)
    assert whole == sorted(whole)
    assert min(whole.count(False), whole.count(True)) > 3
    assert_same_network(run.load(), new)


@pytest.mark.parametrize("commit", [2, 5, 7, 9])
def test_a_lost_answer_is_ridden_out(db, commit):
    run = db.save("a", OLD)
    with Proxy(db.uri, commit, Proxy.cut) as proxy, gs.connect(proxy.uri, db.auth) as remote:
        annotate(remote)
    assert proxy.cued.is_set()
    assert_same_network(run.load(), OLD.annotate(**TABLES))
    assert count(db, "()-[:IN_GROUP|KNOWN_AS]->()") == 6 + 2


def test_a_small_annotation_is_one_commit(db):
    db.save("a", PLAIN)
    with Proxy(db.uri, 1, Proxy.cut) as proxy, gs.connect(proxy.uri, db.auth) as remote:
        remote.run("a").annotate(paralogs=TABLES["paralogs"])
    assert count(db, "()-[:IN_GROUP]->()") == 6
    assert proxy.commits == 2  # The second try finds that the first was committed.


@pytest.mark.parametrize(("commit", "status"), [(2, "complete"), (8, "changing")])
def test_a_run_can_be_deleted_at_any_stage(db, commit, status):
    db.save("a", OLD)
    assert stops_at(db, commit, annotate)
    assert db.runs()["status"].tolist() == [status]
    db.run("a").delete()
    assert count(db, "(n)") == 0


def test_a_reader_sees_the_run_before_or_after(db):
    run = db.save("a", PLAIN)
    states = [PLAIN, PLAIN.annotate(**TABLES)]
    with ThreadPoolExecutor() as pool:
        writer = pool.submit(annotate, db)
        while not writer.done():
            assert run.load() in states
    assert_same_network(writer.result().load(), states[1])


def test_a_rival_that_writes_first_stops_it(db):
    run = db.save("a", PLAIN)
    other = {"genes": pd.DataFrame({"name": NAMES, "mass": 1.5}), "paralogs": TABLES["paralogs"]}
    other["links"] = TABLES["links"]
    with (
        Proxy(db.uri, 2, lambda _: run.annotate(**other)) as proxy,
        gs.connect(proxy.uri, db.auth) as overtaken,
        pytest.raises(gs.ConflictError),
    ):
        annotate(overtaken)
    assert_same_network(run.load(), PLAIN.annotate(**other))
    assert count(db, "(:GenesimPending)") == 0


def test_ctrl_c_says_whether_the_change_counts(db):
    run = db.save("a", OLD)
    assert "is as it was before" in interrupted_at(db, 2, annotate)
    assert run.load() == OLD
    assert "completes what was begun" in interrupted_at(db, 7, annotate)
    assert run.load() == OLD.annotate(**TABLES)
    one = TABLES["genes"][:1].assign(length=7)
    said = interrupted_at(db, 1, lambda remote: remote.run("a").annotate(genes=one))
    assert "all of this annotation or none" in said


def test_long_values_make_smaller_pieces_and_the_format_stays_the_oldest(db, monkeypatch):
    monkeypatch.setattr(journal, "_MOST_BYTES", 1)
    tables = {name: TABLES[name] for name in ("genes", "links", "paralogs")}
    assert_same_network(db.save("a", OLD).annotate(**tables).load(), OLD.annotate(**tables))
    assert count(db, "(:GenesimRun {format: 2})") == 1


def test_saving_genes_with_many_groups_keeps_its_transactions_small(db, monkeypatch):
    pairs = [(f"{a}|{b}", gene) for a, b in itertools.combinations(NAMES, 2) for gene in (a, b)]
    net, sizes = PLAIN.annotate(paralogs=pd.DataFrame(pairs, columns=["group", "gene"])), []

    def write(by_run, transaction, write=changes.write):
        sizes.extend(change.rows for change in by_run.values())
        write(by_run, transaction)

    monkeypatch.setattr(changes, "write", write)
    assert_same_network(db.save("a", net).load(), net)
    assert max(sizes) <= 3 * batches.MOST_ROWS < len(pairs)
    db.run("a").verify()
    nodes = count(db, "(n)")
    said = interrupted_at(db, 2, lambda remote: remote.save("b", net))
    assert "may be stored in part" in said
    db.run("b").delete()
    assert count(db, "(n)") == nodes
