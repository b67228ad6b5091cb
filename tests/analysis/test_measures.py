import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pandas.testing import assert_frame_equal

import genesim as gs
from genesim.analysis import measures

MODEL = gs.Model(0.3, 0.5, gs.Constant(p=0.01))


def network(links):
    return gs.Network.from_links(pd.DataFrame(links, columns=["source", "target"]))


def with_in_degrees(degrees):
    """Genes 0, 1, … with those in-degrees, regulated by further genes."""
    first = len(degrees)
    return network([(first + i, gene) for gene, k in enumerate(degrees) for i in range(k)])


@pytest.fixture(scope="module")
def ensemble():
    return [gs.simulate(MODEL, genes=300, start="star:20", seed=seed) for seed in range(8)]


@given(st.lists(st.tuples(st.integers(0, 9), st.integers(0, 9)), min_size=1, max_size=60))
def test_clustering_is_that_of_networkx(links):
    graph, found = nx.Graph(links), measures.per_network(network(links)).iloc[0]
    assert found["clustering"] == pytest.approx(nx.average_clustering(graph))
    assert found["transitivity"] == pytest.approx(nx.transitivity(graph))


def test_a_complete_network_with_many_triangles_is_fully_clustered():
    found = measures.per_network(network(list(nx.complete_graph(120).edges))).iloc[0]
    assert (found["clustering"], found["transitivity"]) == (1, 1)


def test_a_network_without_links_has_no_innovated_share():
    net = gs.simulate(gs.Model(0.5, 0.5), genes=5, start="random:5:0", seed=1)
    found = measures.per_network(net).iloc[0]
    assert np.isnan(found["innovated_share"])
    assert found[["links", "clustering", "max_in_degree"]].tolist() == [0, 0, 0]
    assert measures.degree_distribution(net, log_bins=True)["genes"].tolist() == [5]


def test_summary_gives_the_mean_and_its_standard_error():
    pair = [network([(0, 1)]), network([(0, 1), (1, 2), (2, 0)])]
    assert measures.summary(pair).loc["links"].to_dict() == pytest.approx(
        {"mean": 2, "se": 1, "sd": 2**0.5}
    )
    assert measures.summary(pair[0])["se"].isna().all()


def test_degree_distribution_counts_a_missing_degree_as_no_genes():
    pair = [network([(0, 1), (0, 2), (0, 0)]), network([(0, 1)])]
    found = measures.degree_distribution(pair, "out")
    assert found["degree"].tolist() == [0, 1, 2, 3]
    assert found["genes"].tolist() == [1.5, 0.5, 0, 0.5]
    assert found["se"].tolist() == pytest.approx([0.5, 0.5, 0, 0.5])


@pytest.mark.parametrize("bins_per_decade", [1, 3, 8, 50])
def test_log_bins_hold_every_gene_once(ensemble, bins_per_decade):
    found = measures.degree_distribution(
        ensemble, "out", log_bins=True, bins_per_decade=bins_per_decade
    )
    raw = measures.degree_distribution(ensemble, "out")["genes"]
    assert found["low"].tolist() == [0, *(found["high"][:-1] + 1)]
    for row in found.itertuples():
        assert row.genes * (row.high - row.low + 1) == pytest.approx(
            raw[row.low : row.high + 1].sum()
        )
    assert found["high"].iloc[-1] >= len(raw) - 1


def test_family_sizes_are_ranked(ensemble):
    by_family = ensemble[0].genes.groupby("family")["is_tf"].agg(["size", "sum"])
    expected = by_family.sort_values("size", ascending=False, kind="stable")
    found = measures.family_sizes(ensemble[0])
    assert found["genes"].tolist() == expected["size"].tolist()
    assert found["tfs"].tolist() == expected["sum"].tolist()


def test_tf_growth_is_the_count_in_each_past_network(ensemble):
    found = measures.tf_growth(ensemble[:2])
    assert (found["genes"].iloc[0], found["genes"].iloc[-1]) == (20, 300)
    for row in found.itertuples():
        past = [net.at(row.genes - 20).genes["is_tf"].sum() for net in ensemble[:2]]
        assert row.tfs == np.mean(past)


def test_tf_growth_keeps_to_the_sizes_that_networks_share(ensemble):
    assert measures.tf_growth([ensemble[0], ensemble[1].at(80)])["genes"].iloc[-1] == 100


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("method", ["likelihood", "least squares"])
def test_tail_exponent_of_a_built_power_law(method):
    degrees = [k for k in range(1, 31) for _ in range(round(20_000 * k**-2.0))]
    found = measures.tail_exponent(with_in_degrees(degrees), low=2, high=25, method=method).iloc[0]
    assert found["exponent"] == pytest.approx(2, abs=0.02)
    assert found[["low", "high", "method"]].tolist() == [2, 25, method]


def test_least_squares_warns_that_it_leaves_out_empty_bins():
    sparse = with_in_degrees([1] * 50 + [2] * 9 + [3] * 3 + [4, 5, 40])
    with pytest.warns(UserWarning, match="empty bins, 6 of 11 with the first at degree 6.*too low"):
        measures.tail_exponent(sparse, method="least squares")


def test_tail_exponent_error_is_that_of_the_likelihood():
    k, rng = np.arange(1, 21), np.random.default_rng(1)
    law = k**-1.5 / (k**-1.5).sum()
    nets = [with_in_degrees(rng.choice(k, 100, p=law)) for _ in range(60)]
    information = 6000 * np.cov(np.log(k), aweights=law, ddof=0)
    found = measures.tail_exponent(nets, high=20).iloc[0]
    assert found["se"] == pytest.approx(information**-0.5, rel=0.3)
    assert abs(found["exponent"] - 1.5) < 3 * found["se"]


def test_tfs_scale_as_genes_when_every_gene_is_one():
    net = gs.simulate(gs.Model(1, 1), genes=100, start=network([(0, 1), (1, 0)]), seed=1)
    found = measures.scaling_exponent(net).iloc[0]
    assert found[["exponent", "low", "high"]].tolist() == pytest.approx([1, 2, 100])


@pytest.mark.parametrize("name", measures.__all__)
def test_a_generator_is_measured_like_a_list(ensemble, name):
    measure = getattr(measures, name)
    assert_frame_equal(measure(iter(ensemble)), measure(ensemble))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda net: measures.summary([]), "no networks"),
        (lambda net: measures.summary("yeast"), "must be a Network"),
        (lambda net: measures.degree_distribution(net, "total"), "in, out"),
        (lambda net: measures.tail_exponent(net, method="mle"), "likelihood"),
        (lambda net: measures.tail_exponent(net, low=500), "Widen the range"),
        (lambda net: measures.tail_exponent(net, low=500, method="least squares"), "Widen"),
        (lambda net: measures.tail_exponent(net, low=5, high=5), "6 or more"),
        (lambda net: measures.scaling_exponent(net, high=500), "grew from 20 to 300"),
        (lambda net: measures.scaling_exponent(net.at(0)), "only founders"),
    ],
)
def test_bad_arguments_are_explained(ensemble, call, message):
    with pytest.raises(gs.InputError, match=message):
        call(ensemble[0])
