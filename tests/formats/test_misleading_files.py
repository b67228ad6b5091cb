"""Network files that invite a misreading are read rightly, or doubted with advice that works."""

import pytest

import genesim as gs
from tests.support.files import pairs, read_quietly, read_with_warnings, saved


@pytest.mark.parametrize("top", ["SRC\tTG", "TG\tSRC", "DST\tSRC", "Src\tTg", "SRC\tDST\t-1"])
def test_genes_that_are_spelled_like_headings_stay_a_link(top, tmp_path):
    sign = "\t1" * (top.count("\t") - 1)
    path = saved(tmp_path, f"{top}\nPAX8\tTPO{sign}\nSTAT3\tMYC{sign}\n")
    expected = [tuple(top.split()[:2]), ("PAX8", "TPO"), ("STAT3", "MYC")]
    net, doubts = read_with_warnings(path)
    assert pairs(net) == pairs(read_quietly(path, header=False)) == expected
    assert "--header or --no-header" in doubts


def test_a_later_link_that_is_spelled_like_a_header_drops_no_row_above_it(tmp_path):
    net, _ = read_with_warnings(saved(tmp_path, "MYC,MAX\nSRC,TG\nPAX8,TPO\n"))
    assert pairs(net) == [("MYC", "MAX"), ("SRC", "TG"), ("PAX8", "TPO")]


@pytest.mark.parametrize(
    ("text", "is_doubted"),
    [
        ("SRC,DST\nPAX8,TG\n", True),
        ("TF,TG\nPAX8,TG\nSTAT3,TF\n", True),
        ("TF,target\nPAX8,TG\nSTAT3,TF\n", False),
        ("SRC,TG,weight\nPAX8,TG,1\nSTAT3,SRC,2\n", False),
    ],
)
def test_a_header_is_doubted_only_if_it_could_be_a_link(text, is_doubted, tmp_path):
    net, doubts = read_with_warnings(path := saved(tmp_path, text))
    assert pairs(net)[0] == pairs(read_quietly(path, header=True))[0] == ("PAX8", "TG")
    assert ("headings or genes" in doubts) == is_doubted


def test_gene_sets_without_descriptions_are_doubted_with_advice_that_works(tmp_path):
    path = saved(tmp_path, "crp\tlacZ\taraB\nfis\ttyrT\n", "sets.gmt")
    assert (
        "description and skipped. If it is a target, pass --format adjacency"
        in (read_with_warnings(path)[1])
    )
    found = pairs(read_quietly(path, format="adjacency"))
    assert found == [("crp", "lacZ"), ("crp", "araB"), ("fis", "tyrT")]


@pytest.mark.parametrize("name", ["regulons.gmt", "regulons.txt"])
def test_regulons_as_ctxcore_writes_them_are_named_by_their_genes(name, tmp_path):
    text = "SOX2(+),\t,tf=SOX2,score=2.1,\tKLF4\tSOX2\nKLF4(+),\t,tf=KLF4,score=1.4,\tMYC\n"
    found = pairs(read_quietly(saved(tmp_path, text, name)))
    assert found == [("SOX2", "KLF4"), ("SOX2", "SOX2"), ("KLF4", "MYC")]


def test_several_regulators_in_a_cell_are_refused_with_advice_that_works(tmp_path):
    path = saved(tmp_path, "TF\ttarget\nFOS;JUN\tMMP1\nJUN\tIL2\n")
    with pytest.raises(gs.InputError, match=r'"FOS;JUN".*split it, pass --format adjacency'):
        gs.read(path)
    found = pairs(read_quietly(path, format="adjacency"))
    assert found == [("FOS", "MMP1"), ("JUN", "MMP1"), ("JUN", "IL2")]
