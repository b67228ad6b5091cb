import pandas as pd
import typer
from typer.testing import CliRunner

import genesim as gs
from genesim.cli.options import with_option_groups
from genesim.cli.reading import FileOptionsBesideFormat
from tests.support.files import assert_same_network, pairs, saved


def test_import_says_what_it_understood(db, cli, tmp_path):
    saved(tmp_path, "# screen\nb,A\nc,a\nc,a\n", "links.csv")
    done = cli("import", "screen", "links.csv", "--source", "2", "--no-header")
    assert done.returncode == 0, done.stderr
    for told in ("source: column 2", "merged 1 repeated link", "Warning", "--fold-case"):
        assert told in done.stderr
    assert "4 genes, 2 links" in done.stdout
    assert pairs(db.run("screen").load()) == [("A", "b"), ("a", "c")]


def test_a_failed_import_leaves_the_old_run(db, cli, tmp_path):
    db.save("screen", gs.Network.from_links(pd.DataFrame({"source": ["x"], "target": ["y"]})))
    saved(tmp_path, "source,target\na,b\nb,\n", "links.csv")
    done = cli("import", "screen", "links.csv", "--replace")
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)
    assert "links.csv, line 3" in done.stderr
    assert pairs(db.run("screen").load()) == [("x", "y")]


def test_a_past_state_goes_out_and_comes_back_whole(db, cli):
    run = db.grow("grown", gs.Model(0.4, 0.5, gs.Constant(0.02)), genes=60, seed=1)
    assert cli("export", "grown", "past.parquet", "--step", "20").returncode == 0
    assert cli("import", "past", "past.parquet").returncode == 0
    assert_same_network(db.run("past").load(), run.load(step=20))


def test_export_lists_the_links_cut_for_sergio(db, cli, tmp_path):
    db.grow("star", gs.Model(0.4, 0.5), genes=5, start="star:5", seed=1)
    done = cli("export", "star", "star.sergio", "--cell-types", "2", "--seed", "7")
    assert done.stdout.splitlines()[-1].split() == ["0", "g0", "g0"]
    assert "seed 7" in done.stderr
    assert (tmp_path / "star_regulators.txt").read_text().count(",") == 2


def test_the_export_of_an_ensemble_goes_on_where_it_stopped(db, cli, tmp_path):
    for name, seed in (("study", 1), ("other", 2)):
        db.grow_ensemble(name, gs.Model(0.4, 0.5), genes=20, replicates=3, seed=seed)
    for file in ("net.csv.gz", "net.sergio"):
        assert cli("export", "study", file).returncode == 0
        whole = sorted(tmp_path.glob("net-*"))
        assert "already exists" in cli("export", "study", file).stderr
        for path in tmp_path.glob("net-2_*" if "sergio" in file else "net-2.*"):
            path.unlink()
        written = {path: path.stat().st_ino for path in tmp_path.glob("net-*")}
        assert "already exists" in cli("export", "other", file).stderr
        assert "2 of 3 members" in cli("export", "study", file).stderr
        assert sorted(tmp_path.glob("net-*")) == whole
        assert {path: path.stat().st_ino for path in written} == written


def test_export_checks_the_path_before_it_connects(cli, tmp_path):
    saved(tmp_path, "mine", "net.csv")
    done = cli("export", "any", "net.csv", env={"NEO4J_URI": "not a server"})
    assert done.returncode == 2
    assert "net.csv already exists" in done.stderr


def test_another_command_can_take_every_option_of_read():
    app, seen = typer.Typer(), {}

    @app.command()
    @with_option_groups
    def command(reading: FileOptionsBesideFormat, format: str = "table"):
        seen.update(reading.given(), own_format=format)

    flags = "--format csv --file-format sif --interaction a --interaction b --no-lineage"
    assert CliRunner().invoke(app, flags).exit_code == 0
    assert seen == {
        "own_format": "csv",
        "format": "sif",
        "interaction": ["a", "b"],
        "lineage": False,
    }
    offered = {option.name for option in typer.main.get_command(app).params}
    assert {f"reading__{name}" for name in gs.read.__kwdefaults__ if name != "explain"} <= offered
