import networkx as nx
import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal
from scipy import stats

import genesim as gs
from genesim.experiments.deviations import measure_excesses
from genesim.experiments.size_matching import SizeMatched
from genesim.growth.budget import Budget
from tests.support.networks import MODEL, eventful, network_of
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


@pytest.mark.parametrize("model", [MODEL, WITH_LOSS, gs.Model(0.7, 0.7, keep_inert=True)])
@pytest.mark.parametrize("seen", [1, 0.7, 0.2])
def test_growth_stops_at_the_first_step_at_which_enough_genes_have_a_seen_link(model, seen):
    for seed in range(3):
        whole = gs.simulate(model, 1000, start="random:30:10", seed=seed)
        history = (whole.at(step).observed(seen, seed=seed) for step in range(whole.last_step))
        data = next(data for data in history if data.gene_count >= 40)
        grown = SizeMatched(40, True, "random:30:10", Budget()).grow(model, seed, seen)
        pairs = grown.named_links[["source", "target", "origin"]]
        assert_frame_equal(pairs[["source", "target"]], data.named_links[["source", "target"]])
        assert len(pairs.merge(whole.at(grown.gene_count - 30).named_links)) == len(pairs)


def test_the_true_model_passes_for_incomplete_data_only_if_it_is_told_the_share():
    model = gs.Model(0.7, 0.7, gs.Constant(0.05))
    data = gs.simulate(model, 300, start="star:20", seed=1).observed(0.25, seed=1)
    told, untold = (gs.compare(data, model, start="star:20", seen=s, **QUICK) for s in (0.25, None))
    assert not told.failures
    assert untold.failures
    assert told.table.loc["links", "high"] < untold.table.loc["links", "median"]


def test_data_are_said_to_be_taken_as_complete_unless_the_share_is_given(net, own):
    untold, told = (
        gs.compare(relabelled(net), MODEL, start="random:30:12", seen=seen, **QUICK)
        for seen in (None, 1)
    )
    assert_frame_equal(told.table, own.table, check_exact=True)
    assert_frame_equal(untold.table, own.table, check_exact=True)
    for shown in (repr, gs.Comparison._repr_html_):
        assert "TAKEN AS COMPLETE" in shown(untold)
        assert "complete" not in (shown(told) + shown(own)).lower()


def test_every_output_names_the_start_the_model_and_the_seen_share(net, tmp_path):
    result = gs.compare(net, MODEL, start="star:20", seen=0.8, **QUICK | {"replicates": 20})
    figure = result.plot(tmp_path / "check.png")
    for shown in (repr(result), result._repr_html_(), figure.get_supxlabel()):
        assert f"start: star:20; model: {MODEL!r}; seen: 0.8" in " ".join(shown.split())


def test_a_preset_brings_its_start(net):
    few, yeast = QUICK | {"replicates": 20}, gs.preset("yeast")
    expected = gs.compare(net, yeast.model, start="star", **few)
    assert_frame_equal(gs.compare(net, yeast, **few).ensemble, expected.ensemble)
    assert gs.compare(net, yeast, start="random", **few).assumptions["start"] == "random:10:10"


def test_a_history_of_events_counts_only_by_the_links_that_remain():
    net, few = eventful(), QUICK | {"replicates": 20}
    result, bare = (gs.compare(one, MODEL, **few) for one in (net, relabelled(net)))
    assert_frame_equal(result.table, bare.table)
    assert result.genes == len({*net.links.source, *net.links.target}) < net.gene_count


def test_luck_spans_the_verdicts_of_other_seeds():
    """The measure has a heavy tail, and is far off in about half of all ensembles."""
    random, observed = np.random.default_rng(1), pd.Series({"bi-fan": 50_000.0})
    ensembles = [
        pd.DataFrame({"bi-fan": 100 * np.exp(random.exponential(size=300))}) for _ in range(60)
    ]
    unlucky, plain, lucky = (
        np.array([measure_excesses(observed, ensemble, luck).item() for ensemble in ensembles])
        for luck in (-1, 0, 1)
    )
    assert 0.2 < np.mean(plain > 1) < 0.8
    assert np.mean((lucky <= 1) & (unlucky > 1)) > 0.8


def test_lost_links_are_measured_neither_in_the_network_nor_in_the_ensemble():
    net = gs.simulate(WITH_LOSS, 200, seed=1)
    result, bare = (gs.compare(one, WITH_LOSS, **QUICK) for one in (net, relabelled(net)))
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
        (MODEL, {"seen": 0}, "some links must be seen"),
        (MODEL, {"seen": 70}, "For 70%, write 0.7"),
        (MODEL, {"seen": (0.3, 1)}, "takes one share.*use fit"),
        (gs.Model(0.01, 0.01, keep_inert=True), {"seen": 0.5}, "genes have a seen link"),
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
