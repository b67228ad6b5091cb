from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import pdist, squareform

import genesim as gs
from genesim.report.groups import join_pairs
from genesim.report.layout import ALONE, lay_out, lay_out_paralogs, select_drawable_part
from genesim.report.sections import Questions, motifs


def grown(name):
    model, genes, start = gs.preset(name)
    return gs.simulate(model, genes=genes, start=start, seed=1)


def imported(size, regulators, links):
    random = np.random.default_rng(1)
    ends = {
        "source": random.integers(regulators, size=links),
        "target": random.integers(size, size=links),
    }
    return gs.Network.from_links(pd.DataFrame(ends).map("n{}".format))


def smallest_gap(circles):
    gaps = squareform(pdist(np.c_[circles.x, circles.y])) - np.add.outer(
        circles.radius, circles.radius
    )
    return gaps[np.triu_indices_from(gaps, 1)].min()


@pytest.mark.parametrize("name", ["yeast", "rich-gets-richer", "master-equation", "imported"])
def test_nothing_overlaps_and_each_gene_is_inside_its_disc(name):
    network = imported(2000, 500, 4000) if name == "imported" else grown(name)
    genes, discs, disc_of, *_ = lay_out(network)
    assert smallest_gap(genes) > 0
    assert smallest_gap(discs) > 0
    outermost = np.hypot(genes.x - discs.x[disc_of], genes.y - discs.y[disc_of]) + genes.radius
    assert (outermost < discs.radius[disc_of]).all()


def test_a_disc_is_a_family_with_its_tfs_inside_and_its_youngest_outside():
    network = grown("rich-gets-richer")
    genes, discs, disc_of, head, _ = lay_out(network)
    assert list(head[disc_of]) == list(network.genes.family)
    table = network.genes.assign(
        out=np.hypot(genes.x - discs.x[disc_of], genes.y - discs.y[disc_of])
    )
    for _, family in table.sort_values(["is_tf", "id"], ascending=[False, True]).groupby("family"):
        assert family.out.is_monotonic_increasing


def test_an_imported_gene_lies_with_its_most_specific_regulator():
    pairs = [("crp", "araB"), ("crp", "lacZ"), ("crp", "araC"), ("araC", "araB")]
    network = gs.Network.from_links(pd.DataFrame(pairs, columns=["source", "target"]))
    layout, names = lay_out(network), network.genes.name
    beside = dict(zip(names, names[layout.head[layout.disc_of]], strict=True))
    assert beside == {"crp": "crp", "lacZ": "crp", "araC": "araC", "araB": "araC"}


def test_each_paralog_group_is_a_disc_and_a_gene_lies_in_its_largest():
    network = imported(1500, 100, 6000)
    names = list(network.genes.name)
    groups = {f"pair {i}": names[2 * i : 2 * i + 2] for i in range(500)}
    groups |= {"large": names[998:1100], "alone": names[1200:1201]}
    rows = [(group, gene) for group, genes in groups.items() for gene in genes]
    network = network.annotate(paralogs=pd.DataFrame(rows, columns=["group", "gene"]))
    paralogs = network.columns.annotations.paralogs
    genes, discs, disc_of, head, _ = lay_out_paralogs(network, paralogs)
    assert min(smallest_gap(genes), smallest_gap(discs)) > 0
    expected = [f"pair {i // 2}" for i in range(998)] + ["large"] * 102
    assert [paralogs.names[group] for group in head[disc_of[:1100]]] == expected
    assert head[disc_of[1100:]].tolist() == [-1] * 100 + [ALONE] + [-1] * (len(names) - 1201)
    outermost = np.hypot(genes.x - discs.x[disc_of], genes.y - discs.y[disc_of]) + genes.radius
    assert (outermost < discs.radius[disc_of]).all()


def test_a_family_that_was_given_as_all_its_pairs_is_one_group():
    network = imported(30, 10, 200)
    names = list(network.genes.name)
    chain = [names[10:12], names[11:13]]  # Its ends are no relatives.
    pairs = [*combinations(names[:5], 2), names[6:8], *chain]
    rows = [("|".join(pair), gene) for pair in pairs for gene in pair]
    joined = join_pairs(network.annotate(paralogs=pd.DataFrame(rows, columns=["group", "gene"])))
    members = pd.Series(joined.gene).groupby(np.array(joined.names)[joined.group]).agg(list)
    assert sorted(members) == [[0, 1, 2, 3, 4], [6, 7], [10, 11], [11, 12]]
    assert members[f"{names[0]} and 4 relatives"] == [0, 1, 2, 3, 4]


def test_lost_links_count_towards_what_fits():
    network = gs.simulate(gs.Model(1, 1, loss_in=0.1, loss_out=0.1), genes=2000, seed=1)
    made = pd.concat([network.links.step, network.lost_links.step])
    step = select_drawable_part(network).network.last_step
    assert (made <= step).sum() <= 30_000 < (made <= step + 1).sum()


def test_a_long_growth_is_cut_at_the_last_step_that_fits():
    network = gs.simulate(gs.Model(0.3, 0.3), genes=100_000, seed=1)
    part = select_drawable_part(network)
    assert (part.network.gene_count, part.is_sample) == (8000, False)
    pd.testing.assert_frame_equal(part.network.links, network.links.query("step <= 7990"))


@pytest.mark.parametrize(("size", "links"), [(20_000, 25_000), (3000, 60_000)])
def test_a_large_import_keeps_its_best_connected_genes_and_their_links(size, links):
    network = imported(size, 300, links).with_signs(seed=1)
    part = select_drawable_part(network)
    assert part.is_sample
    assert part.network.gene_count == 8000 or 29_500 < part.network.link_count <= 30_000
    assert list(part.network.genes.name) == list(network.genes.name[part.ids])
    ends = network.links[["source", "target"]]
    degree = ends.stack().value_counts()
    assert degree[part.ids].min() >= degree.drop(part.ids).max()
    kept = part.ids[part.network.links[["source", "target"]].to_numpy()]
    assert kept.tolist() == ends[ends.isin(part.ids).all(axis=1)].to_numpy().tolist()
    assert list(part.network.links.sign) == list(
        network.links.sign[ends.isin(part.ids).all(axis=1)]
    )


def test_motifs_of_a_very_dense_import_are_left_to_the_motifs_command():
    section = motifs(Questions(run=None, step=0), imported(300, 300, 60_000))
    assert section.tables == []
    assert "too dense" in section.text
