"""Homologous links and the overlap of paralogs, against the definitions taken literally."""

import json
from itertools import combinations, permutations

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import genesim as gs
from genesim.analysis.homology import shuffle_work
from tests.support.networks import MODEL, eventful, network_of
from tests.support.relatives import with_groups

genes = st.sampled_from("abcdefgh")


def links_of(net):
    return set(zip(net.named_links["source"], net.named_links["target"], strict=True))


def literal_classes(links, related):
    by = {
        "target": {(a, x) for a, x in links for b, y in links if a == b and (x, y) in related},
        "regulator": {(a, x) for a, x in links for b, y in links if (a, b) in related and x == y},
        "both": {(a, x) for a, x in links for b, y in links if {(a, b), (x, y)} <= related},
    }
    return [*map(len, by.values()), len(set().union(*by.values()))]


def literal_overlap(links, related):
    neighbours = {x: {a for a, y in links if y == x} for _, x in links}
    pairs = [pair for pair in combinations(neighbours, 2) if pair in related]

    def sums(pairs):
        sets = [(neighbours[x], neighbours[y]) for x, y in pairs]
        return sum(len(a & b) for a, b in sets), sum(len(a | b) for a, b in sets)

    ends = [gene for pair in pairs for gene in pair]
    ratios = [sums(some) for some in (pairs, [(x, y) for x in ends for y in ends if x != y])]
    return [len(pairs), *ratios[0], *(a / b if b else np.nan for a, b in ratios)]


def assert_literal(net, related, **options):
    links = links_of(net)
    counts = gs.homologous_links(net, samples=0, **options)["links"]
    assert counts.tolist() == literal_classes(links, related)
    expected = [literal_overlap(way, related) for way in (links, {(x, a) for a, x in links})]
    np.testing.assert_allclose(gs.paralog_overlap(net, **options).to_numpy(float), expected)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:.*(No group has two|genes that have a group)")
@settings(max_examples=60)
@given(st.lists(st.tuples(genes, genes), min_size=1, max_size=25), st.data())
def test_overlapping_groups_give_the_literal_counts(links, data):
    known = st.sampled_from(sorted({gene for link in links for gene in link}))
    groups = data.draw(st.lists(st.sets(known, min_size=1), min_size=1, max_size=4))
    groups += data.draw(st.lists(st.tuples(known, known).map(set), max_size=8))
    related = {pair for group in groups for pair in permutations(group, 2)}
    assert_literal(with_groups(network_of(*links), groups), related)


@pytest.mark.slow
@pytest.mark.parametrize("within", [1, 2, 3, 50, None])
def test_a_grown_network_takes_its_relatives_from_its_family_trees(within):
    model = gs.Model(0.5, 0.6, gs.Constant(0.02), loss_in=0.5)
    net = gs.simulate(model, genes=50, start="random:4:6", seed=2)
    copies = net.genes.dropna(subset="parent")
    trees = nx.Graph(zip(copies["name"], "g" + copies["parent"].astype(str), strict=True))
    near = nx.all_pairs_shortest_path_length(trees, cutoff=within)
    assert_literal(net, {(a, b) for a, found in near for b in found if a != b}, within=within)


@pytest.mark.slow
def test_every_step_of_a_history_with_events_gives_the_literal_counts():
    net = eventful(genes=14)
    for step in range(1, net.last_step + 1):
        past = net.at(step)
        copies = past.genes.dropna(subset="parent")
        related = set(zip(copies["name"], "g" + copies["parent"].astype(str), strict=True))
        assert_literal(past, related | {pair[::-1] for pair in related}, within=1)


def test_the_null_shuffles_among_genes_of_one_role_and_like_degree():
    # The pair can fall on any two of w, x, y and z, which have one input each, and never on v.
    links = [("A", "w"), ("A", "x"), ("A", "y"), ("B", "z"), ("A", "v"), ("B", "v")]
    net = with_groups(network_of(*links), [("w", "x")])
    row = gs.homologous_links(net, samples=3000, seed=1).loc["target"]
    assert row["share"] == 2 / 6
    expected = {"null_mean": 1 / 6, "null_sd": 1 / 6, "p_value": 1 / 2}
    assert row[[*expected]].to_dict() == pytest.approx(expected, rel=0.07)


def test_a_released_seed_gives_the_null_that_it_gave():
    net = network_of(*((row * row % 11, row * 7 % 41) for row in range(120)))
    groups = [*combinations(range(5), 2), (4, 9), (9, 20, 21, 22), (30, 31, 32)]
    table = gs.homologous_links(with_groups(net, groups), samples=50, seed=7)
    assert (table["null_mean"] * 50 * 109).round().tolist() == [1399, 3778, 1408, 4227]


def test_a_family_given_as_all_its_pairs_gives_the_answer_and_takes_the_work_of_a_group():
    net = network_of(*((row * row % 11, row * 7 % 41) for row in range(120)))
    families = [range(15), range(15, 30), range(30, 41)]
    grouped = with_groups(net, families)
    paired = with_groups(net, [pair for family in families for pair in combinations(family, 2)])
    assert gs.homologous_links(paired, seed=1).equals(gs.homologous_links(grouped, seed=1))
    assert gs.paralog_overlap(paired).equals(gs.paralog_overlap(grouped))
    assert shuffle_work(paired) == shuffle_work(grouped)


def test_the_overlap_says_that_it_has_no_use_for_a_seed():
    net = with_groups(network_of(("a", "b"), ("a", "c")), ["bc"])
    with pytest.warns(UserWarning, match="seed has no effect"):
        assert gs.paralog_overlap(net, seed=1).equals(gs.paralog_overlap(net))


def test_a_drawn_seed_is_reported_and_repeats_the_result():
    net = gs.simulate(MODEL, genes=80, seed=1)
    first = gs.homologous_links(net, within=1, samples=20)
    assert first.equals(gs.homologous_links(net, within=1, samples=20, seed=first.attrs["seed"]))


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:.*genes that have a group")
def test_a_group_of_a_hundred_thousand_genes_is_never_taken_apart_into_pairs():
    size = 100_000
    star = gs.Network.from_links(pd.DataFrame({"source": 0, "target": range(1, size + 1)}))
    net = with_groups(star, [range(1, size + 1)])
    assert gs.homologous_links(net, samples=2, seed=1).loc["target", "links"] == size
    assert gs.paralog_overlap(net).loc["regulators", "shared"] == size * (size - 1) // 2


@pytest.mark.parametrize("measure", [gs.homologous_links, gs.paralog_overlap])
def test_a_network_without_relatives_says_how_to_get_some(measure):
    net = network_of(("a", "b"))
    with pytest.raises(gs.InputError, match="annotate NAME --paralogs"):
        measure(net)
    with pytest.raises(gs.InputError, match="Leave it out"):
        measure(with_groups(net, ["ab"]), within=1)


def test_the_command_prints_both_tables_with_their_null(cli, db):
    net = db.grow("a", MODEL, genes=60, seed=1).load()
    shown = cli("homology", "a", "--within", 1, "--seed", 4)
    assert "200 shuffles" in shown.stderr
    assert not {"inherited", "innovated"} & {*(shown.stdout + shown.stderr).split()}
    rows = json.loads(cli("homology", "a", "--within=1", "--seed=4", "--format=json").stdout)
    expected = gs.homologous_links(net, within=1, seed=4)
    assert [row["null_mean"] for row in rows[:4]] == expected["null_mean"].tolist()
    assert [row["pairs"] for row in rows[4:]] == gs.paralog_overlap(net, within=1)["pairs"].tolist()
