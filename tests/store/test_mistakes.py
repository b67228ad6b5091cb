"""Cypher that runs, but is about the wrong thing, gets a warning. Right Cypher gets none."""

import re
import warnings

import pandas as pd
import pytest

from genesim.store.query.catalogue import questions
from genesim.store.query.mistakes import describe_wrong_types
from genesim.store.query.patterns import read_parts
from tests.support.networks import MODEL, network_of

VALUES = {
    "run": "a",
    "n": 7157,
    "text": "crp",
    "numbers": [7157, None],
    "mixed": ["crp", 672.0],
    "texts": ["crp", None],
    "rows": [{"entrez": 7157, "symbol": "crp", "run": "b"}],
}


def unconfined(text):
    return [node for part in read_parts(text, VALUES) for node in part.find_unconfined()]


def wrong_types(text):
    return [message for part in read_parts(text, VALUES) for message in describe_wrong_types(part)]


@pytest.mark.parametrize(
    ("text", "node"),
    [
        ("MATCH (g:Gene) RETURN count(g)", "(g:Gene)"),
        ("match(g:TF) return g.name // {run: $run}", "(g:TF)"),
        ("MATCH (n) RETURN count(n), '{run: $run}'", "(n)"),
        ("MATCH ()-[r:REGULATES]->() RETURN count(r)", "()"),
        ("MATCH (a)-[r:REGULATES {run: $run}]->(b) RETURN count(r)", "(a)"),
        ("MATCH (a)-[r]->(b) WHERE r.run = $run RETURN count(r)", "(a)"),
        ("MATCH (g:Gene {name: 'crp'})-->(t) RETURN $run, t", "(g:Gene)"),
        ("MATCH (g:Gene) WHERE g.name IN $texts AND g.step = 0 RETURN g", "(g:Gene)"),
        ("MATCH (a:Gene {run: $run}), (b:Gene) WHERE a.family = b.family RETURN b", "(b:Gene)"),
        ("MATCH (a:Gene {run: $run}) MATCH (b:Gene {id: a.parent}) RETURN b", "(b:Gene)"),
        ("MATCH (a:Gene {run: $run}) RETURN count(a) / COUNT { (:Gene) }", "(:Gene)"),
        ("MATCH (r:GenesimRun {name: $run}), (g:Gene) RETURN g", "(g:Gene)"),
        ("MATCH (g:Gene {run: $run}) RETURN g UNION MATCH (g:TF) RETURN g", "(g:TF)"),
        ("MATCH (g:Gene {run: $run}) WITH count(g) AS n MATCH (g:TF) RETURN n, g", "(g:TF)"),
        ("MATCH (p:ParalogGroup) RETURN p.name", "(p:ParalogGroup)"),
        ("MATCH (g:`Gene`) SET g.seen = true", "(g:Gene)"),
        ("MATCH p = (a:Gene)-[:REGULATES*2]->(b) RETURN p", "(a:Gene)"),
    ],
)
def test_a_pattern_without_its_run_is_found(text, node):
    assert unconfined(text) == [node]


@pytest.mark.parametrize(
    "text",
    [
        "RETURN (1 + 2) * size([rand()])",
        "MATCH (g:Gene {run: $run})-[:REGULATES]->(t:Gene)<--(:TF) RETURN count(t)",
        "MATCH (t:Gene)<-[:REGULATES|REGULATED*1..3]-(g:Gene {name: 'a, b', run: $run}) RETURN t",
        "MATCH (g:Gene) WHERE $run = g.run RETURN g",
        "MATCH (g:Gene WHERE g.run = $run AND size(g.name) > 1)-->(t:Gene) RETURN t",
        "MATCH (g:Gene WHERE size(g.name) > 1)-->(t:Gene {run: $run}) RETURN t",
        "MATCH (g:Gene) RETURN g.run, count(*)",
        "MATCH (g:Gene) RETURN g {.name, .run}",
        "MATCH (g:Gene) WHERE g['run'] = $run RETURN g",
        "MATCH (g:Gene {`run`: 'another'}) RETURN g",
        "MATCH (a:Gene {run: $run}) MATCH (a)-->(b:Gene) OPTIONAL MATCH (b)-->(c:Gene) RETURN c",
        "MATCH (a:Gene {run: $run}), (b:Gene) WHERE (a)-[:REGULATES]->(b) RETURN b",
        "MATCH (a:Gene {run: $run}) WITH a, count(*) AS n MATCH (a)-->(b:Gene) RETURN b",
        "MATCH (a:Gene {run: $run}) WITH * MATCH (a:TF)-->(b) RETURN b",
        "MATCH (a:Gene {run: $run}) WITH a AS b MATCH (b)-[:REGULATES]->(c) RETURN c",
        "MATCH (a:Gene {run: $run}) WHERE a.name STARTS WITH 'g' MATCH (a)-->(b:TF) RETURN b",
        "MATCH (a:Gene {run: $run}) CALL { WITH 1 AS x RETURN x } MATCH (a)-->(b:TF) RETURN b",
        "MATCH (a:Gene) WITH a AS b WHERE b.run = $run RETURN b",
        "MATCH (a:Gene {run: $run}) WITH collect(a) AS all MATCH (b:TF) WHERE b IN all RETURN b",
        "MATCH (a:Gene {run: $run}) RETURN [(a)-->(b:Gene) | b.name], COUNT { (:TF)-->(a) }",
        "MATCH (a:Gene {run: $run}) CALL (a) { MATCH (a)-->(b) RETURN b UNION "
        "MATCH (a)<--(b:TF) RETURN b } RETURN b",
        "MATCH (a:Gene {run: $run}) ((x)-[r]->(y) WHERE r.step > 0){1,3} (b:Gene) RETURN b",
        "MATCH (a:Gene {run: $run}) MATCH p = shortestPath((a)-[*]->(b:Gene {id: 3})) RETURN p",
        "MATCH p = (:Gene)-->(:Gene) WHERE all(x IN nodes(p) WHERE x.run = $run) RETURN p",
        "MATCH (g:Gene) WHERE elementId(g) = $text RETURN g",
        "CALL db.index.fulltext.queryNodes('x', 'y') YIELD node MATCH (node)-->(t:Gene) RETURN t",
        "MATCH (r:GenesimRun) RETURN r.name",
        "MATCH (n:Note)-[:CITES]->(m) RETURN m",
        "MATCH (n) WHERE n:Note RETURN n",
        "CREATE (g:Gene {name: 'mine'}), () WITH g MATCH (g)-->(t) RETURN t",
        "CREATE INDEX mine FOR (g:Gene) ON (g.score)",
    ],
)
def test_a_pattern_that_keeps_to_a_run_or_is_about_no_gene_is_left_alone(text):
    assert unconfined(text) == []


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("MATCH (g:Gene) WHERE g.name IN $numbers", "name with 7157"),
        ("MATCH (g:Gene) WHERE g.name in $mixed RETURN g", 'name with 672.0.*"672"'),
        ("MATCH (g:Gene {run: $run, name: $n})", "name with 7157"),
        ("MATCH (g:Gene {name: 7157})", "name with 7157"),
        ("MATCH (:TF)-->(t) WHERE t.name IN ['crp', 672]", "name with 672"),
        ("MATCH (g:Gene) WHERE $n = g.name", "name with 7157"),
        ("UNWIND $numbers AS wanted MATCH (g:Gene {name: wanted})", "name with 7157"),
        ("UNWIND $rows AS row MATCH (g:Gene) WHERE g.name = row.entrez", "name with 7157"),
        ("MATCH (g:Gene) WHERE any(x IN $numbers WHERE g.name = x)", "name with 7157"),
        ("MATCH (g:Gene)-[:KNOWN_AS]->(:GeneAlias {name: $n})", "name with 7157"),
        ("MATCH (g:Gene {run: 2024})", "run with 2024"),
        ("MATCH (g:Gene {id: $text})", "id with 'crp'.*is a number"),
        ("MATCH (g:Gene) WHERE g.family IN $texts", "family with 'crp'"),
        ("MATCH (g:Gene) WHERE g.step > '5'", "step with '5'"),
        ("MATCH (g:Gene {is_tf: 1})", "is_tf with 1.*true or false"),
    ],
)
def test_a_value_of_the_wrong_type_is_found(text, message):
    assert pd.Series(wrong_types(text)).str.contains(message).tolist() == [True]


@pytest.mark.parametrize(
    "text",
    [
        "MATCH (g:Gene {name: $text, id: $n, is_tf: true}) WHERE g.name IN $texts",
        "MATCH (g:Gene {name: toString($n)}) WHERE toInteger(g.name) IN $numbers",
        "MATCH (g:Gene {name: 'g' + $n}) WHERE g.name = $n + '' OR 'g' + $n = g.name",
        "MATCH (g:Gene) WHERE g.name IN [x IN $numbers | toString(x)]",
        "MATCH (g:Gene) WHERE g.name = $n OR g.id = $n",
        "MATCH (g:Gene) WHERE g.entrez IN $numbers AND size(g.name) = 3 AND g.name =~ '7.*'",
        "UNWIND $rows AS row MATCH (g:Gene {name: row.symbol}) SET g.entrez = row.entrez",
        "UNWIND $numbers AS x WITH toString(x) AS x MATCH (g:Gene {name: x})",
        "MATCH (g:Gene) WHERE g.name = $mixed[0]",
        "MATCH (n:Probe {name: $n, id: $text})-->(m) WHERE m.name = 5",
        "CREATE (:Gene {id: 'ENSG01'})",
    ],
)
def test_a_value_that_can_match_is_left_alone(text):
    assert wrong_types(text) == []


def test_our_own_questions_raise_no_alarm():
    texts = [query.text for query in questions()]
    assert [text for text in texts if unconfined(text) or wrong_types(text)] == []


def test_a_run_warns_of_an_unconfined_query_once_another_run_is_there(db, tmp_path):
    text = "MATCH (g:Gene) RETURN count(g)"
    run = db.save("one", network_of(("7157", "672")))
    with warnings.catch_warnings(action="error"):
        assert run.cypher(text).iloc[0, 0] == 2
        db.save("two", network_of(("crp", "lacZ")))
        assert db.cypher(text).iloc[0, 0] == 4
        with pytest.raises(UserWarning):
            run.cypher("MATCH (g:Gene) DETACH DELETE g", write=True)
    (tmp_path / "all.cypher").write_text(text)
    for ask in (lambda: run.cypher(text), lambda: run.query(tmp_path / "all.cypher")):
        with pytest.warns(UserWarning, match=r"\(g:Gene\).*all 2 runs.*\{run: \$run\}") as caught:
            assert ask().iloc[0, 0] == 4
        assert [warning.filename for warning in caught] == [__file__]
    named = "MATCH (g:Gene {run: $run}) WHERE g.name IN $names RETURN count(g)"
    with pytest.warns(UserWarning, match=r"name with 7157.*astype\(str\)"):
        assert run.cypher(named, names=pd.Series([7157, 672])).iloc[0, 0] == 0
    assert run.cypher(named, names=pd.Series([7157, 672]).astype(str)).iloc[0, 0] == 2


def test_a_name_that_is_no_runs_is_reported(db):
    db.grow_ensemble("study", [MODEL], 12, replicates=2, seed=1)
    text = "MATCH (g:Gene {run: $run}) RETURN count(g)"
    with pytest.warns(UserWarning, match=r'"study" is an ensemble.*ens\.cypher.*"study/0"'):
        db.cypher(text, {"run": "study"})
    with pytest.warns(UserWarning, match='No gene has the run "stud"'):
        db.cypher("MATCH (g:Gene) WHERE g.run IN ['study/0', 'stud'] RETURN g")
    with warnings.catch_warnings(action="error"):
        assert db.cypher(text, {"run": "study/1"}).iloc[0, 0] == 12
        members = "MATCH (g:Gene) WHERE g.run STARTS WITH $run RETURN count(g)"
        assert db.cypher(members, {"run": "study"}).iloc[0, 0] == 24


def test_an_alias_that_is_taken_for_a_name_is_reported_and_the_advice_finds_its_gene(db):
    aliases = pd.DataFrame({"name": ["YPL248C"], "alias": ["GAL4"]})
    run = db.save("yeast", network_of(("YPL248C", "YBR020W")).annotate(aliases=aliases))
    text = "MATCH (g:Gene {run: $run}) WHERE g.name IN $names RETURN g.name"
    with pytest.warns(UserWarning, match='"GAL4".*alias of the gene named "YPL248C"') as caught:
        assert len(run.cypher(text, names=["YBR020W", "GAL4"])) == 1
    advised = re.search(r"match (\(gene\).*) and compare", str(caught[0].message))[1]
    with warnings.catch_warnings(action="error"):
        found = run.cypher(f"MATCH {advised} WHERE alias.name = 'GAL4' RETURN gene.name")
        assert found.iloc[0, 0] == "YPL248C"
        run.cypher(text, names=["YBR020W", "unknown"])
        run.cypher("MATCH (:Gene {run: $run})-[:IN_GROUP]->(group {name: 'GAL4'}) RETURN group")
