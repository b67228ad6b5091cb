"""The kernel draws from the model's distribution. A mean may be off by four standard errors."""

from collections import Counter
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import stats

import genesim as gs
from genesim.events import Duplicate, DuplicateGenome, Grow, Innovate, RemoveLink, Rewire
from genesim.network.schema import INNOVATED, INPUT, OUTPUT, SELF
from tests.support.networks import network_of
from tests.support.plain import PlainNetwork

WITHOUT_LOSS, WITH_LOSS = (
    pd.read_csv(Path(__file__).with_name(name), comment="#")
    for name in ("reference_ensembles.csv", "reference_ensembles_with_loss.csv")
)
REFERENCE = pd.concat(
    [WITHOUT_LOSS.assign(loss_in=0, loss_out=0, networks=400), WITH_LOSS], ignore_index=True
)

pytestmark = pytest.mark.slow


def figures(source, target, innovated, tfs, attempts):
    return {
        "links": len(source),
        "innovated_percent": 100 * np.mean(innovated),
        "regulators": len(np.unique(source)),
        "tfs": tfs,
        "self_loops": np.sum(source == target),
        "max_in_degree": np.bincount(target).max(),
        "max_out_degree": np.bincount(source).max(),
        "attempts": attempts,
    }


def measure(net):
    links = net.columns.links  # Making the DataFrames would take longer than the growth.
    innovated, tfs = links.kind == INNOVATED, np.sum(net.columns.genes.tf_lineage >= 0)
    return figures(links.source, links.target, innovated, tfs, net.attempts)


def measure_plain(net):
    source, target = np.array([*net.links]).T
    innovated = [origin == "innovated" for origin in net.links.values()]
    return figures(source, target, innovated, len(net.tfs), net.attempts)


def ensemble(model, genes, start, networks):
    grown = (gs.simulate(model, genes, start=start, seed=seed) for seed in range(networks))
    return pd.DataFrame(map(measure, grown))


def assert_means_agree(ours, mean, standard_error):
    off = (ours.mean() - mean).abs() > 4 * np.hypot(ours.sem(), standard_error)
    assert not off.any(), pd.DataFrame({"ours": ours.mean(), "expected": mean})[off]


@pytest.mark.parametrize("row", range(len(REFERENCE)))
def test_means_agree_with_the_reference_ensembles(row):
    setting = REFERENCE.loc[row]
    innovation = None
    if pd.notna(setting.p):
        innovation = gs.Constant(setting.p)
    elif pd.notna(setting.n0):
        innovation = gs.RichGetsRicher(setting.n0)
    model = gs.Model(
        setting.c_in, setting.c_out, innovation, False, setting.loss_in, setting.loss_out
    )
    ours = ensemble(model, setting.genes, setting.start, setting.networks)
    spread = setting[ours.columns + "_sd"].astype(float).set_axis(ours.columns)
    assert_means_agree(
        ours, setting[ours.columns].astype(float), spread / np.sqrt(setting.networks)
    )


PAIRS = [(0, 0), (0, 1), (1, 0), (1, 2), (3, 2), (3, 3)]


# Each rule meets inert copies and loss both on and off, though not in every combination.
@pytest.mark.parametrize(
    ("innovation", "keep_inert", "losses"),
    [
        (None, False, (0.9, 0.6)),
        (None, True, (0, 0)),
        (gs.Constant(0.05), False, (0, 0)),
        (gs.Constant(0.05), True, (0.4, 1)),
        (gs.RichGetsRicher(90), False, (0.9, 0.6)),
        (gs.RichGetsRicher(90), True, (0, 0)),
        (gs.RichGetsRicher(25), False, (0, 0)),
        (gs.RichGetsRicher(25), True, (0.4, 1)),
    ],
    ids=repr,
)
def test_means_agree_with_the_plain_simulator(innovation, keep_inert, losses):
    model = gs.Model(0.3, 0.6, innovation, keep_inert, *losses)
    plain = (PlainNetwork(model, 4, PAIRS, seed).apply(Grow(25)) for seed in range(1000))
    expected = pd.DataFrame(map(measure_plain, plain))
    ours = ensemble(model, 25, network_of(*PAIRS), networks=1000)
    assert_means_agree(ours, expected.mean(), expected.sem())


@pytest.mark.parametrize(
    ("first", "then"),
    [
        (gs.Model(0.3, 0.6, gs.Constant(0.05)), gs.Model(0.6, 0.3, gs.Constant(0.1), False, 1, 1)),
        (gs.Model(0.3, 0.4, None, True, 0.9, 0.6), gs.Model(0.3, 0.4, gs.RichGetsRicher(90))),
        (gs.Model(0.9, 0.9, gs.Constant(0.9)), gs.Model(0.5, 0.5, keep_inert=True)),  # It is dense.
    ],
    ids=repr,
)
def test_means_after_all_six_events_agree_with_the_plain_simulator(first, then):
    by_hand = [RemoveLink(1, 2), RemoveLink(3, 2), Innovate(0, 3), Duplicate(0)]
    before = [*by_hand, Grow(9), Rewire(0.6)]
    after = [DuplicateGenome(0.7), Rewire(0.2), Grow(24)]
    start = network_of(*PAIRS)

    def ours(seed):
        net = start.evolve(*before, model=first, seed=seed).evolve(*after, model=then)
        genes, lost = net.columns.genes, len(net.columns.history.step) - net.link_count
        parents = genes.parent[genes.genome_duplication == 1]
        return measure(net) | {"lost": lost, "ohnologs": len(parents), "first": parents[:1].sum()}

    def plain(seed):
        net = PlainNetwork(first, 4, PAIRS, seed)
        for net.model, events in ((first, before), (then, after)):
            for event in events:
                net.apply(event)
        first_parent = sum(parent for parent, _ in net.ohnologs[:1])
        more = {"lost": net.lost, "ohnologs": len(net.ohnologs), "first": first_parent}
        return measure_plain(net) | more

    expected = pd.DataFrame(map(plain, range(1000)))
    assert_means_agree(pd.DataFrame(map(ours, range(1000))), expected.mean(), expected.sem())


def test_a_genome_duplication_copies_a_link_as_often_as_the_formula_says():
    net = gs.simulate(gs.Model(0.3, 0.6), 40, start=network_of((0, 1), (1, 2), (2, 0)), seed=1)
    after = (net.evolve(DuplicateGenome(0.7), seed=seed) for seed in range(1500))
    copies = [later.link_count / net.link_count - 1 for later in after]
    assert abs(np.mean(copies) - (0.7 * 0.3 + 0.7 * 0.6 + 0.49 * 0.18)) < 4 * stats.sem(copies)


def test_in_a_sparse_network_a_link_survives_rewiring_unless_it_is_chosen():
    net = gs.simulate(gs.Model(0.4, 0.4), 2000, seed=1)
    lost = [len(net.evolve(Rewire(0.3), seed=seed).lost_links) for seed in range(20)]
    assert stats.binomtest(sum(lost), 20 * net.link_count, 0.3).pvalue > 0.001


def test_rewiring_draws_the_new_targets_and_the_links_that_stay_uniformly():
    # Gene 0 has three links and two genes to move them to, and gene 1 has one link and four genes.
    start = network_of((0, 1), (0, 2), (0, 3), (1, 4)).evolve(model=gs.Model(0.5, 0.5))
    seen = Counter(
        tuple(start.evolve(Rewire(1), seed=seed).columns.links.target.tolist())
        for seed in range(2400)
    )
    assert set(seen) == {
        (stays, *moved, other)
        for stays in (1, 2, 3)
        for moved in ((0, 4), (4, 0))
        for other in range(4)
    }
    assert stats.chisquare([*seen.values()]).pvalue > 0.001


def test_links_grow_by_the_exact_factor_when_inert_copies_stay():
    model = gs.Model(0.3, 0.6, keep_inert=True)
    start = network_of((0, 1), (1, 2), (2, 0), (0, 3))
    links = [gs.simulate(model, genes=200, start=start, seed=s).link_count for s in range(3000)]
    exact = 4 * np.prod(1 + 0.9 / np.arange(4, 200))
    assert abs(np.mean(links) - exact) < 4 * stats.sem(links)


def test_perfect_copies_have_the_neighbours_of_their_family():
    start = network_of((0, 1), (1, 2), (2, 0), (0, 3), (1, 0))
    graph = gs.simulate(gs.Model(1, 1), genes=60, start=start, seed=1).to_networkx()
    for gene, family in graph.nodes(data="family"):
        assert set(graph.predecessors(gene)) == set(graph.predecessors(family))
        assert set(graph.successors(gene)) == set(graph.successors(family))


def test_without_directions_it_is_networkx_duplication_divergence():
    start = network_of((0, 1))

    def degrees(seed):
        links = gs.simulate(gs.Model(0.4, 0.4), genes=80, start=start, seed=seed).columns.links
        return np.bincount(np.concatenate([links.source, links.target]))

    def shape(degree):
        return {"sum": degree.sum(), "largest": degree.max(), "leaves": (degree == 1).sum()}

    graphs = (nx.duplication_divergence_graph(80, 0.4, seed=seed) for seed in range(600))
    theirs = pd.DataFrame(shape(np.array([d for _, d in graph.degree])) for graph in graphs)
    ours = pd.DataFrame(shape(degrees(seed)) for seed in range(600))
    for column in ours:
        assert stats.ks_2samp(ours[column], theirs[column]).pvalue > 0.001


def test_a_self_loop_offers_three_links_independently():
    model, seen = gs.Model(0.3, 0.6, keep_inert=True), Counter()
    for seed in range(4000):
        kinds = gs.simulate(model, genes=2, start="star:1", seed=seed).columns.links.kind.tolist()
        seen[INPUT in kinds, OUTPUT in kinds, SELF in kinds] += 1
    expected = [np.prod(np.where(kept, [0.3, 0.6, 0.18], [0.7, 0.4, 0.82])) * 4000 for kept in seen]
    assert len(seen) == 8
    assert stats.chisquare([*seen.values()], expected).pvalue > 0.001


def test_a_random_start_draws_distinct_pairs_uniformly():
    seen = Counter()
    for seed in range(2000):
        links = gs.simulate(gs.Model(0.5, 0.5), 3, start="random:3:2", seed=seed).columns.links
        seen[frozenset(zip(links.source, links.target, strict=True))] += 1
    assert len(seen) == 36  # two of the nine ordered pairs
    assert {len(pairs) for pairs in seen} == {2}
    assert stats.chisquare([*seen.values()]).pvalue > 0.001
