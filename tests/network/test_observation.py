"""What `Network.observed` keeps of a network."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import genesim as gs

MODEL = gs.Model(0.5, 0.5, gs.Constant(0.005), loss_in=0.4, loss_out=0.4)


@pytest.fixture(scope="module")
def net():
    return gs.simulate(MODEL, 400, start="random:30:20", seed=1)


def pairs_of(net):
    return set(net.named_links[["source", "target"]].itertuples(index=False, name=None))


def test_the_data_are_founders_with_some_of_the_links_that_exist(net):
    data = net.observed(seen=0.6, seed=1)
    assert pairs_of(data) < pairs_of(net)
    assert set(data.genes["name"]) == {gene for pair in pairs_of(data) for gene in pair}
    assert (data.last_step, len(data.lost_links)) == (0, 0)
    assert set(data.links["origin"]) == {"start"}
    assert set(data.genes.query("is_tf")["id"]) == set(data.links["source"])


def test_each_link_is_seen_independently(net):
    counts = [net.observed(0.7, seed=seed).link_count for seed in range(200)]
    assert stats.kstest(counts, stats.binom(net.link_count, 0.7).cdf).pvalue > 0.01


def test_seeing_all_drops_only_the_history_and_the_genes_without_links(net):
    data = net.observed(1)
    assert pairs_of(data) == pairs_of(net)
    assert data.provenance == net.observed(1).provenance


def test_a_drawn_seed_is_recorded(net):
    data = net.observed(0.5)
    assert net.observed(0.5, seed=data.provenance["imported"]["seed"]) == data


def test_annotations_stay_with_their_genes_and_links(net):
    names = net.genes["name"]
    groups = pd.DataFrame({"group": net.genes["family"].astype(str), "gene": names})
    annotated = net.annotate(genes=pd.DataFrame({"name": names, "label": names}), paralogs=groups)
    annotated = annotated.with_signs(seed=1)
    data = annotated.observed(0.5, seed=1)
    assert data.genes["label"].tolist() == data.genes["name"].tolist()
    signs = data.named_links.merge(annotated.named_links, on=["source", "target"])
    assert signs["sign_x"].equals(signs["sign_y"])
    members = data.genes["name"][data.paralogs["gene"]]
    assert dict(zip(members, data.paralogs["group"], strict=True)) == dict(
        groups.set_index("gene")["group"][members]
    )


def test_signs_from_the_same_seed_do_not_decide_what_is_seen():
    star = gs.simulate(MODEL, 2000, start="star:2000", seed=1).with_signs(0.25, seed=1)
    signs = star.observed(0.25, seed=1).links["sign"]
    assert np.mean(signs == -1) == pytest.approx(0.25, abs=0.06)


def test_the_data_can_be_written_and_read(net, tmp_path):
    data = net.observed(0.5, seed=1)
    data.write(tmp_path / "data.csv")
    assert gs.read(tmp_path / "data.csv") == data


def test_nothing_may_be_seen(net):
    data = net.observed(1e-9, seed=1)
    assert (data.gene_count, data.link_count) == (0, 0)


@pytest.mark.parametrize(
    ("seen", "message"),
    [(0, "some links must be seen"), (70, "For 70%, write 0.7"), ((0.3, 1), "must be a number")],
)
def test_a_bad_share_is_explained(net, seen, message):
    with pytest.raises(gs.InputError, match=message):
        net.observed(seen)
