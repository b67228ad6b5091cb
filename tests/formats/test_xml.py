"""GraphML and GEXF from other programs."""

import igraph
import networkx as nx
import pytest

import genesim as gs
from tests.support.files import pairs, read_quietly, read_with_warnings, saved

LINKS = [("crp", "lacZ"), ("crp", "Krüppel"), ("Krüppel", "a<b")]


def graphml(body, keys="", default="directed"):
    return f'<graphml>{keys}\n<graph edgedefault="{default}">\n{body}</graph></graphml>'


@pytest.mark.parametrize("write", [nx.write_graphml, nx.write_gexf])
def test_what_networkx_writes(tmp_path, write):
    graph = nx.DiGraph(LINKS)
    graph.add_node("lonely")
    write(graph, tmp_path / "net.xml")
    network = read_quietly(tmp_path / "net.xml")
    assert pairs(network) == LINKS
    assert network.genes["name"].tolist() == list(graph)


def test_names_come_from_an_attribute_where_nodes_are_numbered(tmp_path):
    igraph.Graph.TupleList(LINKS, directed=True).write_graphml(str(tmp_path / "net.graphml"))
    assert pairs(read_quietly(tmp_path / "net.graphml")) == LINKS


def test_names_come_from_the_labels_that_yed_draws(tmp_path):
    node = '<node id="n{}"><data key="d6"><y:NodeLabel>{}</y:NodeLabel></data></node>'
    body = node.format(0, "crp") + node.format(1, "fis") + '<edge source="n0" target="n1"/>'
    assert pairs(read_quietly(saved(tmp_path, graphml(body)))) == [("crp", "fis")]


def test_nodes_that_share_a_name_are_not_merged(tmp_path):
    graph = nx.DiGraph([(1, 2)])
    nx.set_node_attributes(graph, "crp", "name")
    nx.write_graphml(graph, tmp_path / "net.graphml")
    network, doubts = read_with_warnings(tmp_path / "net.graphml")
    assert pairs(network) == [("1", "2")]
    assert "same name" in doubts


@pytest.mark.parametrize("write", [nx.write_graphml, nx.write_gexf])
@pytest.mark.parametrize("options", [{"interaction": "pd"}, {"min_weight": 0.5}])
def test_attributes_of_edges_choose_the_links(tmp_path, write, options):
    graph = nx.DiGraph()
    graph.add_edge("a", "b", interaction="pd", weight=1)
    graph.add_edge("b", "c", interaction="gl", weight=0.1)
    write(graph, tmp_path / "net.xml")
    network = read_quietly(tmp_path / "net.xml", **options)
    assert (pairs(network), network.gene_count) == ([("a", "b")], 2)


def test_a_key_may_have_a_default(tmp_path):
    keys = '<key id="k" for="edge" attr.name="type"><default>pd</default></key>'
    body = '<edge source="a" target="b"/><edge source="b" target="c"><data key="k">x</data></edge>'
    assert pairs(gs.read(saved(tmp_path, graphml(body, keys)), interaction="pd")) == [("a", "b")]


@pytest.mark.parametrize("encoding", ["utf-16", "windows-1251", "shift_jis"])
def test_the_declared_encoding_is_used(tmp_path, encoding):
    text = f'<?xml version="1.0" encoding="{encoding}"?>' + graphml(
        '<edge source="ген" target="b"/>'
    )
    assert pairs(read_quietly(saved(tmp_path, text.encode(encoding)))) == [("ген", "b")]


def test_an_undirected_graph_needs_a_direction(tmp_path):
    path = saved(tmp_path, graphml('<edge source="a" target="b"/>', default="undirected"))
    with pytest.raises(gs.InputError, match=r"line 3.*--source 1 --target 2"):
        gs.read(path)
    assert pairs(gs.read(path, source=2, target=1)) == [("b", "a")]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (graphml('<node id="a"/>'), "no links"),
        (graphml('<edge source="a"/>'), "line 3: the target is empty"),
        (graphml('<edge source="a" target="b" directed="false"/>'), "undirected"),
        (graphml('<edge source="a" target="b"/>')[:-12], "line 3: the XML is broken"),
        (graphml("<hyperedge/>"), "hyperedge"),
        (graphml("</graph><graph>"), "second graph"),
        ('<?xml version="1.0"?><sbml/>', '"sbml"'),
        (graphml('<edge source="é" target="b"/>').encode("cp1252"), "--encoding"),
    ],
)
def test_a_broken_graph_is_refused(tmp_path, text, message):
    with pytest.raises(gs.InputError, match=message):
        gs.read(saved(tmp_path, text))
