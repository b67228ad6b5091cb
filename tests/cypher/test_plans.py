"""What Neo4j makes of each question: its plan, its cost and its notifications."""

import pandas as pd
import pytest

import genesim as gs
from genesim.events import DuplicateGenome, Rewire
from genesim.store.query.catalogue import questions
from tests.support.neo4j import emptied

REQUIRED = {"run": "small", "gene": 0, "other": 9, "founder": 0, "family": 0}
ENDS = {"source": 0, "target": 1}
REQUIRED |= ENDS
NAMES = [query.name for query in questions()]


def profiled(db, replan="force"):
    summaries = {}
    for query in questions():
        values = {
            name: REQUIRED[name] if parameter.required or name in ENDS else parameter.default
            for name, parameter in query.parameters.items()
        }
        text = f"CYPHER replan={replan} PROFILE\n{query.text}"
        summaries[query.name] = db.driver.execute_query(text, values).summary
    return summaries


def operators(plan):
    yield plan
    for child in plan.get("children", ()):
        yield from operators(child)


def hits(summary):
    return sum(operator["dbHits"] for operator in operators(summary.profile))


@pytest.fixture(scope="module")
def profiles(shared_db):
    """Each question's profile on a small run: in a young database, beside a large run, and alone.

    The last two share a plan. A new one would follow statistics that Neo4j samples when it likes.
    """
    db, model = emptied(shared_db), gs.Model(0.4, 0.4, loss_in=0.3, loss_out=0.3)
    small = gs.Model(0.4, 0.5, gs.Constant(0.05), loss_in=0.3, loss_out=0.3)
    pairs = pd.DataFrame({"group": [*"AABB"], "gene": ["g0", "g1", "g1", "g2"]})
    source = db.grow("source", small, 30, start="star:5", seed=1)
    source.fork("small", seed=2).evolve(DuplicateGenome(0.3), Rewire(0.1)).annotate(paralogs=pairs)
    young = profiled(db)
    large = db.save(
        "large", gs.simulate(model, 2000, start="star", seed=1).annotate(paralogs=pairs)
    )
    beside = profiled(db)
    large.delete()
    return young, beside, profiled(db, replan="skip")


@pytest.mark.parametrize("name", NAMES)
def test_a_large_run_adds_no_database_hits_to_a_small_one(profiles, name):
    _, beside, alone = profiles
    assert hits(beside[name]) == hits(alone[name]) > 0


@pytest.mark.parametrize("name", NAMES)
def test_no_question_scans_the_database(profiles, name):
    used = [
        step["operatorType"] for profile in profiles for step in operators(profile[name].profile)
    ]
    assert [operator for operator in used if "Scan" in operator] == []


@pytest.mark.parametrize("name", NAMES)
def test_no_question_uses_deprecated_syntax(profiles, name):
    statuses = profiles[0][name].metadata["statuses"]
    kinds = [(status["diagnostic_record"].get("_classification"), status) for status in statuses]
    assert [status for kind, status in kinds if kind == "DEPRECATION"] == []


@pytest.mark.parametrize("name", ["downstream", "upstream"])
def test_reachability_visits_genes_instead_of_listing_paths(profiles, name):
    for profile in profiles:
        assert any(
            "Pruning,BFS" in step["operatorType"] for step in operators(profile[name].profile)
        )
