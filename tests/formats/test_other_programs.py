"""What genesim hands to other programs, as their own readers see it."""

import io

import networkx as nx
import pandas as pd
import pytest
from Bio import Phylo

import genesim as gs
from genesim.formats.export import text_formats
from genesim.formats.spreadsheet import guard_formulas
from tests.support.files import pairs, read_with_warnings

NAMES = ["=SUM(A1)", "heat shock", "IMP2'", "a_b", "<i>&", "ARG5,6", "(x):y;", "#c", 'a"b', "σ38"]


@pytest.fixture(scope="module")
def grown():
    links = pd.DataFrame({"source": NAMES, "target": [*NAMES[1:], NAMES[0]]})
    model = gs.Model(0.4, 0.5, gs.Constant(0.03), keep_inert=True)
    return gs.simulate(model, genes=70, start=gs.Network.from_links(links), seed=3)


def present(frame):
    return [{k: v for k, v in row.items() if pd.notna(v)} for row in frame.to_dict("records")]


def test_networkx_gets_every_value_and_no_missing_one(grown):
    graph = grown.to_networkx()
    assert [{"id": gene, **data} for gene, data in graph.nodes(data=True)] == present(grown.genes)
    links = [{"source": s, "target": t, **data} for s, t, data in graph.edges(data=True)]
    assert sorted(links, key=lambda link: link["id"]) == present(grown.links)
    nx.write_graphml(graph, io.BytesIO())  # refuses all but plain Python values


def test_py2neo_gets_the_graph_of_the_database(grown):
    graph = grown.to_py2neo()
    nodes = sorted(graph.nodes, key=lambda node: node["id"])
    assert [dict(node) for node in nodes] == present(grown.genes)
    assert [set(node.labels) for node in nodes] == [
        {"Gene", "TF"} if is_tf else {"Gene"} for is_tf in grown.genes["is_tf"]
    ]
    found = {"REGULATES": [], "DUPLICATED_FROM": []}
    for link in graph.relationships:
        ends = {"source": link.start_node["id"], "target": link.end_node["id"]}
        found[type(link).__name__].append(ends | dict(link))
    assert sorted(found["REGULATES"], key=lambda link: link["id"]) == present(grown.links)
    parents = {link["source"]: link["target"] for link in found["DUPLICATED_FROM"]}
    assert parents == grown.genes["parent"].dropna().to_dict()


def test_networkx_reads_the_gexf(grown, tmp_path):
    graph = nx.read_gexf(grown.write(tmp_path / "net.gexf").paths[0], node_type=int)
    assert graph.is_directed()
    for gene in present(grown.genes):
        node = graph.nodes[gene.pop("id")]
        assert node == {"label": gene.pop("name"), "start": gene["step"], **gene}
    assert graph.number_of_edges() == grown.link_count
    for link in present(grown.links):
        edge = graph.edges[link.pop("source"), link.pop("target")]
        assert edge == link | {"id": str(link["id"]), "start": link["step"]}


def test_sif_has_a_line_for_each_link_and_each_gene_without_one(grown, tmp_path):
    path = grown.write(tmp_path / "net.sif").paths[0]
    rows = [line.split("\t") for line in path.read_text(encoding="utf-8").splitlines()]
    assert rows[: grown.link_count] == [[source, "pd", target] for source, target in pairs(grown)]
    linkless = set(grown.genes["name"]) - {name for link in pairs(grown) for name in link}
    assert sorted(rows[grown.link_count :]) == [[name] for name in sorted(linkless)] != []


def test_a_gold_standard_marks_every_pair_of_a_regulator_and_another_gene(grown, tmp_path):
    path = grown.write(tmp_path / "gold.tsv", format="dream").paths[0]
    table = pd.read_csv(path, sep="\t", header=None, dtype=str).replace("'=SUM(A1)", "=SUM(A1)")
    links = set(pairs(grown))
    possible = {(s, t) for s, _ in links for t in grown.genes["name"] if s != t} | links
    assert sorted(table.itertuples(index=False, name=None)) == sorted(
        (*pair, str(int(pair in links))) for pair in possible
    )


def test_a_huge_gold_standard_lists_links_only_and_says_so(grown, tmp_path, monkeypatch):
    monkeypatch.setattr(text_formats, "MOST_PAIRS", 100)
    written = grown.write(tmp_path / "gold.dream")
    assert len(written.paths[0].read_text().splitlines()) == grown.link_count
    assert "Only links" in written.notes[0]


@pytest.mark.parametrize(
    ("name", "format"), [("n.sif", None), ("n.gexf", None), ("n.tsv", "dream")]
)
def test_genesim_reads_back_the_links(grown, tmp_path, name, format):
    network, _ = read_with_warnings(grown.write(tmp_path / name, format=format).paths[0])
    assert pairs(network) == pairs(grown)


def test_biopython_reads_a_tree_for_each_family(grown, tmp_path):
    trees = list(Phylo.parse(grown.write(tmp_path / "net.nwk").paths[0], "newick"))
    assert [tree.root.name for tree in trees] == NAMES
    clades = [clade for tree in trees for clade in tree.find_clades()]
    genes = grown.genes
    assert {c.name: (clade.name, c.branch_length) for clade in clades for c in clade} == {
        gene.name: (genes["name"][gene.parent], gene.step - genes["step"][gene.parent])
        for gene in genes.dropna(subset="parent").itertuples()
    }


def test_any_table_can_be_guarded_against_formulas():
    frame = pd.DataFrame(
        {
            "=text": ["=1", "a=1", None],
            "category": pd.Categorical(["@a", "b", "@a"]),
            "mixed": [-1, "-1", ["=x"]],
            "number": [-1.5, 2, None],
            7: ["'+a", "'a", "\t=1"],
        },
        index=[0, 0, 1],
    )
    before = frame.copy()
    assert guard_formulas(frame).to_csv(index=False, lineterminator="\n").splitlines() == [
        "'=text,category,mixed,number,7",
        "'=1,'@a,-1,-1.5,''+a",
        "a=1,b,'-1,2.0,'a",
        ",'@a,['=x'],,'\t=1",
    ]
    pd.testing.assert_frame_equal(frame, before)
    assert guard_formulas(pd.DataFrame([["=a", "=b"]], columns=["x", "x"])).values.tolist() == [
        ["'=a", "'=b"]
    ]
