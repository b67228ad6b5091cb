"""What later versions must keep. When one of these fails, mend the code and not the test."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import genesim as gs
from tests.support import released_seeds
from tests.support.networks import assert_same_network

# Every node and relationship of two runs, as genesim 0.1.0 stored them. "grown" has events made by
# hand and was interrupted on its way to 30 genes; "imported" came from a table of links.
FORMAT_1 = json.loads(Path(__file__).with_name("format_1.json").read_text(encoding="utf-8"))

RESTORE = """
FOREACH (run IN $runs | CREATE (node:GenesimRun) SET node = run)
FOREACH (gene IN $genes | CREATE (node:Gene) SET node = gene)
WITH 1 AS _ MATCH (tf:Gene {is_tf: true}) SET tf:TF
WITH count(*) AS _ UNWIND $parents AS pair
MATCH (copy:Gene {run: pair.run, id: pair.copy}), (parent:Gene {run: pair.run, id: pair.parent})
CREATE (copy)-[:DUPLICATED_FROM]->(parent)
WITH count(*) AS _ UNWIND $links AS link
MATCH (a:Gene {run: link.run, id: link.source}), (b:Gene {run: link.run, id: link.target})
CREATE (a)-[made:REGULATES]->(b) SET made = link.properties
"""

# What tests/support/released_seeds.py prints with genesim 0.2.0. The first four are also 0.1.0's.
STREAM_1 = """\
duplication d8281a9c0cc5516d f5e633f0 1478
constant 80c4494bce69f997 f5e633f0 1890
rich e2ab8782043d58f2 f5e633f0 1138
large 0c8eba23c2738e12 f5e633f0 39723
inert 57af8905eda5c5aa f5e633f0 990
inert-rich 59ceb2b6538844ed 4538cfe1 990
neighbour a2fd9db190a94165 f5e633f0 2244
loss 03148afbefb10dd4 a558fe2e 2295
loss-rich c330b8945ef64f11 9674a1aa 1280
loss-neighbour f07a628b8aa964e7 157435a6 1268
by-hand 263a8585f98adad5 f5e633f0 609
by-hand-loss a22145cc9061b8ee fe986a67 489
annotated 7d1127ddcdc5c075 1ba57267 350
""".splitlines()


@pytest.fixture
def format_1(db):
    db.save("constraints", gs.simulate(gs.Model(0.5, 0.5), genes=10)).delete()
    db.driver.execute_query(RESTORE, FORMAT_1)
    return db


def present(frame):
    return [{k: v for k, v in row.items() if pd.notna(v)} for row in frame.to_dict("records")]


@pytest.mark.parametrize("name", ["grown", "imported"])
def test_an_old_run_opens_whole(format_1, name):
    format_1.run(name).verify()
    net = format_1.run(name).load()
    assert present(net.genes.assign(run=name)) == [g for g in FORMAT_1["genes"] if g["run"] == name]
    assert present(net.links) == [
        {"source": link["source"], "target": link["target"], **link["properties"]}
        for link in FORMAT_1["links"]
        if link["run"] == name
    ]


def test_an_old_run_resumes(format_1):
    net = format_1.run("grown").grow().load()
    assert len(net.genes) == 30
    assert_same_network(net, gs.replay(net.provenance))


def test_a_run_from_another_random_stream_opens_but_says_why_it_cannot_grow(format_1):
    older = "replace(run.provenance, '\"stream\": 1', '\"stream\": 0')"
    format_1.cypher(f"MATCH (run:GenesimRun) SET run.provenance = {older}", write=True)
    format_1.run("grown").verify()
    with pytest.raises(gs.GenesimError, match=r"stream 0.*install genesim 0\.1\.0"):
        format_1.run("grown").grow()


def test_a_seed_gives_the_network_that_it_always_gave():
    assert released_seeds.describe() == STREAM_1


@pytest.mark.slow
def test_a_seed_gives_the_same_network_in_a_process_that_hashes_text_differently():
    command = [sys.executable, released_seeds.__file__]
    printed = subprocess.check_output(command, env=os.environ | {"PYTHONHASHSEED": "42"}, text=True)
    assert printed.splitlines() == STREAM_1


def test_importing_genesim_loads_no_dependency():
    program = "import sys, genesim; print(*{'numpy', 'pandas', 'neo4j', 'numba'} & {*sys.modules})"
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "\n"


def test_runs_without_plain_settings_gain_them_and_keep_all_that_they_had(format_1):
    with gs.connect() as db:
        nodes = db.cypher("MATCH (run:GenesimRun) RETURN run ORDER BY run.name")["run"].tolist()
    settings = {"c_in": 0.4, "c_out": 0.5, "innovation": "constant", "p": 0.02, "seed": 2006}
    settings |= {"start": "random", "keep_inert": False, "grown": True}
    grown, imported = FORMAT_1["runs"]
    assert nodes == [grown | settings, imported | {"grown": False}]


def test_verify_says_what_it_could_not_check_in_a_run_without_checksums(format_1, cli):
    with pytest.warns(gs.IncompleteCheckWarning, match="3 of its genes and 3 of its links"):
        format_1.run("imported").verify()
    said = cli("verify", "imported")
    assert (said.returncode, "No damage was found" in said.stderr) == (0, True)
    assert "would go unnoticed" in said.stderr
    assert "All are as genesim wrote them" in cli("verify", "grown").stderr


def test_a_run_that_was_continued_without_checksums_is_not_taken_for_damaged(db):
    run = db.grow("a", gs.Model(0.4, 0.5), genes=20, seed=1)
    [before] = db.cypher("MATCH (run:GenesimRun) RETURN run.checksums AS sums")["sums"]
    run.grow(genes=30)
    # That release leaves the properties that it does not know as they were.
    db.cypher("MATCH (run:GenesimRun) SET run.checksums = $sums", {"sums": before}, write=True)
    db.run("a").grow(genes=40).verify()
