"""Events in a history. Their distributions are checked in test_statistics."""

import json
import pickle
import tracemalloc
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import genesim as gs
from genesim.events import Duplicate, DuplicateGenome, Grow, Innovate, RemoveLink, Rewire
from genesim.growth.budget import Budget
from genesim.growth.events import KINDS, parse_event
from genesim.growth.simulation import finish, take_over
from genesim.network.history import find_split
from genesim.network.invariants import find_problems
from tests.support.networks import LOSING, MODEL, assert_same_network, eventful, network_of

RICH = replace(LOSING, innovation=gs.RichGetsRicher(300))
STAR = gs.simulate(MODEL, genes=5, start="star:5", seed=1)


def pairs(net):
    return set(zip(net.links["source"], net.links["target"], strict=True))


def test_every_kind_of_event_is_public():
    assert {kind.__name__ for kind in KINDS.values()} == set(gs.events.__all__)


@pytest.mark.parametrize("model", [MODEL, RICH], ids=repr)
def test_without_a_new_seed_a_network_or_its_past_goes_on_as_it_would_have(model):
    whole = gs.simulate(model, 400, seed=1)
    for part in (gs.simulate(model, 300, seed=1), whole.at(100), whole.at(0)):
        later = part.evolve(Grow(400))
        assert_same_network(later, whole)
        assert (later.provenance, later.attempts) == (whole.provenance, whole.attempts)


@pytest.mark.parametrize("model", [MODEL, RICH, replace(RICH, keep_inert=True)], ids=repr)
def test_events_give_the_same_network_in_one_call_or_in_several(model):
    net = gs.simulate(model, 30, start="star:5", seed=1)
    source, target = min(pairs(net))
    events = [RemoveLink(source, target), Grow(40), Innovate(source, target), Grow(50)]
    events += [Duplicate(source), DuplicateGenome(0.5), Rewire(0.3), DuplicateGenome(0), Grow(120)]
    at_once = net.evolve(*events, seed=2)
    for event in events:
        net = pickle.loads(pickle.dumps(net.evolve(event, seed=2)))
    assert_same_network(net, at_once)
    assert (net.provenance, net.attempts) == (at_once.provenance, at_once.attempts)


def test_a_network_is_not_changed_by_what_evolves_from_it():
    net = eventful()
    for seed in range(2):
        net.evolve(Rewire(0.5), DuplicateGenome(1), seed=seed)
    assert (net, net.provenance) == (eventful(), eventful().provenance)


def test_a_new_seed_or_model_holds_from_there_on():
    net = gs.simulate(MODEL, 100, seed=1)
    future = net.at(40).evolve(Grow(100), seed=3)
    assert_same_network(future.at(40), net.at(40))
    assert future != net
    assert future.at(60).evolve(Grow(100)) == future
    plain = net.evolve(model=gs.Model(0.4, 0.5)).evolve(Grow(200))
    assert set(plain.links["origin"][net.link_count :]) == {"inherited"}


def test_perfect_duplication_of_the_genome_doubles_linked_genes_and_quadruples_links():
    net = gs.simulate(gs.Model(1, 1), genes=12, start="random:12:9", seed=4)
    linked = {gene for pair in pairs(net) for gene in pair}
    assert len(linked) < 12
    assert any(source == target for source, target in pairs(net))
    doubled = net.evolve(DuplicateGenome(1))
    copies = doubled.genes[12:]
    copy_of = dict(zip(copies["parent"], copies["id"], strict=True))
    assert (set(copy_of), len(copies), doubled.attempts) == (linked, len(linked), 12)
    assert pairs(doubled) == {
        (a, b)
        for source, target in pairs(net)
        for a in (source, copy_of[source])
        for b in (target, copy_of[target])
    }
    assert copies["step"].tolist() == list(range(1, len(linked) + 1))


def test_only_the_copies_of_a_genome_duplication_have_its_number():
    net = eventful()
    expected = pd.Series(pd.NA, net.genes.index, "Int64", "genome_duplication")
    events = net.events[net.events["event"] == "duplicate-genome"]
    for number, event in enumerate(events.itertuples(), 1):
        expected[net.genes["step"].between(event.first_step, event.last_step)] = number
    assert set(expected.dropna()) == {1, 2}
    assert net.genes["genome_duplication"].equals(expected)


def test_a_past_inside_a_genome_duplication_goes_on_without_finishing_it():
    net = gs.simulate(MODEL, 60, seed=1).evolve(DuplicateGenome(1))
    later = net.at(55).evolve(Grow(70))
    assert later.events[["first_step", "last_step"]].to_numpy().tolist() == [
        [1, 50],
        [51, 55],
        [56, 60],
    ]
    assert later.genes["genome_duplication"].count() == 5
    assert gs.replay(later.provenance) == later


def test_a_genome_duplication_that_keeps_nothing_does_not_doom_the_next():
    later = STAR.evolve(*[DuplicateGenome(0.02)] * 200)
    assert later.events["last_step"][0] == 0 < later.last_step


def test_rewiring_is_one_step_that_changes_no_out_degree():
    net = gs.simulate(replace(MODEL, keep_inert=True), 200, seed=1).with_signs(seed=1)
    rewired = net.evolve(Rewire(0.4))
    lost, new = rewired.lost_links, rewired.links[rewired.links["id"] >= net.link_count]
    assert {*lost["lost"], *new["step"], rewired.last_step} == {net.last_step + 1}
    assert lost["source"].tolist() == new["source"].tolist()
    assert set(new["origin"]) == {"innovated"}
    assert new["sign"].isna().all()
    assert len(pairs(rewired) - pairs(net)) == len(new)
    linked = {gene for pair in pairs(net) for gene in pair}
    assert set(new["target"]) <= linked | set(range(10))
    assert rewired.genes["is_tf"].equals(net.genes["is_tf"])


def test_links_that_have_nowhere_to_go_stay_and_the_step_still_counts():
    rewired = STAR.evolve(Rewire(1))
    assert (pairs(rewired), rewired.last_step, len(rewired.lost_links)) == (pairs(STAR), 1, 0)


def test_a_gene_that_has_lost_all_its_links_is_not_inert():
    model = gs.Model(1, 1, keep_inert=True)
    net = gs.simulate(model, 2, start="star:2", seed=1).evolve(Duplicate(1), RemoveLink(0, 2))
    net = net.evolve(Duplicate(2))  # Gene 2 has lost its one link, so its copy is born inert.
    assert (0, 2) in pairs(net.evolve(Innovate(0, 2)))
    with pytest.raises(gs.InputError, match="Gene 3 is inert"):
        net.evolve(Innovate(0, 3))
    grown = net.evolve(Grow(60), model=gs.Model(1, 1, gs.Constant(1)))
    assert 2 in set(grown.genes["parent"].dropna()) & set(grown.links["target"])
    assert 3 not in {*grown.genes["parent"].dropna(), *grown.links["target"]}


def test_an_imported_network_evolves_as_a_start_does_and_copies_keep_its_annotations():
    start = network_of(("crp", "lacZ"), ("lacI", "lacZ"), ("crp", "crp")).annotate(
        genes=pd.DataFrame({"name": ["lacZ"], "essential": [True]}),
        paralogs=pd.DataFrame({"group": "helix", "gene": ["crp", "lacI"]}),
        aliases=pd.DataFrame({"name": ["crp"], "other": ["cap"]}),
    )
    grown = start.evolve(Grow(30), model=MODEL, seed=1)
    assert_same_network(grown, gs.simulate(MODEL, 30, start=start, seed=1))
    net = start.evolve(Innovate("cap", "lacI"), DuplicateGenome(1), model=gs.Model(1, 1))
    assert net.genes["essential"].notna().tolist() == (net.genes["family"] == 1).tolist()
    assert set(net.paralogs["gene"]) == set(net.genes["id"][net.genes["family"] != 1])
    assert gs.replay(json.loads(json.dumps(net.provenance))) == net
    assert net.provenance["start"]["origin"] == start.provenance


def test_an_imported_network_keeps_the_tfs_that_it_has():
    start = network_of(("a", "b"), ("b", "c"))
    data = gs.simulate(MODEL, 3, start=start, tfs=["b"]).columns
    imported = gs.Network(data.genes, data.history, data.names, start.provenance)
    net = imported.evolve(Grow(20), model=MODEL, seed=1)
    assert set(net.genes["tf_lineage"].dropna()) == {1}
    assert gs.replay(net.provenance) == net


def test_the_table_of_events_has_their_steps_and_settings():
    perfect = gs.Model(1, 1)
    net = gs.simulate(perfect, 7, start="star:5", seed=1).evolve(Grow(8), RemoveLink("g0", "g4"))
    net = net.evolve(Innovate(0, 4), DuplicateGenome(1), Rewire(0.5), Grow(17), seed=2)
    rows = net.events.to_dict("records")
    assert [[value for value in row.values() if pd.notna(value)] for row in rows] == [
        ["grow", 1, 3, 8, 1],
        ["remove-link", 4, 4, 0, 4, 1],
        ["innovate", 5, 5, 0, 4, 2],
        ["duplicate-genome", 6, 13, 1.0, 2],
        ["rewire", 14, 14, 0.5, 2],
        ["grow", 15, 15, 17, 2],
    ]
    changed = net.evolve(Grow(20), model=MODEL).events
    assert changed["c_in"].tolist() == [1] * 6 + [0.4]
    assert network_of(("a", "b")).events.empty


def test_a_history_has_the_oldest_format_that_can_hold_it():
    by_hand = STAR.evolve(Duplicate(0), Innovate(3, 4), Grow(20), model=MODEL, seed=1)
    assert by_hand.columns.format == 1
    assert by_hand.provenance["by_hand"] == [
        {"step": 1, "event": "duplicate", "gene": 0},
        {"step": 2, "event": "innovate", "source": 3, "target": 4},
    ]
    for later in (by_hand.evolve(Rewire(0)), by_hand.evolve(Grow(21), seed=2)):
        assert later.columns.format == 3
        assert "by_hand" not in later.provenance  # Release 0.2 would replay that wrongly.
        assert later.at(by_hand.last_step).provenance == by_hand.provenance


def test_an_attribute_with_the_name_of_the_new_column_is_never_overwritten():
    net = STAR.annotate(genes=pd.DataFrame({"name": ["g1"], "genome_duplication": ["mine"]}))
    assert net.evolve(Grow(9)).genes["genome_duplication"][1] == "mine"
    with pytest.raises(gs.InputError, match="another name"):
        net.evolve(DuplicateGenome(1))


@pytest.mark.slow
def test_an_event_takes_no_more_memory_after_thousands_of_others():
    def memory(net):
        net.evolve(Rewire(0), seed=1)  # Its sibling, which a loop of selection would reject.
        tracemalloc.start()
        net.evolve(seed=2)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return peak

    long = STAR.evolve(*[Rewire(0)] * 5000)
    assert memory(long) < 1.5 * memory(STAR.evolve(Rewire(0)))
    assert len(pickle.loads(pickle.dumps(long)).events) == 5000


@pytest.mark.parametrize(
    ("evolve", "message"),
    [
        (lambda: DuplicateGenome(12), r"retained is 12.*write 0\.12"),
        (lambda: Rewire("a lot"), "share is 'a lot', but it must be a number"),
        (lambda: Duplicate(1.5), "must be a whole number"),
        (lambda: Innovate(0, -1), "target's id is -1"),
        (lambda: STAR.evolve(Grow(4)), "already has 5"),
        (lambda: STAR.evolve(Grow(10**9)), "at most"),
        (lambda: STAR.evolve(Grow(9), Grow), r"not an event.*Grow\(\.\.\.\)"),
        (lambda: STAR.evolve(MODEL), "given as model="),
        (lambda: STAR.evolve(model="yeast"), "must be a Model"),
        (lambda: STAR.evolve(seed=-1), "seed is -1"),
        (lambda: STAR.evolve(Duplicate("G3")), 'Did you mean "g3"'),
        (lambda: STAR.evolve(Innovate(0, 4)), "already regulates"),
        (lambda: STAR.evolve(RemoveLink(4, 0)), "does not regulate.*regulator first"),
        (lambda: STAR.evolve(*[RemoveLink(0, 4)] * 2), r"Event 2 of 2, RemoveLink.*not regulate"),
        (lambda: STAR.evolve(RemoveLink(0, 4), Duplicate(4)), "0 inputs and 0 outputs"),
        (lambda: network_of((0, 1)).evolve(Rewire(1)), "imported.*model="),
        (
            lambda: network_of((0, 1)).evolve(RemoveLink(0, 1), Grow(5), model=gs.Model(1, 1)),
            "no links.*Innovate one first",
        ),
    ],
)
def test_what_cannot_happen_is_refused_with_the_cause(evolve, message):
    with pytest.raises(gs.InputError, match=message):
        evolve()


@pytest.mark.parametrize("event", [Rewire(0.5), DuplicateGenome(1), Innovate(58, 30)], ids=repr)
def test_budgets_hold_exactly_for_events(event):
    net = gs.simulate(MODEL, 60, seed=1)
    later = net.evolve(event)
    made = later.link_count + len(later.lost_links)
    assert net.evolve(event, max_links=made, max_attempts=later.attempts) == later
    with pytest.raises(gs.BudgetError, match="max_links"):
        net.evolve(event, max_links=made - 1)
    if later.attempts > net.attempts:
        with pytest.raises(gs.BudgetError, match="max_attempts"):
            net.evolve(event, max_attempts=later.attempts - 1)


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        ({"event": "transpose"}, 'no event "transpose".*upgrade'),
        ({"last_step": 9}, "altered"),
        ({"first_step": 0}, "altered"),
        ({"source": 4}, "altered"),
    ],
)
def test_replay_refuses_an_event_that_it_does_not_know_or_that_was_altered(edit, message):
    record = STAR.evolve(Rewire(0.5)).provenance
    record["events"][0] |= edit
    with pytest.raises(gs.InputError, match=message):
        gs.replay(record)


@pytest.mark.parametrize(
    ("text", "event"),
    [
        ("grow:2000", Grow(2000)),
        ("duplicate-genome:0.12", DuplicateGenome(0.12)),
        ("remove-link:g0:g4", RemoveLink("g0", "g4")),
        ("duplicate:HGNC:5", Duplicate("HGNC:5")),
        ("innovate:HGNC:5,HGNC:7", Innovate("HGNC:5", "HGNC:7")),
    ],
)
def test_a_shell_spells_an_event_by_its_name_and_settings(text, event):
    assert parse_event(text) == event


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("rewrie:0.3", 'Did you mean "rewire"'),
        ("rewire", "Write rewire:SHARE"),
        ("rewire:0,3", "write a point"),
        ("innovate:g1", "Write innovate:SOURCE:TARGET"),
    ],
)
def test_a_misspelt_event_is_refused_with_the_right_spelling(text, message):
    with pytest.raises(gs.InputError, match=message):
        parse_event(text)


def test_digits_in_a_shell_are_a_name_if_a_gene_has_it_and_else_an_id():
    net = network_of(("7157", "1"), ("1", "672")).evolve(model=gs.Model(1, 1))
    names = net.genes["name"].tolist()
    later = net.evolve(parse_event("duplicate:7157"), parse_event("duplicate:2"))
    assert later.genes["parent"][3:].tolist() == [names.index("7157"), 2]
    with pytest.warns(UserWarning, match='taken as the gene named "1"'):
        network_of(("1", "a"), ("a", "b")).evolve(parse_event("duplicate:1"), model=MODEL)


def test_two_histories_part_at_the_first_event_that_differs():
    def split(first, second):
        assert find_split(first.columns, second.columns) == find_split(
            second.columns, first.columns
        )
        return find_split(first.columns, second.columns)

    net = gs.simulate(MODEL, 50, start="star:10", seed=1)
    doubled = net.evolve(DuplicateGenome(1))
    assert split(net, net.at(7)) == 7
    assert split(net, net.at(7).evolve(Grow(50), seed=2)) == 7
    assert split(net.evolve(Grow(90)), doubled) == 40
    assert split(doubled, net.evolve(DuplicateGenome(0.9))) == 40
    assert split(doubled, doubled.at(45).evolve(Grow(90))) == 45
    assert split(net, gs.simulate(MODEL, 50, start="star:10", seed=2)) is None
    assert split(net, gs.simulate(MODEL, 50, start="star:11", seed=1)) is None
    data = network_of(("a", "b"))
    first, second = (data.evolve(Grow(9), model=MODEL, seed=seed) for seed in (1, 2))
    assert split(first, second) == split(first, data) == 0
    assert split(first, network_of(("x", "y")).evolve(Grow(9), model=MODEL, seed=1)) is None


def test_an_evolution_that_was_stopped_at_any_step_is_finished_with_the_same_result():
    whole = eventful(genes=12)
    engine = finish(whole.at(0), whole.provenance, Budget())
    for step in range(1, whole.last_step):
        assert engine.attempts_at(step) == gs.replay(whole.at(step).provenance).attempts
    signed = whole.at(whole.events["first_step"][1]).with_signs(seed=1)
    again = finish(signed, whole.provenance, Budget()).network()
    assert again.columns.has_same_lineage(whole.columns)
    assert again.at(signed.last_step) == signed
    with pytest.raises(gs.InputError, match="do not give the genes and links that are stored"):
        finish(eventful(genes=12, seed=5).at(9), whole.provenance, Budget())


def test_many_events_by_hand_move_to_the_format_that_can_append_them():
    net = gs.simulate(gs.Model(0.5, 0.5), 40, start="random:40:0", seed=1)
    events = [Innovate(*divmod(pair, 40)) for pair in range(1001)]
    assert [net.evolve(events[:count]).columns.format for count in (1000, 1001)] == [1, 3]
    engine = take_over(net)
    engine.evolve(events, Budget(), keep_format=True)
    assert gs.replay(engine.network().provenance).columns.format == 1


def test_damage_to_a_history_with_events_is_noticed():
    data = eventful().columns
    removed = int(data.history.lost.argmax())

    def problems(table, **edits):
        arrays = {"genes": data.genes, "links": data.history}
        for name, (row, value) in edits.items():
            column = np.array(getattr(arrays[table], name))
            column[row] = value
            arrays[table] = arrays[table]._replace(**{name: column})
        return " ".join(find_problems(**arrays))

    assert problems("genes") == ""
    assert "cannot have made it" in problems("genes", genome_duplication=(0, 1))
    assert "cannot have made it" in problems("genes", genome_duplication=(-1, 1))
    assert "not after it was made" in problems("links", lost=(removed, 0))
    assert "not to one copy" in problems("links", lost=(removed, data.genes.step[-1]))
