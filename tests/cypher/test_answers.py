"""Every question against brute force, in a database that also holds a user's own data.

Planning a question takes Neo4j far longer than answering it here. It plans anew for each parameter
that changes between null and a value, so these tests spell out the step, as genesim does.
"""

import random
import warnings
from itertools import cycle, product

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import genesim as gs
from genesim.events import DuplicateGenome
from genesim.store.query.answers import make_frame
from genesim.store.query.catalogue import question, questions
from genesim.store.query.query_file import FEATURES
from tests.support.answers import ANSWERS
from tests.support.motif_lists import random_network
from tests.support.neo4j import emptied
from tests.support.networks import eventful
from tests.support.questions import as_rows, assert_well_planned, expected_rows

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
ODD_NAME = "m` $run //"
SETTINGS_PER_RUN = 12


def annotated(net, seed):
    """Put genes in none, one or several groups, and give most links a sign in two spellings."""
    draws = np.random.default_rng(seed)
    names, links = net.genes["name"], net.named_links[["source", "target"]].copy()
    size = len(names) * 3 // 2
    groups = {"group": draws.choice([*"ABCDE"], size), "gene": draws.choice(names, size)}
    links["sign"] = pd.array(draws.choice([1, 1, 1, -1, -1, -1, 0, None], len(links)), "Int64")
    links[ODD_NAME] = draws.choice([*"+++--−?"], len(links))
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
        db.save("eventful", annotated(eventful(losing, 10, start="random:4:8"), seed=4)),
    ]
    runs[1].innovate(2, 3)
    runs[1].duplicate(2)
    runs[1].grow(genes=37)
    runs[2].evolve(DuplicateGenome(0.25))
    # This pair is linked a second time, after its first link was lost.
    runs[4].innovate(*map(int, runs[4].load().lost_links[["source", "target"]].iloc[0]))
    found = [(run, run.load()) for run in runs]
    for run, elsewhere in zip(runs, runs[1:] + runs[:1], strict=True):
        values = {"run": run.name, "elsewhere": elsewhere.name, "like_ours": LIKE_OURS}
        db.cypher(USERS_DATA, values, write=True)
    return found


def settings(query, net):
    """The question's defaults, and then a spread of other values for its parameters."""
    last = net.gene_count - 1
    choices = {
        "step": [net.last_step, net.last_step // 2, max(net.last_step - 3, 0)],
        "sign": ["sign", ODD_NAME] if "sign" in net.links else ["sign"],
        "gene": [0, 1, 2, last // 3, last],
        "other": [0, last // 2, last - 1],
        "founder": net.genes.query("is_tf and step == 0")["id"].tolist()[:2],
        "family": [0, 1],
        "induced": [True, False],
        "root": [True, False],
        "by_inputs": [True, False],
        "limit": [2, 5000],
        "every": [0, 7],
        "min_targets": [1, 2],
    }
    own = {name: parameter for name, parameter in query.parameters.items() if name != "run"}
    defaults = {name: own[name].default for name in own.keys() - {"step"} if not own[name].required}
    if "gene" in defaults:
        choices["gene"] = [None, None, 1, last // 3]
    if "source" in own:
        ends = link_ends(net, by_id="link" in own)
        return [pair | {"step": step} for step in choices["step"][:2] for pair in ends]
    spreads = product(*(choices[name] for name in own))
    first, *others = (dict(zip(own, values, strict=True)) for values in spreads)
    random.Random(net.link_count).shuffle(others)
    return [first | defaults, first, *others][:SETTINGS_PER_RUN]


def link_ends(net, by_id):
    """Some links that exist, some that were lost, and two genes that may not be linked."""
    links = pd.concat([net.links.iloc[::-25][:4], net.lost_links.iloc[::9][:3]])
    ends = [*links[["source", "target"]].to_dict("records"), {"source": 1, "target": 2}]
    if not by_id:
        return ends
    ids = [{"source": None, "target": None, "link": link} for link in links["id"].tolist()]
    return [pair | {"link": None} for pair in ends] + ids


@pytest.fixture(scope="module")
def ask(shared_db):
    """The file goes to Neo4j as it is, as it would from Neo4j Browser."""
    with shared_db.driver.session(notifications_min_severity="OFF") as session:
        yield lambda query, run, values: [*session.run(query.text, values, run=run.name)]


# test_forks.py has the questions that are about two runs.
ABOUT_ONE_RUN = [query for query in questions() if "source" not in query.needs]
every_question = pytest.mark.parametrize("query", ABOUT_ONE_RUN, ids=lambda query: query.name)


@every_question
def test_a_question_is_planned_well_in_a_young_database(shared_db, runs, query):
    run, net = runs[0]
    text = f"CYPHER replan=force EXPLAIN {query.text}"  # The tests below then use this plan.
    explained = shared_db.driver.execute_query(text, settings(query, net)[0], run=run.name)
    assert_well_planned(query, explained.summary)


@every_question
def test_a_question_gives_the_brute_force_answer_in_the_declared_types(ask, runs, query):
    seen = []
    for run, net in runs:
        for values in settings(query, net):
            records = ask(query, run, values)
            assert as_rows(records) == expected_rows(query, net, values), (run.name, values)
            seen += records
    assert len({*map(str, as_rows(seen))}) > 2, "the networks hardly exercise this question"
    # The types of the rows are found without the header's help, and those of no rows with it.
    full = make_frame(seen[0].keys(), seen).dtypes
    empty = make_frame([*query.columns], [], query.columns).dtypes
    assert list(empty.items()) == list(full.items())


@every_question
def test_a_question_is_right_at_every_step_of_a_history_with_all_events(ask, runs, query):
    run, net = runs[-1]
    assert net.events["event"].nunique() == 6
    steps = range(net.last_step + 1) if "step" in query.parameters else [None]
    for step, spread in zip(steps, cycle(settings(query, net))):
        values = spread if step is None else spread | {"step": step}
        records = ask(query, run, values)
        assert as_rows(records) == expected_rows(query, net, values), values


def needed_values(query, net):
    needed = {name for name, parameter in query.parameters.items() if parameter.required}
    needed.update(*query.either[:1])
    return {name: value for name, value in settings(query, net)[0].items() if name in needed}


def features_of(net):
    """What a network has of all that a question can need."""
    has = {
        "history": net.last_step > 0,
        "loss": len(net.lost_links) > 0,
        "groups": len(net.paralogs) > 0,
        "relatives": net.last_step > 0 or len(net.paralogs) > 0,
        "signs": "sign" in net.links,
        "genome duplication": "genome_duplication" in net.genes,
        "source": False,
    }
    assert has.keys() == {*FEATURES}
    return {feature for feature in has if has[feature]}


@every_question
def test_a_run_answers_warns_or_refuses_as_the_header_says(runs, query):
    for run, net in (runs[0], runs[3], runs[-1]):
        values = needed_values(query, net) | ({"limit": 3} if "limit" in query.parameters else {})
        if {*query.needs} - features_of(net):
            with pytest.raises(gs.InputError, match=f'Run "{run.name}" '):
                run.query(query.name, **values)
            continue
        with warnings.catch_warnings(record=True, action="always") as caught:
            warnings.filterwarnings("ignore", ".*could mean two genes")  # "dense" has such names.
            answer = run.query(query.name, **values)
        assert len(caught) == bool({*query.expects} - features_of(net))
        shown = dict(query.columns)
        if query.name in ("link-history", "top-innovations") and net.lost_links.empty:
            del shown["lost"]
        assert answer.dtypes.equals(make_frame([*shown], [], shown).dtypes)
        expected = expected_rows(query, net, settings(query, net)[0] | values)
        if "node" not in shown.values():
            cells = answer.astype(object).where(answer.notna(), None).to_numpy().tolist()
            assert cells == [[cell for name, cell in row if name in shown] for row in expected]


@pytest.fixture(scope="module")
def ensemble(shared_db, runs):
    models = [gs.Model(c, 0.6, gs.Constant(0.08), loss_out=0.4) for c in (0.4, 0.6)]
    start = annotated(gs.simulate(models[0], genes=5, start="star:5"), seed=3)
    found = shared_db.grow_ensemble("all", models, 22, start=start, replicates=2, seed=1)
    found.run(1).innovate(21, 21)  # This member has one more step than the others.
    found.run(2).evolve(DuplicateGenome(0.3))
    return found


@pytest.mark.filterwarnings("ignore:.*(have been grown further|from a genome duplication)")
@every_question
def test_an_ensembles_answer_is_its_members_answers_one_below_the_other(ensemble, query):
    given = {"gene": "g1", "other": 9, "founder": 0, "family": 1, "source": 0, "target": 1}
    given = {name: value for name, value in given.items() if name in query.parameters}
    given |= {"limit": 4} if "limit" in query.parameters else {}
    assert_answers_as_its_members(ensemble, query.name, **given)


@pytest.mark.filterwarnings("ignore:.*have been grown further")
def test_an_ensemble_is_asked_about_one_past_step_of_every_member(ensemble):
    assert_answers_as_its_members(ensemble, "degree-distribution", step=9)
    assert_answers_as_its_members(ensemble, "tfs-over-time", parameters={"step": 9})


def assert_answers_as_its_members(ensemble, name, **values):
    each = {run.name: run.query(name, **values) for run in ensemble}
    answer = ensemble.query(name, **values)
    assert answer["run"].tolist() == [member for member, rows in each.items() for _ in rows.index]
    expected = pd.concat(each.values(), ignore_index=True)
    own = answer.iloc[:, -expected.shape[1] :].rename(columns={"start_answer": "start"})
    assert_frame_equal(own, expected)


def test_a_database_without_the_newer_indexes_gives_the_same_answers(shared_db, ask, runs):
    run, net = runs[0]
    relying = [question("families"), question("hubs")]
    assert all(":Gene(run)" in query.text for query in relying)
    for index in ("genesim_gene_run", "genesim_gene_name"):
        shared_db.cypher(f"DROP INDEX {index}", write=True)
    try:
        for query in relying:
            values = settings(query, net)[0]
            assert as_rows(ask(query, run, values)) == expected_rows(query, net, values)
        assert run.query("ancestors", gene="g35").equals(run.query("ancestors", gene=35))
    finally:
        shared_db.save("indexes", random_network(3, 1, seed=1)).delete()


def test_every_question_has_a_brute_force_answer():
    assert ANSWERS.keys() == {query.name for query in ABOUT_ONE_RUN}
