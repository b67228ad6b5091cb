"""Events and forks in the database. The expected networks are those that memory gives."""

import itertools
import json
from dataclasses import replace

import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import genesim as gs
from genesim.events import Duplicate, DuplicateGenome, Grow, Innovate, RemoveLink, Rewire
from genesim.growth import engine
from genesim.store import batches
from tests.support.faults import interrupted_at, stops_at
from tests.support.networks import LOSING, MODEL, assert_same_network, count, eventful, network_of

EVENTS = [DuplicateGenome(0.5), Rewire(0.3), Grow(24), Duplicate(0)]
EVENTS += [Innovate(1, 2), RemoveLink(1, 2), Rewire(0)]
CHANGES = {"model": replace(LOSING, c_in=0.6), "seed": 2}
LAC = network_of(("crp", "lacZ"), ("lacI", "lacZ"), ("crp", "crp")).annotate(
    links=pd.DataFrame({"source": ["crp", "lacI"], "target": "lacZ", "sign": [1, -1]}),
    paralogs=pd.DataFrame({"group": "HTH", "gene": ["crp", "lacI"]}),
    aliases=pd.DataFrame({"name": ["crp"], "other": ["cap"]}),
)


@pytest.fixture(scope="module")
def small():
    return gs.simulate(MODEL, genes=12, start="star:6", seed=2)


@pytest.fixture(scope="module")
def history():
    return eventful(genes=20)


def assert_holds(run, net):
    stored = run.load()
    assert_same_network(stored, net)
    assert (stored.provenance, run.provenance) == (net.provenance, net.provenance)
    assert stored.attempts == net.attempts
    run.verify()


def stored_format(db, name="a"):
    text = "MATCH (run:GenesimRun {name: $name}) RETURN run.format AS format"
    return db.cypher(text, {"name": name})["format"].item()


@pytest.mark.parametrize("way", ["at once", "a step a commit", "a call each", "a handle each"])
def test_the_database_memory_and_replay_give_the_same_network(db, small, way):
    run, expected = db.save("a", small), small.evolve(*EVENTS, **CHANGES)
    if way.endswith("each"):
        run.evolve(**CHANGES)
        for event in EVENTS:
            (run if way == "a call each" else db.run("a")).evolve(event)
    else:
        run.evolve(*EVENTS, **CHANGES, batch=None if way == "at once" else 1)
    assert_holds(run, expected)
    assert_frame_equal(run.events, expected.events)
    assert gs.replay(run.provenance) == expected
    assert run.link_count == count(db, "()-[:REGULATES]->()") == expected.link_count


def test_a_saved_history_comes_back_at_any_step_and_goes_with_its_run(db, history, small):
    run = db.save("a", small)
    assert_holds(db.save("a", history, replace=True), history)
    within = history.events.query("event == 'duplicate-genome'")["first_step"].iloc[0] + 1
    for step in (0, within, history.last_step - 1):
        assert_same_network(past := run.load(step), history.at(step))
        assert past.provenance == history.at(step).provenance
    notes = pd.DataFrame({"name": ["g0"], "note": ["first"]})
    run.annotate(genes=notes, adopt=True).step()
    later = history.annotate(genes=notes).evolve(Grow(history.gene_count + 1))
    assert_same_network(run.load(), later)
    run.verify()
    assert_holds(db.save("a", small, replace=True), small)
    assert count(db, "(n)") == 1 + 12
    db.save("b", history).delete()
    assert count(db, "(n)") == 1 + 12


def test_plain_cypher_reads_events_and_ohnologs(db):
    run = db.grow("a", gs.Model(1, 1), genes=3, start="star:3", seed=1)
    run.evolve(DuplicateGenome(1), RemoveLink(0, 1), model=gs.Model(1, 1, gs.Constant(0.5)))
    events = run.cypher(
        "MATCH (e:GenesimEvent {run: $run}) "
        "RETURN [e.event, e.first_step, e.last_step, coalesce(e.p, e.retained, e.target)] AS row "
        "ORDER BY e.number"
    )
    assert events["row"].tolist() == [
        ["change", 1, 0, 0.5],
        ["duplicate-genome", 1, 3, 1],
        ["remove-link", 4, 4, 1],
    ]
    assert count(db, "(:Gene {genome_duplication: 1})") == 3
    assert count(db, "(:Gene {id: 0})-[:REGULATED {lost: 4}]->(:Gene {id: 1})") == 1
    assert run.summary()["events"] == "1 duplicate-genome, 1 remove-link"


def test_a_run_keeps_its_format_until_it_needs_another(db, small, monkeypatch):
    monkeypatch.setattr(engine, "MOST_BY_HAND", 3)
    run = db.save("a", small).evolve(Grow(14), Duplicate(0), Innovate(1, 2), batch=1)
    run.innovate(1, 3)
    run.innovate(1, 4)
    assert (stored_format(db), count(db, "(:GenesimEvent)")) == (1, 0)
    run.evolve(Innovate(1, 5))
    assert (stored_format(db), count(db, "(:GenesimEvent)")) == (3, 5)
    record = "MATCH (run:GenesimRun) RETURN run.provenance AS text"
    before = db.cypher(record)["text"].item()
    run.innovate(2, 5)
    assert db.cypher(record)["text"].item() == before
    assert json.loads(before)["events"] == []
    assert gs.replay(run.provenance) == run.load()
    assert len(run.provenance["events"]) == 6


def test_an_imported_run_evolves_and_copies_keep_its_annotations(db):
    run, model = db.save("a", LAC), gs.Model(1, 1)
    with pytest.raises(gs.InputError, match="no model"):
        run.evolve(Grow(5))
    events = DuplicateGenome(1), RemoveLink("cap", "lacZ")
    assert_holds(run.evolve(*events, model=model, seed=1), LAC.evolve(*events, model=model, seed=1))
    assert count(db, "()-[:IN_GROUP]->()") == 4
    assert count(db, "(:GenesimRun {grown: true, c_in: 1.0, seed: 1})") == 1
    assert_holds(db.save("b", LAC).evolve(model=model, seed=1), LAC.evolve(model=model, seed=1))


def test_an_imported_run_is_valid_in_the_middle_of_its_first_growth(db):
    plain, settings = network_of(("a", "b"), ("a", "c"), ("c", "b")), {"model": LOSING, "seed": 1}
    run = db.save("a", plain)
    assert stops_at(db, 2, lambda other: other.run("a").evolve(Grow(30), **settings, batch=10))
    assert len(run.load().lost_links) > 0
    assert_holds(run.grow(), plain.evolve(Grow(30), **settings))


@pytest.mark.parametrize(
    ("act", "message"),
    [
        (lambda run: run.evolve(Grow(20), RemoveLink(1, 2)), "Event 2 of 2.*does not regulate"),
        (lambda run: run.evolve(Rewire(1), Grow(500), max_links=90), "budget of 90 links"),
        (lambda run: run.evolve("grow:20"), "not an event"),
        (lambda run: run.evolve(Grow(20), batch=0), "batch is 0"),
        (lambda run: run.fork("b", step=99), "steps go from 0 to 6"),
        (lambda run: run.fork("a"), "already exists"),
    ],
)
def test_what_is_refused_writes_nothing(db, small, act, message):
    run = db.save("a", small)
    with pytest.raises(gs.InputError, match=message):
        act(run)
    assert (run.load(), count(db, "(n)")) == (small, 13)


def test_a_users_property_is_not_taken_for_the_new_column(db, small):
    run = db.save("a", small)
    run.cypher("MATCH (g:Gene {run: $run, id: 1}) SET g.genome_duplication = 7", write=True)
    assert run.fork("b").load() == run.load() == small
    with pytest.raises(gs.InputError, match='"genome_duplication" that was set in Cypher'):
        run.evolve(Rewire(0.5))


@pytest.mark.parametrize(
    ("events", "changes"),
    [(EVENTS, CHANGES), ([Duplicate(0), Grow(18), Innovate(1, 2), Grow(22)], {})],
    ids=["new events", "events that the first format holds"],
)
def test_after_a_kill_at_any_commit_resume_gives_the_same_result(db, small, events, changes):
    expected = small.evolve(*events, **changes)
    for commit in itertools.count(1):
        run = db.save(name := str(commit), small)
        stops_at(db, commit, lambda other: other.run(name).evolve(*events, **changes, batch=4))
        if run.summary()["status"] == "complete":
            break
        assert_same_network(run.load(), expected.at(small.last_step + 4 * commit))
        assert stored_format(db, name) == 3
        run.verify()
        assert_holds(run.grow(), expected)
        assert stored_format(db, name) == (3 if changes else 1)
    assert commit > 2


def test_a_resume_that_grows_further_may_itself_be_killed(db, small):
    run, events = db.save("a", small), [Rewire(0.3), DuplicateGenome(0.5), Grow(22)]
    expected = small.evolve(*events, Grow(40), **CHANGES)
    assert stops_at(db, 1, lambda other: other.run("a").evolve(*events, **CHANGES, batch=2))
    # The kills come within the genome duplication, after it, and beyond the last event.
    for commits, batch in ((2, 1), (2, 6), (2, 10)):
        assert stops_at(db, commits, lambda other, size=batch: other.run("a").grow(40, batch=size))
        assert run.summary()["status"] == "unfinished"
        assert_same_network(stored := run.load(), expected.at(stored.last_step))
        run.verify()
    assert run.gene_count > 22
    assert_holds(run.grow(), expected)


def test_an_interrupted_evolve_must_be_finished_before_more_is_added(db, small):
    run = db.save("a", small)
    said = interrupted_at(db, 2, lambda other: other.run("a").evolve(*EVENTS, batch=1))
    assert '"unfinished", `genesim resume a` completes the events' in said
    for add in (run.step, lambda: run.evolve(Rewire(1)), lambda: run.annotate(adopt=True)):
        with pytest.raises(gs.InputError, match=r"unfinished.*genesim resume a"):
            add()
    assert_holds(run.grow(genes=30, batch=100), small.evolve(*EVENTS, Grow(30)))


def test_a_step_that_is_too_large_for_a_transaction_is_still_whole(db, small, monkeypatch):
    run = db.save("a", small)
    monkeypatch.setattr(batches, "MOST_ROWS", 3)
    assert stops_at(db, 12, lambda other: other.run("a").evolve(Rewire(0.6)))
    assert db.runs()["status"].tolist() == ["changing"]
    assert_holds(run, rewired := small.evolve(Rewire(0.6)))
    many = [Rewire(0)] * 7
    assert_holds(run.evolve(*many), rewired.evolve(*many))
    assert_holds(db.save("b", run.load()), rewired.evolve(*many))


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        ("MATCH (e:GenesimEvent {number: 1}) DELETE e", "GenesimEvent node is missing"),
        ("MATCH (e:GenesimEvent {event: 'rewire'}) SET e.share = 0.9", "has been changed"),
        ("MATCH (g:Gene) REMOVE g.genome_duplication", "damaged"),
        ("MATCH ()-[r:REGULATED]->() SET r.lost = r.lost - 1", "damaged"),
    ],
)
def test_verify_notices_a_change_to_a_history(db, history, damage, message):
    run = db.save("a", history)
    db.cypher(damage, write=True)
    with pytest.raises(gs.DamagedRunError, match=message):
        run.verify()
    run.delete()
    assert count(db, "(n)") == 0


def test_a_fork_has_the_history_up_to_its_step_and_then_its_own(db, history):
    run, step = db.save("a", history), history.last_step // 2
    fork = run.fork("b", step=step, seed=9)
    assert_holds(fork, expected := history.at(step).evolve(seed=9))
    assert (fork.summary()["forked from"], fork.summary()["forked at"]) == ("a", step)
    assert count(db, f"(:GenesimRun {{forked_from: 'a', forked_at: {step}, format: 3}})") == 1
    assert db.runs()["forked_from"].tolist() == [pd.NA, "a"]
    futures = [run.fork(name, 5).grow(genes=40).load() for name in "cd"]
    assert futures[0] != futures[1] != history.at(5).evolve(Grow(40))
    run.delete()
    assert_holds(fork.evolve(Rewire(0.5)), expected.evolve(Rewire(0.5)))


def test_a_fork_that_replaces_its_source_takes_it_back_to_that_step(db, small):
    run = db.save("a", small)
    run.fork("a", step=2, seed=9, replace=True)
    assert_holds(run, small.at(2).evolve(seed=9))
    assert count(db, "(:Gene)") == 6 + 2


def test_members_and_imported_runs_can_be_forked(db):
    ens = db.grow_ensemble("e", MODEL, genes=15, replicates=2, seed=1)
    fork = ens.run(1).fork("b")
    assert fork.load() == ens.run(1).load()
    ens.delete()
    fork.verify()
    with pytest.warns(UserWarning, match="the seed is not used"):
        assert_holds(db.save("a", LAC).fork("c", seed=1), LAC)


def test_a_killed_fork_does_not_pass_for_a_run(db, small):
    db.save("a", small)
    assert stops_at(db, 1, lambda other: other.run("a").fork("b"))
    with pytest.raises(gs.DamagedRunError, match="not whole"):
        db.run("b").load()
    db.run("a").fork("b", replace=True).verify()


def test_the_commands_fork_and_evolve(db, cli, small):
    db.save("a", small)
    assert "Drew the seed" in cli("fork", "a", "drawn").stderr
    assert cli("fork", "a", "b", "--step", 4, "--seed", 3).returncode == 0
    events = "duplicate-genome:0.5", "remove-link:g0:1", "grow:20"
    evolved = cli("evolve", "b", *events, "--c-in", 0.9)
    assert 'Run "b" has 20 genes' in evolved.stderr
    events, model = (DuplicateGenome(0.5), RemoveLink(0, 1), Grow(20)), replace(MODEL, c_in=0.9)
    assert_holds(db.run("b"), small.at(4).evolve(seed=3).evolve(*events, model=model))
    assert ["forked", "from", "a"] in [*map(str.split, cli("show", "b").stdout.splitlines())]
    for wrong, message in {(): "nothing to do", ("rewir:1",): 'Did you mean "rewire"'}.items():
        refused = cli("evolve", "b", *wrong)
        assert (refused.returncode, message in refused.stderr) == (2, True)
    assert "Writing" not in cli("evolve", "b", "--seed", 5).stderr


def test_the_command_draws_a_seed_for_an_imported_run_once_its_model_is_whole(db, cli):
    run = db.save("a", LAC)
    assert cli("evolve", "a", "grow:9", "--c-in", 0.5).stderr.startswith("Error: The model needs")
    said = cli("evolve", "a", "grow:9", "--c-in", 0.5, "--c-out", 0.6).stderr
    seed = run.provenance["seed"]
    assert f"Drew the seed {seed}." in said
    assert run.load() == LAC.evolve(Grow(9), model=gs.Model(0.5, 0.6), seed=seed)
