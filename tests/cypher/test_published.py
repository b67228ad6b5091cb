"""Questions about published networks, against figures that were found in other ways."""

import json
from collections import Counter, defaultdict
from itertools import combinations

import networkx as nx
import pytest

import genesim as gs
from tests.support.motif_lists import published

BALAJI = "yeast_transcriptional_network_Balaji2006.tsv"


@pytest.fixture(scope="module")
def yeast(shared_db, networks):
    return shared_db.save("balaji", published(networks / BALAJI), replace=True)


def test_the_counts_on_balajis_yeast_are_the_known_ones(yeast):
    known = {"feed-forward": [3370, 4115], "feedback": [8, 13], "bi-fan": [171_061, 234_110]}
    for motif, counts in known.items():
        found = [yeast.query(f"{motif}-count", induced=induced) for induced in (True, False)]
        assert [frame.to_dict("list") for frame in found] == [{"count": [n]} for n in counts]


@pytest.mark.filterwarnings("ignore:.*names in the table")
def test_the_questions_about_yeasts_ohnologs_give_the_expected_counts(yeast, families):
    file = "yeast_ohnolog_pairs_WGD.csv"
    expected = json.loads((families / "expected.json").read_text())[file]
    run = yeast.annotate(paralogs=gs.read_paralogs(families / file), loose_names=True)
    links = run.query("homologous-link-counts").set_index("homologous_by")["links"]
    assert links.to_dict() == expected["homologous_links"]
    overlap = run.query("paralog-overlap").set_index("shared_neighbours")
    assert overlap[["pairs", "shared", "union"]].to_dict("index") == expected["paralog_overlap"]


@pytest.mark.filterwarnings("ignore:.*names in the table")
def test_all_of_yeasts_tfs_with_the_same_domains_are_listed(yeast, families):
    domains = gs.read_paralogs(families / "yeast_uniprot_pfam.tab")
    run = yeast.annotate(paralogs=domains, loose_names=True)
    net = run.load()
    targets = net.links.groupby("source")["target"].agg(set)
    expected = {
        (a, b): len(targets[a] & targets[b])
        for _, genes in net.paralogs.groupby("group")["gene"]
        for a, b in combinations(sorted({*genes} & {*targets.index}), 2)
    }
    listed = run.query("paralogous-tfs", limit="all").set_index(["a", "b"])["shared"]
    assert (len(listed), listed.to_dict()) == (441, expected)


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_the_signs_of_trrusts_feed_forward_loops_are_those_of_its_words(shared_db, species):
    file = species / "trrust_rawdata.human.tsv"
    words = defaultdict(set)
    for line in file.read_text().splitlines():
        source, target, word, _ = line.split("\t")
        words[source, target].add(word)
    graph = nx.DiGraph()
    for (source, target), said in words.items():
        if source != target:
            graph.add_edge(source, target, sign=("Activation" in said) - ("Repression" in said))
    expected = Counter(
        signs
        if all(signs := tuple(graph[a][b]["sign"] for a, b in ((x, y), (y, z), (x, z))))
        else 0
        for x, y in graph.edges
        for z in graph[x].keys() & graph[y].keys()
    )
    run = shared_db.save("human", gs.read(file, rename={"interaction": "sign"}), replace=True)
    *known, unknown = run.query("feed-forward-signs", induced=False).itertuples(index=False)
    assert {tuple(row[2:5]): row[5] for row in known} | {0: unknown[5]} == expected
