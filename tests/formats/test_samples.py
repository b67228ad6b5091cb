"""Published networks and small awkward files, against counts that were made without genesim."""

import json
from pathlib import Path

import pytest

import genesim as gs
from tests.support.files import pairs, read_with_warnings

AWKWARD = Path(__file__).parent / "data" / "awkward"
EXPECTED = json.loads((AWKWARD / "expected.json").read_text(encoding="utf-8"))

LEE = "lee2002_binding_by_gene.tsv.gz"
MACISAAC = "macisaac2006_orfs_by_factor_p0.001_cons2.txt"
COLI = "alon_v1.0_coliInterNoAutoRegVec.txt"
NAMES = "yeast_regulator_names.tsv"


@pytest.mark.parametrize("name", EXPECTED)
def test_an_awkward_file_gives_its_links_or_its_refusal(name):
    if "refusal" in EXPECTED[name]:
        with pytest.raises(gs.InputError, match=EXPECTED[name]["refusal"]):
            gs.read(AWKWARD / name)
    else:
        network, _ = read_with_warnings(AWKWARD / name)
        assert pairs(network) == [tuple(link) for link in EXPECTED[name]["links"]]


def test_folding_case_joins_a_protein_to_its_gene():
    network = gs.read(AWKWARD / "protein-and-gene-case.txt", fold_case=True)
    assert pairs(network) == [("AraC", "AraC"), ("AraC", "araB"), ("CRP", "AraC"), ("CRP", "araB")]


def test_a_lone_name_in_sif_is_a_gene():
    assert "lonely" in gs.read(AWKWARD / "several-targets.sif").genes["name"].tolist()


@pytest.mark.parametrize(
    ("name", "view", "options", "doubt"),
    [
        (COLI, "col2_regulates_col1", {"source": 2, "target": 1}, None),
        (COLI, "wrong_direction", {}, "reversed"),
        ("alon_yeastinter_st.txt", "as_written", {}, None),
        (LEE, "p_lt_0001_regulators_as_orfs", {"p_below": 0.001, "name_map": NAMES}, "columns reg"),
        (LEE, "p_lt_0001_names_unmapped", {"p_below": 0.001, "regulators": "columns"}, "name-map"),
        (MACISAAC, "regulators_as_orfs", {"name_map": NAMES}, None),
        (MACISAAC, "as_written", {}, "--name-map"),
        ("yeast_transcriptional_network_Balaji2006.tsv", "as_written", {}, None),
        ("DREAM5_NetworkInference_GoldStandard_Network3.tsv", "rows_with_1", {}, None),
        ("beeline_GSD_refNetwork.csv", "as_written", {}, None),
        ("cytoscape_galFiltered.sif", "pd_only", {"interaction": "pd"}, None),
        ("cytoscape_galFiltered.sif", "all_rows", {}, "--interaction"),
        ("cytoscape_galFiltered.graphml", "pd_only", {"interaction": "pd"}, None),
        ("cytoscape_galFiltered.graphml", "all_edges", {}, "--interaction"),
    ],
)
def test_a_published_network_gives_its_counts(networks, monkeypatch, name, view, options, doubt):
    monkeypatch.chdir(networks)
    expected = json.loads(Path("expected.json").read_text())[name]["views"][view]
    network, doubts = read_with_warnings(name, **options)
    links = network.links
    found = {
        "nodes": network.gene_count,
        "edges": network.link_count,
        "self_loops": (links["source"] == links["target"]).sum(),
        "regulators": links["source"].nunique(),
        "max_in": links["target"].value_counts().max(),
        "max_out": links["source"].value_counts().max(),
    }
    assert found == {measure: expected[measure] for measure in found}
    assert doubt in doubts if doubt else doubts == ""
