"""The commands that ask, and how tables are printed."""

import csv
import io
import json
import os
import re
import subprocess
import sys
from unittest import mock

import pandas as pd
import pytest

from genesim.cli.output import Format, show_table
from tests.support.networks import MODEL, network_of


def test_a_cut_listing_is_reported_once_for_a_run_and_for_an_ensemble(cli, db):
    fans = network_of(*((tf, f"t{n}") for tf in "ab" for n in range(16)))
    db.save("fans", fans)
    db.grow_ensemble("study", [MODEL], 19, start=fans, replicates=2, seed=1)
    for name, rows in (("fans", 100), ("study", 200)):
        cut = cli("query", name, "bi-fans", "--format=json")
        assert (len(json.loads(cut.stdout)), cut.stderr.count("limit is 100 rows")) == (rows, 1)
    assert "limit is 20 rows" in cli("query", "fans", "bi-fans", "--param=limit=20").stderr
    whole = cli("query", "fans", "bi-fans", "--param=limit=all", "--format=json")
    assert (len(json.loads(whole.stdout)), whole.stderr) == (16 * 15 / 2, "")


def test_a_users_file_a_write_a_plan_and_a_path_are_printed(cli, db, tmp_path):
    db.save("a", network_of(("crp", "lacZ"), ("lacI", "lacZ")))
    text = "// $n = 2\nUNWIND range(1, $n) AS i CREATE (:Note {run: $run})"
    (tmp_path / "note.cypher").write_text(text, encoding="utf-8-sig")
    written = cli("query", "a", "note.cypher", "--write")
    assert (written.stdout, written.stderr[:22]) == ("", "Done. 2 nodes created,")
    assert (
        "1 node c" in cli("cypher", "note.cypher", "--write", "--param=n=1", "--param=run=a").stderr
    )
    assert "ProduceResults" in cli("cypher", "EXPLAIN RETURN 1").stdout
    profiled = cli("cypher", "PROFILE RETURN 1 AS one", "--format=csv")
    assert (profiled.stdout, "DB Hits" in profiled.stderr) == ("one\n1\n", True)
    path = cli("cypher", "MATCH p = (:Gene {name: 'crp'})-->()<--() RETURN p").stdout
    assert "(crp)-[:REGULATES]->(lacZ)<-[:REGULATES]-(lacI)" in path


def test_lists_and_maps_in_csv_are_json(cli, db):
    printed = cli("cypher", "RETURN ['a\"b', null, true] AS l, {k: [1.5]} AS m", "--format=csv")
    [row] = csv.DictReader(io.StringIO(printed.stdout))
    assert [*map(json.loads, row.values())] == [['a"b', None, True], {"k": [1.5]}]


@pytest.mark.parametrize("encoding", ["cp1252", "ascii"])
def test_every_format_prints_in_any_encoding(cli_process, db, encoding):
    def run(*arguments):
        ended = cli_process(*arguments, env={"PYTHONIOENCODING": encoding}, text=False)
        assert ended.returncode == 0, ended.stderr
        return ended.stdout

    ask = "cypher", r"RETURN '\u03c370' AS name, [1.0 / 0, 0.0 / 0] AS odd", "--format"
    as_json = json.loads(run(*ask, "json").decode(), parse_constant=pytest.fail)
    assert as_json == [{"name": "σ70", "odd": ["Infinity", None]}]
    assert run(*ask, "csv").decode().splitlines()[1].startswith("σ70,")
    heading, _, row = run(*ask, "table").decode(encoding).splitlines()
    assert (row.split()[0], row.index("[")) == (r"\u03c370", heading.index("odd"))
    assert "Usage" in run("query", "--help").decode(encoding)


def test_cypher_in_stdin_may_be_utf_16(db):
    command = [sys.executable, "-m", "genesim", "cypher", "-", "--format=json"]
    printed = subprocess.check_output(command, input="RETURN 'Zoë' AS a;".encode("utf-16"))
    assert json.loads(printed) == [{"a": "Zoë"}]


WIDE = pd.DataFrame(
    {"name": ["crp", "lacZ"], "about": [" ".join(f"word{n}" for n in range(40)), "遺伝子" * 30]}
    | {f"measure_{n}": [1000 + n, 2000 + n] for n in range(12)}
)


@pytest.mark.parametrize("width", [40, 80, 200])
def test_a_table_fits_a_terminal_and_loses_nothing(capsys, width):
    with (
        mock.patch.object(sys.stdout, "isatty", return_value=True),
        mock.patch.dict(os.environ, COLUMNS=str(width)),
    ):
        show_table(WIDE, Format.table)
    text = capsys.readouterr().out
    places = [len(line) + sum(map(line.count, "遺伝子")) for line in text.splitlines()]
    assert max(places) <= width
    assert {*WIDE, *" ".join(map(str, WIDE.iloc[0])).split()} <= {*text.split()}
    assert text.count("遺") == 30


def test_a_table_stays_whole_in_a_pipe(capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "40")
    show_table(WIDE, Format.table)
    _, _, first, _ = capsys.readouterr().out.splitlines()
    assert first.split() == " ".join(map(str, WIDE.iloc[0])).split()


def test_cypher_is_put_to_a_run_or_to_each_member_of_an_ensemble(cli, db):
    db.save("2024", network_of(("7157", "672")))
    db.grow_ensemble("study", [MODEL], 12, replicates=2, seed=1)
    text = "MATCH (g:Gene {run: $run}) RETURN count(g) AS counted"
    for name, counts in {"2024": [2], "study": [12, 12], "study/1": [12]}.items():
        ended = cli("cypher", name, text, "--format=json")
        assert ([row["counted"] for row in json.loads(ended.stdout)], ended.stderr) == (counts, "")
    assert "is an ensemble" in cli("cypher", text, "--param=run=study").stderr
    assert "all 3 runs" in cli("cypher", "2024", "MATCH (g:Gene) RETURN count(g)").stderr
    assert "single quotes" in cli("cypher", "MATCH", "(g)", "RETURN", "g").stderr
    assert "genesim cypher study TEXT" in cli("cypher", "study").stderr


def test_the_advice_for_a_network_without_signs_leads_to_its_signs(cli, db, tmp_path):
    question = "feed-forward-signs"
    rows = "tf,target,effect\nx,y,Activation\ny,z,Repression\nx,z,Activation\n"
    (tmp_path / "loop.csv").write_text(rows)
    cli("import", "loop", "loop.csv")
    advice = re.search(r"import it with (--\w+) (\S+)\.", cli("query", "loop", question).stderr)
    cli("import", "loop", "loop.csv", "--replace", advice[1], advice[2].replace("COLUMN", "effect"))
    types = json.loads(cli("query", "loop", question, "--format=json").stdout)
    assert {row["type"]: row["count"] for row in types if row["count"]} == {"I1": 1}
