from collections import Counter
from itertools import permutations, product
from math import comb

import numpy as np
import pandas as pd
import pytest

import genesim as gs
from tests.support.motif_lists import bi_fans, feed_forward_loops, network_of, tally_origins

# Each motif's roles, its links among the genes in those roles, and its number of symmetries.
ROLES = [
    (["feed_forward_regulator", "feed_forward_intermediate", "feed_forward_target"], "01 12 02", 1),
    (["feedback"] * 3, "01 12 20", 3),
    (["bi_fan_regulator"] * 2 + ["bi_fan_target"] * 2, "02 03 12 13", 4),
]


@pytest.mark.parametrize("induced", [True, False])
@pytest.mark.parametrize(
    ("seed", "innovation"), [(1, gs.Constant(0.1)), (2, gs.RichGetsRicher(50))]
)
def test_origins_equal_those_of_the_listed_motifs(seed, innovation, induced):
    net = gs.simulate(gs.Model(0.5, 0.6, innovation), genes=32, start="random:10:28", seed=seed)
    origins = gs.motif_origins(net, induced=induced)
    for motif, listed in (("feed-forward", feed_forward_loops), ("bi-fan", bi_fans)):
        assert Counter(origins.loc[motif].to_dict()) == tally_origins(net, listed(net, induced))
    assert origins[["inherited", "innovated", "paralogs"]].to_numpy().all()


def test_a_motif_that_a_loss_makes_induced_keeps_the_origin_of_its_own_links():
    start = network_of([(0, 1), (1, 2), (0, 2), (2, 1), (2, 3)])
    model = gs.Model(0, 1, loss_out=1)
    grown = (gs.simulate(model, genes=5, start=start, seed=seed) for seed in range(100))
    net = next(
        net for net in grown if net.lost_links[["source", "target"]].values.tolist() == [[2, 1]]
    )
    assert gs.motif_origins(net.at(0)).loc["feed-forward", "count"] == 0
    assert gs.motif_origins(net).loc["feed-forward", ["count", "start"]].tolist() == [1, 1]


def test_paralog_groups_are_not_silently_taken_for_no_paralogs():
    net = network_of([(0, 1)]).annotate(paralogs=pd.DataFrame({"group": "a", "gene": ["0", "1"]}))
    with pytest.warns(UserWarning, match="use homologous_links"):
        gs.motif_origins(net)


@pytest.mark.parametrize("induced", [True, False])
@pytest.mark.parametrize(("density", "seed"), [(0.15, 1), (0.3, 2), (0.45, 3), (0.8, 4)])
def test_roles_equal_those_found_by_trying_every_set_of_genes(density, seed, induced):
    wired = np.random.default_rng(seed).random((13, 13)) < density
    net = network_of(np.argwhere(wired).tolist())
    links = {(a, b) for a, b in zip(net.links.source, net.links.target, strict=True) if a != b}
    expected = Counter()
    for roles, wiring, symmetries in ROLES:
        for genes in permutations(range(net.gene_count), len(roles)):
            needed = {(genes[int(a)], genes[int(b)]) for a, b in wiring.split()}
            if needed <= links and not (induced and links & {*permutations(genes, 2)} - needed):
                expected.update(dict.fromkeys(zip(genes, roles, strict=True), 1 / symmetries))
    table = gs.motif_roles(net, induced=induced)
    assert table["name"].equals(net.genes["name"])
    found = table.set_index("id").drop(columns="name").stack()
    assert found[found != 0].to_dict() == pytest.approx(dict(expected))


@pytest.mark.slow
@pytest.mark.parametrize("induced", [True, False])
def test_roles_add_up_to_the_counts_in_a_network_of_several_batches(induced):
    net = gs.simulate(gs.Model(0.4, 0.6, gs.Constant(0.02)), genes=2500, seed=1)
    loops, cycles, fans = gs.count_motifs(net, ["feed-forward", "feedback", "bi-fan"], induced)
    totals = gs.motif_roles(net, induced=induced).iloc[:, 2:].sum().tolist()
    assert totals == [loops, loops, loops, 3 * cycles, 2 * fans, 2 * fans]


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
    assert gs.motif_roles(network_of([])).shape == (0, 8)
