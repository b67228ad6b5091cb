"""Tables of orthologs, in the layouts of BioMart, MGI and OrthoFinder."""

import json
import random

import pytest

import genesim as gs
from tests.support.files import advice_in, in_some_dialect, saved

pytestmark = pytest.mark.filterwarnings("error")

PAIRS = [["TP53", "Trp53"], ["INS", "Ins1"], ["INS", "Ins2"]]
BIOMART = [
    [
        "Gene name",
        "Gene stable ID",
        "Mouse gene stable ID",
        "Mouse gene name",
        "Mouse homology type",
    ],
    *([human, "ENSG01", "ENSMUSG01", mouse, "ortholog_one2many"] for human, mouse in PAIRS * 2),
    ["ZNF1", "ENSG02", "", "", ""],
]
MGI = [["TP53", "  7157", "Trp53", "MGI:1"], ["INS", "  3630", "Ins1", "MGI:2"]]
MGI += [["INS", "  3630", "Ins2", "MGI:3"]]
MGI_BY_GENE = [
    ["DB Class Key", "Common Organism Name", "NCBI Taxon ID", "Symbol"],
    [1, "mouse, laboratory", 10090, "Trp53"],
    [1, "human", 9606, "TP53"],
    [2, "mouse, laboratory", 10090, "Ins1"],
    [2, "mouse, laboratory", 10090, "Ins2"],
    [2, "human", 9606, "INS"],
    [3, "mouse, laboratory", 10090, "Alone"],
]
ORTHOFINDER = [["Orthogroup", "Hs", "Mm"], ["OG0", "TP53", "Trp53"], ["OG1", "INS", "Ins1, Ins2"]]


@pytest.mark.parametrize(
    ("rows", "columns"),
    [
        (PAIRS, None),
        ([["human", "mouse"], *PAIRS, ["ZNF1", "NA"]], None),
        ([["external_gene_name", "mmusculus_homolog_associated_gene_name"], *PAIRS], None),
        (BIOMART, None),
        (BIOMART, ["Gene name", "Mouse gene name"]),
        (MGI, (1, 3)),
        (MGI_BY_GENE, ("human", "mouse")),
        (ORTHOFINDER, None),
        ([[*row, "Dm"] for row in ORTHOFINDER[:1]] + ORTHOFINDER[1:], ("Hs", "Mm")),
    ],
)
def test_each_layout_gives_its_pairs_however_it_was_saved(rows, columns, tmp_path):
    for seed in range(6):
        path = saved(tmp_path, in_some_dialect(rows, random.Random(seed)))
        found = gs.read_orthologs(path, columns=columns)
        assert (list(found), found.to_numpy().tolist()) == (["first", "second"], PAIRS), seed


@pytest.mark.parametrize(
    ("rows", "columns", "message"),
    [
        (MGI, None, "not clear which columns hold the two species"),
        ([[*BIOMART[0], "Rat gene name"], [*BIOMART[1], "Tp53"]], None, "not clear which"),
        ([["Gene name", "Mouse homology type"], ["A", "one2one"]], None, "not clear which"),
        (PAIRS, (1, 1), "column 1 twice"),
        (PAIRS, (1, 3), "--columns is 3"),
        (PAIRS, "12", "must be two columns"),
        ([["human", "mouse", "n"], ["A", "", 1]], (1, 2), "no row has orthologs"),
    ],
)
def test_unclear_or_wrong_columns_are_refused(rows, columns, message, tmp_path):
    with pytest.raises(gs.InputError, match=message):
        gs.read_orthologs(saved(tmp_path, in_some_dialect(rows, random.Random(0))), columns=columns)


def test_a_row_for_each_gene_needs_the_organisms_and_the_advice_works(tmp_path):
    path = saved(tmp_path, in_some_dialect(MGI_BY_GENE, random.Random(0)))
    with pytest.raises(gs.InputError, match="--columns mouse,human") as refusal:
        gs.read_orthologs(path)
    found = gs.read_orthologs(path, **advice_in(refusal.value)[0])
    assert found[["second", "first"]].to_numpy().tolist() == PAIRS


def test_a_column_of_labels_is_doubted(tmp_path):
    path = saved(tmp_path, "".join(f"A{row},B{row},one2one\n" for row in range(30)))
    with pytest.warns(UserWarning, match="column 3 does not seem to hold genes"):
        gs.read_orthologs(path, columns=(1, 3))


def test_mgis_published_table_gives_its_pairs(species):
    name = "HMD_HumanPhenotype.rpt.gz"
    expected = json.loads((species / "expected.json").read_text())[name]["pairs"]
    assert len(gs.read_orthologs(species / name, columns=(1, 4))) == expected
