"""Adjacency lists, SIF, matrices and workbooks."""

import datetime

import numpy as np
import openpyxl
import pandas as pd
import pytest

import genesim as gs
from tests.support.files import pairs, read_quietly, read_with_warnings, saved

LINKS = [("a", "b"), ("a", "c"), ("a", "d"), ("b", "c"), ("c", "d"), ("c", "a")]
MATRIX = pd.DataFrame(
    [[0, 1, 1, 1], [0, 0, 1, 0], [1, 0, 0, 1], [0, 0, 0, 0]], index=[*"abcd"], columns=[*"abcd"]
)


@pytest.mark.parametrize(
    ("name", "text", "options"),
    [
        ("n.txt", "a b c d\nb c\nc d a\n", {}),
        ("n.csv", "a,b,c,d\nb,c,,\nc,d,a,\n", {}),
        ("n.txt", "a: b c d\nb: c\nc: d a\n", {}),
        ("n.txt", "a: b, c, d\nb: c\nc: d, a\n", {}),
        ("n.csv", "regulator,targets\na,b,c,d\nb,c\nc,d,a\n", {}),
        ("n.csv", 'TF,Target genes\na,"b, c, d"\nb,c\nc,d;a\n', {}),
        ("n.csv", "TF,target1,target2,target3\na,b,c,d\nb,c,,\nc,d,a,\n", {}),
        ("n.tsv", "a\tb,c,d\nb\tc\nc\td,a\n", {"format": "adjacency"}),
        ("n.txt", "a b c\na d\nb c\nc d a\n", {"format": "adjacency"}),
        ("n.txt", "b a\nc a b\nd a c\na c\n", {"format": "adjacency", "target": 1}),
        ("n.csv", 'target,regulators\nb,a\nc,"a,b"\nd,"a,c"\na,c\n', {}),
        ("n.tsv", "TF\tTargets\na\tb c d\nb\tc\nc\td a\n", {}),
        ("n.gmt", "a\tna\tb\tc\td\nb\tsome words\tc\nc\t\td\ta\n", {}),
        ("n.sif", "a x b c d\nb x c\nc x d a\n", {}),
        ("n.txt", "a pd b c d\nb pd c\nc pd d a\n", {}),
        ("n.sif", "a\tacts on\tb\tc\td\nb\tacts on\tc\nc\tacts on\td\ta\n", {}),
        ("n.sif", "a pd b c d\nx pp y\nb pd c\nc PD d a\n", {"interaction": "pd"}),
        ("n.sif", "a + b c d\nx ? y\nb - c\nc + d a\n", {"interaction": ["+", "-"]}),
        ("n.sif", "source\ttype\ttarget\n" + "".join(f"{s}\tpd\t{t}\n" for s, t in LINKS), {}),
    ],
)
def test_a_row_gives_all_its_targets(tmp_path, name, text, options):
    network = read_quietly(saved(tmp_path, text, name), **options)
    assert sorted(pairs(network)) == sorted(LINKS)
    assert network.gene_count == 4


def test_further_cells_that_are_named_like_the_targets_are_targets(tmp_path):
    network = read_quietly(saved(tmp_path, "TF1 g1 g2\nTF2 g3\n"))
    assert pairs(network) == [("TF1", "g1"), ("TF1", "g2"), ("TF2", "g3")]


def test_a_list_with_a_row_for_every_gene_keeps_those_without_links(tmp_path):
    network = read_quietly(saved(tmp_path, "a b c\nb c\nc\nlonely\n"))
    assert network.genes["name"].tolist() == ["a", "b", "c", "lonely"]


def test_a_list_of_regulators_reports_those_without_targets(tmp_path):
    network = read_quietly(saved(tmp_path, "a b c\nb d\nidle\n"))
    assert network.gene_count == 4
    assert network.provenance["imported"]["notes"] == [
        'skipped 1 regulator without targets: "idle"'
    ]


def test_mixed_types_of_interaction_are_doubted(tmp_path):
    with pytest.warns(UserWarning, match='--interaction from "pd", "pp"'):
        gs.read(saved(tmp_path, "a pd b\nb pp c\n", "n.sif"))


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("a pd b\nb pd\n", {}, "line 2.*no target"),
        ("a b activates\nb c represses\n", {}, "type stands third"),
        ("a pd b\n", {"interaction": "dp"}, 'one of "pd"'),
        ("a pd b\n", {"p_below": 0.1}, "no weights"),
    ],
)
def test_a_broken_sif_file_is_refused(tmp_path, text, options, message):
    with pytest.raises(gs.InputError, match=message):
        gs.read(saved(tmp_path, text, "n.sif"), **options)


@pytest.mark.parametrize(
    "text",
    [
        MATRIX.to_csv(),
        MATRIX.to_csv(index=False),
        MATRIX.to_csv(header=False),
        MATRIX.to_csv(index_label="gene"),
        MATRIX.to_csv(sep="\t", index_label=False),
        MATRIX.to_csv(sep=" ", index_label=False, quoting=2),
        MATRIX.to_string(),
        MATRIX.iloc[::-1].to_csv(),
        MATRIX.iloc[:3].to_csv(),
        MATRIX.astype(bool).to_csv(),
        MATRIX.replace(0, np.nan).to_csv(),
        MATRIX.replace(0, np.nan).to_csv(na_rep="NA"),
        (MATRIX * -0.5).to_csv(sep=";", decimal=","),
        "Who regulates whom\n\n" + MATRIX.to_csv(),
    ],
)
def test_a_matrix_is_recognised_and_its_direction_is_stated(tmp_path, text):
    network, doubts = read_with_warnings(saved(tmp_path, text))
    assert sorted(pairs(network)) == sorted(LINKS)
    assert "rows regulate columns" in doubts


@pytest.mark.parametrize("writer", ["excel", "parquet"])
def test_a_matrix_may_come_in_any_container(tmp_path, writer):
    getattr(MATRIX.T, f"to_{writer}")(tmp_path / "m.xlsx")
    assert sorted(pairs(read_quietly(tmp_path / "m.xlsx", regulators="columns"))) == sorted(LINKS)


@pytest.mark.parametrize(
    ("corner", "matrix"),
    [("TF", MATRIX), ("target", MATRIX.T), ("TF/target", MATRIX), ("Target\\TF", MATRIX.T)],
)
def test_the_corner_of_a_matrix_can_give_its_direction(tmp_path, corner, matrix):
    network = read_quietly(saved(tmp_path, matrix.to_csv(index_label=corner)))
    assert sorted(pairs(network)) == sorted(LINKS)


@pytest.mark.parametrize(
    ("save", "first"),
    [
        (lambda path, values: np.savetxt(path, values), 1),
        (lambda path, values: np.savetxt(path, values, fmt="%d", delimiter=","), 1),
        (lambda path, values: pd.DataFrame(values).to_csv(path), 0),
        (lambda path, values: pd.DataFrame(values).to_csv(path, index=False), 0),
    ],
)
@pytest.mark.parametrize("size", [3, 4])
def test_a_matrix_without_names_numbers_its_genes(tmp_path, save, first, size):
    values = MATRIX.to_numpy()[:size, :size]
    save(tmp_path / "m.txt", values)
    expected = [(str(row), str(column)) for row, column in np.argwhere(values) + first]
    assert pairs(read_with_warnings(tmp_path / "m.txt")[0]) == expected


def test_a_matrix_from_r_without_names_pairs_row_1_with_v1(tmp_path):
    text = '"","V1","V2","V3"\n"1",0,1,0\n"2",0,0,1\n"3",0,0,0\n'
    assert pairs(read_quietly(saved(tmp_path, text), regulators="rows")) == [("1", "2"), ("2", "3")]


def test_a_square_matrix_keeps_genes_without_links(tmp_path):
    network = read_quietly(
        saved(tmp_path, ",a,b,c\na,0,1,0\nb,0,0,0\nc,0,0,0\n"), regulators="rows"
    )
    assert network.genes["name"].tolist() == ["a", "b", "c"]


BINDING = (
    "orf\tname\tp-value\tratio\tp-value\tratio\n\t\tGAL4\t\tGCN4\t\n"
    "Y1\tGAL1\t1e-5\t0.0002\t0.5\t1.1\nY2\tHIS3\t0.001\t1\t0.0009\t4\n"
    "Y3\tACT1\tNaN\t\t1\t1\nY4\tTUB1\t1\t1\t1\t1\n"
)


@pytest.mark.parametrize(
    ("options", "links"),
    [
        ({"p_below": 0.001}, [("GAL4", "Y1"), ("GCN4", "Y2")]),
        ({"p_below": 0.001, "target": "name"}, [("GAL4", "GAL1"), ("GCN4", "HIS3")]),
        ({"min_weight": 2, "weight": "ratio"}, [("GCN4", "Y2")]),
    ],
)
def test_a_matrix_with_two_measures_for_each_regulator(tmp_path, options, links):
    network, _ = read_with_warnings(saved(tmp_path, BINDING), **options)
    assert pairs(network) == links
    assert network.gene_count == 2 * len(links)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (BINDING, {}, "--p-below 0.001"),
        (BINDING, {"p_below": 0.1, "weight": "ratio"}, "line 3: 1.1 is not a p-value"),
        ((MATRIX + 0.5).to_csv(), {}, "--p-below or --min-weight"),
        (",a,b,c\na,0,1,\nb,0,0,\nc,0,0,\n", {}, "line 2.*3 cells"),
        (",a,b,c\na,0,1,1\nb,0,1\nc,0,0,0\n", {}, "line 3.*3 cells"),
        (",a,b,c\na,0,1,1\nb,0,1,0,1\nc,0,0,0\n", {}, "line 3.*5 cells"),
        (",a,b,c\na,0,1,1\nb,0,x,0\nc,0,0,0\n", {}, 'line 3: "x"'),
        ("a,b\nc,d,e,f\ng,h,i,j\n", {"format": "matrix"}, "no row of numbers"),
        ("0 1 1\n0 0 1\n", {"format": "matrix"}, "must be square"),
        ("0 1 1 0\n0 0 1 1\n1 0 0 0\n", {}, "square"),
    ],
)
def test_a_broken_or_ambiguous_matrix_is_refused(tmp_path, text, options, message):
    with pytest.raises(gs.InputError, match=message):
        gs.read(saved(tmp_path, text), **options)


def workbook(folder, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(folder / "net.xlsx")
    return folder / "net.xlsx"


def test_the_sheet_with_the_links_is_found(tmp_path):
    links = [["Table S2"], [], [None, "Target", "TF"], [None, 7, "007"], [None, True, 1.5]]
    network = read_quietly(workbook(tmp_path, notes=[["made", "today"]], links=links))
    assert pairs(network) == [("007", "7"), ("1.5", "TRUE")]
    assert network.provenance["imported"]["sheet"] == "links"


def test_two_sheets_of_links_need_a_choice(tmp_path):
    path = workbook(tmp_path, heat=[["a", "b"]], cold=[["c", "d"]])
    with pytest.raises(gs.InputError, match=r'"heat", "cold".*--sheet'):
        gs.read(path)
    with pytest.raises(gs.InputError, match='Did you mean "cold"'):
        gs.read(path, sheet="colt")
    assert pairs(gs.read(path, sheet="cold")) == pairs(gs.read(path, sheet=2)) == [("c", "d")]


def test_a_gene_that_became_a_date_is_refused(tmp_path):
    rows = [["TF", "target"], ["a", "b"], ["a", datetime.date(2024, 9, 2)]]
    with pytest.raises(gs.InputError, match=r"row 3.*2024-09-02"):
        gs.read(workbook(tmp_path, links=rows))


def test_a_file_of_links_in_parquet_may_have_numbers_and_gaps(tmp_path):
    frame = pd.DataFrame({"to": [2, 3], "tags": [["x"], []], "from": [1.0, None]})
    frame.to_parquet(tmp_path / "n.parquet")
    with pytest.raises(gs.InputError, match="row 2: the source is empty"):
        gs.read(tmp_path / "n.parquet")
    frame.fillna(2).to_parquet(tmp_path / "n.parquet")
    assert pairs(read_quietly(tmp_path / "n.parquet")) == [("1", "2"), ("2", "3")]
