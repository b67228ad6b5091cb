import json

import pytest
from neo4j.exceptions import ClientError

import genesim as gs
from genesim.store import batches, changes
from tests.support.networks import MODEL, assert_same_network, network_of

MODELS = [MODEL, gs.Model(0.3, 0.5, gs.RichGetsRicher(300), keep_inert=True), gs.Model(0.2, 0.5)]


@pytest.mark.parametrize(
    ("model", "batch"), [*zip(MODELS, [1, 7, 7], strict=True), (MODEL, 7), (MODELS[1], None)]
)
def test_batch_size_does_not_change_the_network(db, model, batch):
    stored = db.grow("a", model, genes=60, seed=3, batch=batch).load()
    expected = gs.simulate(model, genes=60, seed=3)
    assert_same_network(stored, expected)
    assert (stored.attempts, stored.provenance) == (expected.attempts, expected.provenance)


def test_extending_from_new_handles_does_not_change_the_network(db):
    start = network_of(("crp", "lacZ"), ("g40", "crp"), ("crp", "crp"))
    db.grow("a", MODEL, genes=3, start=start, seed=3, tfs=["crp"])
    db.run("a").grow(genes=40, batch=9).step()
    db.run("a").step()
    stored = db.run("a").grow(genes=90).load()
    expected = gs.simulate(MODEL, genes=90, start=start, seed=3, tfs=["crp"])
    assert_same_network(stored, expected)
    assert stored.attempts == expected.attempts


def test_a_start_larger_than_a_transaction_and_many_pages_come_back_whole(db, monkeypatch):
    monkeypatch.setattr(batches, "MOST_ROWS", 2500)
    options = {"genes": 7000, "start": "star:6000", "seed": 1}
    run = db.grow("a", gs.Model(0.4, 0.4), **options)
    assert_same_network(run.load(), gs.simulate(gs.Model(0.4, 0.4), **options))
    run.delete()
    assert db.cypher("MATCH (n) RETURN count(n) AS nodes")["nodes"][0] == 0


def test_the_graph_has_the_documented_schema(db):
    db.grow("a", gs.Model(1, 1), genes=2, start="star:1", seed=1)
    genes = db.cypher("MATCH (g:Gene:TF) RETURN g ORDER BY g.id")["g"].tolist()
    common = {"run": "a", "family": 0, "is_tf": True, "tf_lineage": 0}
    assert genes == [
        {**common, "id": 0, "name": "g0", "generation": 0, "step": 0},
        {**common, "id": 1, "name": "g1", "generation": 1, "step": 1, "parent": 0},
    ]
    links = db.cypher("MATCH (a)-[r]->(b) RETURN a.id, type(r), b.id, r ORDER BY r.id")
    copied = {"origin": "inherited", "step": 1, "parent_link": 0, "root_origin": "start"}
    assert links.to_numpy().tolist() == [
        [0, "REGULATES", 0, {"id": 0, "origin": "start", "step": 0, "root_origin": "start"}],
        [0, "REGULATES", 1, {"id": 1, "inherited_as": "input", **copied}],
        [1, "REGULATES", 0, {"id": 2, "inherited_as": "output", **copied}],
        [1, "REGULATES", 1, {"id": 3, "inherited_as": "self", **copied}],
        [1, "DUPLICATED_FROM", 0, {}],
    ]


def test_duplicate_copies_the_chosen_gene_without_innovation(db):
    run = db.grow("a", gs.Model(0.5, 0.5, gs.Constant(1)), genes=20, start="star:20", seed=1)
    events = [run.duplicate(7) for _ in range(5)]
    net = run.load()
    assert [(event.step, event.gene, event.parent) for event in events] == [
        (step, 19 + step, 7) for step in range(1, 6)
    ]
    assert net.genes["parent"][20:].tolist() == [7] * 5
    assert net.links["parent_link"][20:].tolist() == [7] * 5
    assert events[-1].links.to_dict("records") == net.links.tail(1).to_dict("records")


def test_innovate_adds_one_link_as_a_step_of_its_own(db):
    run = db.grow("a", MODEL, genes=5, start="star:5", seed=1)
    run.innovate("g3", 4)
    net = run.load()
    added = net.links.iloc[-1]
    assert added[["source", "target", "origin", "step"]].tolist() == [3, 4, "innovated", 1]
    assert (len(net.genes), len(net.links), net.genes["is_tf"].sum()) == (5, 6, 1)


def test_provenance_replays_events_made_by_hand(db):
    run = db.grow("a", MODEL, genes=30, start="star:10", seed=5)
    run.duplicate(0)
    for target in range(1, 10):
        for source in range(1, 10):
            run.innovate(source, target)
    run.step()
    db.run("a").duplicate(3)
    net = run.grow(genes=60).load()
    assert_same_network(gs.replay(json.loads(json.dumps(net.provenance))), net)
    for step in (0, 21, 25, 103):
        past = run.load(step=step)
        assert_same_network(past, net.at(step))
        assert_same_network(gs.replay(past.provenance), past)
    run.verify()


@pytest.mark.parametrize(
    ("act", "message"),
    [
        (lambda run: run.innovate(0, 1), "Gene 0 already regulates gene 1"),
        (lambda run: run.innovate(0, 99), "no gene 99: ids go from 0 to 4"),
        (lambda run: run.duplicate("G4"), 'no gene "G4". Did you mean "g4"'),
        (lambda run: run.duplicate(3), "each of its copies is inert"),
        (lambda run: run.grow(genes=4), "already has 5"),
        (lambda run: run.grow(genes=50, batch=0), "batch is 0"),
        (lambda run: run.grow(genes=500, max_links=20), "budget of 20 links"),
        (lambda run: run.load(step=1), "steps go from 0 to 0"),
    ],
)
def test_a_refused_event_leaves_the_run_as_it_was(db, act, message):
    model = gs.Model(0, 0.5)
    run = db.grow("a", model, genes=5, start="star:5", seed=1)
    with pytest.raises(gs.InputError, match=message):
        act(run)
    assert db.runs()["status"].tolist() == ["complete"]
    assert_same_network(run.grow(genes=9).load(), gs.simulate(model, 9, start="star:5", seed=1))


def test_an_inert_gene_cannot_be_given_a_link(db):
    run = db.grow("a", gs.Model(0, 0, keep_inert=True), genes=3, start="star:2")
    with pytest.raises(gs.InputError, match="Gene 2 is inert"):
        run.innovate(0, 2)


def test_a_runaway_stores_nothing(db):
    with pytest.raises(gs.BudgetError, match="supercritical"):
        db.grow("a", gs.Model(0.5, 0.5, gs.RichGetsRicher(100)), genes=50_000)
    assert db.runs().empty


@pytest.mark.parametrize("step", [20, 40])
def test_a_saved_network_grows_on_as_if_it_had_grown_there(db, step):
    net = gs.simulate(MODEL, genes=50, seed=2).at(step)
    run = db.save("a", net)
    assert_same_network(run.load(), net)
    assert_same_network(run.grow(genes=70).load(), gs.simulate(MODEL, genes=70, seed=2))


def test_an_imported_network_says_how_it_can_grow(db):
    with pytest.raises(gs.InputError, match=r"no model.*--start run:NAME"):
        db.save("a", network_of(("a", "b"))).step()


def test_a_handle_that_has_fallen_behind_catches_up(db):
    mine = db.grow("a", MODEL, genes=20, seed=1)
    mine.step()
    db.run("a").step()
    assert mine.step().gene == 22
    db.run("a").grow(genes=30)
    assert mine.duplicate(29).parent == 29
    mine.verify()
    db.run("a").delete()
    with pytest.raises(gs.NotFoundError):
        mine.step()


def test_a_full_database_is_not_met_with_advice_to_resume(db, monkeypatch):
    class FullError(ClientError):
        code = "Neo.ClientError.Transaction.TransactionHookFailed"
        message = "You have exceeded the logical size limit of 200000 nodes in your database."

    def refuse(*_):
        raise FullError

    run = db.grow("a", MODEL, genes=20)
    monkeypatch.setattr(changes, "write", refuse)
    with pytest.raises(gs.ServerError, match="is full") as refusal:
        run.grow(genes=30)
    assert "resume" not in str(refusal.value)
