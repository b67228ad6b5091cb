import inspect
import json
import subprocess
import sys

import numpy as np
import pytest

import genesim as gs
from genesim.growth.kernel import loop
from tests.support.networks import MODEL, assert_same_network, network_of


def test_the_star_is_one_tf_that_regulates_itself_and_the_rest():
    net = gs.simulate(MODEL, genes=100, start="star")
    assert net.links[["source", "target"]].to_numpy().tolist() == [[0, g] for g in range(100)]
    assert net.genes["is_tf"].tolist() == [True] + [False] * 99


@pytest.mark.parametrize(
    ("start", "genes", "links"),
    [
        ("random", 10, 10),
        ("random:20:30", 20, 30),
        (gs.RandomStart(genes=4, links=16), 4, 16),
        ("star:7", 7, 7),
        (gs.StarStart(genes=3), 3, 3),
    ],
)
def test_starts_come_in_any_size(start, genes, links):
    founders = gs.simulate(MODEL, genes=40, start=start, seed=1).at(0)
    assert (len(founders.genes), len(founders.links)) == (genes, links)


def test_a_grown_network_as_a_start_is_all_founders():
    old = gs.simulate(MODEL, genes=30, seed=1)
    new = gs.simulate(MODEL, genes=50, start=old, seed=2).at(0)
    assert new.links[["source", "target"]].equals(old.links[["source", "target"]])
    assert set(new.links["origin"]) == {"start"}
    assert new.genes["family"].tolist() == list(range(30))


def test_a_preset_gives_the_size_and_the_start_unless_they_are_given():
    yeast = gs.preset("yeast")
    assert gs.simulate(yeast, seed=1) == gs.simulate(yeast.model, 2000, start="star", seed=1)
    assert gs.simulate(yeast, 120, seed=1).at(0).gene_count == 100
    assert gs.simulate(yeast, 120, start="random", seed=1).at(0).gene_count == 10


def test_a_run_is_a_start(db):
    run = db.grow("a", MODEL, genes=20, seed=1)
    expected = gs.simulate(MODEL, 40, start=gs.simulate(MODEL, 20, seed=1), seed=2)
    assert gs.simulate(MODEL, 40, start=run, seed=2) == expected


def test_copies_never_take_a_founders_name():
    net = gs.simulate(MODEL, genes=20, start=network_of(("g5", "g_7"), ("crp", "g5")), seed=1)
    assert net.genes["name"].is_unique
    assert net.genes["name"][:3].tolist() == ["g5", "g_7", "crp"]


def test_only_chosen_founders_begin_tf_lineages():
    start = network_of(("crp", "lacZ"), ("lacI", "lacZ"), ("fur", "fepA"))
    net = gs.simulate(MODEL, genes=200, start=start, tfs=["lacI", 3], seed=1)
    assert set(net.genes["tf_lineage"].dropna()) == {2, 3}
    innovators = net.links["source"][net.links["origin"] == "innovated"]
    assert net.genes["is_tf"][innovators].all()


@pytest.mark.parametrize(
    "start", ["random", "star:5", network_of(("a", "b"), ("b", "b"))], ids=repr
)
def test_provenance_is_json_that_replays_the_network_even_with_a_drawn_seed(start):
    net = gs.simulate(gs.Model(0.3, 0.6, gs.RichGetsRicher(400)), genes=80, start=start, tfs=[0])
    again = gs.replay(json.loads(json.dumps(net.provenance)))
    assert_same_network(again, net)
    assert again.attempts == net.attempts


def test_provenance_from_another_random_stream_is_not_replayed_wrongly():
    record = gs.simulate(MODEL, genes=20).provenance
    record["versions"] = {"genesim": "9.0", "stream": 7}
    with pytest.raises(gs.GenesimError, match=r"stream 7.*install genesim 9\.0"):
        gs.replay(record)


def test_numpy_numbers_are_numbers():
    model = gs.Model(np.float64(0.4), np.float32(0.5), gs.Constant(np.float64(0.02)))
    net = gs.simulate(model, genes=np.int64(30), seed=np.uint64(3))
    assert json.dumps(net.provenance) == json.dumps(gs.simulate(MODEL, 30, seed=3).provenance)


@pytest.mark.parametrize(
    ("model", "options", "message"),
    [
        (MODEL, {"genes": 50, "start": "star"}, "genes is 50, but the start .* already has 100"),
        (MODEL, {"genes": 20.5}, "genes is 20.5, but it must be a whole number"),
        (MODEL, {"start": "stra"}, 'no start "stra". Did you mean "star"'),
        (MODEL, {"start": "random:3:10"}, "links is 10, but it can be 9 at most"),
        (MODEL, {"start": "star:x"}, "sizes that make no sense"),
        (MODEL, {"seed": -1}, "seed is -1"),
        (MODEL, {"seed": 2**63}, "at most"),
        (MODEL, {"tfs": [10]}, "no gene 10: ids go from 0 to 9"),
        (MODEL, {"tfs": ["G3"]}, 'Did you mean "g3"'),
        ("yeast", {}, r"must be a Model, such as preset\('yeast'\)"),
        (MODEL, {"genes": None}, "needs a size"),
        (gs.Model(0, 0), {}, "both 0.*cannot grow"),
        (gs.Model(0, 0, gs.Constant(0)), {}, "both 0.*cannot grow"),
        (MODEL, {"start": "random:5:0"}, "no links.*cannot grow"),
        (gs.Model(1e-12, 1e-12), {}, "attempts at 10 of 100 genes.*--max-attempts"),
        (gs.Model(0.5, 0.5, gs.RichGetsRicher(50)), {"genes": 10**5}, "supercritical.*--max-links"),
        (gs.Model(1, 1), {"genes": 1000, "max_links": 500}, "500 links.*links outgrow genes"),
    ],
)
def test_bad_settings_are_refused_with_the_cause(model, options, message):
    with pytest.raises(ValueError, match=message) as refusal:
        gs.simulate(model, **{"genes": 100, "seed": 1} | options)
    assert isinstance(refusal.value, gs.GenesimError)


def test_budgets_are_exact_and_do_not_change_the_network():
    net = gs.simulate(MODEL, genes=300, seed=1)
    exact = {"max_links": len(net.links), "max_attempts": net.attempts}
    assert_same_network(gs.simulate(MODEL, genes=300, seed=1, **exact), net)
    for budget, enough in exact.items():
        with pytest.raises(gs.BudgetError, match=budget):
            gs.simulate(MODEL, genes=300, seed=1, **{budget: enough - 1})


def test_innovation_alone_can_grow_a_network():
    net = gs.simulate(gs.Model(0, 0, gs.Constant(0.1)), genes=30, seed=1)
    assert set(net.links["origin"][10:]) == {"innovated"}


@pytest.mark.slow
def test_a_second_process_finds_the_kernel_compiled():
    program = """
import genesim as gs
from genesim.growth.kernel import loop
gs.simulate(gs.Model(0.5, 0.5, gs.Constant(0.1)), genes=20)
print(len(loop._compile_built_in(gs.Constant.innovate).stats.cache_hits))
"""
    gs.simulate(MODEL, genes=20)
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "1\n"


@pytest.mark.parametrize(
    "edit",
    [{"target": [1, 10**9]}, {"target": [1, -5]}, {"source": [0]}, {"genes": 2}, {"tfs": [9]}],
)
def test_an_altered_start_never_reaches_the_kernel(edit):
    record = gs.simulate(MODEL, genes=9, start=network_of(("a", "b"), ("b", "c"))).provenance
    record["start"] |= edit
    with pytest.raises(gs.InputError, match="altered"):
        gs.replay(record)


def test_the_kernels_cache_watches_every_module_that_is_compiled_into_it():
    inlining = {
        module
        for name, module in [*sys.modules.items()]
        if name.startswith("genesim.growth") and "@inlined" in inspect.getsource(module)
        if not name.endswith("rewiring")  # It is compiled by itself, and Numba watches its file.
    }
    assert inlining
    assert inlining | {inspect.getmodule(gs.Constant)} <= {loop, *loop.COMPILED_IN}
