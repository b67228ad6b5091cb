"""Names, listing, verifying, deleting and replacing."""

import multiprocessing
import pickle
from dataclasses import dataclass
from operator import methodcaller
from typing import ClassVar

import pytest
from pandas.testing import assert_frame_equal

import genesim as gs
from genesim.store import reading
from tests.support.networks import MODEL, assert_same_network, count, network_of

OWN_DATA = """
MATCH (ours:Gene {run: 'a', id: 0}), (next:Gene {run: 'a', id: 1})
CREATE (own:Gene {name: 'TP53'})-[:REGULATES {id: 0, step: 0}]->(ours),
       (ours)-[:REGULATES {step: 0}]->(own),
       (next)-[:REGULATES {evidence: 'ChIP'}]->(ours),
       (:Gene {run: 'a', id: 'ENSG1'}), (:Gene {run: 'a', id: 5000})
"""


@pytest.mark.parametrize(
    "name", ["two words", 'it\'s "x"', "`) DETACH DELETE n //", "levure-é", "7"]
)
def test_any_text_is_a_name(db, name):
    run = db.grow(name, MODEL, genes=20, seed=1)
    assert db.runs()["name"].tolist() == [name]
    assert run.query("families")["genes"].sum() == 20
    db.run(name).delete()
    assert count(db, "(n)") == 0


@pytest.mark.parametrize("name", ["", " ", "a\nb", "x" * 201, None, 7])
def test_what_cannot_be_a_name_is_refused(db, name):
    with pytest.raises(gs.InputError, match="The run's name is"):
        db.grow(name, MODEL, genes=20)


def test_a_name_in_use_is_refused_and_a_near_miss_is_suggested(db):
    db.grow("yeast", MODEL, genes=20, seed=1)
    with pytest.raises(gs.InputError, match=r'"yeast" already exists \(20 genes\).*--replace'):
        db.save("yeast", network_of(("a", "b")))
    with pytest.raises(gs.NotFoundError, match='Did you mean "yeast"'):
        db.run("Yest")


def test_runs_and_summary_describe_what_is_stored(db):
    run = db.grow("b", MODEL, genes=50, start="star:5", seed=2**62 + 1)
    db.save("a", network_of(("x", "y")))
    net, runs = gs.simulate(MODEL, genes=50, start="star:5", seed=2**62 + 1), db.runs()
    assert runs[["name", "status", "genes", "links"]].to_numpy().tolist() == [
        ["a", "complete", 2, 1],
        ["b", "complete", 50, len(net.links)],
    ]
    assert runs["seed"][1] == 2**62 + 1
    expected = {
        "tfs": net.genes["is_tf"].sum(),
        "regulators": net.links["source"].nunique(),
        "families": 5,
        "inherited links": (net.links["origin"] == "inherited").sum(),
        "innovated links": (net.links["origin"] == "innovated").sum(),
    }
    assert expected.items() <= run.summary().items()


def test_a_newer_format_is_refused_by_name_and_hides_no_other_run(db):
    db.grow("a", MODEL, genes=20)
    db.cypher("CREATE (:GenesimRun {name: 'future', format: 4})", write=True)
    with pytest.raises(gs.GenesimError, match=r'"future" is stored in format 4.*Upgrade'):
        db.run("future")
    with pytest.raises(gs.GenesimError, match="format 4"):
        db.grow("future", MODEL, genes=20, replace=True)
    assert db.runs()["status"].tolist() == ["complete", "newer format"]


GENE = "MATCH (g:Gene {run: 'a', id: 39})"
LINK = "MATCH (a)-[r:REGULATES {id: 20}]->(b)"


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (f"{GENE} DETACH DELETE g", "Gene 39: missing"),
        (f"{LINK} DELETE r", "Link 20: missing"),
        (f"{LINK} CREATE (a)-[s:REGULATES]->(b) SET s = properties(r)", "Link 20: doubled"),
        (f"{LINK} CREATE (a)-[:REGULATES]->(b)", "an output is doubled"),
        (f"{LINK} CREATE (a)-[:REGULATES {{id: 9999, step: 1}}]->(b)", "never gave out"),
        (f"{LINK} CREATE (b)-[:REGULATES {{id: 9999, step: 999}}]->(a)", "beyond the run's last"),
        (f"{LINK} SET r.origin = 'made up'", "Link 20: the origin"),
        (f"{LINK} SET r.id = 'twenty'", "a value it cannot have"),
        (
            "MATCH ()-[r {origin: 'inherited'}]->() SET r.parent_link = 0",
            "not the one that was copied",
        ),
        ("MATCH ()-[r {origin: 'innovated'}]->() SET r.root_origin = 'start'", "root origin"),
        (f"{GENE} MATCH (g)-[r:DUPLICATED_FROM]->() DELETE r", "Gene 39: DUPLICATED_FROM"),
        (f"{GENE} SET g.parent = 77", "Gene 39: the parent is not an older gene"),
        (f"{GENE} SET g.family = g.family + 1", "Gene 39: the family"),
        (f"{GENE} SET g.generation = 30", "Gene 39: the generation"),
        (f"{GENE} SET g.name = 'g0'", "the name of another"),
        (f"{GENE} SET g.name = 'g40'", "names or links are not those"),
        (f"{LINK} REMOVE r.root_origin", "Link 20: the root origin"),
        ("MATCH (r:GenesimRun) SET r.provenance = '{'", "its provenance is not"),
        (f"{GENE} SET g.generation = g.generation + 0.5", "a value it cannot have"),
        (f"{GENE} SET g.name = 39", "name is not text"),
        ("MATCH ()-[r {origin: 'start'}]->() SET r.inherited_as = 'self'", "was not inherited"),
        ("MATCH (r:GenesimRun) SET r.c_in = 0.9", "c_in is 0.9, but its provenance says 0.4"),
        ("MATCH (g:TF) REMOVE g:TF", "the TF label"),
        ("CREATE (:Gene {run: 'a', id: 40, step: 31})", "beyond the run's last"),
        (
            "MATCH (r:GenesimRun) "
            "SET r.provenance = replace(r.provenance, '\"seed\": 1', '\"seed\": 2')",
            "not those that its model and seed give",
        ),
    ],
)
def test_verify_finds_damage_and_the_run_can_still_be_deleted(db, damage, message):
    run = db.grow("a", MODEL, genes=40, seed=1)
    db.cypher(damage, write=True)
    with pytest.raises(gs.DamagedRunError, match=message):
        run.verify()
    assert db.runs()["name"].tolist() == ["a"]
    run.delete(detach=True)
    assert count(db, "(n)") == 0


def test_verify_finds_nothing_in_that_run_as_it_was_written(db):
    db.grow("a", MODEL, genes=40, seed=1).verify()


def test_growth_stops_rather_than_link_to_a_gene_that_has_gone(db):
    run = db.grow("a", gs.Model(1, 1), genes=5, start="star:5", seed=1)
    run.step()
    db.cypher("MATCH (g:Gene {id: 0}) DETACH DELETE g", write=True)
    with pytest.raises(gs.DamagedRunError, match="lost a gene"):
        run.step()
    assert count(db, "(:Gene)") == 5


def test_delete_and_replace_touch_one_run_only(db):
    for name in ("a", "b", "c"):
        db.grow(name, MODEL, genes=30, seed=1)
    db.run("a").delete()
    db.grow("b", MODEL, genes=20, seed=2, replace=True).verify()
    assert_same_network(db.run("b").grow(genes=25).load(), gs.simulate(MODEL, genes=25, seed=2))
    assert_same_network(db.run("c").load(), gs.simulate(MODEL, genes=30, seed=1))
    assert count(db, "(n)") == 25 + 30 + 2


def test_a_replacement_that_fails_leaves_the_old_run(db):
    run = db.grow("a", MODEL, genes=30, seed=1)
    with pytest.raises(gs.BudgetError):
        db.grow("a", MODEL, genes=300, max_links=50, replace=True)
    assert_same_network(run.load(), gs.simulate(MODEL, genes=30, seed=1))


def test_users_own_genes_and_links_are_not_counted_and_not_lost(db):
    run = db.grow("a", MODEL, genes=10, start="star:10", seed=1)
    db.cypher(OWN_DATA, write=True)
    run.grow(genes=30).verify()
    assert run.summary()["links of your own"] == "1, not counted: run.innovate adds links"
    assert_same_network(run.load(), gs.simulate(MODEL, genes=30, start="star:10", seed=1))
    everything = count(db, "()-->()")
    for destroy in (run.delete, lambda: db.grow("a", MODEL, genes=20, replace=True)):
        with pytest.raises(
            gs.InputError, match=r"relationships that genesim did not make.*--detach"
        ):
            destroy()
    assert count(db, "()-->()") == everything
    run.verify()
    run.delete(detach=True)
    assert count(db, "(n)") == 3


def test_users_genes_in_the_way_of_a_run_stop_it_and_leave_no_half_run(db):
    db.cypher("CREATE (:Gene {run: 'a', id: 3})", write=True)
    with pytest.raises(gs.InputError, match="genesim did not make already have"):
        db.grow("a", MODEL, genes=20)
    assert count(db, "(n)") == 1


def test_a_broken_lineage_is_not_grown_on(db):
    db.grow("a", MODEL, genes=40, seed=1)
    db.cypher(f"{GENE} SET g.generation = 30", write=True)
    with pytest.raises(gs.DamagedRunError, match="the generation"):
        db.run("a").step()


@dataclass(frozen=True)
class FromTheHub(gs.Rule):
    name: ClassVar[str] = "from-the-hub"
    step: float  # A run's node has a property of this name too.

    def innovate(self, attempt):
        attempt.link(0, attempt.copy())


MOVE_NEWEST_LINK = """
MATCH (source)-[old:REGULATES]->(target) WITH old, target ORDER BY old.id DESC LIMIT 1
MATCH (other:Gene {id: 2}) CREATE (other)-[new:REGULATES]->(target)
SET new = properties(old) DELETE old
"""


@pytest.mark.parametrize("kind", ["imported", "user's rule"])
@pytest.mark.parametrize(
    ("change", "message"),
    [(MOVE_NEWEST_LINK, "A link"), ("MATCH (g:Gene {id: 1}) SET g.name = 'x'", "A gene's name")],
)
def test_verify_notices_a_plausible_change_without_a_replay(db, kind, change, message):
    if kind == "imported":
        run = db.save("a", network_of(("a", "b"), ("c", "d"), ("a", "e")))
    else:
        run = db.grow("a", gs.Model(0, 0, FromTheHub(0.5)), 9, start="star:5", batch=3)
        run.step()
    run.verify()
    db.cypher(change, write=True)
    with pytest.raises(gs.DamagedRunError, match=f"{message} has changed since it was written"):
        run.verify()


def test_settings_are_plain_properties_that_leave_the_runs_own_alone(db):
    db.grow("a", gs.Model(0, 0.5, FromTheHub(0.5)), 9, start="star:5", seed=3)
    [node] = db.cypher("MATCH (r:GenesimRun {c_in: 0.0, c_out: 0.5, seed: 3}) RETURN r")["r"]
    expected = {"innovation": "from-the-hub", "innovation_step": 0.5, "step": 4, "start": "star"}
    assert expected.items() <= node.items()


PAIR = "MATCH (a:Gene {run: 'a', id: 1}), (b:Gene {run: 'a', id: 2})"


@pytest.mark.parametrize(
    "own",
    [
        f"{PAIR} CREATE (a)-[:DUPLICATED_FROM]->(b)",
        f"{PAIR} CREATE (a)-[:REGULATES {{step: 1, id: 3, origin: 'ChIP'}}]->(b)",
        f"{PAIR} CREATE (:Note {{run: 'a'}})-[:DUPLICATED_FROM]->(b)",
        f"{GENE} MATCH (g)-[:DUPLICATED_FROM]->(parent) CREATE (g)-[:DUPLICATED_FROM]->(parent)",
        f"{LINK} CREATE (b)-[s:REGULATES]->(a) SET s = properties(r)",
        "CREATE (:Gene {run: 'a', id: 40, step: 31})",
    ],
)
def test_nothing_of_a_users_own_goes_without_detach(db, own):
    run = db.grow("a", MODEL, genes=40, seed=1)
    db.cypher(own, write=True)
    before = count(db, "(n)"), count(db, "()-->()")
    for destroy in (run.delete, lambda: db.grow("a", MODEL, genes=20, replace=True)):
        with pytest.raises(gs.InputError, match=r"that genesim did not make.*--detach"):
            destroy()
    assert (count(db, "(n)"), count(db, "()-->()")) == before
    run.delete(detach=True)
    assert count(db, "(n WHERE NOT n:Note)") == 0


def test_a_relationship_on_the_runs_own_node_outlives_a_replacement_and_stops_a_deletion(db):
    db.grow("a", MODEL, genes=20)
    db.cypher("MATCH (run:GenesimRun) CREATE (:Note)-[:ABOUT]->(run)", write=True)
    run = db.grow("a", MODEL, genes=25, replace=True)
    with pytest.raises(gs.InputError, match="ABOUT on its own node"):
        run.delete()
    run.verify()
    run.delete(detach=True)
    assert count(db, "(n)") == 1


def test_an_empty_listing_has_the_usual_types(db):
    empty = db.runs()
    db.grow("a", MODEL, genes=20)
    assert_frame_equal(empty, db.runs()[:0])


def test_edited_frames_are_not_stored_silently(db):
    net = network_of(("a", "b"))
    net.genes.loc[0, "name"] = "edited"
    with pytest.warns(UserWarning, match=r"net\.genes has been edited"):
        assert db.save("a", net).load().genes["name"].tolist() == ["a", "b"]


def test_a_run_reaches_a_spawned_worker_without_password_or_kernel(db):
    run = db.grow("a", MODEL, genes=200, seed=1)
    event = run.step()
    assert len(pickle.dumps(run)) < 1000
    assert db.auth[1].encode() not in pickle.dumps((db, run))
    assert_frame_equal(pickle.loads(pickle.dumps(event)).links, event.links)
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        assert pool.apply(methodcaller("summary"), [run])["genes"] == 201
        assert pool.apply(methodcaller("runs"), [db])["name"].tolist() == ["a"]


def test_cypher_on_a_run_fills_in_its_name(db):
    run, _ = db.grow("a", MODEL, genes=20), db.grow("b", MODEL, genes=30)
    text = "MATCH (g:Gene {run: $run}) WHERE g.id >= $least RETURN count(g) AS n"
    assert run.cypher(text, least=5)["n"][0] == run.cypher(text, {"least": 5})["n"][0] == 15


@pytest.mark.parametrize("rows_always_counted", [0, 1000])
@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (f"{GENE} DETACH DELETE g", "39 genes where genesim wrote 40"),
        (f"{LINK} CREATE (b)-[:REGULATES {{step: 1}}]->(a)", "links where genesim wrote"),
    ],
)
def test_a_damaged_run_does_not_look_whole(db, damage, message, rows_always_counted, monkeypatch):
    monkeypatch.setattr(reading, "_ROWS_ALWAYS_COUNTED", rows_always_counted)
    run = db.grow("a", MODEL, genes=40, seed=1)
    db.cypher(damage, write=True)
    sound = db.grow("b", MODEL, genes=20, seed=1)
    advice = f"{message}.*`genesim verify a`.*run.innovate.*not by CREATE"
    assert db.runs()["status"].tolist() == ["damaged", "complete"]
    with pytest.warns(UserWarning, match=advice):
        assert run.summary()["status"] == "damaged"
    with pytest.raises(gs.DamagedRunError, match=advice):
        run.query("families")
    assert sound.query("families")["genes"].sum() == 20


def test_a_damaged_member_marks_its_ensemble(db):
    db.grow_ensemble("e", MODEL, genes=20, replicates=2, seed=1)
    db.cypher("MATCH (g:Gene {run: 'e/1', id: 19}) DETACH DELETE g", write=True)
    assert db.runs()["status"].tolist() == ["damaged"]


def test_a_preset_gives_size_and_start_and_a_run_can_be_the_start(db):
    run = db.grow("a", gs.preset("yeast"), genes=110, seed=1)
    assert run.load() == gs.simulate(gs.preset("yeast").model, 110, start="star", seed=1)
    expected = gs.simulate(MODEL, 115, start=run.load(), seed=1)
    assert db.grow("b", MODEL, 115, start=run, seed=1).load() == expected
    ens = db.grow_ensemble("e", gs.preset("yeast"), genes=101, replicates=1)
    assert ens.summary()["start"] == "star, 100 genes"
    assert (
        db.grow_ensemble("f", MODEL, 111, start=run, replicates=1).run(0).load(0).gene_count == 110
    )
