from collections import Counter
from itertools import product
from math import comb

import pytest

import genesim as gs
from tests.support.motif_lists import bi_fans, feed_forward_loops, network_of


def tallied(net, motifs):
    """A motif's first two genes are its regulators, and its last two its targets."""
    family, tally = net.genes["family"].tolist(), Counter()
    for genes, links in motifs:
        families = [family[gene] for gene in genes]
        tally["count"] += 1
        tally[max(links, key=lambda link: link.id).origin] += 1
        tally["paralogs"] += len(set(families)) < len(families)
        tally["paralogous_regulators"] += families[0] == families[1]
        tally["paralogous_targets"] += families[-2] == families[-1]
    return tally


@pytest.mark.parametrize("induced", [True, False])
@pytest.mark.parametrize("innovation", [gs.Constant(0.1), gs.RichGetsRicher(50)])
@pytest.mark.parametrize("seed", [1, 2, 3])
def test_origins_equal_those_of_the_listed_motifs(seed, innovation, induced):
    net = gs.simulate(gs.Model(0.5, 0.6, innovation), genes=32, start="random:10:28", seed=seed)
    origins = gs.motif_origins(net, induced=induced)
    for motif, listed in (("feed-forward", feed_forward_loops), ("bi-fan", bi_fans)):
        assert Counter(origins.loc[motif].to_dict()) == tallied(net, listed(net, induced))
    assert origins[["inherited", "innovated", "paralogs"]].to_numpy().all()


def test_whole_copies_of_one_link_make_bi_fans_of_paralogs():
    net = gs.simulate(gs.Model(1, 1), genes=600, start=network_of([(0, 1)]), seed=3)
    regulators, targets = net.genes["family"].value_counts()
    fans = comb(regulators, 2) * comb(targets, 2)
    assert fans > 2**30
    assert gs.motif_origins(net).loc["bi-fan"].tolist() == [fans, 0, fans, 0, fans, fans, fans]


def test_an_imported_network_has_only_start_motifs_and_no_paralogs():
    net = network_of([*product(range(2), range(2, 5)), (5, 6), (6, 7), (5, 7)])
    assert gs.motif_origins(net).to_dict("list") == {
        "count": [1, 3],
        "start": [1, 3],
        "inherited": [0, 0],
        "innovated": [0, 0],
        "paralogs": [0, 0],
        "paralogous_regulators": [0, 0],
        "paralogous_targets": [0, 0],
    }


def test_a_network_without_links_has_no_motifs():
    assert not gs.motif_origins(network_of([])).to_numpy().any()
