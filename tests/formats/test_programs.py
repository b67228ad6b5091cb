"""What the field's programs write is recognised, and whatever is read is doubted."""

import json
import random
from pathlib import Path

import igraph
import networkx as nx
import pandas as pd
import pytest
import typer
from typer.testing import CliRunner

import genesim as gs
from genesim.cli.options import with_option_groups
from genesim.cli.reading import FileOptions
from genesim.formats import dispatch
from genesim.formats.input_file import Input
from genesim.formats.read_options import ReadOptions
from tests.support.files import as_saved, pairs, read_quietly, read_with_warnings, saved

DIALECTS = Path(__file__).parent / "data" / "dialects"
EXPECTED = json.loads((DIALECTS / "expected.json").read_text(encoding="utf-8"))
LINKS = [("crp", "fis"), ("crp", "lacZ"), ("fis", "lacZ")]


def rows(pattern):
    return "".join(pattern.replace("S", s).replace("T", t) + "\n" for s, t in LINKS)


@pytest.mark.parametrize("seed", [None, 1, 2, 3])
@pytest.mark.parametrize("name", EXPECTED)
def test_a_dialect_gives_its_links_however_it_was_saved(tmp_path, name, seed):
    path, expected = DIALECTS / name, EXPECTED[name]
    if seed and not name.endswith(".graphml"):
        comments = [] if "refused" in expected else ["# Saved again, by hand ", "#"] * 30
        content = as_saved(comments + path.read_text().splitlines(), random.Random(f"{name}{seed}"))
        path = saved(tmp_path, content, name)
    if "refused" in expected:
        with pytest.raises(gs.InputError, match=expected["refused"]):
            gs.read(path)
    else:
        for options in ({}, expected.get("options", {})):
            assert pairs(read_quietly(path, **options)) == [
                tuple(link) for link in expected["links"]
            ]


def test_public_files_of_those_kinds_give_their_counts(networks):
    for name, expected in json.loads((networks / "more" / "expected.json").read_text()).items():
        network, _ = read_with_warnings(networks / "more" / name)
        found = network.gene_count, network.link_count, network.links["source"].nunique()
        assert found == (expected["genes"], expected["links"], expected["regulators"]), name


KINDS = {
    "RegulonDB": "# Columns: \r\n#  (1) Transcription Factor (TF) name\r\n#  (2) Gene regulated by "
    "the TF\r\n#  (3) Effect\r\n#  (4) Evidence\r\n#  (5) Evidence type\r\n#\r\n"
    + rows("S\tT\tactivator\t[AB, CD]\tweak\t"),
    "RegulonDB with ids": "# (1) Transcription Factor (TF) ID\n# (2) Transcription Factor (TF) Name"
    "\n# (3) Gene ID regulated by the TF\n# (4) Gene regulated by the TF\n# (5) Effect\n#\n"
    + rows("E1S\tS\tE2T\tT\t+"),
    "regulons with commas": "crp(+),tf=crp,score=1.5,fis,lacZ\nfis(-),tf=fis,score=2,lacZ\n",
    "regulons as JSON": '{"crp(+)": ["fis", "lacZ"], "fis_(+)": ["lacZ"]}',
    "motifs from numpy 2": "\t\tEnrichment\n\t\tTargetGenes\nTF\tMotifID\t\n"
    + rows("S\tm\t[(np.str_('T'), np.float64(1.5))]"),
    "ARACNe's header": ">  Input file a.exp\n>  DPI tolerance 0\ncrp\tfis\t0.3\tlacZ\t0.2\n"
    "fis\tlacZ\t0.5\n",
    "rules with functions": "targets, factors, probabilities\ncrp, 1, 1\nfis, !crp[-2], 1\n"
    "lacZ, sumgt(crp, fis, 1), 0.5\n",
    "rules in words": "fis* = not crp\nlacZ* = crp and (fis or crp)\n",
    "Python's lists": "tf,targets\ncrp,\"['fis', 'lacZ']\"\nfis,['lacZ']\nlacZ,[]\n",
    "lists without quotes": "tf,targets\ncrp,[fis, lacZ]\nfis,[lacZ]\n",
    "lists of regulators": 'target,regulators\nfis,[crp]\nlacZ,"[crp,fis]"\n',
    "collect": 'a.name,collect(b.name)\n"""crp""","[""fis"", ""lacZ""]"\n"""fis""","[""lacZ""]"\n',
    "Browser's nodes": "source,r,target\n"
    + rows('"(:G {id: 1,name: S,step: 0})",[:binds],"(:G {name: T})"'),
    "a title above Browser's quotes": "Links\n\ntf,target\n" + rows('"""S""","""T"""'),
    "Cytoscape's table from R": "SUID,Shared.Name\n" + rows("1,S (interacts) T"),
    "records": pd.DataFrame(LINKS, columns=["TF", "target"]).to_json(orient="records"),
    "Cytoscape's JSON": json.dumps(nx.cytoscape_data(nx.DiGraph(LINKS))),
    "adjacency JSON": json.dumps(nx.adjacency_data(nx.DiGraph(LINKS))),
    "D3": '{"nodes": [{"name": "crp"}, {"name": "fis"}, {"name": "lacZ"}], "links": [{"source": 0,'
    '"target": 1}, {"source": 0, "target": 2}, {"source": 1, "target": 2}]}',
    "networkx's GML": "\n".join(nx.generate_gml(nx.DiGraph(LINKS))),
    "networkx's Pajek": "\n".join(nx.generate_pajek(nx.DiGraph(LINKS))),
    "Pajek's lists": '% a\n*Vertices 3\n1 "crp"\n2 fis\n3 "lacZ"\n*Arcslist\n1 2 3\n2 3\n*Edges\n',
    "TGF without its ending": "1 crp\n2 fis\n3 lacZ\n#\n1 2 binds\n1 3\n2 3\n",
    "a passive verb": rows("T regulated_by S"),
    "arrows and weights": "crp -> fis 0.5\nlacZ <- crp 0.2\nfis -> lacZ 0.1\n",
}


@pytest.mark.parametrize("kind", KINDS)
def test_another_file_of_a_known_kind_is_read(tmp_path, kind):
    assert pairs(read_quietly(saved(tmp_path, KINDS[kind]))) == LINKS


def test_small_weights_in_igraphs_gml_keep_their_size(tmp_path):
    weighted = [*((*link, 0.5) for link in LINKS), ("lacZ", "crp", 1e-5)]
    igraph.Graph.TupleList(weighted, directed=True, weights=True).write_gml(str(tmp_path / "n.gml"))
    assert pairs(read_quietly(tmp_path / "n.gml", min_weight=0.1)) == LINKS


def test_a_list_may_be_longer_than_the_csv_module_usually_allows(tmp_path):
    targets = [f"gene{number}" for number in range(15_000)]
    assert gs.read(saved(tmp_path, f'tf,targets\ncrp,"{targets}"\n')).link_count == len(targets)


def options_of(flags):
    app, given = typer.Typer(), {}

    @app.command()
    @with_option_groups
    def command(reading: FileOptions):
        given.update(reading.given())

    assert CliRunner().invoke(app, flags).exit_code == 0
    return given


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        ("Id,Source,Target,Type\n" + rows("1,S,T,Undirected"), "--source 2 --target 3"),
        ("source,target,is_directed\n" + rows("S,T,0"), "--source 1 --target 2"),
        ("% sym unweighted\n" + rows("S T"), "--source 1 --target 2"),
        (rows("S -- T"), "--source 1 --target 2 --format sif"),
        ("\n".join(nx.generate_gml(nx.Graph(LINKS))), "--source 1 --target 2"),
        ("\n".join(nx.generate_pajek(nx.Graph(LINKS))), "--source 1 --target 2"),
        (json.dumps(nx.cytoscape_data(nx.Graph(LINKS))), "--source 1 --target 2"),
        ("tf,target\n" + rows("S,T") + "crp,\n-,fis\nfis,NA\n", "--skip-unnamed"),
        (rows("S,T") + "crp,\n", "--skip-unnamed"),
        ("id,target,tf\n" + rows("1,T,S,x"), "--source 3 --target 2"),
        ("x,y,TF,score\n" + rows("T,aS,S,0.5"), "--source 3 --target 1"),
        ("TF\ttarget\ncrp\tfis\ncrp,fis\tlacZ\n", "--format adjacency"),
        ("crp\tfis,lacZ\t0.5\nfis\tlacZ\t0.2\n", "--format adjacency"),
        (rows("S T 0.5").replace("0.5", "0.5 1", 1), "--source 1 --target 2"),
        ("Facteur,Objets\n" + rows("S,T"), "--header"),
    ],
)
def test_following_a_refusals_advice_gives_the_network(tmp_path, text, advice):
    with pytest.raises(gs.InputError, match=advice):
        gs.read(saved(tmp_path, text))
    network, _ = read_with_warnings(saved(tmp_path, text), **options_of(advice))
    assert sorted(pairs(network)) == LINKS


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        ("a\t[b\na\tc\n", "unpaired bracket"),
        ("a\tb\na\tscore=3\n", "key=value"),
        ("a\tb & c\na\tc\n", "operator"),
        ("a\tb\nb\tc\nweight\tb\n", "like a heading"),
        ("*Vertices 1\n1 a\n*Arcs\n1 2\n", 'no node has the id "2"'),
        ("a\ta\nb\tb\n", "every link is a self-loop"),
        ("a\tb\na\tNA\n", "--skip-unnamed"),
        ("a,b,0\nb,c,1\nc,d,1\n", "rows with 0 were skipped"),
        ("a b\n" + "a\tc\nb\tc\n" * 2, "skipped as a title"),
        (
            '{"nodes":[{"id":"n0","orf":"a"},{"id":"n1","orf":"b"}],'
            '"edges":[{"source":"n0","target":"n1"}]}',
            '"orf" may hold',
        ),
    ],
)
def test_an_unlikely_result_is_doubted_with_its_cause(tmp_path, text, doubt):
    assert doubt in read_with_warnings(saved(tmp_path, text))[1]


def test_real_names_pass_in_silence(tmp_path):
    names = ["l(2)gl", "ADE5,7", "IMP2'", "7157", "Su(H)", "aac(6')-Ib", "H-NS", "nan", "mt:ND1"]
    links = [("crp", name) for name in names]
    text = "".join(f"{source}\t{target}\n" for source, target in links)
    assert pairs(read_quietly(saved(tmp_path, text))) == links
    assert pairs(read_quietly(saved(tmp_path, f"tf\ttargets\ncrp\t{names}\n"))) == links


def test_a_reader_gives_the_other_columns_of_the_rows_that_it_kept(tmp_path):
    path = saved(tmp_path, "note,target,tf,score\nx,b,a,0.1\ny,c,a,0.9\n")
    file = Input(path, ReadOptions(min_weight=0.5))
    found = dispatch.reader_for(file)(file)
    assert (found.ends, found.link_rows.body.sample) == ((2, 1), [["y", "c", "a", "0.9"]])
