"""The kernel draws from the model's distribution. A mean may be off by four standard errors."""

from collections import Counter
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import stats

import genesim as gs
from genesim.network.schema import INNOVATED
from tests.support.networks import network_of
from tests.support.plain import plain_growth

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


def ensemble(model, genes, start, networks):
    def measured(seed):
        net = gs.simulate(model, genes=genes, start=start, seed=seed)
        links = net.columns.links  # Making the DataFrames would take longer than the growth.
        innovated, tfs = links.kind == INNOVATED, np.sum(net.columns.genes.tf_lineage >= 0)
        return figures(links.source, links.target, innovated, tfs, net.attempts)

    return pd.DataFrame(map(measured, range(networks)))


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


@pytest.mark.parametrize(
    ("keep_inert", "losses"),
    [(False, (0, 0)), (True, (0, 0)), (False, (0.9, 0.6)), (True, (0.4, 1))],
)
@pytest.mark.parametrize(
    "innovation", [None, gs.Constant(0.05), gs.RichGetsRicher(90), gs.RichGetsRicher(25)], ids=repr
)
def test_means_agree_with_the_plain_simulator(innovation, keep_inert, losses):
    model = gs.Model(0.3, 0.6, innovation, keep_inert, *losses)
    pairs = [(0, 0), (0, 1), (1, 0), (1, 2), (3, 2), (3, 3)]

    def plain(seed):
        links, tfs, attempts = plain_growth(model, 25, 4, pairs, seed)
        source, target = np.array([*links]).T
        innovated = [origin == "innovated" for origin in links.values()]
        return figures(source, target, innovated, len(tfs), attempts)

    expected = pd.DataFrame(map(plain, range(1000)))
    ours = ensemble(model, 25, network_of(*pairs), networks=1000)
    assert_means_agree(ours, expected.mean(), expected.sem())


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
    def degrees(seed):
        net = gs.simulate(gs.Model(0.4, 0.4), genes=80, start=network_of((0, 1)), seed=seed)
        return np.bincount(net.links[["source", "target"]].to_numpy().ravel())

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
        kinds = set(
            gs.simulate(model, genes=2, start="star:1", seed=seed).links["inherited_as"][1:]
        )
        seen["input" in kinds, "output" in kinds, "self" in kinds] += 1
    expected = [np.prod(np.where(kept, [0.3, 0.6, 0.18], [0.7, 0.4, 0.82])) * 4000 for kept in seen]
    assert len(seen) == 8
    assert stats.chisquare([*seen.values()], expected).pvalue > 0.001


def test_a_random_start_draws_distinct_pairs_uniformly():
    seen = Counter()
    for seed in range(2000):
        links = gs.simulate(gs.Model(0.5, 0.5), genes=3, start="random:3:2", seed=seed).links
        seen[frozenset(zip(links["source"], links["target"], strict=True))] += 1
    assert len(seen) == 36  # two of the nine ordered pairs
    assert {len(pairs) for pairs in seen} == {2}
    assert stats.chisquare([*seen.values()]).pvalue > 0.001
