"""A network as a networkx graph, and back."""

import io

import networkx as nx
import pandas as pd
import pytest

import genesim as gs
from genesim.events import Grow
from tests.support.files import pairs
from tests.support.networks import LOSING, assert_same_network, network_of

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
back = gs.Network.from_networkx


@pytest.fixture(scope="module")
def net():
    grown = gs.simulate(LOSING, genes=40, seed=1).with_signs(seed=1)
    assert len(grown.lost_links)
    genes = {"name": ["g1", "g30"], "length": [3.0, 4.0], "never": pd.array([None, None], "Int64")}
    groups = pd.DataFrame({"group": [*"aabb"], "gene": ["g1", "g30", "g1", "g2"]})
    return grown.annotate(genes=pd.DataFrame(genes), paralogs=groups)


def members(net):
    return sorted(zip(net.paralogs["group"], net.genes["name"][net.paralogs["gene"]], strict=True))


def test_lost_links_groups_attributes_and_provenance_come_back(net):
    again = back(net.to_networkx())
    assert_same_network(again, net)
    assert (again.provenance, again.attempts) == (net.provenance, net.attempts)


def test_they_also_come_back_through_graphml_that_networkx_reads_or_writes(net, tmp_path):
    nx.write_graphml(net.to_networkx(), saved := io.BytesIO())
    assert back(nx.parse_graphml(saved.getvalue())) == net
    assert back(nx.read_graphml(net.write(tmp_path / "net.graphml").paths[0])) == net


@pytest.mark.parametrize("copy", [True, False])
@pytest.mark.parametrize(
    "labels",
    [
        {1: "MSN2"},
        {gene: f"Y{gene}" for gene in range(40)},
        {gene: 900 + gene for gene in range(40)},
    ],
)
def test_relabelled_nodes_keep_their_new_names_and_all_else(net, labels, copy):
    again = back(nx.relabel_nodes(net.to_networkx(), labels, copy=copy))
    assert again.genes["name"].tolist() == [str(labels.get(gene, f"g{gene}")) for gene in range(40)]
    for table in ("links", "lost_links", "paralogs"):
        pd.testing.assert_frame_equal(getattr(again, table), getattr(net, table))


def test_renumbered_nodes_keep_their_old_names(net):
    graph = nx.convert_node_labels_to_integers(net.to_networkx(), ordering="decreasing degree")
    assert back(graph) == net


def test_a_changed_name_and_changed_attributes_count(net):
    graph = net.to_networkx()
    graph.nodes[2].update(name="crp", hub=True)
    for gene in (1, 30):
        del graph.nodes[gene]["length"]
    again = back(graph)
    assert again.genes.loc[2, ["name", "hub"]].tolist() == ["crp", True]
    assert "length" not in again.genes
    assert again.lost_links.equals(net.lost_links)
    assert [*back(graph, attributes={"sign": "effect"}).lost_links["effect"]] == [
        *net.lost_links["sign"]
    ]


def test_a_relabelled_part_keeps_its_new_names_and_its_groups(net):
    graph = nx.relabel_nodes(net.to_networkx(), {30: "MSN4"})
    graph.remove_node(2)
    with pytest.warns(UserWarning, match="every gene is a founder"):
        part = back(graph)
    named = {"g30": "MSN4"}
    expected = [(named.get(a, a), named.get(b, b)) for a, b in pairs(net) if "g2" not in (a, b)]
    assert sorted(pairs(part)) == sorted(expected)
    assert members(part) == [("a", "MSN4"), ("a", "g1"), ("b", "g1")]


def test_the_beginning_of_a_history_keeps_its_lineage_but_not_the_provenance():
    net = gs.simulate(gs.Model(0.5, 0.5), genes=30, seed=1)
    part = back(net.to_networkx().subgraph(range(20)))
    assert part == net.at(10)
    assert "model" not in part.provenance


def test_a_graph_in_which_a_link_was_moved_no_longer_claims_its_seed():
    graph = gs.simulate(gs.Model(0.5, 0.5), genes=3, start="star:3", seed=1).to_networkx()
    graph.add_edge(1, 2, **graph.edges[0, 2])
    graph.remove_edge(0, 2)
    moved = back(graph)
    assert ("g1", "g2") in pairs(moved)
    assert "model" not in moved.provenance


def test_a_relabelled_network_grows_on_under_its_new_names(net):
    renamed = back(nx.relabel_nodes(net.to_networkx(), {1: "MSN2", 30: "g45"}))
    grown, expected = (each.evolve(Grow(50)) for each in (renamed, net))
    assert grown.links.equals(expected.links)
    assert grown.genes["name"][[1, 30]].tolist() == ["MSN2", "g45"]
    assert grown.genes["name"].is_unique


def test_a_graph_without_the_record_keeps_its_lineage():
    net = gs.simulate(gs.Model(0.5, 0.5), genes=30, seed=1)
    graph = net.to_networkx()
    graph.graph.clear()
    assert back(graph) == net


def test_names_that_are_numbers_are_not_taken_for_ids():
    net = network_of(("2", "0"), ("0", "1"))
    graph = net.to_networkx()
    assert back(nx.relabel_nodes(graph, dict(graph.nodes(data="name")))) == net
