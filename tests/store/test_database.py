import datetime
import socket
import traceback

import neo4j as official
import numpy as np
import pandas as pd
import py2neo
import pytest

import genesim as gs
from tests.support.networks import MODEL, network_of


def test_any_other_client_can_join_with_uri_and_auth(db):
    net = db.grow("a", MODEL, genes=40, seed=1).load()
    graph = py2neo.Graph(db.uri, auth=db.auth)
    links = graph.relationships.match(r_type="REGULATES")
    assert {(link.start_node["id"], link.end_node["id"], link["origin"]) for link in links} == set(
        net.links[["source", "target", "origin"]].itertuples(index=False, name=None)
    )
    assert len(graph.nodes.match("TF", run="a")) == net.genes["is_tf"].sum()
    graph.service.connector.close()


def test_a_driver_that_was_handed_in_stays_open(db):
    with official.GraphDatabase.driver(db.uri, auth=db.auth) as driver:
        with gs.connect(driver) as borrowed:
            borrowed.grow("a", MODEL, genes=20)
        assert driver.execute_query("MATCH (g:Gene) RETURN count(g)").records[0][0] == 20


def test_the_environment_names_the_server_and_a_closed_database_says_so(db):
    with gs.connect() as named:
        assert (named.uri, named.auth) == (db.uri, db.auth)
    with pytest.raises(gs.ServerError, match="closed"):
        named.runs()


def test_a_wrong_password_is_named_but_not_shown(db):
    with pytest.raises(gs.ServerError, match="password is missing or wrong") as refusal:
        gs.connect(db.uri, auth=("nobody", "not-" + "the-secret"))
    assert "not-the-secret" not in "".join(traceback.format_exception(refusal.value))


def test_a_server_that_is_down_is_named():
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        uri = f"bolt://127.0.0.1:{unused.getsockname()[1]}"
        with pytest.raises(gs.ServerError, match=f"{uri} does not answer.*unset NEO4J_URI"):
            gs.connect(uri, auth=("neo4j", "password"))


def test_a_database_that_does_not_exist_is_named(db):
    with pytest.raises(gs.ServerError, match=r'no database "nope".*NEO4J_DATABASE'):
        gs.connect(database="nope")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["http://127.0.0.1:7474"], "must look like bolt://"),
        (["bolt://neo4j:secret@127.0.0.1:1"], "^((?!secret).)*holds a user or a password"),
        (["bolt://127.0.0.1:1", "secret"], r"\(user, password\) pair"),
        ([None, ("neo4j", "secret")], "no server"),
    ],
)
def test_bad_addresses_are_refused(arguments, message):
    with pytest.raises(gs.InputError, match=message):
        gs.connect(*arguments)


def test_answers_have_sensible_types(db):
    answer = db.cypher(
        "UNWIND [1, 2] AS i RETURN i, nullIf(i + $big, $big + 1) AS id, i / 2.0 AS half, "
        "i = 1 AS first, nullIf(toString(i), '1') AS text, [i] AS list, date('2006-03-14') AS day",
        {"big": np.int64(2**60)},
    )
    types = ["int64", "Int64", "float64", "bool", "string", "object", "object"]
    assert answer.dtypes.astype(str).tolist() == types
    assert answer.iloc[1].tolist() == [2, 2**60 + 2, 1, False, "2", [2], datetime.date(2006, 3, 14)]
    assert answer["id"][0] is answer["text"][0] is pd.NA


def test_an_empty_answer_keeps_its_columns(db):
    assert db.cypher("MATCH (g:Gene) RETURN g.id AS id, g.name").columns.tolist() == [
        "id",
        "g.name",
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("MATCH (g RETURN g", "syntax error.*line 1"),
        ("RETURN $run", "run.*--param"),
        ("MATCH (g) DETACH DELETE g", "read-only unless you pass --write"),
        ("MATCH (g) CALL (g) { DETACH DELETE g } IN TRANSACTIONS", "--write"),
        ("DROP CONSTRAINT genesim_gene", "--write"),
        ("CREATE USER intruder SET PASSWORD 'long enough'", "--write"),
        ("RETURN 1 / 0", "by zero"),
        ("  ", "must be Cypher"),
    ],
)
def test_bad_cypher_is_explained_and_changes_nothing(db, text, message):
    run = db.grow("a", MODEL, genes=20)
    with pytest.raises(gs.InputError, match=f"(?s){message}"):
        db.cypher(text)
    run.verify()


@pytest.mark.parametrize(
    ("query", "parameters", "message"),
    [
        ("familes", {}, 'no query "familes". Did you mean "families"'),
        ("ancestors", {}, "needs the parameter gene.*--param gene="),
        ("ancestors", {"gen": 1}, 'Did you mean "gene"'),
        ("ancestors", {"gene": 2}, "no gene 2: ids go from 0 to 1"),
        ("ancestors", {"gene": "lacz"}, 'Did you mean "lacZ"'),
        ("families", {"step": 5}, "steps go from 0 to 0"),
        ("feed-forward-count", {"induced": "no"}, "true or false"),
        ("feed-forward-loops", {"limit": 0}, "limit is 0"),
    ],
)
def test_bad_questions_are_explained(db, query, parameters, message):
    with pytest.raises(gs.InputError, match=message):
        db.save("a", network_of(("crp", "lacZ"))).query(query, **parameters)


def test_a_copy_given_for_a_founder_is_told_its_founder(db):
    run = db.grow("a", gs.Model(1, 1), genes=2, start="star:1")
    with pytest.raises(gs.InputError, match=r"founder is g1, but .* a copy.*give founder=0"):
        run.query("tf-lineage", founder="g1")
