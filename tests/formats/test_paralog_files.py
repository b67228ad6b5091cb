"""Tables of paralogs: their shapes, and what is said when they are taken for another shape."""

import json
import random
import warnings

import pandas as pd
import pytest

import genesim as gs
from tests.support.files import advice_in, in_some_dialect, saved
from tests.support.networks import network_of

pytestmark = pytest.mark.filterwarnings("error")

BIOMART = [
    [
        "Gene stable ID",
        "Gene name",
        "Human paralogue gene stable ID",
        "Human paralogue associated gene name",
    ],
    ["ENSG01", "MSN2", "ENSG02", "MSN4"],
    ["ENSG02", "MSN4", "ENSG01", "MSN2"],
    ["ENSG03", "ACT1", "", ""],
]
BIOMART_FROM_R = [["ensembl_gene_id", "hsapiens_paralog_ensembl_gene"], ["E1", "E2"], ["E3", ""]]
UNIPROT = [
    ["Entry", "Gene Names", "Pfam"],
    ["P1", "ADE5,7 YGL234W", "PF2;PF1;"],
    ["P2", "B", "PF1;PF2;"],
    ["P3", "C", "PF1;"],
    ["P4", "D", ""],
]
ORTHOFINDER = [["Orthogroup", "yeast", "fly"], ["OG0", "a.m1, b.m1", "x"], ["OG1", "", "y, z"]]
PROTEINORTHO = [
    ["Species", "Genes", "Alg.-Conn.", "yeast.faa", "fly.faa"],
    [2, 3, 0.5, "A,B", "z"],
    [1, 2, 1, "*", "x,y"],
]
FLYBASE = [
    ["FBgn_ID", "GeneSymbol", "Paralog_FBgn_ID", "Paralog_GeneSymbol", "Paralog_Strand"],
    ["FBgn01", "en", "FBgn02", "inv", -1],
]
COMPARA = [
    ["gene_stable_id", "homology_type", "homology_gene_stable_id", "homology_id"],
    ["E1", "within_species_paralog", "E2", 903],
]
SHAPES = [
    ([["MSN2", "MSN4"], ["SWI5", "ACE2"]], {}, ["MSN2 MSN4", "ACE2 SWI5"]),
    ([["P1", "P2", "Identity"], ["A1", "B1", 50], ["A1", "C1", 9]], {}, ["A1 B1", "A1 C1"]),
    ([["x", "y", "z"], ["q", "A1", "B1"]], {"gene": ["y", "z"]}, ["A1 B1"]),
    (
        [
            ["DBID", "TF_Name", "Family_Name"],
            *[[gene, "n", "bZIP"] for gene in "AAB"],
            ["C", "n", "Unknown"],
        ],
        {},
        ["A B"],
    ),
    (BIOMART, {}, ["ENSG01 ENSG02"]),
    (BIOMART, {"gene": "Gene name"}, ["MSN2 MSN4"]),
    (BIOMART_FROM_R, {}, ["E1 E2"]),
    (UNIPROT, {}, ["ADE5,7 B YGL234W", "C"]),
    (UNIPROT, {"each_label": True}, ["ADE5,7 B C YGL234W", "ADE5,7 B YGL234W"]),
    (ORTHOFINDER, {"gene": "yeast"}, ["a.m1 b.m1"]),
    (ORTHOFINDER, {"gene": "fly", "group": "Orthogroup"}, ["x", "y z"]),
    ([["Gene", "Paralog"], ["MSN2", "MSN4"], ["TP53", "NA"]], {}, ["MSN2 MSN4"]),
    ([["Gene", "Paralog"], ["MSN2", "MSN4"]], {"gene": 1, "group": 2}, ["MSN2 MSN4"]),
    ([["gene", "paralog1", "paralog2"], ["A", "B", "C"], ["D", "E", ""]], {}, ["A B C", "D E"]),
    ([["Query", "Hit", "E"], ["MSN2", "MSN4", 0]], {}, ["MSN2 MSN4"]),
    ([["Gene stable ID", BIOMART[0][3]], ["ENSG01", "MSN4"]], {}, ["ENSG01 MSN4"]),
    ([["CYCD3;1", "CYCD3;2"], ["PIP1;1", "PIP1;2"]], {}, ["CYCD3;1 CYCD3;2", "PIP1;1 PIP1;2"]),
    ([["gene1", "gene2"], ["sp|P1|A_YEAST", "B"]], {}, ["B sp|P1|A_YEAST"]),
    ([["gene", "family"], ["A;B", "x"], ["C|D", "x"], ["E", "not assigned"]], {}, ["A B C D"]),
    (
        [["hgnc_id", "symbol", "name", "gene_group"], ["HGNC:1", "A", "zinc finger 1", "ZF, C2|K"]],
        {"each_label": True},
        ["A", "A"],
    ),
    (
        [["Family_ID", "DBID", "Family_Name"], ["F1", "A", "bZIP"], ["F9", "B", "Unknown"]],
        {},
        ["A"],
    ),
    (
        [
            ["TF_ID", "Gene_ID", "Family"],
            ["A.1", "A", "NAC"],
            ["A.2", "A", "NAC"],
            ["B.1", "B", "NAC"],
        ],
        {},
        ["A B"],
    ),
    ([["HXT1", "HXT2", "HXT3"], ["MSN2", "MSN4"], ["GAL4"]], {}, ["HXT1 HXT2 HXT3", "MSN2 MSN4"]),
    ([["OG1", "A1", "A2", "B"], ["OG2", "C", "D"]], {}, ["A1 A2 B", "C D"]),
    ([["A", "B", "C"], ["D", "E", "F"]], {"each_row": True}, ["A B C", "D E F"]),
    ([["bZIP", "A", "B"], ["HMG", "C", "D"]], {"each_row": True, "group": 1}, ["A B", "C D"]),
    (PROTEINORTHO, {"each_row": True, "gene": "fly.faa"}, ["x y"]),
    (FLYBASE, {}, ["en inv"]),
    (FLYBASE, {"gene": "FBgn_ID"}, ["FBgn01 FBgn02"]),
    (COMPARA, {}, ["E1 E2"]),
    ([["gf_id", "species", "gene_id"], ["HOM1", "ath", "A"], ["HOM1", "ath", "B"]], {}, ["A B"]),
]


def groups_in(frame):
    return sorted(" ".join(sorted(genes)) for _, genes in frame.groupby("group")["gene"])


def network_with(genes):
    return network_of(*((gene, gene) for gene in genes))


def groups_of(net):
    members = net.paralogs.assign(gene=net.genes["name"].to_numpy()[net.paralogs["gene"]])
    return [group for group in groups_in(members) if " " in group]


@pytest.mark.parametrize(("rows", "options", "groups"), SHAPES)
def test_each_shape_of_paralog_table_reads_however_it_was_saved(rows, options, groups, tmp_path):
    for seed in range(6):
        path = saved(tmp_path, in_some_dialect(rows, random.Random(seed)))
        assert groups_in(gs.read_paralogs(path, **options)) == sorted(groups), seed


@pytest.mark.parametrize(
    "text",
    [
        "A B C\nD E\nF\n",
        "A\tB\tC\n\nD\tE\nG\tX\n",
        "OG0000000: A B C\nOG0000001: D E\nOG0000002: F\n",
        "OG5_1: sce|A sce|B sce|C spo|X\nOG5_2: sce|D sce|E\n",
        "ORTHOMCL0(3 genes,1 taxa):\t A(sce) B(sce) C(sce)\n"
        "ORTHOMCL1(2 genes,1 taxa):\t D(sce) E(sce)",
        "sce|A\tsce|B\tsce|C\nsce|D\tsce|E\n",
        "1\tA\tB\tC\n2\tD\tE\n3\tF\n",
        "#gene\tfamily\nA\tx\nB\tx\nC\tx\nD\ty\nE\ty\nF\tOthers\nG\tOthers\n",
        '"gene" "family"\n"1" "A" "x"\n"2" "B" "x"\n"3" "C" "x"\n"4" "D" "y"\n"5" "E" "y"\n',
    ],
)
def test_the_families_that_programs_write_reach_the_network(text, tmp_path):
    net = network_with("ABCDEFG")
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", r".*Among the others: (spo\|)?X\.$")
        assert groups_of(net.annotate(paralogs=saved(tmp_path, text))) == ["A B C", "D E"]


def test_a_first_pair_that_is_spelled_like_a_header_is_kept_with_a_warning(tmp_path):
    path = saved(tmp_path, "g1,g2\ng3,g4\n")
    with pytest.warns(UserWarning, match="could be headings.*--header or --no-header"):
        assert groups_in(gs.read_paralogs(path)) == ["g1 g2", "g3 g4"]
    assert groups_in(gs.read_paralogs(path, header=True)) == ["g3 g4"]


def test_a_word_that_rows_repeat_makes_none_of_them_a_header(tmp_path):
    rows = ["A\tSMART\tSM1", *(f"{gene}\tPfam\tPF1" for gene in "BCD")]
    for order in (rows, rows[::-1]):
        path = saved(tmp_path, "\n".join(f"{row}\tsome domain" for row in order))
        assert groups_in(gs.read_paralogs(path, gene=1, group=3)) == ["A", "B C D"]


def test_a_column_of_whole_families_is_refused_with_advice_that_works(tmp_path):
    path = saved(tmp_path, "# Species\tGenes\tyeast\tfly\n2\t3\tA,B\tx\n2\t4\tC,D\ty,z\n")
    with pytest.raises(gs.InputError, match=r'column 3 \("yeast"\) lists a family') as refusal:
        gs.read_paralogs(path, gene="yeast")
    groups = gs.read_paralogs(path, gene="yeast", **advice_in(refusal.value)[0])
    assert groups_in(groups) == ["A B", "C D"]


def test_two_spellings_of_a_family_are_doubted(tmp_path):
    with pytest.warns(UserWarning, match='"bZIP" and "bzip" were kept apart'):
        gs.read_paralogs(saved(tmp_path, "gene,family\nFOS,bZIP\nJUN,bzip\n"))


def test_mcscanx_blocks_are_pairs(tmp_path):
    text = "## Alignment 0: N=2 at1&at2 plus\n  0-  0:\tA\tB\t  2e-80\n  0-100:\tC\tD\t      0\n"
    assert groups_in(gs.read_paralogs(saved(tmp_path, text))) == ["A B", "C D"]


def test_a_name_with_bars_is_one_name_if_the_network_has_it(tmp_path):
    groups = gs.read_paralogs(saved(tmp_path, "group,gene\nx,TP53|7157\nx,TP63|8626\n"))
    for genes in (["TP53|7157", "TP63|8626"], ["TP53", "TP63"], ["7157", "8626"]):
        assert groups_of(network_with(genes).annotate(paralogs=groups)) == [" ".join(genes)]


@pytest.mark.parametrize(
    ("text", "choice", "groups"),
    [
        ("FOS,bZIP\nJUN,bZIP\nATF4,bZIP\nMYC,bHLH\n", 0, ["ATF4 FOS JUN", "MYC"]),
        ("bZIP,FOS\nbZIP,JUN\nbZIP,ATF4\nbHLH,MYC\n", 0, ["ATF4 FOS JUN", "MYC"]),
        ("old copy,new copy,score\nMSN2,MSN4,1\nSWI5,ACE2,2\n", 1, ["ACE2 SWI5", "MSN2 MSN4"]),
        ("A,A\nA,B\nA,C\nD,D\n", 0, ["A B C", "D"]),
        ('"V1" "V2"\n"1" "A" "B"\n"2" "C" "D"\n', 1, ["A B", "C D"]),
        ("A1,A2,A3\nB1,B2,B3\n", 2, ["A1 A2 A3", "B1 B2 B3"]),
    ],
)
def test_an_unclear_shape_is_refused_with_advice_that_works(text, choice, groups, tmp_path):
    path = saved(tmp_path, text)
    with pytest.raises(gs.InputError, match="not clear what its columns hold") as refusal:
        gs.read_paralogs(path)
    assert "link" not in str(refusal.value)
    assert groups_in(gs.read_paralogs(path, **advice_in(refusal.value)[choice])) == groups


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (ORTHOFINDER, "that of your species, with --gene"),
        ([[f"g{row}", f"F{row % 2}"] for row in range(12)], "both columns with --gene and --group"),
        ([["gene", "family"], ["a", "Unknown"]], "puts no gene in a group"),
        ([["Gene", "Paralog"], ["a", ""]], "puts no gene in a group"),
    ],
)
def test_a_table_that_gives_no_groups_is_refused(rows, message, tmp_path):
    with pytest.raises(gs.InputError, match=message):
        gs.read_paralogs(saved(tmp_path, in_some_dialect(rows, random.Random(1))))


def test_groups_that_are_genes_are_doubted_with_advice_that_works(tmp_path):
    path, net = saved(tmp_path, "Query,Hit\nA,B\nC,D\n"), network_with("ABCD")
    with pytest.warns(UserWarning, match='The groups, such as "B", are genes') as caught:
        net.annotate(paralogs=gs.read_paralogs(path, gene="Query", group="Hit"))
    groups = gs.read_paralogs(path, **advice_in(caught[0].message)[0])
    assert groups_of(net.annotate(paralogs=groups)) == ["A B", "C D"]


@pytest.mark.parametrize("label", ["Uncharacterized", "Other TFs", "no hits", "N.D.", "Unknown"])
def test_a_label_for_no_family_is_none_in_a_file_and_is_doubted_in_a_frame(label, tmp_path):
    net = network_with("ABCD")
    frame = pd.DataFrame({"gene": [*"ABCD"], "group": ["bZIP", "bZIP", label, label]})
    assert groups_of(net.annotate(paralogs=saved(tmp_path, frame.to_csv()))) == ["A B"]
    with pytest.warns(UserWarning, match=f'2 genes of the group "{label}" now count as relatives'):
        net.annotate(paralogs=frame)


def test_pairs_that_their_table_denies_are_doubted(tmp_path):
    path = saved(tmp_path, "gene1,gene2,is_paralog\nA,B,TRUE\nC,D,FALSE\n")
    with pytest.warns(UserWarning, match='"is_paralog".* is false in 1 of the rows'):
        gs.read_paralogs(path)


def test_a_frame_of_pairs_is_refused_with_advice_that_works():
    net, frame = network_with("ABCD"), pd.DataFrame({"P1": [*"AC"], "P2": [*"BD"], "Ks": 0.5})
    with pytest.raises(gs.InputError, match="For a pair in each row") as refusal:
        net.annotate(paralogs=frame)
    code = str(refusal.value).partition(", pass ")[2].rstrip(".")
    groups = eval(code, {"frame": frame, "FIRST": "P1", "SECOND": "P2"})
    assert groups_of(net.annotate(paralogs=groups)) == ["A B", "C D"]


def test_a_family_may_be_called_after_one_of_its_genes():
    groups = pd.DataFrame({"group": [*"AACC"], "gene": [*"ABCD"]})
    assert groups_of(network_with("ABCD").annotate(paralogs=groups)) == ["A B", "C D"]


def test_families_that_were_taken_for_pairs_are_doubted(tmp_path):
    path = saved(tmp_path, "A,HMG\nB,HMG\nC,ETS\nD,ETS\nE,ETS\n")
    with pytest.warns(UserWarning, match='again and again, as "ETS" does.*--gene and --group'):
        network_with("ABCDE").annotate(paralogs=path)


@pytest.mark.parametrize(
    ("labels", "message"),
    [("12345678", "No group has two genes"), ("xxxxxxyy", '"x" holds 6 of the 8 genes.*--group')],
)
def test_groups_that_relate_no_genes_or_most_are_doubted(labels, message):
    groups = pd.DataFrame({"group": [*labels], "gene": [*"ABCDEFGH"]})
    with pytest.warns(UserWarning, match=message):
        network_with("ABCDEFGH").annotate(paralogs=groups)


@pytest.mark.parametrize(
    "rows",
    [BIOMART, [["DBID", "TF_Name", "Family"], ["Y1", "MSN2", "ZF"], ["Y2", "MSN4", "ZF"]]],
)
def test_a_column_with_the_networks_kind_of_name_is_pointed_out(rows, tmp_path):
    path, net = (
        saved(tmp_path, in_some_dialect(rows, random.Random(0))),
        network_with(["MSN2", "MSN4"]),
    )
    with pytest.raises(gs.InputError, match="Another column names 2 of its genes") as refusal:
        net.annotate(paralogs=path)
    groups = gs.read_paralogs(path, **advice_in(refusal.value)[0])
    assert groups_of(net.annotate(paralogs=groups)) == ["MSN2 MSN4"]


def test_a_new_name_for_another_tables_column_leaves_the_paralogs_alone(tmp_path):
    net = network_with("AB").annotate(
        genes=pd.DataFrame({"gene": ["A"], "group": ["red"]}),
        paralogs=saved(tmp_path, "A,B\n"),
        rename={"gene": "name", "group": "colour"},
    )
    assert (groups_of(net), net.genes["colour"][0]) == (["A B"], "red")


UNIPROT_COLUMNS = {"gene": "Gene names", "group": "Cross-reference (Pfam)"}


@pytest.mark.parametrize(
    ("file", "view", "options"),
    [
        ("yeast_ohnolog_pairs_WGD.csv", None, {}),
        ("yeast_paralog_pairs_with_identity.txt", None, {}),
        ("yeast_cisbp_TF_Information.txt", None, {}),
        ("yeast_uniprot_pfam.tab", "whole set of domains", {}),
        ("yeast_uniprot_pfam.tab", "each domain", UNIPROT_COLUMNS | {"each_label": True}),
    ],
)
def test_published_families_give_the_expected_counts(file, view, options, networks, families):
    expected = json.loads((families / "expected.json").read_text())[file]
    expected = expected.get(view, expected)
    net = gs.read(networks / "yeast_transcriptional_network_Balaji2006.tsv")
    with pytest.warns(UserWarning, match=r"names in the table.*Among the others: [^.]*\.$"):
        net = net.annotate(paralogs=gs.read_paralogs(families / file, **options), loose_names=True)
    links = gs.homologous_links(net, seed=1)
    assert links["links"].to_dict() == expected["homologous_links"]
    overlap = gs.paralog_overlap(net)[["pairs", "shared", "union"]]
    assert overlap.to_dict("index") == expected["paralog_overlap"]
    if null := expected.get("null_any_share"):
        found = links.loc["any", ["null_mean", "null_sd"]].tolist()
        assert found == pytest.approx([null["mean"], null["sd"]], abs=0.003)
