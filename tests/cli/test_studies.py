import json

import pandas as pd
import pytest

import genesim as gs


def test_sweep_prints_the_table_of_the_python_call(cli):
    arguments = "--c-in 0.2,0.4 --c-in 0.6 --c-out 0.5 --p 0.01 --n0 900 --genes 50 --replicates 2"
    done = cli("sweep", *arguments.split(), "--format", "csv")
    seed = int(done.stderr.split("seed ")[1].rstrip(".\n"))
    models = gs.grid(c_in=[0.2, 0.4, 0.6], c_out=0.5, p=0.01, n0=900)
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


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--c-in 0,3 --c-out 0.5 --genes 50", "write a point: 0.3"),
        ("--c-in 0.1,20 --c-out 0.5 --genes 50", "write 0.2"),
        ("--c-in 0.1 --genes 50", "--c-out"),
        ("--c-in 0.1 --c-out 0.5", "--genes"),
    ],
)
def test_sweep_explains_bad_options(cli, arguments, message):
    done = cli("sweep", *arguments.split())
    assert (done.returncode, done.stdout) == (2, "")
    assert message in done.stderr
