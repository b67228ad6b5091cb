import signal
import subprocess
import sys
from collections import Counter
from itertools import combinations, permutations, product
from math import comb

import igraph
import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import genesim as gs
from tests.support.motif_lists import bi_fans, links_of, network_of, published, random_network
from tests.support.signals import interruptible

TRIADS = nx.algorithms.triads.TRIAD_NAMES[3:]
BI_FAN = igraph.Graph([(0, 2), (0, 3), (1, 2), (1, 3)], directed=True)

small_networks = st.lists(st.tuples(*[st.integers(0, 5)] * 2), max_size=45).map(network_of)


def as_igraph(net):
    links = net.links[["source", "target"]].to_numpy().tolist()
    return igraph.Graph(net.gene_count, links, directed=True).simplify()


def igraph_triads(net):
    census = as_igraph(net).triad_census()
    return {code: census[code] for code in TRIADS}


def igraph_counts(net):
    return igraph_triads(net) | {"bi-fan": as_igraph(net).motifs_randesu(4)[BI_FAN.isoclass()]}


def triads_among_all_subsets_of_links(net):
    graph, found = nx.DiGraph(list(links_of(net))), Counter()
    for genes in combinations(graph, 3):
        links = [pair for pair in permutations(genes, 2) if graph.has_edge(*pair)]
        for some in (some for size in range(2, 7) for some in combinations(links, size)):
            if (part := nx.DiGraph(some)).order() == 3:
                found[nx.triad_type(part)] += 1
    return {code: found[code] for code in TRIADS}


@pytest.mark.parametrize(("genes", "density"), [(8, 0.9), (25, 0.5), (40, 0.2), (150, 0.02)])
def test_induced_counts_equal_igraphs_on_random_networks(genes, density):
    net = random_network(genes, density, seed=genes)
    assert gs.count_motifs(net).to_dict() == igraph_counts(net)


@pytest.mark.parametrize("innovation", [None, gs.Constant(0.05), gs.RichGetsRicher(200)])
def test_induced_counts_equal_igraphs_on_grown_networks(innovation):
    net = gs.simulate(gs.Model(0.6, 0.6, innovation), genes=80, start="star:6", seed=2)
    assert gs.count_motifs(net).to_dict() == igraph_counts(net)


def test_counts_equal_igraphs_when_triangles_fill_several_batches():
    net = random_network(150, 0.4, seed=1)
    assert gs.count_motifs(net, TRIADS).to_dict() == igraph_triads(net)


def test_induced_bi_fans_are_exact_in_a_large_dense_network():
    """Regulators and targets are each linked among themselves, but for a few pairs."""
    regulators, targets = range(90), range(90, 180)
    unlinked = {(0, 1), (0, 70), (5, 89), (90, 179), (100, 101)}
    within = {*combinations(regulators, 2), *combinations(targets, 2)} - unlinked
    net = network_of([*sorted(within), *product(regulators, targets)])
    # An unlinked pair makes a bi-fan with each later one, since all links point to later genes.
    expected = sum(first[1] < second[0] for first, second in permutations(unlinked, 2))
    assert gs.count_motifs(net, "bi-fan").item() == expected == 7


@settings(max_examples=40)
@given(small_networks)
def test_counts_with_further_links_allowed_equal_brute_force(net):
    expected = triads_among_all_subsets_of_links(net) | {"bi-fan": len(bi_fans(net, induced=False))}
    assert gs.count_motifs(net, induced=False).to_dict() == expected


@given(small_networks)
def test_induced_counts_equal_brute_force(net):
    expected = igraph_triads(net) | {"bi-fan": len(bi_fans(net, induced=True))}
    assert gs.count_motifs(net).to_dict() == expected


@pytest.mark.parametrize("induced", [True, False])
def test_counts_beyond_32_bits_are_exact(induced):
    targets = 100_000
    counts = gs.count_motifs(network_of(product(range(3), range(3, 3 + targets))), induced=induced)
    assert counts["bi-fan"] == counts["021D"] == 3 * comb(targets, 2) > 2**33
    assert counts["021U"] == 3 * targets


def test_counts_are_labelled_as_they_were_asked_for():
    net = network_of([(0, 1), (1, 2), (0, 2), (0, 0)])
    counts = gs.count_motifs(net, ["feedback", "feed-forward", "030T", "feedback"])
    assert list(counts.items()) == [("feedback", 0), ("feed-forward", 1), ("030T", 1)]
    assert counts.dtype == "int64"


def test_renaming_one_result_leaves_the_next_alone():
    net = network_of([(0, 1)])
    gs.count_motifs(net).index.name = "mine"
    assert gs.count_motifs(net).index.name == "motif"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"motifs": ["bifan"]}, 'Did you mean "bi-fan"'),
        ({"motifs": "030t"}, 'Did you mean "030T"'),
        ({"motifs": [201]}, "must be a name"),
        ({"motifs": []}, "leave it out"),
        ({"induced": "no"}, "True or False"),
        ({"net": "yeast"}, "must be a Network"),
    ],
)
def test_bad_arguments_are_explained(options, message):
    with pytest.raises(gs.InputError, match=message):
        gs.count_motifs(**{"net": network_of([(0, 1)])} | options)


def test_e_coli_has_its_published_motifs(networks):
    net = published(networks / "alon_v1.0_coliInterNoAutoRegVec.txt", ("target", "source"))
    assert gs.count_motifs(net, ["feed-forward", "bi-fan"]).tolist() == [40, 203]
    assert gs.count_motifs(net, "bi-fan", induced=False).item() == 247


def test_yeast_counts_equal_igraphs(networks):
    net = published(networks / "yeast_transcriptional_network_Balaji2006.tsv")
    assert gs.count_motifs(net).to_dict() == igraph_triads(net) | {"bi-fan": 171_061}
    assert gs.count_motifs(net, ["030T", "bi-fan"], induced=False).tolist() == [4115, 234_110]


LONG_COUNT = """
from tests.support.motif_lists import gs, random_network
gs.count_motifs(random_network(30, 0.5, seed=1))
net = random_network(2500, 0.5, seed=1)
print(flush=True)
gs.count_motifs(net)
"""


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")
def test_ctrl_c_stops_a_long_count(pytestconfig):
    with interruptible(
        [sys.executable, "-c", LONG_COUNT],
        cwd=pytestconfig.rootpath,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
    ) as counting:
        try:
            counting.stdout.readline()
            with pytest.raises(subprocess.TimeoutExpired):
                counting.wait(1)
            counting.send_signal(signal.SIGINT)
            assert b"KeyboardInterrupt" in counting.communicate(timeout=10)[1]
        finally:
            counting.kill()
