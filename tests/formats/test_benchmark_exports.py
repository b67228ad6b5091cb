"""The files for SERGIO and BEELINE, which must describe one and the same network."""

import networkx as nx
import pandas as pd
import pytest

import genesim as gs
from tests.support.benchmark_exports import assert_exports_agree, read_truth, sergio_graph
from tests.support.files import pairs
from tests.support.networks import LOSING, network_of

pytestmark = pytest.mark.filterwarnings("ignore:.*links were cut")


@pytest.fixture(scope="module")
def grown():
    start = network_of(("ADE5,7", 'a"b'), ('a"b', "σ38"), ("σ38", "ADE5,7"), ("σ38", "σ38"))
    return gs.simulate(LOSING, genes=70, start=start, seed=3)


def test_sergio_gets_every_gene_once_and_no_cycle(grown, tmp_path):
    with pytest.warns(UserWarning, match="links were cut"):
        written = grown.write(tmp_path / "net.sergio", cell_types=3, seed=1)
    graph = sergio_graph(tmp_path / "net_targets.txt")
    masters = pd.read_csv(tmp_path / "net_regulators.txt", header=None, index_col=0)
    assert nx.is_directed_acyclic_graph(graph)
    assert sorted([*masters.index, *{target for _, target in graph.edges}]) == list(range(70))
    assert masters.shape[1] == 3
    assert (masters > 0).all(axis=None)

    links = {link.id: (link.source, link.target) for link in grown.links.itertuples()}
    cut = [links[link] for link in written.cut["id"]]
    assert sorted([*graph.edges, *cut]) == sorted(links.values())
    assert all(source == target or nx.has_path(graph, target, source) for source, target in cut)
    named = written.cut[["source", "target"]].itertuples(index=False, name=None)
    assert list(named) == [tuple(grown.genes["name"][[*link]]) for link in cut]


@pytest.mark.parametrize(("repressing", "low", "high"), [(0, 1, 5), (1, -5, -1)])
def test_sergio_strengths_follow_the_settings_and_the_seed(tmp_path, repressing, low, high):
    links = pd.DataFrame({"source": 0, "target": range(1, 40)})
    star = gs.Network.from_links(links)
    first, again, other = (
        star.write(tmp_path / f"{name}.sergio", repressing=repressing, seed=seed).paths[0]
        for name, seed in (("a", 1), ("b", 1), ("c", 2))
    )
    assert first.read_text() == again.read_text() != other.read_text()
    assert all(low <= k <= high for *_, k in sergio_graph(first).edges(data="strength"))


def signs_by_name(net):
    return dict(zip(pairs(net), net.links["sign"], strict=True))


def test_both_exports_draw_the_same_signs_and_these_follow_the_lineage(grown, tmp_path):
    signs = assert_exports_agree(grown, tmp_path)
    assert signs == signs_by_name(grown.with_signs(seed=5))
    by_id = dict(zip(grown.links["id"], signs.values(), strict=True))
    copies = grown.links[grown.links["parent_link"].isin(by_id)]
    assert [*copies["id"].map(by_id)] == [*copies["parent_link"].map(by_id)]
    assert set(copies["id"].map(by_id)) == {1, -1}


def test_links_keep_their_own_signs(grown, tmp_path):
    signed = grown.with_signs(0.5, seed=1)
    assert assert_exports_agree(signed, tmp_path) == signs_by_name(signed)
    assert "no sign" not in " ".join(signed.write(tmp_path / "b.csv", format="beeline").notes)


def test_an_export_says_how_many_signs_it_drew(tmp_path):
    written = network_of(("a", "b")).write(tmp_path / "ref.csv", format="beeline", repressing=1)
    assert read_truth(written.paths[0]) == {("a", "b"): -1}
    assert "1 links had no sign" in written.notes[0]


@pytest.mark.parametrize(("name", "values"), [("effect", ["up", "down"]), ("mor", [1, -1])])
def test_signs_under_another_name_are_not_silently_replaced_by_drawn_ones(name, values, tmp_path):
    links = pd.DataFrame({"source": "a", "target": ["b", "c"], name: values})
    net = gs.Network.from_links(links, attributes=True)
    with pytest.warns(UserWarning, match=f"drawn at random.*--rename {name}=sign"):
        net.write(tmp_path / "a.csv", format="beeline")


def test_a_name_of_two_lines_stays_one_cell_beside_sergios_files(tmp_path):
    written = network_of(("a\nb", "c")).write(tmp_path / "net.sergio", repressing=0)
    assert read_truth(written.companions[1]) == {("a\nb", "c"): 1}


def test_the_exports_of_a_real_network_agree_link_for_link(networks, tmp_path):
    net = gs.read(networks / "yeast_transcriptional_network_Balaji2006.tsv")
    assert len(assert_exports_agree(net, tmp_path)) == 12_873
