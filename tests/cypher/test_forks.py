"""The question that sets a fork beside the run that it came from."""

from itertools import cycle, islice

import pytest

import genesim as gs
from genesim.events import DuplicateGenome, Grow, RemoveLink, Rewire
from tests.support.answers import as_of, conserved_links
from tests.support.neo4j import emptied
from tests.support.networks import eventful, network_of

MODEL = gs.Model(0.6, 0.6, gs.Constant(0.05), loss_in=0.4, loss_out=0.4)
COUNTS = ["links", "comparable", "conserved"]


@pytest.fixture(scope="module")
def source(shared_db):
    return emptied(shared_db).save("source", eventful(MODEL, 10, start="random:4:8"))


def assert_agrees_with_memory(fork, source):
    answer = fork.query("conserved-links")
    table = gs.conserved_links(fork.load(), source.load(), seed=1).table
    assert answer[COUNTS].to_numpy().tolist() == table[COUNTS].to_numpy().tolist()
    assert answer["share"].tolist() == pytest.approx(table["share"].tolist())
    assert answer["run"].tolist() == [fork.name, source.name]
    return answer


def test_the_counts_are_those_of_brute_force_at_every_step_of_either_run(shared_db, source):
    fork = source.fork("branch", step=8, seed=5)
    fork.evolve(Rewire(0.6), DuplicateGenome(0.5), Grow(28), Rewire(0.3))
    ours, theirs = fork.load(), source.load()
    latest = assert_agrees_with_memory(fork, source)
    assert (latest["links"] >= latest["comparable"]).all()
    assert (latest["comparable"] > latest["conserved"]).all()
    # One run goes forward while the other goes back, so each is also the one before the split.
    steps = range(ours.last_step + 1), range(theirs.last_step, -1, -1)
    for step, other in islice(zip(*map(cycle, steps), strict=True), max(map(len, steps))):
        answer = fork.query("conserved-links", step=step, source_step=other)
        split = min(8, step, other)
        expected = conserved_links(as_of(ours, step), as_of(theirs, other), split)
        assert answer[COUNTS].to_numpy().tolist() == [*expected], (step, other)
        assert answer["split"].tolist() == [split, split]
    # As in Neo4j Browser, where nothing is filled in.
    nulls = dict.fromkeys(["step", "source_step", "split"])
    in_browser = fork.cypher(gs.read_query("conserved-links").text, nulls)
    assert in_browser.to_dict() == latest.to_dict()
    with pytest.raises(gs.InputError, match="split is 9, but it can be 8 at most"):
        fork.query("conserved-links", split=9)


def test_a_fork_with_its_sources_seed_parts_from_it_only_at_its_first_own_event(source):
    fork = source.fork("twin", step=2, seed=1).evolve(Grow(9), Rewire(0.5), Grow(20))
    assert assert_agrees_with_memory(fork, source)["split"].tolist() == [5, 5]


def test_a_link_whose_regulator_has_no_target_in_the_other_run_is_not_comparable(shared_db):
    real = shared_db.save("real", network_of(("crp", "lacZ"), ("crp", "araC"), ("lacI", "lacZ")))
    fork = real.fork("knockout")
    fork.evolve(RemoveLink("lacI", "lacZ"), RemoveLink("crp", "araC"), model=MODEL)
    answer = assert_agrees_with_memory(fork, real)
    assert answer[COUNTS].to_numpy().tolist() == [[1, 1, 1], [3, 2, 1]]


def test_a_run_without_its_source_is_refused(shared_db, source):
    with pytest.raises(gs.InputError, match=r"is not a fork.*genesim conserved"):
        source.query("conserved-links")
    fork = shared_db.grow("old", MODEL, 12, seed=1).fork("orphan", seed=2)
    shared_db.grow("old", MODEL, 12, seed=2, replace=True)
    with pytest.raises(gs.InputError, match='forked from "old", which has been deleted or repl'):
        fork.query("conserved-links")
