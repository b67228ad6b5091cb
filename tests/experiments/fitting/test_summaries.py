from collections import Counter, defaultdict

import numpy as np
import pytest

import genesim as gs
from genesim.experiments.fitting.simulations import GROUPS, summaries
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
    assert summaries(net).tobytes() == summaries(relabelled(net)).tobytes()


@pytest.mark.parametrize("pairs", [[("a", "a")], [("hub", str(n)) for n in range(5000)]])
def test_degenerate_networks_have_finite_summaries(pairs):
    found = summaries(network_of(*pairs))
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
        others = [its for other, its in neighbours.items() if other != gene]
        match = max(others, key=lambda its: (len(own & its), -len(its)))
        total += (len(own) - 1) * len(own & match) / len(own | match)
        weights += len(own) - 1
    jaccard = summaries(net)[group == GROUPS][3]
    assert jaccard == pytest.approx((total + 0.5) / (weights + 1), rel=1e-5)


def test_degree_summaries_count_genes_and_take_quantiles():
    net = gs.simulate(MODEL, 300, seed=5)
    degrees = np.array([*Counter(net.links.source).values()])
    found = np.expm1(summaries(net)[GROUPS == "out-degrees"])
    assert found[:5] == pytest.approx([(degrees >= least).sum() for least in (1, 2, 3, 4, 6)])
    quartiles = np.quantile(degrees, [0.25, 0.5, 0.75], method="inverted_cdf")
    assert found[12:15] + 1 == pytest.approx(quartiles)
