from collections import Counter, defaultdict

import numpy as np
import pytest

import genesim as gs
from genesim.experiments.fitting.summaries import GROUPS, summarise
from tests.support.networks import MODEL, network_of
from tests.support.relabelling import relabelled


@pytest.mark.parametrize(
    ("model", "start"),
    [
        (MODEL, "star"),
        (gs.Model(0.9, 0.9), "random:40:20"),
        (gs.Model(0.1, 0.5, gs.RichGetsRicher(1000)), "random"),
    ],
)
def test_labels_order_and_linkless_genes_change_no_bit(model, start):
    net = gs.simulate(model, 600, start=start, seed=1)
    assert summarise(net).tobytes() == summarise(relabelled(net)).tobytes()


@pytest.mark.parametrize("pairs", [[("a", "a")], [("hub", str(n)) for n in range(5000)]])
def test_degenerate_networks_have_finite_summaries(pairs):
    found = summarise(network_of(*pairs))
    assert found.shape == GROUPS.shape
    assert np.isfinite(found).all()


@pytest.mark.parametrize(
    ("group", "ends"),
    [("shared targets", ["source", "target"]), ("shared regulators", ["target", "source"])],
)
def test_the_closest_match_is_the_one_that_sets_give(group, ends):
    net, neighbours = gs.simulate(MODEL, 60, seed=4), defaultdict(set)
    for gene, neighbour in net.links[ends].to_numpy():
        neighbours[gene].add(neighbour)
    total = weights = 0
    for gene, own in neighbours.items():
        others = [theirs for other, theirs in neighbours.items() if other != gene]
        match = max(others, key=lambda theirs: (len(own & theirs), -len(theirs)))
        total += (len(own) - 1) * len(own & match) / len(own | match)
        weights += len(own) - 1
    jaccard = summarise(net)[group == GROUPS][3]
    assert jaccard == pytest.approx((total + 0.5) / (weights + 1), rel=1e-5)


def test_degree_summaries_count_genes_and_take_quantiles():
    net = gs.simulate(MODEL, 300, seed=5)
    degrees = np.array([*Counter(net.links.source).values()])
    found = np.expm1(summarise(net)[GROUPS == "out-degrees"])
    assert found[:5] == pytest.approx([(degrees >= least).sum() for least in (1, 2, 3, 4, 6)])
    quartiles = np.quantile(degrees, [0.25, 0.5, 0.75], method="inverted_cdf")
    assert found[12:15] + 1 == pytest.approx(quartiles)


def test_lost_links_and_ignored_self_loops_count_for_nothing():
    model = gs.Model(0.6, 0.6, gs.Constant(0.01), loss_in=0.5, loss_out=0.5)
    net = gs.simulate(model, 300, start="star:20", seed=1)
    pairs = net.links[["source", "target"]].to_numpy()
    between_two = pairs[pairs[:, 0] != pairs[:, 1]]
    assert len(net.lost_links) > 0
    assert len(between_two) < len(pairs)
    assert summarise(net).tobytes() == summarise(network_of(*pairs)).tobytes()
    assert (
        summarise(net, self_loops=False).tobytes() == summarise(network_of(*between_two)).tobytes()
    )
