"""Every export at every step of a history with all six events, against that history's tables."""

import io
import json

import networkx as nx
import pandas as pd
import pytest
from Bio import Phylo

import genesim as gs
from genesim.events import DuplicateGenome, Grow
from tests.support.benchmark_exports import assert_exports_agree
from tests.support.networks import MODEL, assert_same_network, eventful

pytestmark = pytest.mark.filterwarnings("error::UserWarning", "ignore:.*links were cut")

LOSSLESS = ["csv", "tsv", "parquet", "graphml"]


@pytest.fixture(scope="module")
def net():
    aliases = pd.DataFrame({"name": ["g1", "g12"], "other": ["MSN2", '=a"b']})
    groups = pd.DataFrame({"group": "pair", "gene": ["g2", "g13"]})
    return eventful(genes=10).with_signs(seed=1).annotate(aliases=aliases, paralogs=groups)


def links_at(net, step):
    """The links of a step, from the two tables of the whole history."""
    history = pd.concat([net.links, net.lost_links]).sort_values("id")
    rows = history[(history["step"] <= step) & ~(history["lost"] <= step)]
    return {(f"g{link.source}", f"g{link.target}"): link.sign for link in rows.itertuples()}


def assert_whole(back, net):
    assert_same_network(back, net)
    assert (back.provenance, back.attempts) == (net.provenance, net.attempts)
    assert back.last_step == net.last_step


def written(net, folder, ending):
    return net.write(folder / f"net.{ending}", replace=True).paths[0]


@pytest.mark.parametrize("ending", LOSSLESS)
def test_a_history_comes_back_whole_and_goes_on_as_it_would_have(net, tmp_path, ending):
    back = gs.read(written(net, tmp_path, ending))
    assert_whole(back, net)
    assert back.events.equals(net.events)
    later = DuplicateGenome(0.3), Grow(2 * net.gene_count)
    assert back.evolve(*later) == net.evolve(*later)


@pytest.mark.slow
def test_every_step_comes_back_whole(net, tmp_path):
    for step in range(net.last_step + 1):
        past = net.at(step)
        for back in (
            gs.read(written(past, tmp_path, LOSSLESS[step % len(LOSSLESS)])),
            gs.Network.from_networkx(past.to_networkx()),
        ):
            assert (back, back.provenance, back.last_step) == (past, past.provenance, step)


@pytest.mark.slow
def test_other_programs_get_the_genes_and_links_of_every_step(net, tmp_path):
    for step in range(net.last_step + 1):
        past, links = net.at(step), links_at(net, step)
        genes = net.genes[net.genes["step"] <= step]
        assert assert_exports_agree(past, tmp_path) == links

        rows = [row.split("\t") for row in written(past, tmp_path, "sif").read_text().splitlines()]
        assert [(row[0], row[2]) for row in rows if len(row) == 3] == [*links]
        assert {name for row in rows for name in row[::2]} == {*genes["name"]}

        rows = [row.split() for row in written(past, tmp_path, "dream").read_text().splitlines()]
        possible = {(a, x) for a, _ in links for x in genes["name"] if a != x} | {*links}
        assert sorted(rows) == sorted([*pair, str(int(pair in links))] for pair in possible)

        graph = nx.read_gexf(written(past, tmp_path, "gexf"), relabel=True)
        assert ([*graph], nx.get_edge_attributes(graph, "sign")) == ([*genes["name"]], links)

        trees = Phylo.parse(io.StringIO(written(past, tmp_path, "nwk").read_text()), "newick")
        clades = [clade for tree in trees for clade in tree.find_clades()]
        assert sorted(clade.name for clade in clades) == sorted(genes["name"])
        assert {c.name: (clade.name, c.branch_length) for clade in clades for c in clade} == {
            gene.name: (f"g{gene.parent}", gene.step - genes["step"][gene.parent])
            for gene in genes.dropna(subset="parent").itertuples()
        }


def test_other_programs_see_the_ohnologs(net, tmp_path):
    expected = net.genes["genome_duplication"].dropna().to_dict()
    assert {*expected.values()} == {1, 2}
    for ending, read in (("graphml", nx.read_graphml), ("gexf", nx.read_gexf)):
        graph = read(written(net, tmp_path, ending), node_type=int)
        assert nx.get_node_attributes(graph, "genome_duplication") == expected
    table = pd.read_csv(written(net, tmp_path, "csv")).dropna(subset="target_genome_duplication")
    found = dict(zip(table["target_id"], table["target_genome_duplication"], strict=True))
    assert found == {gene: n for gene, n in expected.items() if gene in {*net.links["target"]}}


@pytest.mark.filterwarnings("error::UserWarning")
def test_a_copy_of_link_0_is_not_taken_for_a_link_of_weight_0(tmp_path):
    start = gs.Network.from_links(pd.DataFrame({"source": ["a"], "target": ["b"]}))
    grown = start.evolve(gs.events.Duplicate("b"), model=gs.Model(1, 1), seed=1)
    grown.write(tmp_path / "net.gexf")
    assert gs.read(tmp_path / "net.gexf").link_count == 2


def test_a_history_survives_being_sorted_and_saved_again(net, tmp_path):
    path = written(net, tmp_path, "csv")
    pd.read_csv(path).sort_values("target").to_csv(path, sep=";", na_rep="NA")
    assert_whole(gs.read(path), net)


def test_py2neo_gets_the_aliases_and_other_formats_say_that_they_leave_them_out(net, tmp_path):
    known = [link for link in net.to_py2neo().relationships if type(link).__name__ == "KNOWN_AS"]
    assert {(link.start_node["name"], link.end_node["name"]) for link in known} == {
        ("g1", "MSN2"),
        ("g12", '=a"b'),
    }
    assert "aliases" in net.write(tmp_path / "net.sif").notes[0]


def format_of(net, folder):
    return json.loads(nx.read_graphml(written(net, folder, "graphml")).graph["genesim"])["format"]


def test_a_file_has_the_oldest_format_that_holds_it(tmp_path):
    plain = gs.simulate(MODEL, genes=20, seed=1).evolve(Grow(30))
    aliases = pd.DataFrame({"name": ["g1"], "other": ["MSN2"]})
    doubled = plain.evolve(DuplicateGenome(0.5))
    nets = [plain, doubled.at(plain.last_step), plain.with_signs(), plain.annotate(aliases=aliases)]
    assert [format_of(net, tmp_path) for net in [*nets, doubled]] == [1, 1, 2, 3, 3]


@pytest.mark.parametrize("ending", LOSSLESS)
def test_attributes_may_be_named_like_what_a_later_format_has(tmp_path, ending):
    genes = pd.DataFrame({"name": ["g1"], "genome_duplication": ["WGD"], "aliases": ["a|b"]})
    net = gs.simulate(MODEL, genes=20, seed=1).annotate(genes=genes)
    assert gs.read(written(net, tmp_path, ending)) == net
    assert gs.Network.from_networkx(net.to_networkx()) == net
