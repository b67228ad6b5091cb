"""Every question against brute force, in a database that also holds a user's own data."""

import warnings
from itertools import product

import numpy as np
import pandas as pd
import pytest
from neo4j.graph import Node
from pandas.testing import assert_frame_equal

import genesim as gs
from genesim.store.query.answers import make_frame
from genesim.store.query.catalogue import question, questions
from tests.support.answers import ANSWERS, as_of
from tests.support.motif_lists import random_network
from tests.support.neo4j import emptied

# Links to and from genes of no run, even with genesim's properties, and bare links among ours.
USERS_DATA = """
CREATE (own:Gene:TF {id: 1, name: 'mine', step: 0, family: 0, parent: 0, is_tf: true})
CREATE (:Gene {run: $run, name: 'a note'}), (:Gene {run: $run, id: 1000, name: 'another'})
CREATE (own)-[:IN_GROUP]->(club:ParalogGroup {name: 'mine'})
WITH own, club
MATCH (gene:Gene {run: $run}) WHERE gene.step >= 0
MATCH (next:Gene {run: $run, id: (gene.id * 3 + 1) % 2 + gene.id / 2})
MATCH (elsewhere:Gene {run: $elsewhere, id: gene.id % 2})
CREATE (gene)-[:REGULATES {source: 'ChIP'}]->(next), (next)-[:REGULATES]->(gene),
       (gene)-[:REGULATES]->(gene), (gene)-[:BINDS {step: 0}]->(next),
       (next)-[:DUPLICATED_FROM]->(gene), (gene)-[:REGULATED {lost: gene.step + 1}]->(next),
       (gene)-[:IN_GROUP]->(club)
FOREACH (other IN [own, elsewhere] |
  CREATE (gene)-[:REGULATES $like_ours]->(other), (other)-[:REGULATES $like_ours]->(gene),
         (gene)-[:DUPLICATED_FROM]->(other), (other)-[:DUPLICATED_FROM]->(gene),
         (gene)-[:REGULATED {id: 1, step: 0, lost: 20}]->(other)
)
"""
LIKE_OURS = {"id": 1, "step": 0, "origin": "innovated", "root_origin": "innovated"}
ODD_NAME = "mode` $run // |REGULATED"
NEED_ANNOTATIONS = (
    "paralog-groups",
    "group-regulation",
    "feed-forward-signs",
    "signed-feed-forward-loops",
)
REFUSED = {
    *product(NEED_ANNOTATIONS, ["constant"]),
    ("lost-links", "dense"),
    ("divided-targets", "dense"),
}


def annotated(net, seed):
    """Put genes in none, one or several groups, and give most links a sign in two spellings."""
    random = np.random.default_rng(seed)
    names, links = net.genes["name"], net.named_links[["source", "target"]].copy()
    size = len(names) * 3 // 2
    groups = {"group": random.choice([*"ABCDE"], size), "gene": random.choice(names, size)}
    links["sign"] = pd.array(random.choice([1, 1, 1, -1, -1, -1, 0, None], len(links)), "Int64")
    links[ODD_NAME] = random.choice([*"+++--−?"], len(links))
    return net.annotate(links=links, paralogs=pd.DataFrame(groups))


@pytest.fixture(scope="module")
def runs(shared_db):
    """Stored runs, each with its network. They have self-loops and mutual pairs."""
    db = emptied(shared_db)
    constant, rich = gs.Constant(0.06), gs.RichGetsRicher(70)
    losing = gs.Model(0.7, 0.7, gs.Constant(0.1), loss_in=0.6, loss_out=0.5)
    start = annotated(random_network(6, 0.4, seed=1), seed=1)
    runs = [
        db.grow("constant", gs.Model(0.5, 0.5, constant), 36, start="random:6:11", seed=5),
        db.grow("rich", gs.Model(0.3, 0.4, rich, keep_inert=True), 34, start="star:8", seed=1),
        db.grow("sparse", gs.Model(0.7, 0.1, gs.Constant(0.01)), 30, start="random:4:7", seed=2),
        db.save("dense", annotated(random_network(14, 0.35, seed=3), seed=2)),
        db.grow("losing", losing, 28, start="random:4:8", seed=3),
        db.grow("both", losing, 26, start=start, seed=4),
    ]
    runs[1].innovate(2, 3)
    # This pair is linked a second time, after its first link was lost.
    runs[4].innovate(*map(int, runs[4].load().lost_links[["source", "target"]].iloc[0]))
    found = [(run, run.load()) for run in runs]
    for run, elsewhere in zip(runs, runs[1:] + runs[:1], strict=True):
        values = {"run": run.name, "elsewhere": elsewhere.name, "like_ours": LIKE_OURS}
        db.cypher(USERS_DATA, values, write=True)
    return found


def settings(name, net):
    """A spread of values for the question's parameters."""
    last, links = net.gene_count - 1, net.links
    steps = [None, net.last_step // 2, *([net.last_step - 3] if len(net.lost_links) else [])]
    choices = {
        "step": [*dict.fromkeys(steps)],
        "sign": ["sign", ODD_NAME] if "sign" in links else ["sign"],
        "gene": [0, last // 3, last],
        "other": [0, last - 1],
        "founder": net.genes.query("is_tf and step == 0")["id"].tolist()[:2],
        "family": [0, 1],
        "induced": [True, False],
        "root": [True, False],
        "by_inputs": [True, False],
        "limit": [1, 5000],
        "every": [0, 7],
        "min_targets": [1, 2],
    }
    parameters = {n: it for n, it in question(name).parameters.items() if n != "run"}
    defaults = {n: it.default for n, it in parameters.items() if not it.required}
    if "gene" in defaults:
        choices |= {"gene": [None, 1, last // 3], "limit": [2, 5000]}
    if "source" in parameters:
        return link_settings(net, choices["step"], by_id="link" in parameters)
    if name in ("lost-links", "divided-targets"):
        choices |= {"gene": [0, 1, 2, last // 3], "other": [0, last // 2, last - 1]}
    spreads = product(*(choices[n] for n in parameters))
    found = [dict(zip(parameters, values, strict=True)) for values in spreads]
    return [found[0] | defaults, *found]


def link_settings(net, steps, by_id):
    """Some links that exist, some that were lost, and two genes that may not be linked."""
    links = pd.concat([net.links.iloc[::-25][:4], net.lost_links.iloc[::9][:3]])
    ends = [*links[["source", "target"]].to_dict("records"), {"source": 1, "target": 2}]
    if by_id:
        ids = [{"source": None, "target": None, "link": it} for it in links["id"].tolist()]
        ends = [it | {"link": None} for it in ends] + ids
    return [it | {"step": step} for step in steps for it in ends]


def expected_rows(name, then, values):
    if "other" not in values and (values.get("gene") or 0) >= len(then.genes):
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
    run, net = runs[-1]
    usual = settings(query.name, net)[0]
    nulls = dict.fromkeys(usual.keys() - usual_values(query, net).keys())
    expected = asked(shared_db, query.name, run, usual)
    assert asked(shared_db, query.name, run, usual | nulls) == expected


def usual_values(query, net):
    needed = {"source", "target"} | {n for n, it in query.parameters.items() if it.required}
    return {n: it for n, it in settings(query.name, net)[0].items() if n in needed}


@pytest.mark.filterwarnings("ignore:.*(could mean two genes|no history|has lost no link|limit is)")
@pytest.mark.parametrize("query", questions(), ids=lambda query: query.name)
def test_a_run_without_loss_is_asked_a_shorter_question_with_the_same_answer(runs, query):
    for run, net in (runs[0], runs[3]):
        if (query.name, run.name) not in REFUSED:
            values = settings(query.name, net)[-1]
            expected = run.cypher(query.text, values)
            if query.name in ("link-history", "top-innovations"):
                assert expected.pop("lost").isna().all()
            answer = run.query(query.name, **values)
            assert answer.to_json(orient="split") == expected.to_json(orient="split")


@pytest.mark.parametrize("query", questions(), ids=lambda query: query.name)
def test_an_answer_has_the_same_types_full_or_empty_and_brings_no_warning(shared_db, runs, query):
    """The types of a full answer, read without the header's help, are the expected ones."""
    full = []
    for run, net in runs:
        for values in settings(query.name, net)[::-3]:
            full.append(shared_db.cypher(query.text, values | {"run": run.name}))
    expected = pd.concat([it for it in full if len(it) and it.notna().any().all()]).dtypes
    nothing = make_frame([*query.columns], [], query.columns)
    assert list(nothing.dtypes.items()) == list(expected.items())
    for run, net in runs:
        lacks = (query.name in NEED_ANNOTATIONS and "sign" not in net.links) or (
            query.name in ("lost-links", "divided-targets") and net.lost_links.empty
        )
        if lacks:
            continue
        values = usual_values(query, net) | ({"limit": 3} if "limit" in query.parameters else {})
        with warnings.catch_warnings(action="error"):
            warnings.filterwarnings("ignore", ".*could mean two genes")  # "dense" has such names.
            warnings.filterwarnings("ignore", 'Run "dense" has no history')
            types = run.query(query.name, **values).dtypes
        hides_loss = query.name in ("link-history", "top-innovations") and net.lost_links.empty
        assert types.equals(expected.drop("lost") if hides_loss else expected)


@pytest.fixture(scope="module")
def ensemble(shared_db, runs):
    models = [gs.Model(c, 0.6, gs.Constant(0.08), loss_out=0.4) for c in (0.4, 0.6)]
    start = annotated(gs.simulate(models[0], genes=5, start="star:5"), seed=3)
    found = shared_db.grow_ensemble("all", models, 22, start=start, replicates=2, seed=1)
    found.run(1).innovate(21, 21)  # This member has one more step than the others.
    return found


@pytest.mark.filterwarnings("ignore:.*have been grown further")
@pytest.mark.parametrize("query", questions(), ids=lambda query: query.name)
def test_an_ensembles_answer_is_its_members_answers_one_below_the_other(ensemble, query):
    given = {"gene": "g1", "other": 9, "founder": 0, "family": 1, "source": 0, "target": 1}
    given = {n: it for n, it in given.items() if n in query.parameters}
    given |= {"limit": 4} if "limit" in query.parameters else {}
    for values in [given, *([given | {"step": 9}] if "step" in query.parameters else [])]:
        each = {run.name: run.query(query.name, **values) for run in ensemble}
        answer = ensemble.query(query.name, **values)
        assert answer["run"].tolist() == [name for name, it in each.items() for _ in it.index]
        expected = pd.concat(each.values(), ignore_index=True)
        own = answer.iloc[:, -expected.shape[1] :].rename(columns={"start_answer": "start"})
        assert_frame_equal(own, expected)


def test_a_database_without_the_newer_indexes_gives_the_same_answers(shared_db, runs):
    run, net = runs[0]
    relying = [query for query in questions() if ":Gene(run)" in query.text]
    assert relying
    for index in ("genesim_gene_run", "genesim_gene_name"):
        shared_db.cypher(f"DROP INDEX {index}", write=True)
    try:
        for query in relying:
            values = settings(query.name, net)[0]
            expected = expected_rows(query.name, as_of(net, None), values)
            assert asked(shared_db, query.name, run, values) == [[*it.items()] for it in expected]
        assert run.query("ancestors", gene="g35").equals(run.query("ancestors", gene=35))
    finally:
        shared_db.save("indexes", random_network(3, 1, seed=1)).delete()


def test_every_question_has_a_brute_force_answer():
    assert ANSWERS.keys() == {query.name for query in questions()}
