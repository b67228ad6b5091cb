import json

import pandas as pd
import pytest

import genesim as gs


def test_sweep_prints_the_table_of_the_python_call(cli):
    arguments = "--c-in 0.2,0.4 --c-in 0.6 --c-out 0.5 --p 0.01 --n0 900 --genes 50 --replicates 2"
    losses = "--loss-out 0,0.3 --loss-in 0.1,0.9"
    done = cli("sweep", *arguments.split(), *losses.split(), "--format", "csv")
    seed = int(done.stderr.split("seed ")[1].rstrip(".\n"))
    models = gs.grid(
        c_in=[0.2, 0.4, 0.6], c_out=0.5, p=0.01, n0=900, loss_in=[0.1, 0.9], loss_out=[0, 0.3]
    )
    table = gs.sweep(models, genes=50, replicates=2, seed=seed).table
    assert done.stdout == table.to_csv(index=False, lineterminator="\n")


def test_sweep_varies_a_preset_saves_and_summarises(cli, tmp_path):
    arguments = "--preset yeast --c-in 0.2,0.3 --replicates 3 --out rows --summary --format json"
    means = json.loads(cli("sweep", *arguments.split()).stdout)
    assert [(row["c_in"], row["p"], row["genes"], row["networks"]) for row in means] == [
        (0.2, 0.005, 2000, 3),
        (0.3, 0.005, 2000, 3),
    ]
    assert len(pd.read_parquet(tmp_path / "rows")) == 6


def test_sweep_takes_the_founders_that_are_tfs(cli):
    arguments = "--c-in 0.2 --c-out 0.5 --start star:5 --genes 5 --replicates 1 --tf 0 --tf g3"
    assert json.loads(cli("sweep", *arguments.split(), "--format", "json").stdout)[0]["tfs"] == 2


def test_sweep_stores_an_ensemble_and_the_same_command_finds_it_again(cli, db):
    arguments = "sweep --c-in 0.2,0.4 --c-out 0.5 --genes 30 --replicates 2 --into study"
    first = cli(*arguments.split())
    assert (first.returncode, first.stdout) == (0, ""), first.stderr
    ensemble, models = db.ensemble("study"), gs.grid(c_in=[0.2, 0.4], c_out=0.5)
    assert f"seed {ensemble.seed}." in first.stderr
    swept = gs.sweep(models, genes=30, replicates=2, seed=ensemble.seed)
    assert gs.measures.per_network(ensemble)["links"].tolist() == swept.table["links"].tolist()
    rows = json.loads(cli(*arguments.split(), "--format", "json").stdout)
    assert [(row["run"], row["seed"]) for row in rows] == [
        (f"study/{row}", seed) for row, seed in enumerate(swept.table["seed"])
    ]
    means = json.loads(cli(*arguments.split(), "--summary", "--format", "json").stdout)
    assert [row["links"] for row in means] == swept.summary["links"].tolist()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--c-in 0,3 --c-out 0.5 --genes 50", "write a point: 0.3"),
        ("--c-in 0.1,20 --c-out 0.5 --genes 50", "write 0.2"),
        ("--c-in 0.1 --genes 50", "--c-out"),
        ("--c-in 0.1 --c-out 0.5", "--genes"),
        ("--preset yeast --into a --workers 2", "drop --into"),
        ("--preset yeast --into a --out b", "drop --into"),
    ],
)
def test_sweep_explains_bad_options(cli, arguments, message):
    done = cli("sweep", *arguments.split())
    assert (done.returncode, done.stdout) == (2, "")
    assert message in done.stderr
