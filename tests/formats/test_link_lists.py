import bz2
import gzip
import io
import lzma
import zipfile

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import genesim as gs
from tests.support.files import pairs, read_quietly, read_with_warnings, saved

LINKS = [("crp", "lacZ"), ("crp", "fis"), ("fis", "lacZ"), ("fis", "nuoA")]


def rows(pattern, links=LINKS):
    return "".join(pattern.format(s=s, t=t, i=i, n=i + 1) + "\n" for i, (s, t) in enumerate(links))


CLEAN = "source,target\n" + rows("{s},{t}")

DIALECTS = {
    "no header": rows("{s},{t}"),
    "tabs": rows("{s}\t{t}"),
    "spaces": rows("  {s}   {t} "),
    "bars": rows("{s}|{t}"),
    "tabs and spaces alike": "crp\tlacZ\ncrp fis\nfis\t\tlacZ\nfis \tnuoA\n",
    "semicolons and decimal commas": rows("{s};{t};0,{n}"),
    "commas and lists of papers": rows("{s},{t},12{i};34{i}"),
    "a line that declares the separator": "sep=;\nTF;Target\n" + rows("{s};{t}"),
    "spaces around the separator": "source , target\n" + rows("{s} , {t}"),
    "spaces around quotes": rows('"{s}" , "{t}" '),
    "no-break spaces": rows("{s}\u00a0,\u200b{t}"),
    "trailing separators": "TF,target,,\n" + rows("{s},{t},,") + ",,,\n,,,\n",
    "an empty column on the left": ",,\n" + rows(",{s},{t}"),
    "empty rows": "\n\nsource,target\n\n" + rows("{s},{t}\n \n,"),
    "Windows line ends": CLEAN.replace("\n", "\r\n"),
    "doubled Windows line ends": CLEAN.replace("\n", "\r\r\n"),
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "a DOS end-of-file mark": CLEAN + "\x1a",
    "comments": "# a, b\n% c\n! d\n// e\n" + rows("{s} {t} # seen twice"),
    "a comment that a spreadsheet has quoted": '"# made by hand, 2020",\n' + rows("{s},{t}"),
    "a code fence": f"```csv\n{CLEAN}```\n",
    "a Markdown table": "| Target gene | TF |\n|---|---|\n" + rows("| {t} | {s} |"),
    "a title above the header": "Links, second screen\nExported:,today\n\n" + CLEAN,
    "a title that names both ends": "Links from TF to target\nTF target\n" + rows("{s} {t}"),
    "a title without a header": "Links of the second screen\n" + rows("{s}\t{t}"),
    "a title above spaces": "Links of the second screen\n\n" + rows("{s} {t}"),
    "a title above numbered genes": "Values\nGene1,Gene2\n" + rows("{s},{t}"),
    "a short title above tabs": "Second screen\t\n\n" + rows("{s}\t{t}"),
    "a short title above commas": "Second screen\n" + rows("{s}, {t}"),
    "a one-word title": "Regulons\n\n" + rows("{s},{t}"),
    "group names above the header": "Genes,,Evidence\nTF,Target,Score\n" + rows("{s},{t},1.5"),
    "a header in a comment": "#target\tTF\n" + rows("{t}\t{s}"),
    "a header described in a comment": "# Columns: target gene, regulator\n" + rows("{t}\t{s}"),
    "a header in a comment, with other columns": "# id target TF\n" + rows("{i} {t} {s}"),
    "a repeated header": "source,target\n" + rows("{s},{t}\nsource,target"),
    "a header in capitals": "TARGET GENE,TRANSCRIPTION FACTOR\n" + rows("{t},{s}"),
    "to and from": "to,from\n" + rows("{t},{s}"),
    "GENIE3": "regulatoryGene\ttargetGene\tweight\n" + rows("{s}\t{t}\t0.{n}"),
    "gene and TF": "gene,TF\n" + rows("{t},{s}"),
    "one telling heading": "Locus name,Regulator,Score\n" + rows("{t},{s},2"),
    "a source that is a database": "source,tf,target\n" + rows("ChIP,{s},{t}"),
    "a TF column that is a flag": "source,target,TF\n" + rows("{s},{t},yes"),
    "numbered genes": "Gene2,Gene1\n" + rows("{t},{s}"),
    "interactors": "score,protein A,protein B\n" + rows("0.5,{s},{t}"),
    "ids beside names": "1)regulatorId\t2)regulatorName\t3)regulatedId\t4)regulatedName\n"
    + rows("R{i}\t{s}\tG{i}\t{t}"),
    "names after the kind of id": "UniprotID.TF\tUniprotID.Target\tName.TF\tName.Target\n"
    + rows("P{i}\tQ{i}\t{s}\t{t}"),
    "Neo4j's import header": ":START_ID,:END_ID,:TYPE\n" + rows("{s},{t},REGULATES"),
    "signs and papers without a header": rows("{s}\t{t}\tActivation\t1234{i}"),
    "a sign between the genes": rows("{s} -1 {t}"),
    "an arrow between the genes": rows("{s} -> {t}"),
    "a type between the genes": rows("{s}\tactivates\t{t}"),
    "a note on some rows": "crp,lacZ\ncrp,fis,seen twice\nfis,lacZ\nfis,nuoA\n",
    "evidence after a sign": rows("{s}\t{t}\t+\tE{i}\tWeak"),
    "a weight after a type and a target": rows("{s} activates {t} 0.{n}"),
    "numeric ids beside names": rows("{s}\t73{i}\t{t}\t62{i}"),
    "places on a chromosome": "start,end,geneA,geneB\n" + rows("1{i},2{i},{s},{t}"),
    "a gene and its regulator": "Gene,Regulated by\n" + rows("{t},{s}"),
    "a line break in a note": "TF,note,target\n" + rows('{s},"one,\n""two""",{t}'),
    "a stray quote in a note": "TF\tnote\ttarget\n" + rows('{s}\t"5 prime\t{t}'),
    "row numbers": rows("{n},{s},{t}"),
    "R's write.csv": '"","from","to"\n' + rows('"{n}","{s}","{t}"'),
    "R's write.csv2": '"";"V1";"V2"\n' + rows('"{n}";"{s}";"{t}"'),
    "R's write.table": '"target" "TF"\n' + rows('"{n}" "{t}" "{s}"'),
    "R's write.table without names": '"V1" "V2"\n' + rows('"{n}" "{s}" "{t}"'),
    "R's write.table without quotes": "TF\ttarget\n" + rows("{n}\t{s}\t{t}"),
    "R's write.table without a header": rows('"{n}" "{s}" "{t}"'),
}


def zipped(content):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr("links.csv", content)
    return packed.getvalue()


@pytest.mark.parametrize("dialect", DIALECTS)
def test_a_dialect_reads_like_the_clean_file(tmp_path, dialect):
    assert pairs(read_quietly(saved(tmp_path, DIALECTS[dialect]))) == LINKS


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, lzma.compress, zipped])
def test_a_packed_file_is_known_by_its_content(tmp_path, pack):
    assert pairs(read_quietly(saved(tmp_path, pack(CLEAN.encode())))) == LINKS


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_unicode_needs_no_option(tmp_path, encoding):
    path = saved(tmp_path, "TF,target\nσ38,katE\n".encode(encoding))
    assert pairs(read_quietly(path)) == [("σ38", "katE")]


def test_a_code_page_matters_only_where_it_touches_a_name(tmp_path):
    assert pairs(read_quietly(saved(tmp_path, f"# генов\n{CLEAN}".encode("cp1251")))) == LINKS
    network, doubts = read_with_warnings(saved(tmp_path, "Krüppel,eve\n".encode("cp1252")))
    assert pairs(network) == [("Krüppel", "eve")]
    assert "--encoding" in doubts


def test_names_in_another_script_need_their_encoding(tmp_path):
    path = saved(tmp_path, "TF,target\na,b\nдлит,eve\n".encode("cp1251"))
    with pytest.raises(gs.InputError, match=r"line 3.*--encoding"):
        gs.read(path)
    assert pairs(read_quietly(path, encoding="cp1251"))[1] == ("длит", "eve")


def test_an_accent_is_one_letter_however_it_is_stored(tmp_path):
    network = read_quietly(saved(tmp_path, "Kr\u00fcppel,eve\neve,Kru\u0308ppel\n"))
    assert network.genes["name"].tolist() == ["Krüppel", "eve"]


@pytest.mark.parametrize("index", [True, False])
@pytest.mark.parametrize("columns", [None, ["source", "target"]])
@pytest.mark.parametrize("writer", ["csv", "excel", "parquet"])
def test_what_pandas_writes(tmp_path, index, columns, writer):
    path = tmp_path / ("net.xlsx" if writer == "excel" else f"net.{writer}")
    getattr(pd.DataFrame(LINKS, columns=columns), f"to_{writer}")(path, index=index)
    assert pairs(read_quietly(path)) == LINKS


@pytest.mark.parametrize("write", [nx.write_edgelist, nx.write_weighted_edgelist, nx.write_adjlist])
@pytest.mark.parametrize("data", [{}, {"weight": 0.5, "sign": "a, b"}])
@pytest.mark.parametrize("numbered", [False, True])
def test_what_networkx_writes(tmp_path, write, data, numbered):
    graph = nx.DiGraph([(*link, data) for link in LINKS])
    graph = nx.convert_node_labels_to_integers(graph) if numbered else graph
    write(graph, tmp_path / "net.txt")
    assert pairs(read_quietly(tmp_path / "net.txt")) == [(str(a), str(b)) for a, b in graph.edges]


def test_what_numpy_writes(tmp_path):
    np.savetxt(tmp_path / "net.txt", [[1, 2, 1], [2, 3, 1], [3, 1, 2]], fmt="%d")
    assert pairs(read_quietly(tmp_path / "net.txt")) == [("1", "2"), ("2", "3"), ("3", "1")]


@pytest.mark.parametrize(
    "links",
    [
        [("gene1", "gene2"), ("gene2", "gene3")],
        [("geneA", "geneB"), ("geneC", "geneD")],
        [("TF1", "gene1"), ("TF2", "gene2")],
        [("SP1", "TF"), ("SP1", "MYC")],
        [("a", "b")],
        [("0", "1"), ("2", "3")],
        [("heat shock", "dnaK"), ("heat shock", "groL")],
    ],
)
def test_a_first_link_is_not_taken_for_a_header(tmp_path, links):
    assert pairs(read_quietly(saved(tmp_path, rows("{s},{t}", links)))) == links


def test_a_comma_in_a_name_is_not_taken_for_the_separator(tmp_path):
    links = [("GAL4", "GAL1"), ("GCN4", "ARG5,6")]
    assert pairs(read_quietly(saved(tmp_path, rows("{s} {t}", links)))) == links


def test_an_unknown_header_is_told_by_its_numbers_and_its_order_is_doubted(tmp_path):
    text = "Facteur,Objet,Poids\n" + rows("{s},{t},0.5")
    network, doubts = read_with_warnings(saved(tmp_path, text))
    assert pairs(network) == LINKS
    assert "--source" in doubts


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("x,y\n" + rows("{t},{s}"), {"source": "y", "target": "X"}),
        ("x,y\n" + rows("{t},{s}"), {"source": 2, "target": "1", "header": True}),
        (rows("{t},{s}"), {"source": 2}),
        (rows("{t},{s}"), {"target": 1}),
        ("source,target\n" + rows("{t},{s}"), {"source": "target"}),
        (rows("{s}:{t}"), {"separator": ":"}),
        (rows("{s},x{i},{t}"), {"source": 1, "target": 3}),
        (rows("{s},{t},1") + "a,b,0\n", {}),
        ("TF,target,edge\n" + rows("{s},{t},True") + "a,b,False\n", {}),
        (rows("{s},{t},-2.5") + "a,b,0\n", {"weight": 3}),
        (rows("{s};{t};-0,5") + "a;b;0,49\n", {"min_weight": 0.5}),
        ("TF,target,n,p.adj\n" + rows("{s},{t},3,1e-4") + "a,b,3,0.001\n", {"p_below": 0.001}),
        ("TF,target,kind\n" + rows("{s},{t},ChIP") + "a,b,motif\n", {"interaction": "chip"}),
        (rows("{s},{t}").replace("fis,", "Fis,"), {"fold_case": True}),
        (rows("{s},{t}").replace("fis,", "b3261,"), {"name_map": {"b3261": "fis"}}),
    ],
)
def test_options_settle_what_the_file_does_not_say(tmp_path, text, options):
    network = read_quietly(saved(tmp_path, text), **options)
    assert pairs(network) == LINKS
    assert network.gene_count == 4


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no links"),
        ("# nothing\n", "no links"),
        ("a,b,0\nb,c,0\n", "no links.*0 means no link"),
        ("a\nb\n", "line 1.*two columns"),
        ("a,\nb,c\nb,d\n", "line 1: the target is empty"),
        ("# x\n\nTF,target\n,b\n", "line 4: the source is empty"),
        ('TF,note,target\na,"x\ny",b\nb,z,\n', "line 4: the target is empty"),
        ("TF,target\nGCN4,ARG5,6\nGCN4,HIS3\n", "line 2.*3 cells.*double quotes"),
        ("source,target\n1,2,1\n2,3,1\n", "line 2.*--source 1 --target 2"),
        ("a b\na c\nheat shock d\nb c\n", "line [13].*--source"),
        ('a,b\n"c,d\ne,f\n', "line 2.*quote"),
        ("a,b\n#N/A,c\n", "line 2.*spreadsheet"),
        ("a,b\nb,c\0d\n", "line 2.*control character"),
        ("a,b\nb," + "c" * 1001, "line 2.*1,000 characters"),
        ("Facteur,Objet\nYAL051W,YAL016W\nYAL051W,YAL035W\n", "line 1.*--header or --no-header"),
        ("a,b,c\nb,c,d\n", "line 1.*--source 1 --target 2.*--format adjacency"),
        ("TF,target,target\na,b,c\n", "same meaning"),
        ("TF,x,y,score\na,b,c,1\nd,e,f,2\n", "only column 1.*--source"),
        ("MYC,TP53\nSRC,DST\nMYC,JUN\n", "line 2.*--no-header"),
        ("0,5,6\n1,5,7\n2,6,8\n3,6,9\n", "--source"),
        ("TF\ttarget\na\tb,c\nb\tc,d\n", "line 2.*several genes"),
        (rows("R{s}\tP{s}\tG{t}\t{t}"), "--source"),
        ("3 2\n1 2 1\n2 3 1\n", "line 1.*2 cells"),
        ("a\tb c d\nb\tc d\n", "line 1.*several genes"),
        ("G1,G2,about 1\nG3,G4,0\nG3,G5,1\n", 'line 1: "about 1"'),
        ("c,b,a,gene\n1,1,0,a\n1,0,0,b\n0,0,0,c\n", "--format"),
        ("TF,target,edge\na,b,0\nb,c,much\nc,d,1\n", 'line 3: "much"'),
        ('{"nodes": []}', "JSON"),
        ("graph [\n directed 1\n", "GML is broken"),
        ("digraph G {\n a -> b\n}", "Graphviz"),
        ("%%MatrixMarket matrix coordinate\n3 3 1\n1 2 1\n", "Matrix Market"),
        ("(a:1,b:2)c;\n", "Newick"),
        ("<!DOCTYPE html><html><body>Not found</body></html>", "web page"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(500), "xls"),
        (gzip.compress(CLEAN.encode(), mtime=0)[:-9], "cut short"),
    ],
)
def test_a_broken_or_ambiguous_file_is_refused(tmp_path, text, message):
    with pytest.raises(gs.InputError, match=message):
        gs.read(saved(tmp_path, text))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"source": "TF"}, '"source", "target"'),
        ({"source": 3}, "1 to 2"),
        ({"source": 0}, "position from 1"),
        ({"source": 1, "target": "source"}, "both"),
        ({"format": "matirx"}, 'Did you mean "matrix"'),
        ({"p_below": "0,01"}, "write a point"),
        ({"p_below": 0.1}, "--weight"),
        ({"p_below": 0.1, "min_weight": 1}, "Drop one"),
        ({"min_weight": -1}, "0 or more"),
        ({"interaction": "pd"}, "--interaction does not apply"),
        ({"interaction": 3}, "such as"),
        ({"regulators": "rows"}, "--regulators does not apply"),
        ({"regulators": "left"}, '"rows" or "columns"'),
        ({"sheet": 1}, "not a workbook"),
        ({"encoding": "hex"}, "not a text encoding"),
        ({"separator": "::"}, "one character"),
        ({"header": "yes"}, "True or False"),
        ({"name_map": "absent.tsv"}, "absent.tsv does not exist"),
        ({"name_map": {"a": 1}}, "as text"),
    ],
)
def test_a_wrong_option_is_refused(tmp_path, options, message):
    with pytest.raises(gs.InputError, match=message):
        gs.read(saved(tmp_path, CLEAN), **options)


def test_a_path_must_name_a_file(tmp_path):
    for path, message in [(tmp_path, "not a file"), (pd.DataFrame(), "from_links")]:
        with pytest.raises(gs.InputError, match=message):
            gs.read(path)


def test_a_name_map_may_not_contradict_itself(tmp_path):
    names = saved(tmp_path, "crp\tb1\nfis\tb2\ncrp\tb3\n", "names.tsv")
    with pytest.raises(gs.InputError, match=r"names\.tsv, line 3"):
        gs.read(saved(tmp_path, CLEAN), name_map=names)


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        ("".join(f"t{i},hub{i % 2}\n" for i in range(12)), "direction looks reversed"),
        ("".join(f"tf{i // 2},orf{i}\n" for i in range(60)), "--name-map"),
        ("".join(f"a{i},a{i + 1}\na{i + 1},a{i}\n" for i in range(12)), "no direction"),
        ("".join(f"a{i // 5},b{i % 5},0.{i + 1}\n" for i in range(25)), "--min-weight"),
        (rows("{s},{t},paper{i}"), "columns 1 and 2 were read"),
        ("TF,target\n(name),(name)\na,b\n", "line 2.*more of the header"),
        ("a,b,1\nb,c,NA\nc,d,0\n", "line 2.*no value"),
        ("My network\nA B\nB C\n", "line 1.*--header"),
        ("'a','b'\n", "single quotes"),
        ("AraC,araC\n", "differ only in case"),
        ("a,b\nb,2-Sep\n", "line 2.*date"),
        ("a,b\n#c,d\n", "line 2.*skipped as a comment"),
        ("a,b,0.5\nb,c,0\n", "--weight 3"),
        ("TF,target,pvalue\na,b,0.9\n", "--p-below"),
        ("foo,bar\n" + rows("{s},{t}") * 2, "line 1.*--header"),
    ],
)
def test_a_doubt_is_a_warning_and_is_kept_in_the_provenance(tmp_path, text, doubt):
    with pytest.warns(UserWarning, match=doubt) as caught:
        network = gs.read(saved(tmp_path, text))
    assert network.provenance["imported"]["warnings"] == [str(w.message) for w in caught]
    assert caught[0].filename == __file__


def test_the_provenance_says_what_was_understood(tmp_path):
    path = saved(tmp_path, "# screen 2\ntarget;TF\nb;a\nb;a\nc;b\n", "screen.csv")
    network = gs.read(path)
    assert network.provenance["imported"] == {
        "from": "screen.csv",
        "separator": "semicolons",
        "format": "links",
        "source": 'column 2 ("TF")',
        "target": 'column 1 ("target")',
        "genes": 3,
        "links": 2,
        "notes": ["skipped 1 comment line", "merged 1 repeated link"],
        "warnings": [],
    }
    assert network.genes["parent"].isna().all()
    assert network.genes["is_tf"].tolist() == [True, True, False]


def test_an_imported_network_can_be_the_start_of_growth(tmp_path):
    grown = gs.simulate(gs.Model(0.5, 0.5), genes=9, start=gs.read(saved(tmp_path, CLEAN)), seed=1)
    assert pairs(grown)[:4] == LINKS
    assert grown.gene_count == 9
