"""Loss by the parent. Its distribution is checked in test_statistics, beside that of growth."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import genesim as gs
from genesim.events import Duplicate, Grow, Innovate, RemoveLink, Rewire
from genesim.growth.budget import Budget
from genesim.growth.engine import Engine
from genesim.network.invariants import find_problems
from tests.support.networks import LOSING, MODEL, network_of


def test_a_model_without_loss_is_shown_and_recorded_as_it_always_was():
    assert (
        repr(gs.Model(0.5, 0.5)) == "Model(c_in=0.5, c_out=0.5, innovation=None, keep_inert=False)"
    )
    net = gs.simulate(MODEL, genes=30, seed=1)
    assert [*net.provenance["model"]] == ["c_in", "c_out", "innovation", "keep_inert"]
    assert net.lost_links.empty
    assert net.columns.format == 1


def test_lost_links_fill_the_gaps_in_the_ids():
    net = gs.simulate(LOSING, genes=100, seed=1)
    assert [*net.lost_links] == [*net.links, "lost"]
    assert net.link_count == len(net.links) < net.links["id"].max()
    ids = sorted([*net.links["id"], *net.lost_links["id"]])
    assert ids == list(range(len(ids)))
    assert gs.replay(json.loads(json.dumps(net.provenance))) == net


def test_a_parent_keeps_one_link_on_each_side_chosen_uniformly():
    start = network_of(("a", "G"), ("b", "G"), ("c", "G"), ("G", "x"))
    model, kept = gs.Model(1, 1, loss_in=1, loss_out=1), []
    for seed in range(600):
        links = start.evolve(Duplicate("G"), model=model, seed=seed).columns.links
        assert links.target[links.source == 1].tolist() == [4]  # G is gene 1, and x is gene 4.
        kept += links.source[links.target == 1].tolist()
    counts = pd.Series(kept).value_counts()
    assert counts.sum() == 600
    assert (abs(counts[[0, 2, 3]] - 200) < 4 * np.sqrt(600 * 2 / 9)).all()


@pytest.mark.parametrize(
    "rule", [gs.Constant(0.05), gs.RichGetsRicher(300), gs.SharedNeighbour(0.01, 3)], ids=repr
)
def test_growth_taken_up_again_at_any_size_gives_the_same_network(rule):
    model = replace(LOSING, innovation=rule)
    net = gs.simulate(model, genes=10, seed=2)
    for genes in range(11, 121):
        net = net.evolve(Grow(genes))
    assert net == gs.simulate(model, genes=120, seed=2)


def test_a_network_that_was_handed_out_does_not_see_later_losses():
    engine = Engine(LOSING, gs.simulate(LOSING, genes=30, seed=1), genes=60)
    before = engine.network()
    engine.grow(60, Budget())
    assert before == gs.simulate(LOSING, genes=30, seed=1)


def test_a_lost_pair_can_be_linked_again_by_hand():
    net = gs.simulate(replace(LOSING, innovation=None), genes=30, seed=1)
    source, target = net.lost_links.loc[0, ["source", "target"]]
    with pytest.raises(gs.InputError, match=r"Event 2 of 2.*already regulates"):
        net.evolve(Innovate(source, target), Innovate(source, target))
    again = net.evolve(Innovate(source, target), Grow(60))
    assert find_problems(again.columns.genes, again.columns.history) == []
    assert gs.replay(again.provenance) == again


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:Numba cannot compile")
def test_a_rule_sees_only_the_links_that_exist():
    seen = {}

    class Looks(gs.Rule):
        def innovate(self, attempt):
            copy, older = attempt.copy(), range(attempt.copy())
            seen[copy] = [
                {(a, b) for a in older for b in older if attempt.linked(a, b)},
                {(a, b) for b in older for a in attempt.regulators(b).tolist() if a != copy},
                {(a, b) for a in older for b in attempt.targets(a).tolist() if b != copy},
                sorted(attempt.link_targets()[: attempt.first_link()].tolist()),
            ]

    net = gs.simulate(replace(LOSING, innovation=Looks()), 20, start="random:10:50", seed=3)
    removal = RemoveLink(*net.links[["source", "target"]].iloc[5])
    net = net.evolve(removal, Grow(24), Rewire(0.3), Grow(30))
    assert len(net.lost_links) > 5
    for copy in range(10, 30):
        before = net.at(net.genes["step"][copy] - 1).links
        pairs = set(zip(before["source"], before["target"], strict=True))
        assert seen[copy] == [pairs, pairs, pairs, sorted(before["target"])]


def test_a_lost_link_keeps_its_attributes_and_a_new_start_leaves_it_out():
    net = gs.simulate(LOSING, genes=60, seed=1).with_signs(seed=1)
    signs = pd.concat([net.links, net.lost_links]).set_index("id")["sign"]
    inherited = net.links.dropna(subset="parent_link")
    assert inherited["sign"].tolist() == signs[inherited["parent_link"]].tolist()
    start = gs.simulate(MODEL, genes=60, start=net).links
    assert start[["source", "target", "sign"]].equals(net.links[["source", "target", "sign"]])
    table = net.named_links[["source", "target", "id"]].rename(columns={"id": "number"})
    assert net.annotate(links=table).links["number"].tolist() == net.links["id"].tolist()


@pytest.mark.parametrize("change", [1, -1])
def test_a_loss_that_was_moved_to_another_step_is_noticed(change):
    net = gs.simulate(LOSING, genes=60, seed=1)
    lost = net.columns.history.lost.copy()
    lost[net.lost_links["id"].iloc[-1]] += change
    problems = find_problems(net.columns.genes, net.columns.history._replace(lost=lost))
    assert "not to one copy" in " ".join(problems)
