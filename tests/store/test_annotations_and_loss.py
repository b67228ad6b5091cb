"""Attributes, paralog groups and lost links in the database."""

import json
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import genesim as gs
from genesim.store import batches
from tests.support.networks import LOSING, MODEL, assert_same_network, count, network_of

AWKWARD = "a `b` $c \\u0060 'd'"
TABLES = {
    "genes": pd.DataFrame(
        {"name": ["crp", "lacZ"], "length": [210, 2**62], AWKWARD: ["é", None], "tf": [True, False]}
    ),
    "links": pd.DataFrame({"source": "crp", "target": ["lacZ", "crp"], "weight": [1.0, np.inf]}),
    "paralogs": pd.DataFrame({"group": ["HTH", "HTH", AWKWARD], "gene": ["crp", "lacI", "crp"]}),
}
PLAIN = network_of(("crp", "lacZ"), ("lacI", "lacZ"), ("crp", "crp"), ("crp", "lacI"))


@pytest.fixture(scope="module")
def lac():
    return PLAIN.annotate(**TABLES)


def rows(run, text):
    return run.cypher(text).to_numpy().tolist()


@pytest.mark.parametrize("way", ["save", "annotate"])
def test_annotations_are_plain_properties_and_come_back_equal(db, lac, way):
    run = db.save("a", lac) if way == "save" else db.save("a", PLAIN).annotate(**TABLES)
    assert rows(run, "MATCH (g:Gene {run: $run, tf: true}) RETURN g.name, g.length") == [
        ["crp", 210]
    ]
    assert rows(run, "MATCH ()-[r:REGULATES {weight: 1}]->(b) RETURN b.name") == [["lacZ"]]
    members = "MATCH (g)-[:IN_GROUP]->(:ParalogGroup {run: $run, name: 'HTH'}) RETURN g.name"
    assert sorted(rows(run, members)) == [["crp"], ["lacI"]]
    assert_same_network(run.load(), lac)
    assert run.provenance == lac.provenance
    assert run.summary()["paralog groups"] == 2
    run.verify()


def test_only_a_run_that_uses_an_addition_has_format_2(db, lac):
    db.save("plain", PLAIN)
    db.save("annotated", lac)
    db.grow("nothing lost yet", LOSING, genes=10, seed=1)
    formats = db.cypher("MATCH (r:GenesimRun) RETURN r.name AS name, r.format AS format")
    assert dict(formats.to_numpy()) == {"plain": 1, "annotated": 2, "nothing lost yet": 2}


def test_a_second_annotation_updates_values_and_replaces_the_groups(db, lac):
    second = {
        "genes": pd.DataFrame({"name": ["crp", "lacI"], "length": [None, 0.5]}),
        "paralogs": pd.DataFrame({"group": "new", "gene": ["lacZ", "lacI"]}),
    }
    with pytest.warns(UserWarning, match="replace the ones"):
        run, expected = db.save("a", lac).annotate(**second), lac.annotate(**second)
    assert_same_network(run.load(), expected)
    assert count(db, "(:ParalogGroup)") == 1
    run.verify()


@pytest.mark.parametrize("batch", [1, None])
def test_a_run_with_loss_and_annotations_is_the_simulated_network(db, lac, batch):
    expected = gs.simulate(LOSING, genes=50, start=lac, seed=1)
    run = db.grow("a", LOSING, genes=30, start=lac, seed=1, batch=batch)
    db.run("a").grow(genes=49).step()
    assert_same_network(run.load(), expected)
    assert_same_network(run.load(step=20), expected.at(20))
    lost = rows(run, "MATCH (a)-[r:REGULATED]->(b) RETURN r.id, a.id, b.id, r.lost ORDER BY r.id")
    assert lost == expected.lost_links[["id", "source", "target", "lost"]].to_numpy().tolist() != []
    sizes = count(db, "()-[:REGULATES]->()"), run.link_count, db.runs()["links"][0]
    assert sizes == (expected.link_count,) * 3
    assert run.summary()["inherited links"] == (expected.links["origin"] == "inherited").sum()
    run.verify()


def test_an_event_names_the_links_that_were_lost(db):
    run = db.grow("a", gs.Model(1, 1, loss_out=1), genes=4, start="star:4", seed=1)
    run.cypher("MATCH ()-[r:REGULATES {id: 2}]->() SET r.mine = 'kept'", write=True)
    assert run.duplicate(0).lost == (1, 2, 3)
    assert rows(run, "MATCH ()-[r:REGULATED {id: 2}]->() RETURN r.mine") == [["kept"]]
    run.innovate(0, 2)
    run.verify()
    assert gs.replay(run.provenance) == run.load()


@pytest.mark.parametrize("past", [False, True])
def test_copies_inherit_what_was_added_after_growth_began(db, past):
    grown = gs.simulate(MODEL, genes=30 if past else 20, start="star:3", seed=1).at(17)
    names = grown.genes["name"]
    run = db.save("a", grown).annotate(genes=pd.DataFrame({"name": names, "old": names}))
    genes = run.grow(genes=40).load().genes
    assert genes["old"][20:].tolist() == genes["old"][genes["parent"][20:]].tolist()
    assert genes["old"].notna().all()
    run.verify()


def test_properties_that_were_set_in_cypher_can_be_adopted(db, lac):
    run = db.save("a", lac)
    run.cypher(
        "MATCH (g:Gene {name: 'lacI'}) SET g.mine = 3, g.length = 'long', g.l = [1]", write=True
    )
    run.cypher("MATCH ()-[r:REGULATES {id: 1}]->() SET r.checked = true", write=True)
    with pytest.raises(gs.DamagedRunError, match=r'"length".*--adopt'):
        run.load()
    with pytest.warns(UserWarning, match="stay in the database alone: l"):
        net = run.annotate(adopt=True).load()
    assert net.genes["mine"].tolist() == [pd.NA, pd.NA, 3]
    assert net.genes["length"].tolist() == ["210", str(2**62), "long"]
    assert net.links["checked"].tolist() == [pd.NA, True, pd.NA, pd.NA]
    assert net.paralogs.equals(lac.paralogs)
    assert count(db, "(:Gene {l: [1]})") == 1
    run.verify()


def test_annotate_never_overwrites_what_a_user_made(db):
    run = db.save("a", PLAIN)
    run.cypher("MATCH (g:Gene {name: 'lacI'}) SET g.length = 3", write=True)
    run.cypher("CREATE (:ParalogGroup {run: $run, name: 'HTH'})", write=True)
    with pytest.raises(gs.InputError, match=r'"length" that was set in Cypher.*--adopt'):
        run.annotate(genes=TABLES["genes"])
    with pytest.raises(gs.InputError, match="ParalogGroup nodes that genesim did not make"):
        run.annotate(paralogs=TABLES["paralogs"])
    assert run.annotate(genes=TABLES["genes"], adopt=True).load().genes["length"][2] == 3
    run.delete()
    assert count(db, "(n)") == 1


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ("MATCH (g:Gene {id: 0}) SET g.length = 211", "gene's attributes or paralog groups"),
        ("MATCH (:Gene {id: 2})-[r:IN_GROUP]->() DELETE r", "gene's attributes or paralog groups"),
        ("MATCH ()-[r {id: 0}]->() REMOVE r.weight", "link's attributes"),
        ("MATCH ()-[r:REGULATED]->() WITH r LIMIT 1 SET r.lost = r.lost + 1", "not to one copy"),
        ("MATCH ()-[r:REGULATED]->() WITH r LIMIT 1 DELETE r", "missing"),
    ],
)
def test_verify_notices_a_change_to_any_addition(db, lac, change, message):
    run = db.grow("a", LOSING, genes=30, start=lac, seed=1)
    db.cypher(change, write=True)
    with pytest.raises(gs.DamagedRunError, match=message):
        run.verify()


def test_delete_and_replace_take_all_of_ours_and_nothing_of_a_users(db, lac):
    run = db.grow("a", LOSING, genes=30, start=lac, seed=1)
    other = PLAIN.annotate(paralogs=pd.DataFrame({"group": "HTH", "gene": ["lacZ", "crp"]}))
    assert_same_network(db.save("a", other, replace=True).load(), other)
    assert count(db, "(n)") == 1 + 3 + 1
    db.cypher("MATCH (g:ParalogGroup) CREATE (:Note)-[:ABOUT]->(g)", write=True)
    for remove in (run.delete, lambda: db.save("a", PLAIN, replace=True)):
        with pytest.raises(gs.InputError, match='ABOUT on the paralog group "HTH"'):
            remove()
    run.delete(detach=True)
    assert count(db, "(n)") == count(db, "(:Note)") == 1


@pytest.mark.parametrize("most_rows", [batches.MOST_ROWS, 60])
def test_an_ensemble_may_have_loss_and_an_annotated_start(db, lac, most_rows, monkeypatch):
    monkeypatch.setattr(batches, "MOST_ROWS", most_rows)
    options = {"genes": 25, "start": lac, "replicates": 2, "seed": 1}
    ens, sweep = (
        db.grow_ensemble("e", [MODEL, LOSING], **options),
        gs.sweep([MODEL, LOSING], **options),
    )
    pd.testing.assert_frame_equal(ens.table.drop(columns="run"), sweep.table)
    for row, run in enumerate(ens):
        assert_same_network(run.load(), sweep.network(row))
    assert db.runs()["links"][0] == ens.summary()["links"] == sweep.table["links"].sum()
    assert count(db, "(:GenesimRun {loss_in: 0.7})") == 2
    ens.verify()
    ens.delete()
    assert count(db, "(n)") == 0


def test_a_reader_always_sees_a_valid_network_while_links_are_lost(db):
    whole = gs.simulate(LOSING, genes=200, seed=1)
    run, steps = db.grow("a", LOSING, genes=10, seed=1), set()
    with ThreadPoolExecutor() as pool:
        writer = pool.submit(db.run("a").grow, genes=200, batch=1)
        while not writer.done():
            seen = run.load()
            assert_same_network(seen, whole.at(seen.last_step))
            run.verify()
            steps.add(seen.last_step)
            now = db.cypher("MATCH (run:GenesimRun {name: 'a'}) RETURN run.step AS step")["step"][0]
            assert run.query("link-origins", step=now)["links"].sum() == whole.at(now).link_count
    assert steps - {0, whole.last_step}
    assert_same_network(writer.result().load(), whole)


def test_the_commands_go_from_files_to_an_annotated_export(db, cli, tmp_path):
    (tmp_path / "net.csv").write_text("tf,target,weight,PMID\ncrp,lac-Z,-1,12\nlacI,lac-Z,1,13\n")
    (tmp_path / "pairs.txt").write_text("CRP;lacI\nlacZ;fur\n")
    imported = cli("import", "a", "net.csv", "--rename", "weight=sign")
    assert 'left out the column "PMID"' in imported.stderr
    annotated = cli("annotate", "a", "--paralogs", "pairs.txt", "--loose-names")
    assert annotated.stderr.count("3 of the 4 names") == 1
    assert "link attributes: sign; paralog groups: 2" in annotated.stdout
    assert cli("export", "a", "out.csv", "--format", "beeline").returncode == 0
    assert (tmp_path / "out.csv").read_text() == "Gene1,Gene2,Type\ncrp,lac-Z,-\nlacI,lac-Z,+\n"
    assert cli("annotate", "a").returncode == 2


def test_an_ensemble_is_exported_to_a_file_for_each_member(db, cli, tmp_path):
    ens = db.grow_ensemble("e", LOSING, genes=20, replicates=2, seed=1)
    assert cli("export", "e", "net.v1.csv.gz").returncode == 0
    assert [gs.read(tmp_path / f"net.v1-{row}.csv.gz") for row in (0, 1)] == [
        run.load() for run in ens
    ]


@pytest.mark.parametrize("fixture", ["format_2.json", "format_3.json"])
def test_a_run_that_a_release_stored_opens_whole_and_resumes(db, fixture):
    """Each file has all nodes and relationships of a run, as its format first had them."""
    stored = json.loads((Path(__file__).parents[1] / fixture).read_text(encoding="utf-8"))
    db.save("indexes", PLAIN).delete()
    for node in stored["nodes"]:
        db.cypher(f"CREATE (n:{':'.join(node['labels'])}) SET n = $properties", node, write=True)
    for link in stored["relationships"]:
        ends = "MATCH (a {name: $source}), (b {name: $target})"
        db.cypher(
            f"{ends} CREATE (a)-[r:{link['type']}]->(b) SET r = $properties", link, write=True
        )
    run = db.run("stored")
    run.verify()
    net = run.load()
    for table, kind in ((net.links, "REGULATES"), (net.lost_links, "REGULATED")):
        found = table.drop(columns=["source", "target"]).to_dict("records")
        expected = [link["properties"] for link in stored["relationships"] if link["type"] == kind]
        assert [{k: v for k, v in row.items() if pd.notna(v)} for row in found] == expected != []
    aliases = [
        node["properties"]["name"] for node in stored["nodes"] if "GeneAlias" in node["labels"]
    ]
    assert net.aliases["alias"].tolist() == aliases
    assert run.grow(genes=20).load() == gs.replay(run.provenance)


@pytest.mark.parametrize("way", ["save", "annotate"])
def test_aliases_are_nodes_that_cypher_finds_by_name(db, way):
    start = PLAIN.annotate(genes=pd.DataFrame({"name": ["crp"], "aliases": ["an attribute"]}))
    first = pd.DataFrame({"name": ["crp", "lacI"], "locus": ["b3357", "b0345"]})
    second = pd.DataFrame({"name": ["crp"], "other": ["cap"]})
    net = start.annotate(aliases=first).annotate(aliases=second)
    run = db.save("a", net if way == "save" else start)
    if way == "annotate":
        run.annotate(aliases=first).annotate(aliases=second)
    known = "MATCH (g:Gene)-[:KNOWN_AS]->(:GeneAlias {run: $run, name: 'cap'}) RETURN g.name"
    assert rows(run, known) == [["crp"]]
    assert_same_network(run.load(), net)
    assert (run.summary()["aliases"], count(db, "(:GenesimRun {format: 3})")) == (3, 1)
    db.save("a", net, replace=True).verify()
    db.cypher("MATCH (alias:GeneAlias {name: 'cap'}) SET alias.name = 'CAP'", write=True)
    with pytest.raises(gs.DamagedRunError, match="aliases have changed"):
        run.verify()
    db.cypher("MATCH (alias:GeneAlias {name: 'CAP'}) CREATE (:Note)-[:ABOUT]->(alias)", write=True)
    with pytest.raises(gs.InputError, match='ABOUT on the alias "CAP"'):
        run.delete()
    run.delete(detach=True)
    assert count(db, "(n)") == 1


def test_a_name_past_the_limit_of_an_index_is_refused_by_name(db):
    longest = "é" * 4080  # With the run's name, these are the 8,161 bytes that fit.
    run = db.save("a", network_of((longest, "b")))
    with pytest.raises(gs.InputError, match=r"The gene 'ééé.*8,161 bytes.*at most 8,160"):
        db.save("b", network_of((longest + "x", "b")))
    with pytest.raises(gs.InputError, match="The paralog group 'ééé"):
        run.annotate(paralogs=pd.DataFrame({"group": longest + "x", "gene": [longest, "b"]}))
    assert db.runs()["name"].tolist() == ["a"]
