"""Everyday Cypher: parameters, users' files, limits, notices, graphs, plans and writes."""

import json
import pickle
from math import comb

import numpy as np
import pandas as pd
import pytest

import genesim as gs
from genesim.events import Rewire
from genesim.store.connection import Connection
from tests.support.networks import MODEL, network_of

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

TARGETS = """// The targets of a gene.
// $gene = "crp": id of the regulator
// $prefix = "": how their names begin: any text
MATCH (:Gene {run: $run, id: $gene})-[:REGULATES]->(target)  // not $this; nor that
WHERE target.name STARTS WITH $prefix AND target.name <> 'a;b // $c é'
RETURN target.name AS name ORDER BY name;
"""


@pytest.fixture
def run(db):
    return db.save("a", network_of(("crp", "lacZ"), ("crp", "Zoë"), ("lacI", "lacZ")))


@pytest.fixture
def file(tmp_path):
    def save(text, encoding="utf-8"):
        (path := tmp_path / "mine.cypher").write_bytes(text.encode(encoding))
        return path

    return save


def test_a_listing_warns_only_where_its_default_limit_cuts_it(db):
    run = db.save("fans", network_of(*((tf, f"t{n}") for tf in "ab" for n in range(25))))
    with pytest.warns(
        UserWarning, match='limit is 100 rows, and there are more.*limit="all"'
    ) as caught:
        assert len(run.query("bi-fans")) == 100
    assert caught[0].filename == __file__
    assert len(run.query("bi-fans", limit=100)) == 100
    assert len(run.query("bi-fans", gene="t3")) == 24
    whole = run.query("bi-fans", limit="all")
    assert len(whole) == comb(25, 2)
    assert whole["limit"].isna().all()
    assert not whole["truncated"].any()
    assert [len(run.query("hubs", limit=limit)) for limit in (None, "all", 10**12)] == [20, 27, 27]


def test_a_number_that_could_mean_two_genes_says_so(db):
    run = db.save("numbers", network_of(("2", "7157"), ("a", "b")))
    names = run.load().genes["name"].tolist()
    with pytest.warns(UserWarning, match=f'gene=2 could mean two genes.*"{names[2]}".*gene="2"'):
        assert run.query("targets", gene=2).equals(run.query("targets", gene=names[2]))
    assert run.query("targets", gene="2")["name"].tolist() == ["7157"]
    run.query("targets", gene=1)
    with pytest.raises(gs.NotFoundError, match=r'ids go from 0 to 3.*gene="7157"'):
        run.query("regulators", gene=7157)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("MATCH (g:gene) RETURN count(g)", 'label "gene".*Did you mean "Gene"'),
        ("MATCH ()-[r:REGULATE]->() RETURN count(r)", 'type "REGULATE".*mean "REGULATES"'),
        ("MATCH (g:Gene) RETURN count(g.famliy)", 'property "famliy".*mean "family"'),
    ],
)
def test_a_misspelt_name_is_reported_each_time_and_not_logged(db, caplog, text, message):
    for _ in range(2):
        with pytest.warns(UserWarning, match=message):
            assert db.cypher(text).to_numpy().tolist() == [[0]]
    assert caplog.records == []


def test_no_notice_is_about_our_schema_or_a_name_that_has_come_to_exist(db):
    db.cypher("MATCH (r:GenesimRun)-[:DUPLICATED_FROM]->(:TF) RETURN r.max_links, r.strength")
    label = f"Label{db.cypher('RETURN timestamp()').iloc[0, 0]}"
    with pytest.warns(UserWarning, match=label):
        db.cypher(f"MATCH (n:{label}) RETURN n")
    db.cypher(f"MERGE (n:{label} {{{label}: 1}})", write=True)
    assert len(db.cypher(f"MATCH (n:{label}) RETURN n")) == 1


TABLE = pd.DataFrame({"name": ["crp", None], "n": pd.array([1, None]), "x": [np.nan, 0.5]})
ROWS = [{"name": "crp", "n": 1, "x": None}, {"name": None, "n": None, "x": 0.5}]


@pytest.mark.parametrize(
    ("text", "value", "expected"),
    [
        ("UNWIND $v AS row RETURN collect(row)", TABLE, ROWS),
        ("WITH $v AS rows UNWIND rows AS row RETURN collect(row.x)", TABLE, [0.5]),
        ("RETURN $v", TABLE.set_index("x"), ROWS),
        ("RETURN $v.inner", {"inner": TABLE}, ROWS),
        ("RETURN $v.name", TABLE, ["crp", None]),
        ("WITH $v AS table RETURN table['n']", TABLE, [1, None]),
        ("RETURN $v", TABLE["x"], [None, 0.5]),
        ("RETURN $v.name", TABLE.iloc[0], "crp"),
        ("RETURN $v", TABLE.columns, ["name", "n", "x"]),
        ("RETURN $v", np.eye(2, dtype=np.int8), [[1, 0], [0, 1]]),
        ("RETURN $v", np.array([(1, 2.5)], [("a", int), ("b", float)]), [{"a": 1, "b": 2.5}]),
        ("RETURN $v", [{3}, range(2), np.float32(0.5), pd.NA], [[3], [0, 1], 0.5, None]),
    ],
)
def test_tables_and_arrays_are_parameters(db, text, value, expected):
    assert db.cypher(text, {"v": value}).iloc[0, 0] == expected


@pytest.mark.parametrize("value", [pd.DataFrame([[1]]), TABLE[["n", "n"]], object(), 2**70])
def test_a_parameter_that_cypher_cannot_hold_is_refused(db, value):
    with pytest.raises(gs.InputError, match=r"column names|cannot be sent"):
        db.cypher("RETURN $v", {"v": value})


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_a_users_file_is_read_however_it_was_saved(file, encoding, newline):
    query = gs.read_query(file(TARGETS.replace("\n", newline), encoding))
    assert query.text == TARGETS
    defaults = {name: parameter.default for name, parameter in query.parameters.items()}
    assert defaults == {"gene": "crp", "prefix": "", "run": None}


def test_a_guessed_encoding_warns_only_where_it_matters(file):
    gs.read_query(file("// Zoë's\nRETURN 1", "cp1252"))
    with pytest.warns(UserWarning, match="read as Windows-1252"):
        assert gs.read_query(file(TARGETS, "cp1252")).text == TARGETS


def test_a_users_file_takes_defaults_and_genes_like_the_catalogue(run, file):
    path = file(TARGETS)
    assert run.query(path)["name"].tolist() == ["Zoë", "lacZ"]
    assert run.query(str(path), prefix="Z")["name"].tolist() == ["Zoë"]
    assert run.query(path, gene="lacI")["name"].tolist() == ["lacZ"]
    with pytest.raises(gs.InputError, match=r'must be text.*prefix="7"'):
        run.query(path, prefix=7)


def test_a_users_parameters_keep_their_own_meaning(run, file):
    path = file("// $x = 1\nMATCH (g:Gene {run: $run, name: $gene}) RETURN g.name, $x, $step")
    assert run.query(path, gene="crp", x=-0.5).iloc[0].tolist() == ["crp", -0.5, 0]
    assert run.cypher(path, gene="crp")["$x"].tolist() == [1]


def test_a_users_file_goes_to_each_member_of_an_ensemble(db, file):
    ensemble = db.grow_ensemble("study", [MODEL], 30, replicates=3, seed=1)
    path = file("MATCH (:Gene {run: $run})-[r:REGULATES]->() RETURN count(r) AS counted")
    assert ensemble.query(path)["counted"].tolist() == ensemble.table["links"].tolist()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("// only a comment;\n", "holds no Cypher"),
        ("// $x = 'a': text\nRETURN $x", r"line 1: the default of \$x must be JSON"),
        ("// $x: one\n// $x: two\nRETURN $x", "line 2.*declared twice"),
        ("RETURN $x", "needs the parameter x"),
        (":param x => 1;\nRETURN 1", ":param is a command of Neo4j Browser"),
        ("PK\3\4\0\0", "not a plain text file"),
        ("RETURN 1;\n\nRETURN (", "Statement 2 of 2 failed.*line 3"),
        ("CREATE (:Note)", "--write"),
    ],
)
def test_a_bad_file_is_explained(run, file, text, message):
    with pytest.raises(gs.InputError, match=f"(?s){message}"):
        run.query(file(text))


def test_a_missing_file_and_a_folder_are_explained(tmp_path):
    with pytest.raises(gs.NotFoundError, match=r'no file .*hubs\.cypher.*called "hubs"'):
        gs.read_query("hubs.cypher")
    with pytest.raises(gs.InputError, match="it is a folder"):
        gs.read_query(tmp_path)


def test_statements_run_in_order_and_say_what_they_changed(db, run, file):
    script = "CREATE (:Note {text: $run}); MATCH (n:Note) RETURN n.text AS t; CREATE ();"
    answer = run.query(file(script), write=True)
    assert answer["t"].tolist() == ["a"]
    assert answer.attrs["changes"] == {"nodes_created": 2, "properties_set": 1, "labels_added": 1}
    assert repr(db.cypher("MATCH (n:Note) DELETE n", write=True)) == "1 node deleted."
    with pytest.raises(gs.InputError, match="needs the parameters late"):
        db.cypher("CREATE (:Note); RETURN $late", write=True)
    assert repr(db.cypher("MATCH (n:Note) DELETE n", write=True)) == "Nothing changed."
    with pytest.warns(UserWarning, match="2 statements return rows"):
        assert db.cypher("RETURN 1 AS a; RETURN 2 AS b").to_dict("list") == {"b": [2]}


def test_paths_and_relationships_keep_their_parts_and_their_old_shapes(run):
    text = "MATCH p = (:Gene {run: $run, name: 'crp'})-->()<--() RETURN p"
    path = pickle.loads(pickle.dumps(run.cypher(text)))["p"][0]
    assert [node["name"] for node in json.loads(json.dumps(path))] == ["crp", "lacZ", "lacI"]
    assert [link.start_node["name"] for link in path.relationships] == ["crp", "lacI"]
    assert path[0].labels == {"Gene", "TF"}
    alone = run.cypher("MATCH (:Gene {run: $run, name: 'lacI'})-[r]->() RETURN [r] AS links")
    [link] = pickle.loads(pickle.dumps(alone))["links"][0]
    assert link == {"id": 2, "origin": "start", "step": 0, "root_origin": "start"}
    assert (link.start_node, link.type, link.end_node) == (path[2], "REGULATES", path[1])


def test_explain_and_profile_show_their_plan(run):
    text = "MATCH (g:Gene {run: $run}) RETURN count(g) AS genes"
    explained, profiled = run.cypher(f"EXPLAIN {text}"), run.cypher(f"PROFILE {text}")
    assert explained.empty
    assert "ProduceResults" in repr(pickle.loads(pickle.dumps(explained)))
    assert profiled["genes"].tolist() == [4]
    assert "DB Hits" in profiled.attrs["plan"]
    assert "DB Hits" in profiled._repr_html_()
    assert "DB Hits" not in repr(profiled.head())


@pytest.mark.parametrize(
    ("name", "values", "message"),
    [
        ("paralog-groups", {}, "no paralog groups.*genesim annotate a --paralogs FILE"),
        ("relatives", {"gene": "crp"}, "neither paralog groups nor a history"),
        ("lost-links", {"gene": "crp"}, "no history of duplications.*Ask targets instead"),
        ("feed-forward-signs", {}, "no signs.*--rename COLUMN=sign"),
    ],
)
def test_a_question_says_what_a_real_network_lacks(run, name, values, message):
    with pytest.raises(gs.InputError, match=message):
        run.query(name, **values)


def test_a_question_about_history_names_the_one_that_serves_and_that_one_answers(run):
    with pytest.warns(UserWarning, match="no history.*Ask relatives instead. That needs paralog"):
        assert run.query("paralogs", gene="crp").empty
    run.annotate(paralogs=pd.DataFrame({"group": "TFs", "gene": ["crp", "lacI"]}))
    assert run.query("relatives", gene="crp")["name"].tolist() == ["lacI"]


def test_a_users_file_is_checked_by_what_its_header_says(run, file):
    text = "// Genes: tf\nMATCH (:Gene {run: $run, id: $tf})-->(t) RETURN count(t) AS targets"
    assert run.query(file(text), tf="crp")["targets"].tolist() == [2]
    with pytest.raises(gs.InputError, match=r"no paralog groups.*Ask hubs instead"):
        run.query(file(f"// Needs: groups\n// Instead: hubs\n{text}"), tf="crp")
    with pytest.warns(UserWarning, match="no history of duplications, which mine needs"):
        assert len(run.query(file(f"// Expects: history\n{text}"), tf="crp")) == 1
    limited = "// $limit = 1\nUNWIND [1, 2] AS n RETURN n LIMIT $limit"
    with pytest.warns(UserWarning, match="limit is 1 row, and there may be more"):
        run.query(file(limited))
    assert "may be more" in run.query(file(f"// Answer: ranking\n{limited}")).attrs["note"]


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({}, "needs the parameter source.*either source and target, or link"),
        ({"source": 0}, "needs the parameter target"),
        ({"source": 0, "link": 1}, "but not both"),
        ({"link": 3}, "no link 3: ids go from 0 to 2"),
    ],
)
def test_a_link_is_given_by_its_ends_or_by_its_id(run, values, message):
    with pytest.raises(gs.InputError, match=message):
        run.query("link-history", **values)


def test_a_question_without_a_limit_of_its_own_takes_one(db, run):
    assert run.query("targets", gene="crp", limit="all").equals(run.query("targets", gene="crp"))
    first = run.query("targets", gene="crp", limit=1)
    assert (len(first), "there are more" in first.attrs["note"]) == (1, True)
    ensemble = db.grow_ensemble("study", [MODEL], 12, replicates=2, seed=1)
    assert ensemble.query("families", limit=2)["replicate"].tolist() == [0, 0, 1, 1]


def test_an_alias_serves_as_a_gene_unless_two_genes_have_it(run):
    names = {"name": ["crp", "crp", "lacI", "lacZ"], "alias": ["cap", "947867", "lac", "lac"]}
    with pytest.warns(UserWarning, match="Aliases of several genes"):
        run.annotate(aliases=pd.DataFrame(names))
    for alias in ("cap", "947867"):
        assert run.query("targets", gene=alias).equals(run.query("targets", gene="crp"))
    with pytest.raises(gs.NotFoundError, match=r'"lac" is an alias of 2 genes \(lac., lac.\)'):
        run.query("targets", gene="lac")
    with pytest.raises(gs.NotFoundError, match=r'no gene 947867.*gene="947867"'):
        run.query("targets", gene=947867)


def test_a_run_takes_its_parameters_as_the_database_does(run, shared_db):
    for asked in (run, shared_db):
        assert asked.cypher("RETURN $a + $b", parameters={"a": 1}, b=2).iloc[0, 0] == 3
    assert run.cypher("RETURN $parameters.a", parameters={"a": 1}).iloc[0, 0] == 1
    with pytest.raises(gs.InputError, match="not a dict"):
        run.cypher("RETURN $a", parameters=[1])


def test_a_question_takes_its_parameters_in_a_dict_too(run, file):
    first = run.query("targets", parameters={"gene": "crp", "limit": 1})
    assert first.equals(run.query("targets", gene="crp").head(1))
    assert run.query(file("RETURN $parameters.a"), parameters={"a": 1}).iloc[0, 0] == 1


def test_a_questions_name_is_not_taken_for_cypher(run):
    with pytest.raises(gs.InputError, match=r"ready-made query.*genesim query NAME hubs"):
        run.cypher("hubs")


def test_cypher_goes_to_each_member_of_an_ensemble(db):
    ensemble = db.grow_ensemble("study", gs.grid(c_in=[0.3, 0.6], c_out=0.5), 20, replicates=2)
    text = "MATCH (:Gene {run: $run})-[r:REGULATES]->() RETURN count(r) + $more AS counted"
    answer = ensemble.cypher(text, more=1)
    assert answer["counted"].tolist() == (ensemble.table["links"] + 1).tolist()
    assert answer["c_in"].tolist() == [0.3, 0.3, 0.6, 0.6]
    assert answer.equals(ensemble.cypher(text, parameters={"more": 1}))
    mark = "MATCH (g:Gene {run: $run, id: 0}) SET g.seen = true"
    assert ensemble.cypher(mark, write=True).attrs["changes"] == {"properties_set": 4}
    with pytest.warns(UserWarning, match="all 4 runs") as caught:
        ensemble.cypher("MATCH (g:Gene) RETURN count(g)")
    assert len(caught) == 1
    with pytest.raises(gs.InputError, match="each member in turn"):
        ensemble.cypher(text, more=1, run="study/0")


@pytest.mark.parametrize("call", ["run.cypher", "ens.cypher", "ens.query"])
def test_a_run_that_is_rewired_while_it_is_read_is_asked_again(db, monkeypatch, call):
    ensemble = db.grow_ensemble("study", [MODEL], 20, replicates=3, seed=1)
    links = ensemble.table["links"].tolist()
    member, run_query, writes = ensemble.run(1), Connection.run_query, [Rewire(1)]

    def answer_and_then_write(connection, text, parameters, **options):
        reply = run_query(connection, text, parameters, **options)
        if writes and (member.name in str(parameters)):
            member.evolve(writes.pop())
        return reply

    monkeypatch.setattr(Connection, "run_query", answer_and_then_write)
    text = (
        "MATCH (:Gene {run: $run})-[r:REGULATES]->() RETURN r.origin AS origin, count(*) AS links"
    )
    ask = {"run.cypher": member.cypher, "ens.cypher": ensemble.cypher}.get(call)
    answer = ask(text) if ask else ensemble.query("link-origins")
    assert not writes
    if call != "run.cypher":
        assert answer["replicate"].is_monotonic_increasing
        assert answer.groupby("replicate")["links"].sum().tolist() == links
        answer = answer[answer["replicate"] == 1]
    origins = member.load().links["origin"].value_counts()
    assert answer.set_index("origin")["links"].to_dict() == origins[origins > 0].to_dict()
