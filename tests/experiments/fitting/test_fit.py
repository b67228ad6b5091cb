"""Fits here are small and have few particles. scripts/calibrate measures those of full size."""

import json
import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal
from scipy import stats

import genesim as gs
from tests.support.networks import MODEL, network_of
from tests.support.relabelling import relabelled

pytest.importorskip("sklearn", reason="fitting needs the fit extra")

pytestmark = pytest.mark.slow

QUICK = {"particles": 50, "seed": 1, "workers": 1}
SCRIPTS = Path(__file__).parents[3] / "scripts"

PLAIN_SCRIPT = """
import json, logging, os, random
import numpy as np
import rich.style  # takes one number from `random` as it loads
import genesim as gs

def state():
    loggers = [logging.getLogger(), logging.getLogger("ABC")]
    numbers = np.random.get_state()
    return (
        numbers[1].tolist(), numbers[2], random.getstate(), os.listdir(),
        os.environ.get("OMP_NUM_THREADS"), [(each.level, [*each.handlers]) for each in loggers],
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
    fit = gs.fit(net, innovation=innovation, start=start, **QUICK | {"particles": 100})
    truth = pd.Series({"c_in": model.c_in, "c_out": model.c_out} | truth)
    assert fit.resembles
    assert list(fit.summary.index) == list(truth.index)
    assert list(fit.summary.columns) == ["low", "median", "high"]
    widths = fit.summary["high"] - fit.summary["low"]
    assert ((fit.summary["median"] - truth).abs() < widths).all()  # some three standard deviations
    assert widths[["c_in", "c_out"]].mean() < 0.3
    share = (net.links.origin == "innovated").mean()
    assert fit.innovated_share["median"] == pytest.approx(share, abs=0.12)


def test_a_parameter_without_effect_keeps_its_prior():
    net = gs.simulate(gs.Model(0.4, 0.5), 120, seed=1)
    priors = {"c_in": 0.4, "p": (1e-14, 1e-10)}
    fit = gs.fit(net, priors=priors, **QUICK | {"particles": 300})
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
        assert not gs.fit(net, **QUICK | {"particles": 100}).resembles


def test_the_figure_tells_a_posterior_from_nearest_draws(fitted, misfit, tmp_path):
    assert fitted.plot(tmp_path / "a.svg").get_suptitle().startswith("Posterior")
    assert "not a posterior" in misfit.plot(tmp_path / "b.svg").get_suptitle()
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a.svg", "b.svg"]


def test_priors_that_always_run_away_end_with_the_cause(net):
    with pytest.raises(gs.InputError, match="250 of 250 draws ran past"):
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
    ],
)
def test_bad_input_is_explained(net, options, message):
    with pytest.raises(gs.InputError, match=message):
        gs.fit(net, **options)


def test_the_calibration_script_counts_intervals_that_hold_the_truth(tmp_path):
    options = "--networks 4 --genes 150 --start star:20 --particles 50 --workers 1 --out rows.csv"
    command = [sys.executable, SCRIPTS / "calibrate", *options.split()]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
    rows = pd.read_csv(tmp_path / "rows.csv").query("resembles and low <= truth <= high")
    assert f"| `c_in` | {(rows.parameter == 'c_in').sum()} of 4" in done.stdout
    assert len(rows) >= 10  # of 16
