"""Fits here are small and have few particles. scripts/calibrate measures those of full size."""

import json
import pickle
import re
import runpy
import subprocess
import sys
from dataclasses import replace
from itertools import combinations
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from pandas.testing import assert_frame_equal
from scipy import stats

import genesim as gs
from genesim.experiments.fitting.priors import choose_parameters
from genesim.experiments.fitting.several_starts import write_notes
from genesim.experiments.result_figures import draw_fit
from tests.support.networks import MODEL, network_of
from tests.support.relabelling import relabelled
from tests.support.users_rules import OwnConstant

pytestmark = pytest.mark.slow

QUICK = {"particles": 50, "seed": 1, "workers": 1}
SCRIPTS = Path(__file__).parents[3] / "scripts"

PLAIN_SCRIPT = """
import json, logging, os, random
import numpy as np
import rich.style  # takes one number from `random` as it loads
import genesim as gs

def state():
    numbers = np.random.get_state()
    return (
        numbers[1].tolist(), numbers[2], random.getstate(), os.listdir(),
        os.environ.get("OMP_NUM_THREADS"), [*logging.getLogger().handlers],
    )

net = gs.simulate(gs.Model(0.4, 0.5, gs.Constant(0.02)), 200, seed=3)
before = state()
fit = gs.fit(net, particles=50, seed=1, workers=2)
assert state() == before
print(json.dumps(fit.sample.to_dict("list")))
"""


@pytest.fixture(scope="module")
def net():
    return gs.simulate(MODEL, 200, seed=3)


@pytest.fixture(scope="module")
def fitted(net):
    return gs.fit(net, **QUICK)


@pytest.fixture(scope="module")
def misfit():
    ring = network_of(*((gene, (gene + 1) % 70) for gene in range(70)))
    with pytest.warns(UserWarning, match="cannot resemble this network.*nearest at c_in"):
        return gs.fit(ring, **QUICK)


@pytest.fixture(scope="module")
def figures(fitted, misfit, tmp_path_factory):
    folder = tmp_path_factory.mktemp("figures")
    return [fitted.plot(folder / "a.png"), misfit.plot(folder / "b.png")]


@pytest.mark.parametrize(
    ("innovation", "model", "start", "truth"),
    [
        ("constant", gs.Model(0.3, 0.6, gs.Constant(0.01)), "star:20", {"p": 0.01}),
        ("rich-gets-richer", gs.Model(0.6, 0.3, gs.RichGetsRicher(1200)), "random", {"n0": 1200}),
        (None, gs.Model(0.7, 0.2), "random", {}),
    ],
)
def test_known_parameters_are_recovered(innovation, model, start, truth):
    net = gs.simulate(model, 400, start=start, seed=2)
    fit = gs.fit(net, innovation=innovation, start=start, **QUICK)
    truth = pd.Series({"c_in": model.c_in, "c_out": model.c_out} | truth)
    assert fit.resembles
    assert list(fit.summary.index) == list(truth.index)
    assert list(fit.summary.columns) == ["low", "median", "high"]
    widths = fit.summary["high"] - fit.summary["low"]
    assert ((fit.summary["median"] - truth).abs() < widths).all()  # some three standard deviations
    assert widths[["c_in", "c_out"]].mean() < 0.3
    share = (net.links.origin == "innovated").mean()
    assert fit.innovated_share["median"] == pytest.approx(share, abs=0.12)


def test_loss_is_recovered_and_the_papers_model_is_refused_for_it():
    model = gs.Model(0.55, 0.6, gs.Constant(0.001), loss_in=0.8, loss_out=0.3)
    net = gs.simulate(model, 800, start="star", seed=2)
    fit = gs.fit(net, loss=True, start="star", **QUICK | {"particles": 100})
    truth = pd.Series({"c_in": 0.55, "c_out": 0.6, "p": 0.001, "loss_in": 0.8, "loss_out": 0.3})
    assert fit.resembles
    assert fit.effective_particles >= 25
    assert list(fit.summary.index) == list(truth.index)
    widths = fit.summary["high"] - fit.summary["low"]
    assert ((fit.summary["median"] - truth).abs() < widths).all()
    assert (widths[["loss_in", "loss_out"]] < 0.75).all()  # The priors' own intervals span 0.9.
    assert fit.model.loss_in == fit.sample["loss_in"].median()
    with pytest.warns(gs.MisfitWarning):
        assert not gs.fit(net, start="star", **QUICK).resembles


def test_incomplete_data_overrate_innovation_unless_the_fit_allows_for_them():
    net = gs.simulate(gs.Model(0.4, 0.4, gs.Constant(0.003)), 450, start="star", seed=1)
    data = net.observed(0.6, seed=1)
    origins = data.named_links[["source", "target"]].merge(net.named_links)["origin"]
    share = (origins == "innovated").mean()
    untold, told, estimated = (
        gs.fit(data, start="star", seen=seen, **QUICK) for seen in (None, 0.6, (0.3, 1))
    )
    assert untold.innovated_share["low"] > share
    assert untold.notes[0].startswith("THE NETWORK IS TAKEN AS COMPLETE")
    for fit in (told, estimated):
        assert fit.resembles
        low, median, high = fit.innovated_share
        assert abs(median - share) < high - low  # That is some three standard deviations.
        assert median < untold.innovated_share["low"]
        assert "complete" not in repr(fit).lower()
    assert list(told.summary.index) == ["c_in", "c_out", "p"]
    assert estimated.assumptions["seen"] == "uniform from 0.3 to 1"


@pytest.mark.parametrize("seen", [0.45, 0.9])
def test_the_seen_share_is_recovered(seen):
    """One interval in ten misses by design, so this goes by the mean over three networks."""
    model, rows = gs.Model(0.4, 0.4, gs.Constant(0.003)), []
    for seed in (1, 2, 3):
        data = gs.simulate(model, 450, start="star", seed=seed).observed(seen, seed=seed)
        rows.append(gs.fit(data, start="star", seen=(0.3, 1), **QUICK).summary.loc["seen"])
    low, median, high = np.mean(rows, axis=0)
    assert low < seen < high < low + 0.5  # The prior's own interval spans 0.63.
    assert median == pytest.approx(seen, abs=0.12)  # The prior's own median is 0.65.


def test_a_seed_gives_the_estimate_that_it_gave_before_a_fit_knew_of_seen(fitted):
    """The medians were taken with commit 6429132."""
    assert fitted.summary["median"].tolist() == pytest.approx([0.45186, 0.47344, 0.01945], abs=1e-5)


def test_separate_regions_that_fit_are_reported():
    def make_model(signed):
        return gs.Model(abs(signed), 0.3)

    net = gs.simulate(make_model(0.6), 250, start="star:20", seed=1)
    fit = gs.fit(net, model=make_model, priors={"signed": (-0.99, 0.99)}, start="star:20", **QUICK)
    assert fit.resembles
    assert "separate regions fit" in fit.title
    regions = re.findall(r"Region \d: signed (\S+) to (\S+)\.$", "\n".join(fit.notes), re.M)
    below, above = np.sort(np.array(regions, float), axis=0)
    assert below[0] < -0.6 < below[1] < 0 < above[0] < 0.6 < above[1]


def test_a_users_copy_of_the_model_on_renamed_links_gives_the_same_fit_which_pickles(fitted, net):
    def make_model(kept, c_out, p, keep_inert=False):
        return gs.Model(kept, c_out, OwnConstant(p), keep_inert)

    fit = gs.fit(relabelled(net), model=make_model, seen=1, priors={"kept": (0.01, 0.99)}, **QUICK)
    fit = pickle.loads(pickle.dumps(fit))
    assert_frame_equal(fit.sample, fitted.sample.rename(columns={"c_in": "kept"}), check_exact=True)
    assert fit.models[7] == make_model(*fit.sample.loc[7, ["kept", "c_out", "p"]])


def test_parameters_that_act_only_through_their_sum_are_named(net):
    def make_model(a, b, idle):
        return gs.Model(a + b, MODEL.c_out, MODEL.innovation)

    fit = gs.fit(net, model=make_model, priors=dict.fromkeys(["a", "b", "idle"], (0, 0.5)), **QUICK)
    assert list(fit.trade_offs) == [("a", "b")]
    assert "a and b trade off" in repr(fit)
    assert any("a higher a with a lower b" in note for note in fit.notes)


def test_a_model_that_keeps_inert_copies_is_fitted_to_all_genes():
    def make_model(c):
        return gs.Model(c, c, keep_inert=True)

    net = gs.simulate(make_model(0.7), 300, start="star:20", seed=1)
    fit = gs.fit(net, model=make_model, priors={"c": (0.3, 0.9)}, start="star:20", **QUICK)
    assert fit.check.genes == 300
    assert fit.summary.loc["c", "median"] == pytest.approx(0.7, abs=0.15)


def test_the_papers_model_is_refused_for_lees_yeast(networks):
    net = gs.read(
        networks / "lee2002_binding_by_gene.tsv.gz",
        p_below=0.001,
        regulators="columns",
        name_map=networks / "yeast_regulator_names.tsv",
    )
    with pytest.warns(gs.MisfitWarning, match="cannot resemble"):
        assert not gs.fit(net, start="star", **QUICK | {"seed": 2}).resembles


def test_the_innovated_share_can_be_none_at_all():
    net = gs.simulate(gs.Model(0.4, 0.5), 120, start="star:20", seed=1)
    fit = gs.fit(net, start="star:20", **QUICK)
    assert fit.resembles
    assert fit.innovated_share["low"] == 0 < fit.innovated_share["high"]


def test_a_parameter_without_effect_keeps_its_prior():
    net = gs.simulate(gs.Model(0.4, 0.5), 120, seed=1)
    priors = {"c_in": 0.4, "p": (1e-14, 1e-10)}
    fit = gs.fit(net, priors=priors, **QUICK | {"particles": 200})
    assert stats.kstest(np.log10(fit.sample["p"]), stats.uniform(-14, 4).cdf).statistic < 0.1
    assert any("say little about p" in note for note in fit.notes)
    assert pickle.loads(pickle.dumps(fit)).summary.loc["c_in"].tolist() == [0.4] * 3


def test_priors_of_every_kind_bound_the_sample():
    def make_model(c_in, c_out, p, rich):
        rule = {0: gs.Constant(p), 1: gs.RichGetsRicher(1e4)}[rich]
        return gs.Model(c_in, c_out, rule)

    # Only scipy 1.15 and later have the newer kind of distribution.
    newer = stats.Uniform(a=0.01, b=0.03) if hasattr(stats, "Uniform") else (0.01, 0.03)
    priors = {"c_in": stats.uniform(0.3, 0.2), "c_out": (0.2, 0.7), "p": newer}
    net = gs.simulate(MODEL, 100, seed=3)
    fit = gs.fit(net, model=make_model, priors=priors | {"rich": stats.bernoulli(0.5)}, **QUICK)
    fit = pickle.loads(pickle.dumps(fit))
    for name, ends in {"c_in": (0.3, 0.5), "c_out": (0.2, 0.7), "p": (0.01, 0.03)}.items():
        assert fit.sample[name].between(*ends).all()
    assert set(fit.sample["rich"]) | set(fit.summary.loc["rich"]) <= {0, 1}
    assert fit.priors["c_out"] == "uniform from 0.2 to 0.7"


def test_an_even_split_of_a_discrete_prior_has_one_of_its_values_as_the_median():
    priors = {"a": stats.bernoulli(0.5), "b": stats.uniform()}
    _, priors = choose_parameters(100, priors, model=lambda a, b: MODEL)
    medians = priors.quantile(priors.values(np.array([[0.25, 0.25], [0.75, 0.75]])), 0.5)
    assert medians["a"] in (0, 1)
    assert medians["b"] == 0.5


def test_a_truth_just_beyond_the_prior_is_pointed_out():
    net = gs.simulate(gs.Model(0.3, 0.6, gs.Constant(0.01)), 300, start="star:20", seed=2)
    fit = gs.fit(net, start="star:20", priors={"c_in": (0.35, 0.95)}, **QUICK)
    assert any("c_in presses against the lower end" in note for note in fit.notes)


def test_starts_disagree_if_an_interval_of_one_misses_that_of_the_other(fitted):
    moved = replace(fitted, sample=fitted.sample.assign(p=fitted.sample["p"] + 1))
    assert write_notes({"a": fitted, "b": fitted})[-1].startswith("The starts agree")
    disagreement = "DISAGREE. The intervals of p from a and from b do not overlap."
    assert disagreement in write_notes({"a": fitted, "b": moved})[-1]


def test_the_result_describes_its_sample(fitted, net):
    assert list(fitted.sample.columns) == ["c_in", "c_out", "p", "innovated_share"]
    quantiles = np.quantile(fitted.sample["c_out"], [0.05, 0.5, 0.95])
    assert fitted.summary.loc["c_out"].tolist() == pytest.approx(quantiles)
    assert fitted.model.innovation.p == pytest.approx(fitted.sample["p"].median())
    again = gs.compare(net, fitted.models, replicates=300, seed=fitted.seed, workers=1)
    assert_frame_equal(again.table, fitted.check.table)


def test_a_pickled_fit_is_whole(fitted, misfit):
    for fit in (fitted, misfit):
        copy = pickle.loads(pickle.dumps(fit))
        assert (repr(copy), repr(copy.check)) == (repr(fit), repr(fit.check))
        assert_frame_equal(copy.summary, fit.summary)


def test_a_plain_script_with_processes_repeats_the_fit_and_leaves_no_trace(fitted, tmp_path):
    (tmp_path / "script.py").write_text(PLAIN_SCRIPT)
    done = subprocess.run(
        [sys.executable, "script.py"], cwd=tmp_path, capture_output=True, text=True
    )
    assert (done.returncode, done.stderr) == (0, "")
    sample = pd.DataFrame(json.loads(done.stdout))
    assert_frame_equal(sample, fitted.sample, check_exact=True)


def test_dask_repeats_the_fit(fitted, net):
    distributed = pytest.importorskip("distributed")
    options = {"n_workers": 1, "threads_per_worker": 2, "dashboard_address": None}
    with distributed.LocalCluster(host="127.0.0.1", **options) as cluster:
        fit = gs.fit(net, particles=50, seed=1, scheduler=cluster.scheduler_address)
    assert_frame_equal(fit.sample, fitted.sample, check_exact=True)


def test_a_missing_seed_is_drawn_and_shown(net, fitted, recwarn):
    fit = gs.fit(net, particles=50, workers=1)
    assert f"seed {fit.seed})" in repr(fit)
    assert not fit.sample.equals(fitted.sample)


def test_every_output_names_the_start_the_model_and_the_seen_share(fitted, misfit, figures):
    line = "start: random:10:10; model: constant innovation, without loss; seen: 1"
    for fit, figure in zip((fitted, misfit), figures, strict=True):
        assert fit.start == "random"
        assert fit.sample.attrs == fit.assumptions
        for shown in (repr(fit), fit._repr_html_(), repr(fit.check), figure.get_supxlabel()):
            assert line in " ".join(shown.split())


def test_a_misfit_has_nearest_values_but_no_narrowed_interval(misfit):
    assert not misfit.resembles
    assert misfit.summary["low"].tolist() == [0.01, 0.01, 0.0001]
    assert misfit.summary["high"].tolist() == [0.99, 0.99, 0.05]
    assert misfit.innovated_share[["low", "high"]].tolist() == [0, 1]
    assert "regulators" in misfit.check.failures
    assert repr(misfit.check).startswith("The fit gave no estimate")
    for shown in (repr(misfit), misfit._repr_html_()):
        assert "nearest" in shown
        assert "median" not in shown


def test_a_random_graph_with_plausible_degrees_is_a_misfit():
    net = network_of(*np.random.default_rng(0).integers(0, 150, (450, 2)))
    with pytest.warns(UserWarning, match="cannot resemble"):
        assert not gs.fit(net, **QUICK).resembles


def test_the_figure_tells_a_posterior_from_nearest_draws(figures):
    assert figures[0].get_suptitle().startswith("Posterior")
    assert "not a posterior" in figures[1].get_suptitle()


@pytest.mark.parametrize("ends", [(1e-4, 0.05), (1e-14, 1e-2), (0.002, 0.004), (4441, 444_100)])
def test_the_ticks_of_a_logarithmic_axis_do_not_collide(ends):
    ends = pd.DataFrame({"p": ends, "a": (0.01, 0.99), "b": (0, 1), "c": (0.3, 1), "d": (0, 1)})
    figure = Figure(layout="constrained")
    draw_fit(figure, ends, ends, None, ["p"], [])
    figure.draw_without_rendering()
    for ax in figure.axes:
        low, high = ax.get_xlim()
        shown = [text for text in ax.get_xticklabels() if low <= text.get_position()[0] <= high]
        boxes = [text.get_window_extent() for text in shown]
        assert len(boxes) >= 2
        assert not any(one.padded(1).overlaps(other) for one, other in combinations(boxes, 2))


def test_priors_that_always_run_away_end_with_the_cause(net):
    with pytest.raises(gs.InputError, match="200 of 200 draws ran past"):
        gs.fit(net, innovation="rich-gets-richer", priors={"n0": (1, 5)}, **QUICK)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"start": "star:180"}, "too small"),
        ({"innovation": "constnat"}, 'Did you mean "constant"'),
        ({"innovation": gs.Constant(0.1)}, "add a prior"),
        ({"priors": {"n0": (1, 2)}}, "priors are for c_in, c_out, p"),
        ({"priors": {"c_in": (0.5, 0.2)}}, "must rise"),
        ({"priors": {"c_in": (10, 50)}}, "For 10%, write 0.1"),
        ({"priors": {"c_in": (0.1, 0.2, 0.3)}}, "3 ends"),
        ({"priors": {"p": (0, 0.1)}}, "logarithmic"),
        ({"priors": {"c_in": stats.norm(0.5, 1)}}, "probability between 0 and 1"),
        ({"priors": {"c_in": stats.beta}}, "lacks its parameters"),
        ({"priors": {"c_in": 0.1, "c_out": 0.1, "p": 0.1}}, "nothing to fit"),
        ({"priors": [0.1, 0.5]}, "must be a dict"),
        ({"seen": 0}, "some links must be seen"),
        ({"seen": (0, 1)}, "prior of seen is 0"),
        ({"seen": (30, 100)}, "For 30%, write 0.3"),
        ({"seen": stats.norm(0.7, 1)}, "probability between 0 and 1"),
        ({"priors": {"seen": (0.3, 1)}}, "option of its own"),
        ({"model": lambda seen: MODEL, "priors": {"seen": (0, 1)}, "seen": 1}, "Rename it"),
        ({"model": gs.preset("yeast")}, "must be a function.*use compare"),
        ({"particles": 5}, "50 or more"),
        ({"loss": 0.5}, "True or False"),
        ({"priors": {"loss_in": (0, 0.5)}}, r"Add --loss \(loss=True\)"),
        ({"model": MODEL}, "must be a function.*use compare"),
        ({"model": lambda a: MODEL, "loss": True}, "loss is given beside model"),
        ({"model": lambda a: MODEL, "innovation": None}, "innovation is given beside model"),
        ({"model": lambda a, c_in: MODEL}, "no prior for a, which"),
        ({"model": lambda rate: MODEL, "priors": {"rat": (0, 1)}}, 'Did you mean "rate"'),
        ({"model": lambda **any: MODEL}, "nothing to fit"),
        ({"model": lambda a: MODEL, "priors": {"a": (0, np.inf)}}, "finite"),
        ({"model": lambda a: (a, a), "priors": {"a": (0, 1)}}, "a 0.5 your function returned"),
        ({"model": lambda a: gs.Model(a, a), "priors": {"a": (0, 1.5)}}, "priors allow a 1"),
        (
            {"model": lambda a: gs.Model(a, a, keep_inert=a > 0.7), "priors": {"a": (0, 1)}},
            "keeps inert copies for some",
        ),
    ],
)
def test_bad_input_is_explained(net, options, message):
    with pytest.raises(gs.InputError, match=message):
        gs.fit(net, **options)


def test_an_error_in_a_users_function_comes_with_its_parameters(net):
    with pytest.raises(ZeroDivisionError) as caught:
        gs.fit(net, model=lambda a, b: a / b, priors={"a": (0, 1), "b": 0})
    assert "a 0.5, b 0" in caught.value.__notes__[0]


def test_the_calibration_script_counts_intervals_that_hold_the_truth(tmp_path, monkeypatch, capsys):
    options = "--networks 2 --genes 120 --start star:20 --loss --seen 0.7 1 --particles 50 --out"
    monkeypatch.setattr(
        sys, "argv", ["calibrate", *options.split(), str(tmp_path / "rows.csv"), "--workers=1"]
    )
    runpy.run_path(str(SCRIPTS / "calibrate"), run_name="__main__")
    rows = pd.read_csv(tmp_path / "rows.csv").query("resembles and low <= truth <= high")
    assert f"| `loss_in` | {(rows.parameter == 'loss_in').sum()} of 2" in capsys.readouterr().out
    assert len(rows) >= 9  # There are 14 in all.
