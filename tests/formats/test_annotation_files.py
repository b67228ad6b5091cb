"""Attributes from network files, and the tables of genes and links that `annotate` takes."""

import random

import networkx as nx
import pandas as pd
import pytest
from pandas import NA

import genesim as gs
from tests.support.files import advice_in, in_some_dialect, read_quietly, read_with_warnings, saved
from tests.support.networks import network_of

LINKS = "tf,target,weight,effect,code\ncrp,lacZ,0.5,+,007\nlacI,lacZ,NA,-,12\ncrp,crp,-2,,3\n"
LAC = network_of(("crp", "lacZ"), ("lacI", "lacZ"), ("crp", "crp"))


def test_further_columns_are_left_out_unless_asked_for_and_the_account_says_how(tmp_path):
    net = read_quietly(saved(tmp_path, LINKS))
    assert net == LAC
    note = " ".join(net.provenance["imported"]["notes"])
    assert '"weight", "effect", "code"' in note
    assert "--all-attributes" in note


@pytest.mark.parametrize(
    ("options", "columns"),
    [
        ({"attributes": True}, ["weight", "effect", "code"]),
        ({"attributes": "Weight"}, ["weight"]),
        ({"attributes": [5, "effect"]}, ["effect", "code"]),
        ({"attributes": {"effect": "sign"}}, ["sign"]),
        ({"attributes": True, "rename": {"effect": "sign"}}, ["weight", "sign", "code"]),
    ],
)
def test_chosen_columns_become_attributes(options, columns, tmp_path):
    assert [*read_quietly(saved(tmp_path, LINKS), **options).links][8:] == columns


@pytest.mark.parametrize(
    ("separator", "cells", "dtype", "values"),
    [
        (",", ["1", "-1", "NA"], "Int64", [1, -1, NA]),
        (",", ["1e-3", "+2", ""], "Float64", [0.001, 2, NA]),
        (";", ["1,5", "−2", "3"], "Float64", [1.5, -2, 3]),
        ("\t", ["0,5", "1,250", "3"], "Float64", [0.5, 1.25, 3]),
        ("\t", ["1,250", "17", "3"], "string", ["1,250", "17", "3"]),
        (",", ["TRUE", "false", ""], "boolean", [True, False, NA]),
        (",", ["+", "-", ""], "string", ["+", "-", NA]),
        (",", ["007", "12", "3"], "string", ["007", "12", "3"]),
        (",", ["9" * 20, "1", "2"], "string", ["9" * 20, "1", "2"]),
        (",", ["'=1+1", "NA", "x"], "string", ["=1+1", "NA", "x"]),
    ],
)
def test_a_column_gets_the_type_that_all_its_cells_have(separator, cells, dtype, values, tmp_path):
    rows = zip(["tf", *"abc"], ["target", *"xyz"], ["mine", *cells], strict=True)
    path = saved(tmp_path, "\n".join(map(separator.join, rows)))
    column = read_with_warnings(path, attributes=True)[0].links["mine"]
    assert (str(column.dtype), column.tolist()) == (dtype, values)


def test_attributes_stay_with_their_links_through_filters_and_merges(tmp_path):
    text = "tf,target,score,sign\na,x,0.1,1\nb,y,0.9,1\nB,Y,0.9,-1\nc,z,0.8,-1\n"
    net, doubts = read_with_warnings(
        saved(tmp_path, text), attributes=True, min_weight=0.5, fold_case=True
    )
    rows = net.named_links[["source", "score", "sign"]].to_numpy().tolist()
    assert rows == [["b", 0.9, NA], ["c", 0.8, -1]]
    assert '1 repeated link disagree on "sign"' in doubts


def test_a_heading_of_ours_is_refused_with_advice_that_works(tmp_path):
    path = saved(tmp_path, "tf,target,origin\ncrp,lacZ,ChIP\n")
    with pytest.raises(gs.InputError, match=r"'origin' cannot be an attribute.*--rename OLD=NEW"):
        gs.read(path, attributes=True)
    assert gs.read(path, attributes=True, rename={"origin": "assay"}).links["assay"][0] == "ChIP"
    with pytest.raises(gs.InputError, match=r'no further column "orign"\. Did you mean "origin"'):
        gs.read(path, attributes=["orign"])


@pytest.mark.parametrize("write", [nx.write_graphml, nx.write_gexf, nx.write_gml])
def test_a_graphs_nodes_and_edges_keep_their_attributes(write, tmp_path):
    graph = nx.DiGraph([("crp", "lacZ", {"strength": 1.0}), ("lacI", "lacZ", {"strength": 2.0})])
    graph.add_node("crp", length=210)
    graph.add_node("alone", length=5)
    write(graph, tmp_path / "net")
    net = read_quietly(tmp_path / "net", attributes=["length", "strength"])
    lengths = dict(zip(net.genes["name"], net.genes["length"], strict=True))
    assert lengths == {"crp": 210, "lacZ": NA, "lacI": NA, "alone": 5}
    assert (net.links["strength"].tolist(), net.links["strength"].dtype.kind) == ([1, 2], "f")


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("seed", range(8))
def test_the_tables_of_annotate_read_alike_however_they_were_saved(seed, tmp_path):
    chance = random.Random(seed)
    tables = {
        "genes": [["Name", "length", "note"], ["lacZ", 1024, "a, b"], ["crp", 210, ""]],
        "links": [["sign", "target", "source"], [-1, "lacZ", "lacI"], [1, "crp", "crp"]],
        "paralogs": [["gene", "group"], ["crp", "HTH"], ["lacI", "HTH"], ["lacZ", "Unknown"]],
    }
    files = {
        kind: saved(tmp_path, in_some_dialect(rows, chance), kind) for kind, rows in tables.items()
    }
    net = LAC.annotate(**files)
    assert net.genes[["length", "note"]].to_numpy().tolist() == [
        [210, NA],
        [1024, "a, b"],
        [NA, NA],
    ]
    assert net.links["sign"].tolist() == [NA, -1, 1]
    assert net.paralogs.to_numpy().tolist() == [["HTH", 0], ["HTH", 2]]


@pytest.mark.parametrize("ending", ["xlsx", "parquet"])
def test_a_table_of_genes_may_be_a_workbook_or_parquet(ending, tmp_path):
    table, path = pd.DataFrame({"b number": ["crp"], "family": [2.5]}), tmp_path / f"genes.{ending}"
    (table.to_excel if ending == "xlsx" else table.to_parquet)(path)
    with pytest.raises(gs.InputError, match="--rename COLUMN=name"):
        LAC.annotate(genes=path)
    net = LAC.annotate(genes=path, rename={"b number": "name", "family": "score"})
    assert net.genes["score"].tolist() == [2.5, NA, NA]


def test_a_table_of_genes_without_a_header_never_loses_its_first_row(tmp_path):
    path = saved(tmp_path, "crp\tb3357\nlacZ\tb0344\n")
    for rename in ({}, {"crp": "name", "b3357": "locus"}):
        with pytest.raises(gs.InputError, match="--rename 1=name"):
            LAC.annotate(genes=path, rename=rename)
    net = LAC.annotate(genes=path, rename={"1": "name", "2": "locus"})
    assert net.genes["locus"].tolist() == ["b3357", "b0344", NA]


def test_each_of_a_genes_names_in_uniprots_table_is_tried(tmp_path):
    path = saved(tmp_path, "Entry\tGene names\tLength\nP1\tcap crp b3357\t210\nP2\tlacZ\t1024\n")
    with pytest.warns(UserWarning, match="2 of the 4 names"):
        net = LAC.annotate(genes=path)
    assert net.genes["Length"].tolist() == [210, 1024, NA]


def test_a_line_of_totals_is_not_taken_for_a_gene_in_silence(tmp_path):
    matrix = "TF\\target,a,b\na,0,1\nb,1,1\nTotal,1,2\n"
    assert "line of totals" in read_with_warnings(saved(tmp_path, matrix), format="matrix")[1]


def test_a_point_that_may_separate_thousands_is_not_read_in_silence(tmp_path):
    path = saved(tmp_path, "name;length;score\ncrp;210;0.125\nlacZ;1.024;3.500\n")
    with pytest.warns(UserWarning, match=r'"length", the point in 1\.024') as caught:
        LAC.annotate(genes=path)
    assert not any('"score"' in str(warning.message) for warning in caught)


@pytest.mark.parametrize("length", ["1 024", "1\u00a0024", "1'024", "1,024.5"])
def test_a_separator_of_thousands_keeps_a_column_text_with_a_warning(length, tmp_path):
    path = saved(tmp_path, f"name\tlength\ncrp\t{length}\nlacZ\t{length}\n")
    with pytest.warns(UserWarning, match='"length" was kept as text.*no other separator'):
        assert LAC.annotate(genes=path).genes["length"].tolist() == [length, length, NA]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "text",
    [
        "SYMBOL,ORF\ncrp,b1\nlacZ,b2\nlacI,b3\n",
        "b1\tcrp\tGene Expression\nb2\tlacZ\tGene Expression\nb3\tlacI\tGene Expression\n",
    ],
)
def test_neither_headings_nor_a_kind_of_feature_become_aliases(text, tmp_path):
    aliases = LAC.annotate(aliases=saved(tmp_path, text)).aliases
    assert aliases["alias"].tolist() == ["b1", "b2", "b3"]


def test_a_table_without_rows_is_refused_as_such(tmp_path):
    with pytest.raises(gs.InputError, match="table of genes names no gene"):
        LAC.annotate(genes=saved(tmp_path, "name,length\n"))
    with pytest.raises(gs.InputError, match="it is empty"):
        gs.read_paralogs(saved(tmp_path, "\n"))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "text",
    [
        "#tax_id\tSymbol\tlength\n511145\tcrp\t633\n511145\tlacZ\tn.d.\n",
        '"length"\n"crp" 633\n"lacZ" NA\n',
        ",length\ncrp,633\nlacZ,\n",
    ],
)
def test_a_header_may_be_a_comment_or_leave_the_genes_unnamed(text, tmp_path):
    assert LAC.annotate(genes=saved(tmp_path, text)).genes["length"].tolist() == [633, NA, NA]


def test_a_column_of_numbers_but_for_a_few_cells_stays_text_with_a_warning(tmp_path):
    rows = "".join(f"crp,g{row},{cell}\n" for row, cell in enumerate([0.5, 0.1, "<0.001", 0.2]))
    net, doubts = read_with_warnings(saved(tmp_path, f"tf,target,fit\n{rows}"), attributes=True)
    assert net.links["fit"].tolist() == ["0.5", "0.1", "<0.001", "0.2"]
    assert 'column "fit" holds numbers but for 1 of its cells, such as "<0.001"' in doubts


def test_a_column_that_names_more_genes_is_pointed_out_with_advice_that_works(tmp_path):
    path = saved(tmp_path, "name,symbol,size\nreceptor,crp,1\nlacZ,lacZ,2\nrepressor,lacI,3\n")
    with pytest.warns(UserWarning, match='Another column names 3 .* "symbol"') as caught:
        LAC.annotate(genes=path)
    net = LAC.annotate(genes=path, **advice_in(caught[0].message)[-1])
    assert net.genes["size"].tolist() == [1, 2, 3]


def test_a_table_of_links_without_a_header_never_loses_its_first_row(tmp_path):
    path = saved(tmp_path, "crp\tlacZ\t+\nlacI\tlacZ\t-\n")
    with pytest.raises(gs.InputError, match="--rename 1=source --rename 2=target --rename 3=sign"):
        LAC.annotate(links=path)
    net = LAC.annotate(links=path, rename={"1": "source", "2": "target", "3": "sign"})
    assert net.links["sign"].tolist() == ["+", "-", NA]
