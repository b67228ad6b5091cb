import networkx as nx
import numpy as np
import pytest
from pandas.testing import assert_frame_equal
from scipy import stats

import genesim as gs
from genesim.experiments.compare import SizeMatched
from genesim.growth.budget import Budget
from tests.support.networks import MODEL, network_of
from tests.support.relabelling import relabelled

WITH_LOSS = gs.Model(0.6, 0.6, gs.Constant(0.02), loss_in=0.9, loss_out=0.9)
QUICK = {"replicates": 100, "seed": 1, "workers": 1}


@pytest.fixture(scope="module")
def net():
    return gs.simulate(MODEL, 200, start="random:30:12", seed=3)


@pytest.fixture(scope="module")
def own(net):
    return gs.compare(net, MODEL, start="random:30:12", **QUICK)


def test_observed_values_agree_with_networkx_on_the_linked_genes(net, own):
    graph = nx.DiGraph(zip(net.links.source, net.links.target, strict=True))
    assert own.genes == len(graph) < net.gene_count
    inputs, outputs = (
        np.array([k for _, k in side]) for side in (graph.in_degree, graph.out_degree)
    )
    expected = {
        "links": graph.number_of_edges(),
        "regulators": (outputs > 0).sum(),
        "constitutive": ((outputs > 0) & (inputs == 0)).sum(),
        "self-loops": nx.number_of_selfloops(graph),
        "in-degree 1": (inputs == 1).sum(),
        "in-degree 4-9": ((inputs >= 4) & (inputs <= 9)).sum(),
        "out-degree 10-29": ((outputs >= 10) & (outputs <= 29)).sum(),
        "largest out-degree": outputs.max(),
    }
    graph.remove_edges_from(list(nx.selfloop_edges(graph)))
    triads = nx.triadic_census(graph)
    expected |= {
        "clustering": nx.average_clustering(graph.to_undirected()),
        "transitivity": nx.transitivity(graph.to_undirected()),
        "feed-forward": triads["030T"],
        "triad 021C": triads["021C"],
    }
    assert own.table["observed"][list(expected)].to_dict() == pytest.approx(expected)


def test_the_interval_and_the_percentile_describe_the_ensemble(own):
    assert len(own.ensemble) == 100
    for name, row in own.table.iterrows():
        values = own.ensemble[name]
        assert row.percentile == pytest.approx(
            stats.percentileofscore(values, row.observed, "mean")
        )
        assert values.between(row.low, row.high).mean() >= 0.95
        assert (row.verdict == "within") == (row.low <= row.observed <= row.high)


@pytest.mark.slow
def test_the_models_own_networks_fall_evenly_and_seldom_fail():
    results = [
        gs.compare(gs.simulate(MODEL, 80, seed=seed), MODEL, **QUICK | {"seed": seed})
        for seed in range(20)
    ]
    percentiles = [result.table.loc["links", "percentile"] / 100 for result in results]
    assert stats.kstest(percentiles, "uniform").pvalue > 0.01
    assert sum(bool(result.failures) for result in results) <= 3


def test_a_wrong_model_is_told_where_it_fails(net):
    result = gs.compare(net, gs.Model(0.05, 0.05), start="star:20", **QUICK)
    assert result.table.loc["links", "verdict"] == "far above"
    assert result.table.loc["largest out-degree", "verdict"] == "far below"
    assert {"links", "largest out-degree"} <= set(result.failures)
    assert result.verdict.startswith(f"The model fails on {len(result.failures)} of 34 measures")
    assert "The model fails on" in repr(result)
    assert "The model fails on" in result._repr_html_()


def test_one_stray_self_loop_is_no_failure():
    start = network_of(("a", "b"))
    grown = gs.simulate(gs.Model(0.5, 0.5), 100, start=start, seed=1).links
    net = network_of(*zip(grown.source, grown.target, strict=True), (0, 0))
    result = gs.compare(net, gs.Model(0.5, 0.5), start=start, **QUICK)
    assert result.table.loc["self-loops", "verdict"] == "above"


@pytest.mark.slow
def test_labels_and_workers_do_not_change_the_table(net, own):
    again = gs.compare(relabelled(net), MODEL, start="random:30:12", **QUICK | {"workers": 2})
    assert_frame_equal(again.table, own.table, check_exact=True)


@pytest.mark.parametrize("model", [MODEL, WITH_LOSS])
@pytest.mark.parametrize("seed", range(10))
def test_a_size_matched_network_stops_as_soon_as_enough_genes_have_a_link(model, seed):
    grown = SizeMatched(150, "random:80:10", Budget()).grow(model, seed)
    linked = [
        len({*net.links.source, *net.links.target})
        for net in (grown.at(grown.last_step - 1), grown)
    ]
    assert linked[0] < 150 <= linked[1]


def test_lost_links_are_measured_neither_in_the_network_nor_in_the_ensemble():
    net = gs.simulate(WITH_LOSS, 200, seed=1)
    result, bare = (gs.compare(it, WITH_LOSS, **QUICK) for it in (net, relabelled(net)))
    assert_frame_equal(result.table, bare.table)
    assert not result.failures
    assert len(net.links) + len(net.lost_links) > result.table.loc["links", "high"]


def test_inert_copies_count_when_the_model_keeps_them():
    model = gs.Model(0.4, 0.4, keep_inert=True)
    result = gs.compare(gs.simulate(model, 300, seed=2), model, **QUICK)
    assert result.genes == 300
    assert result.table.loc["linked genes", "high"] < 300


def test_several_models_take_turns(net):
    links = gs.compare(net, [gs.Model(0.1, 0.1), gs.Model(0.9, 0.9)], **QUICK).ensemble["links"]
    assert links[::2].max() < links[1::2].min()


def test_the_figure_marks_failures_and_overwrites_nothing(net, tmp_path):
    result, path = gs.compare(net, gs.Model(0.05, 0.05), **QUICK), tmp_path / "check.png"
    figure = result.plot(path)
    assert path.read_bytes().startswith(b"\x89PNG")
    (marked,) = [line for ax in figure.axes for line in ax.lines if line.get_label() == "far off"]
    assert set(result.table.index[marked.get_ydata()]) == set(result.failures) != set()
    with pytest.raises(gs.InputError, match="already exists"):
        result.plot(path)
    with pytest.raises(gs.InputError, match="End it in"):
        result.plot(tmp_path / "check.txt")


@pytest.mark.parametrize(
    ("model", "options", "message"),
    [
        ("yeast", {}, "must be a Model"),
        ([], {}, "one or more models"),
        (MODEL, {"replicates": 5}, "20 or more"),
        (MODEL, {"start": "star:500"}, "too small"),
        (MODEL, {"max_links": 50}, "budget of 50 links"),
    ],
)
def test_bad_input_is_explained(net, model, options, message):
    with pytest.raises(gs.InputError, match=message):
        gs.compare(net, model, **options)


def test_alons_e_coli_has_its_published_motifs_and_no_hub_like_the_stars(networks):
    net = gs.read(networks / "alon_v1.0_coliInterNoAutoRegVec.txt", source=2, target=1)
    result = gs.compare(net, gs.preset("bacteria").model, start="star", **QUICK)
    assert result.table["observed"][["feed-forward", "bi-fan"]].tolist() == [40, 203]
    assert "largest out-degree" in result.failures
