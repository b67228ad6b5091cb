"""Attributes, paralog groups and lost links in files."""

import csv
import warnings
from dataclasses import replace
from xml.etree import ElementTree

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import genesim as gs
from genesim.formats import output_file
from genesim.network.annotations import RESERVED_NAMES
from tests.support.files import read_with_warnings
from tests.support.networks import MODEL, network_of

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

RESERVED = RESERVED_NAMES["gene"] | RESERVED_NAMES["link"]
LOSSLESS = ["csv", "tsv", "parquet", "graphml"]


@pytest.fixture(scope="module")
def net():
    """It has every type of attribute, groups, lost links and genes without links."""
    model = replace(MODEL, keep_inert=True, loss_in=0.6, loss_out=0.6)
    grown = gs.simulate(model, genes=60, start="random:8:20", seed=1).with_signs(seed=1)
    names, links = grown.genes["name"], grown.named_links[["source", "target"]]
    genes = {"name": names, "GC content": np.linspace(0, 1, 60) ** 0.5, "note": "=1+" + names}
    genes["essential"] = pd.array([True, False, None] * 20)
    return grown.annotate(
        genes=pd.DataFrame(genes).mask(lambda cells: (cells == "=1+g3").fillna(False)),
        links=links.assign(evidence='ChIP, "strong" <&>')[::2],
        paralogs=pd.DataFrame({"group": ["a", "a", "b"], "gene": ["g1", "g59", "g1"]}),
    )


@pytest.mark.parametrize("ending", LOSSLESS)
def test_everything_comes_back(net, ending, tmp_path, monkeypatch):
    monkeypatch.setattr(output_file, "BATCH", 16)
    assert len(net.lost_links)
    assert len({*net.links["source"], *net.links["target"]}) < net.gene_count
    assert net.write(tmp_path / f"net.{ending}").notes == []
    back = gs.read(tmp_path / f"net.{ending}")
    for table in ("genes", "links", "lost_links", "paralogs"):
        pd.testing.assert_frame_equal(getattr(back, table), getattr(net, table), check_exact=True)
    assert (back.provenance, back.attempts) == (net.provenance, net.attempts)


texts = st.text(min_size=1, max_size=6) | st.sampled_from(
    [
        "genesim",
        "source_a",
        "a",
        "source_id",
        "@id",
        "a.b",
        "NA",
        "=1",
        "'=1",
        "#",
        " a ",
        "1.0",
        "\r\n",
    ]
)
headings = texts.filter(lambda name: name.strip() and "\0" not in name and name not in RESERVED)
columns = st.one_of(
    st.lists(st.none() | kind, min_size=3, max_size=3)
    for kind in (texts, st.integers(-(2**63), 2**63 - 1), st.floats(allow_nan=False), st.booleans())
)
attributes = st.dictionaries(headings, columns, min_size=1, max_size=3)


@pytest.mark.slow
@settings(max_examples=20)
@given(attributes, attributes, texts)
def test_any_heading_and_any_value_come_back(tmp_path_factory, genes, links, group):
    plain = network_of(("a", "b"), ("b", "c"), ("a", "a"))
    net = plain.annotate(
        genes=pd.DataFrame({"name": [*"abc"], **genes}, dtype=object),
        links=pd.DataFrame({"source": [*"aba"], "target": [*"bca"], **links}, dtype=object),
        paralogs=pd.DataFrame({"group": group, "gene": [*"ac"]}),
    )
    folder = tmp_path_factory.mktemp("any")
    for ending in LOSSLESS:
        assert gs.read(net.write(folder / f"net.{ending}").paths[0]) == net, ending


@pytest.mark.slow
def test_hundreds_of_attributes_come_back(tmp_path):
    table = pd.DataFrame(np.arange(900).reshape(2, 450)).add_prefix(
        "a rather long heading, number "
    )
    net = network_of(("a", "b")).annotate(genes=table.assign(name=["a", "b"]))
    for ending in LOSSLESS:
        assert gs.read(net.write(tmp_path / f"net.{ending}").paths[0]) == net, ending


def test_other_programs_see_the_links_that_exist_with_their_attributes(net, tmp_path):
    signs = {(link.source, link.target): link.sign for link in net.links.itertuples()}
    for ending, read in (("graphml", nx.read_graphml), ("gexf", nx.read_gexf)):
        graph = read(net.write(tmp_path / f"net.{ending}").paths[0], node_type=int)
        assert nx.get_edge_attributes(graph, "sign") == signs
        assert graph.nodes[0]["note"] == "=1+g0"
        assert 'ChIP, "strong" <&>' in nx.get_edge_attributes(graph, "evidence").values()
    assert nx.get_edge_attributes(net.to_networkx(), "sign") == signs
    table = pd.read_csv(net.write(tmp_path / "net.csv").paths[0])
    assert table.set_index(["source_id", "target_id"])["sign"].to_dict() == signs
    assert not any(table["source_note"].dropna().str.startswith("="))
    assert gs.read(tmp_path / "net.csv", lineage=False).link_count == net.link_count


def test_py2neo_gets_the_graph_that_a_run_has(net):
    kinds = pd.Series(
        [type(link).__name__ for link in net.to_py2neo().relationships]
    ).value_counts()
    expected = {"REGULATES": len(net.links), "REGULATED": len(net.lost_links), "IN_GROUP": 3}
    assert kinds.to_dict() == expected | {"DUPLICATED_FROM": 52}


def as_r_would(path):
    table = pd.read_csv(path).rename(columns=lambda name: name.replace(" ", "."))
    table.to_csv(path, na_rep="NA", quoting=csv.QUOTE_NONNUMERIC)


@pytest.mark.parametrize(
    ("ending", "save_again"),
    [
        ("csv", lambda path: pd.read_csv(path)[::-1].to_csv(path)),
        ("csv", as_r_would),
        ("graphml", lambda path: nx.write_graphml(nx.read_graphml(path), path)),
    ],
)
def test_a_file_that_another_program_saved_again_comes_back(net, ending, save_again, tmp_path):
    [path] = net.write(tmp_path / f"net.{ending}").paths
    save_again(path)
    back = gs.read(path)
    for table in ("genes", "links", "lost_links", "paralogs"):
        pd.testing.assert_frame_equal(getattr(back, table), getattr(net, table), rtol=1e-12)


def test_values_that_a_program_altered_are_read_with_a_warning(net, tmp_path):
    [path] = net.write(tmp_path / "net.graphml").paths
    with warnings.catch_warnings(action="ignore"):
        igraph.Graph.Read_GraphML(str(path)).write_graphml(str(path))  # It has no missing boolean.
    with pytest.warns(UserWarning, match='"essential" has changed since genesim wrote it'):
        back = gs.read(path)
    assert back.links.equals(net.links)


def test_rows_that_disagree_on_a_gene_are_refused(net, tmp_path):
    [path] = net.write(tmp_path / "net.csv").paths
    table = pd.read_csv(path)
    table.assign(source_note=table["id"]).to_csv(path)
    with pytest.raises(gs.InputError, match='disagree on the attribute "note"'):
        gs.read(path)


@pytest.mark.parametrize("ending", ["sif", "dream", "gexf"])
def test_a_format_says_what_it_leaves_out(net, ending, tmp_path):
    notes = " ".join(net.write(tmp_path / f"net.{ending}").notes)
    assert "paralog groups and lost links" in notes
    assert ("attributes" in notes) == (ending != "gexf")


def test_infinity_is_spelled_as_every_program_reads_it(tmp_path):
    links = pd.DataFrame({"source": "a", "target": [*"bc"], "score": [np.inf, -np.inf]})
    net = gs.Network.from_links(links, attributes=True)
    graphml, gexf = (
        net.write(tmp_path / f"net.{ending}").paths[0] for ending in ("graphml", "gexf")
    )
    # Cytoscape and Gephi use Java's parser, which takes this spelling alone.
    assert ">-Infinity<" in graphml.read_text()
    assert '"-Infinity"' in gexf.read_text()
    for graph in (nx.read_graphml(graphml), nx.read_gexf(gexf)):
        assert [*nx.get_edge_attributes(graph, "score").values()] == [np.inf, -np.inf]
    assert igraph.Graph.Read_GraphML(str(graphml)).es["score"] == [np.inf, -np.inf]
    assert gs.read(graphml) == net
    assert read_with_warnings(gexf, attributes=["score"])[0].links["score"].tolist() == [
        np.inf,
        -np.inf,
    ]


def test_gexf_has_the_weight_in_the_edge_and_no_title_that_networkx_needs(tmp_path):
    links = {
        "source": "a",
        "target": [*"bcd"],
        "weight": [0.5, None, 0],
        "key": [*"xyz"],
        "key_": 1,
    }
    net = gs.Network.from_links(pd.DataFrame(links), attributes=True)
    net = net.annotate(genes=pd.DataFrame({"name": ["a"], "start": [1200]}))
    written = net.write(tmp_path / "net.gexf")
    edges = ElementTree.parse(written.paths[0]).findall(".//{*}edge")
    assert [edge.get("weight") for edge in edges] == ["0.5", None, "0"]
    graph = nx.read_gexf(written.paths[0], node_type=int)
    assert [key for *_, key in graph.edges(data="key__")] == [*"xyz"]
    assert graph.nodes[0]["start_"] == 1200
    assert '"key" is written as "key__"' in " ".join(written.notes)
    assert "weight 0, of which there are 1" in " ".join(written.notes)
