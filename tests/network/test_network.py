import pickle

import networkx as nx
import pandas as pd
import pytest

import genesim as gs
from genesim.network import check_network
from tests.support.networks import MODEL, assert_same_network, network_of


def test_frames_have_the_documented_columns_and_types():
    net = gs.simulate(MODEL, genes=30, seed=1)
    assert list(net.genes.dtypes.astype(str).items()) == [
        ("id", "int64"),
        ("name", "string"),
        ("family", "int64"),
        ("parent", "Int64"),
        ("generation", "int64"),
        ("step", "int64"),
        ("is_tf", "bool"),
        ("tf_lineage", "Int64"),
    ]
    assert list(net.links.dtypes.astype(str).items()) == [
        ("id", "int64"),
        ("source", "int64"),
        ("target", "int64"),
        ("origin", "string"),
        ("step", "int64"),
        ("inherited_as", "string"),
        ("parent_link", "Int64"),
        ("root_origin", "string"),
    ]
    assert net.links.loc[0, "inherited_as"] is pd.NA


def test_editing_a_frame_changes_no_other_network():
    net = gs.simulate(MODEL, genes=30, seed=1)
    net.links.loc[:, "source"] = 0
    net.links.columns.name = "edited"
    past = net.at(5).links
    assert past["source"].nunique() > 1
    assert past.columns.name is None


def test_from_links_names_genes_and_merges_repeats():
    net = network_of(("crp", "lacZ"), ("lacI", "lacZ"), ("crp", "lacZ"), ("crp", "crp"))
    assert net.genes["name"].tolist() == ["crp", "lacZ", "lacI"]
    assert net.genes["is_tf"].tolist() == [True, False, True]
    assert net.links[["source", "target"]].to_numpy().tolist() == [[0, 1], [2, 1], [0, 0]]


def test_from_links_keeps_ids_that_count_from_zero():
    net = network_of((2, 0), (1, 2))
    assert net.links[["source", "target"]].to_numpy().tolist() == [[2, 0], [1, 2]]


@pytest.mark.parametrize(
    ("frame", "message"),
    [
        (pd.DataFrame({"tf": ["a"], "target": ["b"]}), 'one column "source"'),
        (pd.DataFrame({"source": ["a", "b"], "target": ["b", None]}), "Row 1: the target is empty"),
        ([("a", "b")], "must be a DataFrame"),
    ],
)
def test_from_links_refuses_what_is_no_table_of_links(frame, message):
    with pytest.raises(gs.InputError, match=message):
        gs.Network.from_links(frame)


@pytest.mark.parametrize("step", [-1, 21, 1.5])
def test_a_step_that_never_was_is_refused(step):
    with pytest.raises(gs.InputError, match=f"step is {step}"):
        gs.simulate(MODEL, genes=30, seed=1).at(step)


def test_a_network_survives_pickling():
    net = gs.simulate(MODEL, genes=30, seed=1)
    assert_same_network(pickle.loads(pickle.dumps(net)), net)


def test_from_links_knows_whole_numbers_in_a_column_that_had_a_gap():
    frame = pd.DataFrame({"source": [1, 2, 3, 4], "target": [2, 3, 1, None]}).dropna()
    assert gs.Network.from_links(frame).genes["name"].tolist() == ["1", "2", "3"]


def test_from_links_takes_a_whole_float_for_the_same_gene_as_its_integer():
    net = network_of(("a", 2), (2.0, "b"), ("2", 2.5))
    assert net.genes["name"].tolist() == ["a", "2", "b", "2.5"]


def test_from_links_says_which_columns_it_leaves_out():
    frame = pd.DataFrame({"source": ["a"], "target": ["b"], "weight": [0.5]})
    with pytest.warns(UserWarning, match="left out: weight.*attributes=True"):
        net = gs.Network.from_links(frame)
    assert net == network_of(("a", "b")) == gs.Network.from_links(frame, attributes=False)


@pytest.mark.parametrize(
    "use",
    [
        lambda net, folder: net.write(folder / "net.csv"),
        lambda net, _: net.to_networkx(),
        lambda net, _: net.with_signs(),
        lambda net, _: gs.simulate(MODEL, genes=40, start=net),
    ],
)
@pytest.mark.parametrize("table", ["genes", "links"])
def test_whatever_passes_over_an_edited_frame_says_so(use, table, tmp_path):
    net = gs.simulate(MODEL, genes=30, seed=1)
    getattr(net, table)["note"] = "mine"
    with pytest.warns(UserWarning, match=f"net.{table} has been edited") as warned:
        use(net, tmp_path)
    assert warned[0].filename == __file__


def test_a_measure_warns_of_removed_links_but_not_of_an_added_column(recwarn):
    net = gs.simulate(MODEL, genes=30, seed=1)
    net.links["note"] = "mine"
    check_network(net)
    assert not recwarn
    net.links = net.links[net.links["origin"] != "start"]
    with pytest.warns(UserWarning, match="net.links has been edited"):
        check_network(net)


@pytest.mark.parametrize(("table", "column"), [("genes", "family"), ("links", "origin")])
def test_a_measure_warns_of_an_edited_column(table, column):
    net = gs.simulate(MODEL, genes=30, seed=1)
    getattr(net, table)["note"] = "mine"
    getattr(net, table)[column] = getattr(net, table)[column].iloc[0]
    with pytest.warns(UserWarning, match=f"net.{table} has been edited"):
        gs.measures.family_sizes(net)


def test_the_columns_cannot_be_written_to():
    net = gs.simulate(MODEL, genes=30, seed=1)
    for columns in (net.columns, pickle.loads(pickle.dumps(net)).columns):
        assert not any(array.flags.writeable for array in (*columns.genes, *columns.links))


def test_networks_are_equal_if_their_genes_links_and_annotations_are():
    net = gs.simulate(MODEL, genes=30, seed=1)
    past = gs.simulate(MODEL, genes=50, seed=1).at(net.last_step)
    assert net == past
    assert len({net, past}) == 1
    assert net != gs.simulate(MODEL, genes=30, seed=2)
    assert net != net.with_signs(seed=1) != net.with_signs(seed=2)
    assert network_of(("a", "b")) != network_of(("a", "c"))
    assert net != "net"


def test_named_links_have_names_for_ids():
    links = network_of(("crp", "lacZ"), ("lacI", "crp")).named_links
    assert links[["id", "source", "target"]].to_numpy().tolist() == [
        [0, "crp", "lacZ"],
        [1, "lacI", "crp"],
    ]


def test_from_networkx_undoes_to_networkx():
    genes = pd.DataFrame({"name": ["g1", "g2"], "length": [300, 450], "note": ["kinase", None]})
    net = gs.simulate(MODEL, genes=60, seed=1).with_signs(seed=1).annotate(genes=genes)
    back = gs.Network.from_networkx(net.to_networkx())
    assert_same_network(back, net)
    assert (
        gs.Network.from_networkx(gs.simulate(MODEL, 5, start="random:5:0").to_networkx()).gene_count
        == 5
    )


def test_a_part_of_a_grown_graph_keeps_its_names_and_says_that_its_lineage_is_gone():
    graph = gs.simulate(MODEL, genes=60, seed=1).to_networkx().subgraph(range(5, 60))
    with pytest.warns(UserWarning, match="every gene is a founder"):
        net = gs.Network.from_networkx(graph)
    links = net.named_links
    assert set(zip(links["source"], links["target"], strict=True)) == {
        (f"g{source}", f"g{target}") for source, target in graph.edges
    }


def test_any_directed_graph_gives_founders_with_attributes():
    graph = nx.MultiDiGraph([("crp", "lacZ", {"sign": 1}), ("crp", "lacZ", {"sign": -1})])
    graph.add_edge("lacI", "lacZ", sign=-1)
    graph.add_node("alone", essential=True, position=(0, 1))
    with pytest.warns(UserWarning, match="position|1 repeated link disagree") as warned:
        net = gs.Network.from_networkx(graph)
    assert len(warned) == 2
    assert net.genes["name"].tolist() == ["crp", "lacZ", "lacI", "alone"]
    assert net.genes["essential"].tolist() == [pd.NA, pd.NA, pd.NA, True]
    assert net.links["sign"].tolist() == [pd.NA, -1]


def test_a_graph_that_does_not_fit_is_refused_with_advice_that_works():
    with pytest.raises(gs.InputError, match="undirected"):
        gs.Network.from_networkx(nx.path_graph(3))
    with pytest.raises(gs.InputError, match="repeated"):
        gs.Network.from_networkx(nx.DiGraph([(1, "1")]))
    graph = nx.DiGraph([("a", "b", {"origin": "ChIP"})])
    with pytest.raises(gs.InputError, match=r"'origin' cannot be an attribute.*attributes="):
        gs.Network.from_networkx(graph)
    renamed = gs.Network.from_networkx(graph, attributes={"origin": "evidence"})
    assert renamed.links["evidence"].tolist() == ["ChIP"]
