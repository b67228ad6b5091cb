import io
import json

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
    done = cli("compare", *reading, *MODEL_OPTIONS, *QUICK, "--format", "csv", "--plot", "a.png")
    expected = gs.compare(net, MODEL, seed=1, workers=1)
    table = pd.read_csv(io.StringIO(done.stdout), index_col="measure")
    pd.testing.assert_frame_equal(table, expected.table)
    assert "seed 1" in done.stderr
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")


def test_compare_takes_a_stored_run_and_says_where_the_model_fails(cli, db, net):
    db.save("grown", net)
    done = cli("compare", "grown", "--c-in", 0.05, "--c-out", 0.05, "--replicates", 40, *QUICK)
    (links,) = [line for line in done.stdout.splitlines() if line.startswith("links")]
    assert f"{net.link_count:,}" in links.split()
    assert links.endswith("far above")
    assert "The model fails on" in done.stderr


@pytest.mark.slow
def test_fit_gives_what_python_gives_and_writes_its_files(cli, net, tmp_path):
    options = "net.txt --source 2 --target 1 --prior c-in=0.1:0.8 --prior p=0.02 --particles 50"
    options += " --loss --prior loss-in=0:0.5"
    files = "--sample s.csv --plot a.svg --check-plot b.svg --format json"
    done = cli("fit", *options.split(), *files.split(), *QUICK)
    priors = {"c_in": (0.1, 0.8), "p": 0.02, "loss_in": (0, 0.5)}
    expected = gs.fit(net, loss=True, priors=priors, particles=50, seed=1, workers=1)
    rows = pd.DataFrame(json.loads(done.stdout)).set_index("parameter")
    assert rows["median"].tolist() == [
        *expected.summary["median"],
        expected.innovated_share["median"],
    ]
    assert rows["resembles"].all()
    assert pd.read_csv(tmp_path / "s.csv")["c_in"].tolist() == pytest.approx(
        [*expected.sample.c_in]
    )
    assert all("<svg" in (tmp_path / name).read_text() for name in ("a.svg", "b.svg"))


@pytest.mark.slow
def test_fit_shows_no_interval_for_a_misfit(cli, tmp_path):
    network_of(*((gene, (gene + 1) % 100) for gene in range(100))).write(tmp_path / "ring.csv")
    done = cli("fit", "ring.csv", "--innovation", "none", "--particles", 50, *QUICK)
    assert done.returncode == 0
    assert done.stdout.splitlines()[1].split() == ["parameter", "nearest", "prior"]
    assert done.stderr.count("cannot resemble") == 1


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("fit missing.csv", "missing.csv"),
        ("fit net.txt --prior c_in", "c_in=0.1:0.5"),
        ("fit net.txt --prior loss_in=0.5", "Add --loss"),
        ("fit net.txt --sample net.txt", "already exists"),
    ],
)
def test_bad_input_stops_before_any_work(cli, net, arguments, message):
    done = cli(*arguments.split())
    assert (done.returncode, done.stdout) == (2, "")
    assert message in done.stderr
