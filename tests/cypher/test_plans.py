"""What each question costs beside a large run, and what it makes of null for its parameters."""

import pandas as pd
import pytest

import genesim as gs
from genesim.events import DuplicateGenome, Rewire
from genesim.store.query.catalogue import questions
from tests.support.answers import ANSWERS
from tests.support.neo4j import emptied
from tests.support.questions import as_rows, assert_well_planned, expected_rows, operators

GIVEN = {"gene": 0, "other": 9, "founder": 0, "family": 0, "source": 0, "target": 1}
PAIRS = pd.DataFrame({"group": [*"AABB"], "gene": ["g0", "g1", "g1", "g2"]})
LIMITED = [query for query in questions() if "limit" in query.parameters]


def each(queries):
    return pytest.mark.parametrize("query", queries, ids=lambda query: query.name)


def needed_values(query):
    needed = {name for name, parameter in query.parameters.items() if parameter.required}
    return {name: GIVEN[name] for name in needed.union(*query.either[:1]) - {"run"}}


def profile(db, query, replan, **values):
    """Ask with null for every parameter that may be left out."""
    given = dict.fromkeys(query.parameters) | needed_values(query) | values
    return db.driver.execute_query(f"CYPHER replan={replan} PROFILE\n{query.text}", given)


def hits(answer):
    return sum(operator["dbHits"] for operator in operators(answer.summary.profile))


@pytest.fixture(scope="module")
def small(shared_db):
    model = gs.Model(0.5, 0.6, gs.Constant(0.1), loss_in=0.3, loss_out=0.3)
    net = gs.simulate(model, 30, start="star:5", seed=1).with_signs(seed=1)
    fork = emptied(shared_db).save("source", net).fork("small", seed=2)
    return fork.evolve(DuplicateGenome(0.3), Rewire(0.1)).annotate(paralogs=PAIRS).load()


@pytest.fixture(scope="module")
def profiles(shared_db, small):
    """The answers about the small run beside a large one and alone, and about the large one.

    They share a plan. A new one would follow statistics that Neo4j samples when it likes.
    """
    model = gs.Model(0.4, 0.4, loss_in=0.3, loss_out=0.3)
    net = gs.simulate(model, 2000, start="random:40:80", seed=1).evolve(Rewire(0.3))
    large = shared_db.save("large", net)
    beside = {query.name: profile(shared_db, query, "force", run="small") for query in questions()}
    own = {query.name: profile(shared_db, query, "skip", run="large") for query in LIMITED}
    large.delete()
    alone = {query.name: profile(shared_db, query, "skip", run="small") for query in questions()}
    return beside, alone, own


@each(questions())
def test_a_large_run_adds_no_database_hits_to_a_small_one(profiles, query):
    beside, alone, _ = profiles
    assert hits(beside[query.name]) == hits(alone[query.name]) > 0
    assert_well_planned(query, beside[query.name].summary)


@each([query for query in questions() if query.name in ANSWERS])
def test_null_stands_for_a_parameters_default(profiles, small, query):
    defaults = {name: found.default for name, found in query.parameters.items() if name != "run"}
    expected = expected_rows(query, small, defaults | needed_values(query))
    assert as_rows(profiles[0][query.name].records) == expected


@each(LIMITED)
def test_a_row_takes_little_of_the_servers_memory(profiles, query):
    # Neo4j counts a list of all genes or links once for every row that could still see it when
    # it is sorted and cut. Such a question would run out of memory with a higher limit.
    plan = profiles[2][query.name].summary.profile
    cuts = [operator for operator in operators(plan) if operator["operatorType"].startswith("Top")]
    assert all(cut["args"]["Memory"] < 20_000 * max(cut["rows"], 1) for cut in cuts)
    assert plan["args"]["GlobalMemory"] < 3_000_000
