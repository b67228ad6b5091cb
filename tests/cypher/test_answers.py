"""Every question against brute force, in a database that also holds a user's own data."""

from itertools import product

import pytest
from neo4j.graph import Node

import genesim as gs
from genesim.store.catalogue import question, questions
from tests.support.answers import ANSWERS, as_of
from tests.support.motif_lists import random_network
from tests.support.neo4j import emptied

# Links to and from genes of no run, even with genesim's properties, and bare links among ours.
USERS_DATA = """
CREATE (own:Gene:TF {id: 1, name: 'mine', step: 0, family: 0, parent: 0, is_tf: true})
CREATE (:Gene {run: $run, name: 'a note'}), (:Gene {run: $run, id: 1000, name: 'another'})
WITH own
MATCH (gene:Gene {run: $run}) WHERE gene.step >= 0
MATCH (next:Gene {run: $run, id: (gene.id * 3 + 1) % 2 + gene.id / 2})
MATCH (elsewhere:Gene {run: $elsewhere, id: gene.id % 2})
CREATE (gene)-[:REGULATES {source: 'ChIP'}]->(next), (next)-[:REGULATES]->(gene),
       (gene)-[:REGULATES]->(gene), (gene)-[:BINDS {step: 0}]->(next),
       (next)-[:DUPLICATED_FROM]->(gene)
FOREACH (other IN [own, elsewhere] |
  CREATE (gene)-[:REGULATES $like_ours]->(other), (other)-[:REGULATES $like_ours]->(gene),
         (gene)-[:DUPLICATED_FROM]->(other), (other)-[:DUPLICATED_FROM]->(gene)
)
"""
LIKE_OURS = {"id": 1, "step": 0, "origin": "innovated", "root_origin": "innovated"}


@pytest.fixture(scope="module")
def runs(shared_db):
    """Stored runs, each with its network. They have self-loops and mutual pairs."""
    db = emptied(shared_db)
    constant, rich = gs.Constant(0.06), gs.RichGetsRicher(70)
    runs = [
        db.grow("constant", gs.Model(0.5, 0.5, constant), 36, start="random:6:11", seed=5),
        db.grow("rich", gs.Model(0.3, 0.4, rich, keep_inert=True), 34, start="star:8", seed=1),
        db.grow("sparse", gs.Model(0.7, 0.1, gs.Constant(0.01)), 30, start="random:4:7", seed=2),
        db.save("dense", random_network(14, 0.35, seed=3)),
    ]
    runs[1].innovate(2, 3)
    found = [(run, run.load()) for run in runs]
    for run, elsewhere in zip(runs, runs[1:] + runs[:1], strict=True):
        values = {"run": run.name, "elsewhere": elsewhere.name, "like_ours": LIKE_OURS}
        db.cypher(USERS_DATA, values, write=True)
    return found


def settings(name, net):
    """A spread of values for the question's parameters."""
    last, links = net.gene_count - 1, net.links
    choices = {
        "step": [None, net.last_step // 2],
        "gene": [0, last // 3, last],
        "other": [0, last - 1],
        "founder": net.genes.query("is_tf and step == 0")["id"].tolist()[:2],
        "family": [0, 1],
        "source": links["source"].iloc[::-25].tolist()[:4],
        "target": links["target"].iloc[::-25].tolist()[:4],
        "induced": [True, False],
        "root": [True, False],
        "by_inputs": [True, False],
        "limit": [1, 5000],
        "every": [0, 7],
        "min_targets": [1, 2],
    }
    parameters = {n: it for n, it in question(name).parameters.items() if n != "run"}
    defaults = {n: it.default for n, it in parameters.items() if not it.required}
    spreads = product(*(choices[n] for n in parameters))
    found = [dict(zip(parameters, values, strict=True)) for values in spreads]
    return [found[0] | defaults, *found]


def expected_rows(name, then, values):
    if "other" not in values and values.get("gene", 0) >= len(then.genes):
        return []  # the gene is not born yet
    return ANSWERS[name](then, **{n: value for n, value in values.items() if n != "step"})


def plain(value):
    """A gene as its id, and a relationship as its type."""
    return value["id"] if isinstance(value, Node) else getattr(value, "type", value)


def asked(db, name, run, values):
    """The file goes to Neo4j as it is, as it would from Neo4j Browser."""
    found = db.driver.execute_query(question(name).text, values, run=run.name)
    return [[(column, plain(value)) for column, value in row.items()] for row in found.records]


@pytest.mark.parametrize("name", [query.name for query in questions()])
def test_a_question_gives_the_brute_force_answer(shared_db, runs, name):
    rows_seen = set()
    for run, net in runs:
        for values in settings(name, net):
            expected = expected_rows(name, as_of(net, values.get("step")), values)
            rows = asked(shared_db, name, run, values)
            assert rows == [list(row.items()) for row in expected], (run.name, values)
            rows_seen.update(map(str, rows))
    assert len(rows_seen) > 2, "the networks hardly exercise this question"


@pytest.mark.parametrize("query", questions(), ids=lambda query: query.name)
def test_null_stands_for_a_parameters_default(shared_db, runs, query):
    run, net = runs[0]
    usual = settings(query.name, net)[0]
    nulls = {name: None for name, it in query.parameters.items() if not it.required}
    expected = asked(shared_db, query.name, run, usual)
    assert asked(shared_db, query.name, run, usual | nulls) == expected


def test_every_question_has_a_brute_force_answer():
    assert ANSWERS.keys() == {query.name for query in questions()}
