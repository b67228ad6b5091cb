"""Genes under several names: aliases, the tables that give them, and loose matching."""

import json
import pickle
import warnings

import pandas as pd
import pytest
from pandas import NA

import genesim as gs
from tests.support.files import saved
from tests.support.networks import MODEL, network_of

pytestmark = pytest.mark.filterwarnings("error")

NET = network_of(("YMR037C", "YKL062W"), ("YMR037C", "ACT1"))
NAMES = pd.DataFrame({"orf": ["YMR037C", "YKL062W", "YFL039C"], "symbol": ["MSN2", "MSN4", "ACT1"]})
NAMED = NET.annotate(aliases=NAMES)


def aliases_of(net):
    names = net.genes["name"]
    return {names[gene]: " ".join(rows) for gene, rows in net.aliases.groupby("gene")["alias"]}


def test_a_row_gives_its_other_names_to_the_gene_that_it_names_in_any_column():
    assert aliases_of(NAMED) == {"YMR037C": "MSN2", "YKL062W": "MSN4", "ACT1": "YFL039C"}
    assert NAMED != NET
    assert NET.aliases.empty
    assert NET.aliases.dtypes.equals(NAMED.aliases.dtypes)


def test_aliases_serve_in_every_table_of_the_same_call():
    net = NET.annotate(
        genes=pd.DataFrame({"name": ["MSN4", "ACT1"], "size": [1, 2]}),
        links=pd.DataFrame({"source": ["MSN2"], "target": ["YFL039C"], "sign": [-1]}),
        paralogs=pd.DataFrame({"group": "ZF", "gene": ["MSN2", "msn4"]}),
        aliases=NAMES,
        loose_names=True,
    )
    assert net.genes["size"].tolist() == [NA, 1, 2]
    assert net.links["sign"].tolist() == [NA, -1]
    assert net.paralogs["gene"].tolist() == [0, 1]


def test_a_later_table_adds_aliases_and_may_use_the_earlier_ones():
    net = NAMED.annotate(aliases=pd.DataFrame({"a": ["MSN2"], "b": [[855053.0, "STRE binder"]]}))
    assert aliases_of(net) == aliases_of(NAMED) | {"YMR037C": "855053 MSN2 STRE binder"}


def test_an_alias_of_two_genes_matches_neither_and_is_counted():
    table = pd.DataFrame({"gene": ["YMR037C", "YKL062W"], "other": "MSN", "id": [7, 8]})
    with pytest.warns(UserWarning, match=r"several genes match none of them: 1 \(MSN\)"):
        net = NET.annotate(aliases=table)
    with pytest.warns(UserWarning, match=r"1 of the 2 names.*none of them: 1 \(MSN\)"):
        net = net.annotate(genes=pd.DataFrame({"name": ["MSN", "ACT1"], "size": 1}))
    assert net.genes["size"].tolist() == [NA, NA, 1]
    with pytest.raises(gs.NotFoundError, match=r"alias of 2 genes \(YMR037C, YKL062W\)"):
        net.columns.names.find("MSN", 3, net.columns.annotations.aliases)


GENE_INFO = """\
#tax_id\tGeneID\tSymbol\tLocusTag\tSynonyms\tdbXrefs\tmap_location\tdescription\ttype_of_gene
9606\t11\tAAA\t-\tA1|BBB|FAR\tEnsembl:ENSG01\t1p1\tfirst protein\tprotein-coding
9606\t12\tBBB\t-\t-\t-\t2q2\tsecond protein\tprotein-coding
9606\t13\tFAR\t-\tAAA\t-\t3p3\tdistant protein\tprotein-coding
9606\t14\tNEW\t-\tOLD\t-\t4p4\trenamed protein\tncRNA
"""


def test_a_synonym_never_takes_another_genes_name_whether_or_not_the_network_has_it(tmp_path):
    net = network_of(("AAA", "BBB"), ("AAA", "OLD"))
    with pytest.warns(UserWarning, match=r"3 of the 4 rows.*1 \(FAR\).*own name .*1 \(BBB\)"):
        net = net.annotate(aliases=saved(tmp_path, GENE_INFO))
    assert aliases_of(net) == {"AAA": "11 A1 ENSG01", "BBB": "12", "OLD": "14 NEW"}


def test_the_columns_of_aliases_can_be_chosen(tmp_path):
    path, rename = saved(tmp_path, GENE_INFO), {"Symbol": "name", "GeneID": "alias"}
    with pytest.warns(UserWarning, match="2 of the 4 rows"):
        net = network_of(("AAA", "BBB")).annotate(aliases=path, rename=rename)
    assert aliases_of(net) == {"AAA": "11", "BBB": "12"}


def test_only_the_names_are_taken_from_a_table_of_features_without_a_header(tmp_path):
    rows = [
        "S01|ORF|Verified|YMR037C|MSN2|STRE1|chromosome 13||344|1996-07-31|Stress factor; binds",
        "S02|CDS|||||YMR037C||344|1996-07-31|",
        "S03|ORF|Verified|YKL062W|MSN4||chromosome 11||323|2011-02-03|Another stress factor",
        "S04|CDS|||||YKL062W||323|2011-02-03|",
    ]
    with pytest.warns(UserWarning, match="2 of the 4 rows"):
        net = NET.annotate(aliases=saved(tmp_path, "\n".join(rows).replace("|", "\t")))
    assert aliases_of(net) == {"YMR037C": "MSN2 S01 STRE1", "YKL062W": "MSN4 S03"}


@pytest.mark.parametrize(
    "text",
    [
        "YMR037C\tMSN2\tP33748\nYKL062W\tMSN4\n",
        "YMR037C MSN2 P33748\nMSN4 YKL062W\n",
        "Entry\tGene Names\nP33748\tMSN2 YMR037C\n\tMSN4 YKL062W\n",
        "gene,alias\nYMR037C,MSN2\nYMR037C,P33748\nYKL062W,MSN4\nYKL062W,NA\n",
    ],
)
def test_a_file_may_list_a_genes_names_in_any_way(text, tmp_path):
    net = NET.annotate(aliases=saved(tmp_path, text))
    assert aliases_of(net) == {"YMR037C": "MSN2 P33748", "YKL062W": "MSN4"}


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ({"a": ["x"], "b": ["y"]}, "0 of the 2 names"),
        ({"a": ["ACT1"]}, "one name"),
        ({}, "no gene"),
    ],
)
def test_a_table_that_gives_no_alias_is_refused(table, message):
    with pytest.raises(gs.InputError, match=message):
        NET.annotate(aliases=pd.DataFrame(table))


def test_a_copy_has_no_aliases_and_its_original_keeps_them():
    net = gs.simulate(MODEL, genes=40, start=NAMED, seed=1)
    assert net.aliases.equals(NAMED.aliases)
    assert net.at(0) == NAMED
    assert gs.replay(json.loads(json.dumps(net.provenance))) == net
    assert pickle.loads(pickle.dumps(net)) == net


def test_an_attribute_may_be_called_aliases():
    net = NAMED.annotate(genes=pd.DataFrame({"name": ["MSN2"], "aliases": ["mine"]}))
    assert net.genes["aliases"].tolist() == ["mine", NA, NA]
    assert net.aliases.equals(NAMED.aliases)


def test_a_name_map_keeps_the_old_names(tmp_path):
    names = {"a": "A", "a2": "A", "b": "c", "c": "D", "elsewhere": "X"}
    net = gs.read(saved(tmp_path, "source,target\na,b\na,c\n"), name_map=names)
    assert aliases_of(net) == {"A": "a a2", "c": "b"}


def test_renamed_regulators_keep_their_ohnologs(networks, families):
    rows = (networks / "yeast_regulator_names.tsv").read_text().splitlines()
    symbols = {orf: symbol for symbol, orf in (row.split("\t") for row in rows)}
    net = gs.read(networks / "yeast_transcriptional_network_Balaji2006.tsv", name_map=symbols)
    pairs = "yeast_ohnolog_pairs_WGD.csv"
    with pytest.warns(UserWarning, match="names in the table"):
        net = net.annotate(paralogs=families / pairs, loose_names=True)
    expected = json.loads((families / "expected.json").read_text())[pairs]["homologous_links"]
    assert "MSN2" in net.genes["name"].tolist()
    assert gs.homologous_links(net, samples=0)["links"].to_dict() == expected


@pytest.mark.parametrize(
    ("name", "genes", "expected"),
    [
        ("512.0", ["5120", "512"], "512"),
        ("512.5", ["5125", "512"], None),
        ("F1.12", ["F11.2", "F112", "F1"], None),
        ("NKX2.5", ["NKX2-5", "NKX25"], "NKX2-5"),
        ("Nav1.5", ["NAV1"], None),
        ("ENSG00000141510.17", ["ENSG00000141510"], "ENSG00000141510"),
        ("ENSG00000141510", ["ENSG00000141510.16"], "ENSG00000141510.16"),
        ("ENSG00000141510.17", ["ENSG00000141510.16"], "ENSG00000141510.16"),
        ("AC012345.1", ["AC012345.2"], None),
        ("at1g01010.2", ["AT1G01010"], "AT1G01010"),
        ("AT1G01010", ["AT1G01010.1", "AT1G01010.2"], None),
        ("g12.t1", ["g12", "g121"], "g12"),
        ("Zm00001d027230_T001", ["Zm00001d027230"], "Zm00001d027230"),
    ],
)
def test_loose_names_keep_digits_apart_and_see_through_a_clear_suffix(name, genes, expected):
    net = network_of(*(("tf", gene) for gene in genes))
    table = pd.DataFrame({"name": ["tf", name], "found": [False, True]})
    with warnings.catch_warnings(action="ignore"):
        found = net.annotate(genes=table, loose_names=True).genes.query("found == True")["name"]
    assert found.tolist() == ([expected] if expected else [])
