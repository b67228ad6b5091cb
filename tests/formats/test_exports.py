"""genesim's own CSV, TSV, Parquet and GraphML, which keep everything."""

import csv
import gzip
import signal
import subprocess
import sys

import igraph
import networkx as nx
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import genesim as gs
from genesim.formats import output_file
from genesim.formats.export import sergio
from tests.support.files import assert_same_network, pairs, read_quietly, read_with_warnings

ENDINGS = ["csv", "tsv", "parquet", "graphml"]
MODEL = gs.Model(0.4, 0.5, gs.Constant(0.02), keep_inert=True)
ODD = ["=SUM(A1)", "'=x", "+1", "-", "@a", " padded ", "nan", "007", 'say "a, b"', "two\r\nlines"]
ODD += ["<b>&amp;", "#c", "σ38", "tab\t", "\x01\x00", "Kru\u0308ppel", "Kr\u00fcppel", "g50"]


def chain(names):
    return gs.Network.from_links(pd.DataFrame({"source": names, "target": [*names[1:], names[0]]}))


@pytest.fixture(scope="module")
def grown():
    network = gs.simulate(MODEL, genes=80, start="star:5", seed=4)
    assert network.links[["source", "target"]].stack().nunique() < 80
    assert network.links["origin"].nunique() == 3
    return network


def exported(network, folder, ending):
    return network.write(folder / f"net.{ending}", replace=True).paths[0]


@pytest.mark.parametrize("ending", [*ENDINGS, "csv.gz", "graphml.gz", "tsv.xz", "parquet.bz2"])
def test_a_grown_network_reads_back_equal(grown, tmp_path, ending):
    assert_same_network(read_quietly(exported(grown, tmp_path, ending)), grown)


@pytest.mark.parametrize("ending", ENDINGS)
def test_past_states_and_odd_names_read_back_equal(grown, tmp_path, ending):
    no_links = gs.simulate(MODEL, genes=4, start="random:3:0", seed=1)
    odd = gs.simulate(MODEL, genes=60, start=chain(ODD), seed=2)
    for network in (grown.at(0), grown.at(30), no_links, chain(ODD), odd):
        assert_same_network(read_quietly(exported(network, tmp_path, ending)), network)


@pytest.mark.slow
@settings(max_examples=12)
@given(names=st.lists(st.text(st.characters(codec="utf-8"), min_size=1), min_size=1, unique=True))
def test_any_name_reads_back_as_itself(tmp_path, names):
    network = chain(names)
    for ending in ENDINGS:
        assert_same_network(gs.read(exported(network, tmp_path, ending)), network)


@pytest.mark.parametrize("ending", ENDINGS)
def test_a_network_of_several_batches_reads_back_equal(tmp_path, monkeypatch, ending):
    monkeypatch.setattr(output_file, "BATCH", 50)
    network = gs.simulate(gs.Model(0.5, 0.5, keep_inert=True), genes=300, start="star", seed=1)
    assert network.link_count > 200
    assert_same_network(gs.read(exported(network, tmp_path, ending)), network)


def test_a_network_that_was_read_back_replays(grown, tmp_path):
    assert_same_network(gs.replay(gs.read(exported(grown, tmp_path, "csv")).provenance), grown)


@pytest.mark.parametrize(("ending", "read"), [("csv", pd.read_csv), ("parquet", pd.read_parquet)])
def test_plain_pandas_sees_a_row_a_link(grown, tmp_path, ending, read):
    table = read(exported(grown, tmp_path, ending))
    assert list(zip(table["source"], table["target"], strict=True)) == pairs(grown)
    assert table["origin"].tolist() == grown.links["origin"].tolist()
    assert table["target_family"].tolist() == grown.genes["family"][grown.links["target"]].tolist()


def test_no_cell_is_a_formula_or_too_long_for_a_spreadsheet(tmp_path):
    network = gs.simulate(
        gs.Model(0.2, 0.2, keep_inert=True), genes=4_000, start=chain(ODD[:9]), seed=2
    )
    with exported(network, tmp_path, "csv").open(newline="", encoding="utf-8") as file:
        rows = list(csv.reader(file))
    cells = [cell for row in rows for cell in row]
    assert "'=SUM(A1)" in cells
    assert not [cell for cell in cells if cell.startswith(("=", "+", "-", "@"))]
    assert rows[2][-1]
    assert max(map(len, cells)) < 32_767


def test_networkx_and_igraph_read_the_graphml(grown, tmp_path):
    path = exported(grown, tmp_path, "graphml")
    graph, expected = nx.read_graphml(path, node_type=int), grown.to_networkx()
    assert dict(graph.nodes(data=True)) == dict(expected.nodes(data=True))
    for *link, data in expected.edges(data=True):
        assert graph.edges[link] == data | {"id": str(data["id"])}
    other = igraph.Graph.Read_GraphML(str(path))
    assert [(e.source_vertex["name"], e.target_vertex["name"]) for e in other.es] == pairs(grown)
    assert other.vs["family"] == grown.genes["family"].tolist()


@pytest.mark.parametrize(
    "save",
    [
        lambda table, path: table.to_csv(path),
        lambda table, path: table.sort_values("target").to_csv(path, index=False),
        lambda table, path: table.to_csv(path, sep=";", encoding="utf-16", na_rep="NA"),
        lambda table, path: table.assign(note="mine").to_excel(path, engine="openpyxl"),
        lambda table, path: table.rename(columns=lambda c: c.replace("_", " ").title()).to_csv(
            path
        ),
    ],
)
def test_lineage_survives_being_sorted_and_saved_again(grown, tmp_path, save):
    save(pd.read_csv(exported(grown, tmp_path, "csv")), tmp_path / "again.xlsx")
    assert_same_network(read_quietly(tmp_path / "again.xlsx"), grown)


def test_an_export_that_lacks_a_column_says_that_its_lineage_is_left_out(grown, tmp_path):
    path = exported(grown, tmp_path, "csv")
    pd.read_csv(path).drop(columns="target_step").to_csv(path, index=False)
    with pytest.warns(UserWarning, match="lineage was left out"):
        assert sorted(pairs(gs.read(path))) == sorted(pairs(grown))


def test_lineage_survives_networkx(grown, tmp_path):
    path = exported(grown, tmp_path, "graphml")
    nx.write_graphml(nx.read_graphml(path), path)
    assert_same_network(read_quietly(path), grown)


def changed(column, row, value):
    return lambda table: table.assign(
        **{column: table[column].astype(object).mask(table.index == row, value)}
    )


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda table: table[:-1], "was written with"),
        (lambda table: table[1:], "record"),
        (changed("id", 5, 6), "skip or repeat"),
        (changed("source", 0, "renamed"), "disagree on its name"),
        (changed("source_family", 0, 77), "disagree on its family"),
        (changed("target_id", 0, 999), "ids do not match"),
        (changed("origin", 0, "borrowed"), "Link 0: the origin"),
        (changed("root_origin", 0, "innovated"), "root origin"),
        (changed("parent_link", 0, 3), "Link 0: not inherited"),
        (changed("target_step", 0, 0.5), "gene's step is no whole number"),
        (changed("genesim", 0, '{"format": 1}'), "malformed"),
    ],
)
def test_an_edit_that_breaks_the_lineage_is_refused(grown, tmp_path, edit, message):
    path = exported(grown, tmp_path, "csv")
    edit(pd.read_csv(path)).to_csv(path, index=False)
    with pytest.raises(gs.InputError, match=f"{message}.*--no-lineage"):
        gs.read(path)
    assert read_quietly(path, lineage=False).genes["parent"].isna().all()


def test_an_edited_graphml_is_refused(grown, tmp_path):
    path = exported(grown, tmp_path, "graphml")
    path.write_text(path.read_text().replace(">g7<", ">g8<"))
    with pytest.raises(gs.InputError, match='Two genes are named "g8"'):
        gs.read(path)


@pytest.mark.parametrize("ending", ENDINGS)
def test_options_that_change_the_links_drop_the_lineage_and_say_so(grown, tmp_path, ending):
    network, doubts = read_with_warnings(exported(grown, tmp_path, ending), source=2, target=1)
    assert pairs(network) == [(target, source) for source, target in pairs(grown)]
    assert "lineage was left out" in doubts


def test_a_newer_format_is_refused_by_its_number(grown, tmp_path):
    path = exported(grown, tmp_path, "graphml")
    path.write_text(path.read_text().replace('"format":1', '"format":7'))
    with pytest.raises(gs.InputError, match=r"format 7.*Upgrade"):
        gs.read(path)


def test_nothing_is_overwritten_unasked(grown, tmp_path):
    (tmp_path / "net.csv").write_text("mine")
    with pytest.raises(gs.InputError, match="--replace"):
        grown.write(tmp_path / "net.csv")
    assert (tmp_path / "net.csv").read_text() == "mine"


def test_a_failed_write_leaves_the_old_file_and_no_other(tmp_path):
    (tmp_path / "net.sif").write_text("mine")
    with pytest.raises(gs.InputError, match="tab or a line break"):
        chain(["a", "b\tc"]).write(tmp_path / "net.sif", replace=True)
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"net.sif": "mine"}


def test_the_same_network_gives_the_same_packed_bytes(grown, tmp_path):
    first, second = (grown.write(tmp_path / f"{n}.csv.gz").paths[0].read_bytes() for n in "ab")
    assert first == second
    assert gzip.decompress(first).startswith(b"source,target,")


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("net.txt", {}, r"\.csv.*--format"),
        ("net.xlsx", {}, r"\.csv.*--format"),
        ("net.txt", {"format": "grapml"}, 'Did you mean "graphml"'),
        ("absent/net.csv", {}, "does not exist"),
        ("net.csv.zip", {}, "cannot pack"),
        ("net.csv", {"seed": 1}, "--seed is not a setting"),
        ("net.sergio", {"repressing": 30}, "write 0.3"),
    ],
)
def test_a_wrong_path_or_option_is_refused(grown, tmp_path, name, options, message):
    with pytest.raises(gs.InputError, match=message):
        grown.write(tmp_path / name, **options)
    assert not list(tmp_path.iterdir())


def test_lineage_survives_igraph(grown, tmp_path):
    path = exported(grown, tmp_path, "graphml")
    igraph.Graph.Read_GraphML(str(path)).write_graphml(str(path))
    assert_same_network(read_quietly(path), grown)


@pytest.mark.parametrize("replace", [False, True])
def test_a_set_of_files_is_never_left_half_written(grown, tmp_path, monkeypatch, replace):
    """The first file's name is taken by a folder while the network is being written."""
    old = {"net_regulators.txt": "mine"} if replace else {}
    for name, text in old.items():
        (tmp_path / name).write_text(text)
    find_cuts = sergio.closing_cycles
    rival = (tmp_path / "net_targets.txt").mkdir
    monkeypatch.setattr(sergio, "closing_cycles", lambda *ends: rival() or find_cuts(*ends))
    with pytest.raises(gs.GenesimError, match=r"net_targets\.txt"):
        grown.write(tmp_path / "net.sergio", replace=replace)
    assert {path.name: path.read_text() for path in tmp_path.iterdir() if path.is_file()} == old


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="Windows ends a process without a signal.")
def test_an_export_that_is_told_to_end_leaves_no_file(tmp_path):
    program = """if True:
        import signal, pandas, genesim
        from genesim.formats.export import sergio
        sergio.closing_cycles = lambda *_: signal.raise_signal(signal.SIGTERM)
        links = pandas.DataFrame({"source": [1], "target": [2]})
        genesim.Network.from_links(links).write("net.sergio")
    """
    ended = subprocess.run([sys.executable, "-c", program], cwd=tmp_path, check=False)
    assert ended.returncode == -signal.SIGTERM
    assert not list(tmp_path.iterdir())


def test_a_gold_standard_says_that_it_has_self_loops(tmp_path):
    assert "1 are self-loops" in chain(["a"]).write(tmp_path / "a.dream").notes[0]
    assert chain(["a", "b"]).write(tmp_path / "b.dream").notes == []
