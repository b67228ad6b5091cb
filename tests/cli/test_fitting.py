import io
import json
import re

import pandas as pd
import pytest

import genesim as gs
from tests.support.networks import MODEL, network_of

MODEL_OPTIONS = ("--c-in", 0.4, "--c-out", 0.5, "--p", 0.02)
QUICK = ("--seed", 1, "--workers", 1)


@pytest.fixture
def net(tmp_path):
    net = gs.simulate(MODEL, 150, seed=3)
    net.links[["target", "source"]].to_csv(tmp_path / "net.txt", sep=" ", header=False, index=False)
    return net


@pytest.mark.slow
def test_compare_reads_a_file_with_options_and_draws_the_figure(cli, net, tmp_path):
    reading = ("net.txt", "--source", 2, "--target", 1)
    options = "--replicates 40 --format csv --plot a.png"
    done = cli("compare", *reading, *MODEL_OPTIONS, *QUICK, *options.split())
    expected = gs.compare(net, MODEL, replicates=40, seed=1, workers=1)
    table = pd.read_csv(io.StringIO(done.stdout), index_col="measure")
    pd.testing.assert_frame_equal(table, expected.table)
    assert "seed 1" in done.stderr
    assert "start: random:10:10; model: Model(c_in=0.4" in done.stderr
    assert "TAKEN AS COMPLETE" in done.stderr
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")


def test_compare_takes_a_stored_run_and_says_where_the_model_fails(cli, db, net):
    db.save("grown", net)
    done = cli("compare", "grown", "--c-in", 0.05, "--c-out", 0.05, "--replicates", 40, *QUICK)
    (links,) = [line for line in done.stdout.splitlines() if line.startswith("links")]
    assert f"{net.link_count:,}" in links.split()
    assert links.endswith("far above")
    assert "The model fails on" in done.stderr


def test_a_member_of_an_ensemble_is_no_file(cli, db):
    db.grow_ensemble("study", MODEL, genes=40, replicates=1, seed=1)
    done = cli("compare", "study/0", *MODEL_OPTIONS, "--seen", 0.9, "--replicates", 20, *QUICK)
    (links,) = [line for line in done.stdout.splitlines() if line.startswith("links")]
    assert links.split()[1] == str(db.run("study/0").load().link_count)
    assert "seen: 0.9" in done.stdout
    assert "too small" in cli("fit", "study/0").stderr


@pytest.mark.slow
def test_fit_gives_what_python_gives_and_writes_its_files(cli, net, tmp_path):
    options = "net.txt --source 2 --target 1 --prior c-in=0.1:0.8 --prior p=0.02 --particles 50"
    options += " --loss --prior loss-in=0:0.5 --seen 0.8:1"
    files = "--sample s.csv --plot a.svg --check-plot b.svg --format json"
    done = cli("fit", *options.split(), *files.split(), *QUICK)
    priors = {"c_in": (0.1, 0.8), "p": 0.02, "loss_in": (0, 0.5)}
    expected = gs.fit(net, loss=True, seen=(0.8, 1), priors=priors, particles=50, seed=1, workers=1)
    rows = pd.DataFrame(json.loads(done.stdout)).set_index("parameter")
    assert rows["median"].tolist() == [
        *expected.summary["median"],
        expected.innovated_share["median"],
    ]
    assert rows["resembles"].all()
    saved = pd.read_csv(tmp_path / "s.csv")
    pd.testing.assert_frame_equal(saved[expected.sample.columns], expected.sample)
    for table in (rows, saved):
        assert set(table["start"]) == {"random:10:10"}
        assert set(table["model"]) == {"constant innovation, with loss"}
    assert all("<svg" in (tmp_path / name).read_text() for name in ("a.svg", "b.svg"))


@pytest.mark.slow
def test_fit_shows_no_interval_for_a_misfit(cli, tmp_path):
    network_of(*((gene, (gene + 1) % 60) for gene in range(60))).write(tmp_path / "ring.csv")
    done = cli("fit", "ring.csv", "--innovation", "none", "--particles", 50, *QUICK)
    assert done.returncode == 0
    assert done.stdout.splitlines()[2].split() == ["parameter", "nearest", "prior"]
    assert done.stderr.count("cannot resemble") == 1


@pytest.mark.slow
def test_fit_shows_several_starts_side_by_side_and_says_that_they_disagree(cli, tmp_path):
    gs.simulate(gs.Model(0.3, 0.2), 150, start="star:80", seed=1).observed(1).write(
        tmp_path / "n.csv"
    )
    options = "--start star:80 --start random:80:80 --innovation none --particles 50"
    done = cli("fit", "n.csv", *options.split(), "--sample", "s.csv", "--plot", "a.svg", *QUICK)
    rows = {line.split()[0]: re.split(" {2,}", line)[1:] for line in done.stdout.splitlines()}
    assert rows["parameter"] == ["star:80", "random:80:80", "prior"]
    assert rows["verdict"] == ["fits", "no fit"]
    assert "THE STARTS DISAGREE. The model fits from star:80, but not" in done.stderr
    assert done.stderr.count("TAKEN AS COMPLETE") == 1
    saved = pd.read_csv(tmp_path / "s.csv").value_counts(["start", "resembles", "seen"])
    assert saved.to_dict() == {("star:80", True, 1): 50, ("random:80:80", False, 1): 50}
    assert "start: random:80:80" in (tmp_path / "a-2.svg").read_text()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("fit missing.csv", "missing.csv"),
        ("fit net.txt --prior c_in", "c_in=0.1:0.5"),
        ("fit net.txt --prior loss_in=0.5", "Add --loss"),
        ("fit net.txt --sample net.txt", "already exists"),
        ("fit net.txt --sample /proc/draws.csv", "/proc"),
        ("fit net.txt --plot /proc/posterior.png", "/proc"),
        ("fit net.txt --start random --start star:140", "too small"),
        ("fit net.txt --seen 70", "For 70%, write 0.7"),
        ("compare net.txt --preset yeast --seen 0.3:1", "use fit"),
    ],
)
def test_bad_input_stops_before_any_work(cli, net, arguments, message):
    done = cli(*arguments.split())
    assert (done.returncode, done.stdout) == (2, "")
    assert message in done.stderr
