"""Fits here are small and have few particles. scripts/calibrate measures those of full size."""

import json
import pickle
import runpy
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal
from scipy import stats

import genesim as gs
from genesim.experiments.fitting import search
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
    ring = network_of(*((gene, (gene + 1) % 150) for gene in range(150)))
    with pytest.warns(UserWarning, match="cannot resemble this network.*nearest at c_in"):
        return gs.fit(ring, **QUICK)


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


def test_a_users_copy_of_the_built_in_model_gives_the_same_fit_which_pickles(fitted, net):
    def make_model(kept, c_out, p, keep_inert=False):
        return gs.Model(kept, c_out, OwnConstant(p), keep_inert)

    fit = gs.fit(net, model=make_model, priors={"kept": (0.01, 0.99)}, **QUICK)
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


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        (lambda found: found._replace(effective=12), "The fit failed.*Only 12 of 50 particles"),
        (
            lambda found: found._replace(draws=found.draws._replace(ranks=found.draws.ranks / 50)),
            "At the best estimate, these measures are far off: .*links",
        ),
    ],
)
def test_a_search_that_goes_wrong_gives_no_estimate(net, monkeypatch, change, reason):
    find_posterior = search.find_posterior
    monkeypatch.setattr(search, "find_posterior", lambda *given: change(find_posterior(*given)))
    with pytest.warns(gs.MisfitWarning, match=reason):
        fit = gs.fit(net, **QUICK)
    assert not fit.resembles
    assert "median" not in repr(fit)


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


def test_priors_bound_the_sample(net):
    priors = {"c_in": stats.uniform(0.3, 0.2), "c_out": (0.2, 0.7)}
    fit = pickle.loads(pickle.dumps(gs.fit(net, priors=priors, **QUICK)))
    assert fit.sample["c_in"].between(0.3, 0.5).all()
    assert fit.sample["c_out"].between(0.2, 0.7).all()
    assert fit.priors["c_out"] == "uniform from 0.2 to 0.7"


def test_a_truth_just_beyond_the_prior_is_pointed_out():
    net = gs.simulate(gs.Model(0.3, 0.6, gs.Constant(0.01)), 300, start="star:20", seed=2)
    fit = gs.fit(net, start="star:20", priors={"c_in": (0.35, 0.95)}, **QUICK)
    assert any("c_in presses against the lower end" in note for note in fit.notes)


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


def test_only_the_links_matter(fitted, net):
    assert_frame_equal(gs.fit(relabelled(net), **QUICK).sample, fitted.sample, check_exact=True)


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


def test_a_misfit_has_nearest_values_but_no_narrowed_interval(misfit):
    assert not misfit.resembles
    assert misfit.summary["low"].tolist() == [0.01, 0.01, 0.0001]
    assert misfit.summary["high"].tolist() == [0.99, 0.99, 0.05]
    assert misfit.innovated_share[["low", "high"]].tolist() == [0, 1]
    assert "regulators" in misfit.check.failures
    for shown in (repr(misfit), misfit._repr_html_()):
        assert "nearest" in shown
        assert "median" not in shown


def test_a_random_graph_with_plausible_degrees_is_a_misfit():
    net = network_of(*np.random.default_rng(0).integers(0, 300, (900, 2)))
    with pytest.warns(UserWarning, match="cannot resemble"):
        assert not gs.fit(net, **QUICK).resembles


def test_the_figure_tells_a_posterior_from_nearest_draws(fitted, misfit, tmp_path):
    assert fitted.plot(tmp_path / "a.svg").get_suptitle().startswith("Posterior")
    assert "not a posterior" in misfit.plot(tmp_path / "b.svg").get_suptitle()
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a.svg", "b.svg"]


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
    options = "--networks 2 --genes 150 --start star:20 --loss --particles 50 --workers 1 --out"
    monkeypatch.setattr(sys, "argv", ["calibrate", *options.split(), str(tmp_path / "rows.csv")])
    runpy.run_path(str(SCRIPTS / "calibrate"), run_name="__main__")
    rows = pd.read_csv(tmp_path / "rows.csv").query("resembles and low <= truth <= high")
    assert f"| `loss_in` | {(rows.parameter == 'loss_in').sum()} of 2" in capsys.readouterr().out
    assert len(rows) >= 8  # There are 12 in all.
