"""grow, resume, runs, show, verify, delete and the queries."""

import io
import json
import re
import subprocess
import sys

import pandas as pd
import pytest

import genesim as gs
from tests.support.networks import MODEL, assert_same_network

RETENTION = ["--c-in", "0.4", "--c-out", "0.5"]


def assert_refused(result, message, status=2):
    assert (result.returncode, result.stdout) == (status, ""), result.stderr
    assert re.search(message, result.stderr, re.S), result.stderr
    assert "Traceback" not in result.stderr


def test_a_run_from_growth_to_deletion(cli, db):
    name = "levure d'été `1`"
    grown = cli("grow", name, "--genes", 30, *RETENTION, "--p", 0.02)
    assert (grown.returncode, grown.stdout) == (0, "")
    seed = int(re.search(r"Drew the seed (\d+)", grown.stderr)[1])
    assert cli("resume", name, "--genes", 50).returncode == 0
    assert_same_network(db.run(name).load(), gs.simulate(MODEL, genes=50, seed=seed))
    shown = json.loads(cli("show", name, "--format", "json").stdout)
    assert (shown["genes"], shown["provenance"]["seed"]) == (50, seed)
    assert cli("verify", name).returncode == 0
    assert name in cli("runs").stdout
    db.cypher("MATCH (g:Gene {id: 49}) DETACH DELETE g", write=True)
    assert_refused(cli("verify", name), "Gene 49: missing", status=1)
    assert cli("delete", name).returncode == 0
    assert db.runs().empty


def test_options_override_a_preset_and_a_stored_run_can_be_the_start(cli, db):
    start = db.grow("old", MODEL, genes=20, seed=1).load()
    options = "--preset yeast --c-in 0.6 --genes 40 --start run:old --tf 0 --tf g1 --seed 4"
    assert cli("grow", "new", *options.split(), "--keep-inert").returncode == 0
    model = gs.Model(0.6, 0.5, gs.Constant(0.005), keep_inert=True)
    expected = gs.simulate(model, genes=40, start=start, tfs=[0, 1], seed=4)
    assert_same_network(db.run("new").load(), expected)


def test_a_query_prints_the_same_answer_in_each_format(cli, db):
    net = db.grow("007", MODEL, genes=30, start="star:3", seed=1).load()
    members = net.genes[net.genes["family"] == 1]
    ask = ["query", "007", "family-members", "--param", "family=g1", "--format"]
    as_json = json.loads(cli(*ask, "json").stdout)
    assert [row["id"] for row in as_json] == members["id"].tolist()
    assert as_json[0]["parent"] is None
    as_csv = pd.read_csv(io.StringIO(cli(*ask, "csv").stdout))
    assert as_csv["name"].tolist() == members["name"].tolist()
    rows = cli(*ask, "table").stdout.splitlines()[2:]
    assert [row.split()[1] for row in rows] == members["name"].tolist()


def test_cypher_takes_typed_parameters_and_writes_only_when_told(cli, db):
    text = "CREATE (n:Note) RETURN $run AS run, $n AS n, $ids AS ids, $gene AS gene"
    given = ["--param=run=12", "--param=n=12", "--param=ids=[1,2]", "--param=gene=NaN"]
    assert_refused(cli("cypher", text, *given), "--write")
    written = cli("cypher", text, *given, "--write", "--format", "json")
    assert json.loads(written.stdout) == [{"run": "12", "n": 12, "ids": [1, 2], "gene": "NaN"}]
    assert len(db.cypher("MATCH (n:Note) RETURN n")) == 1


def test_queries_lists_the_catalogue_and_prints_a_file_that_runs(cli, db):
    db.grow("a", MODEL, genes=30, seed=1)
    assert "tf-lineage" in [
        row["query"] for row in json.loads(cli("queries", "--format=json").stdout)
    ]
    families = db.cypher(cli("queries", "families").stdout, {"run": "a", "step": None})
    assert families["genes"].sum() == 30


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--c-in nan", "c_in is nan, but it is a probability"),
        ("--c-in 30", r"For 30%, write 0\.3"),
        ("--c-out 0,3", r"'0,3'.*write a point: 0\.3"),
        ("--p -0.1", "p is -0.1"),
        ("--p 0.1 --n0 3000", "--p 0.1 .* --n0 3000 .*Drop one"),
        ("--n0 0", "n0 is 0"),
        ("--batch 0", "batch is 0"),
        ("--start star", "genes is 50, but the start network already has 100"),
        ("--start stra", 'Did you mean "star"'),
        ("--preset yest", 'Did you mean "yeast"'),
        ("--c-in 0 --c-out 0", "cannot grow"),
    ],
)
def test_a_bad_setting_is_refused_before_any_server_is_needed(cli, options, message):
    nowhere = {"NEO4J_URI": "no server"}
    refused = cli("grow", "a", "--genes", 50, *RETENTION, *options.split(), env=nowhere)
    assert_refused(refused, message)


def test_a_failure_has_status_1_and_a_traceback_only_on_request(cli, cli_process, db):
    wrong = {"NEO4J_USERNAME": "nobody", "NEO4J_PASSWORD": "wrong-secret"}
    assert_refused(cli("runs", env=wrong), "password is missing or wrong", status=1)
    debugged = cli_process("runs", "--debug", env=wrong)
    assert "Traceback" in debugged.stderr
    assert "wrong-secret" not in debugged.stderr


def test_a_reader_that_leaves_early_is_no_error(db):
    command = (
        f"'{sys.executable}' -m genesim cypher 'UNWIND range(1, 50000) AS i RETURN i' | head -1"
    )
    piped = subprocess.run(command, shell=True, capture_output=True, text=True)
    assert (piped.stdout.strip(), piped.stderr) == ("i", "")


@pytest.mark.parametrize(
    ("arguments", "unwanted"),
    [(["--help"], {"numpy", "pandas", "neo4j"}), (["runs"], {"numba", "matplotlib", "scipy"})],
)
def test_commands_load_only_what_they_need(cli_process, db, arguments, unwanted):
    imports = cli_process(*arguments, env={"PYTHONPROFILEIMPORTTIME": "1"}).stderr
    loaded = {line.rpartition("|")[2].strip() for line in imports.splitlines()}
    assert "typer" in loaded
    assert not loaded & unwanted


def test_digits_that_could_mean_two_founders_are_explained(cli, db, tmp_path):
    (tmp_path / "links.csv").write_text("source,target\n2,x\ny,2\n")
    grown = cli("grow", "a", "--genes", 3, *RETENTION, "--start", "links.csv", "--tf", 2)
    assert re.search(r'founder named "2".*with the id 2, give its name, "y"', grown.stderr)
    assert db.run("a").load().genes.query("is_tf")["name"].tolist() == ["2"]
    plain = cli("grow", "b", "--genes", 3, *RETENTION, "--start", "links.csv", "--tf", 0)
    assert "founder named" not in plain.stderr
