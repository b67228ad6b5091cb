import pandas as pd
from hypothesis import given, settings
from hypothesis import strategies as st

import genesim as gs
from genesim.network.invariants import find_problems
from tests.support.networks import assert_same_network

retentions = st.sampled_from([0.0, 1.0]) | st.floats(0.05, 1)
rules = (
    st.none()
    | st.builds(gs.Constant, st.sampled_from([0, 0.01, 0.3, 1]))
    | st.builds(gs.RichGetsRicher, st.floats(0.5, 500))
)
losses = st.just(0) | retentions
models = st.builds(gs.Model, retentions, retentions, rules, st.booleans(), losses, losses).filter(
    lambda model: model.c_in + model.c_out > 0
)
starts = st.sampled_from(["random", "random:5:2", "random:3:9", "star:1", "star:8"])
seeds = st.integers(0, 2**63 - 1)
networks = st.builds(
    lambda model, genes, start, seed: gs.simulate(model, genes=genes, start=start, seed=seed),
    models,
    st.integers(10, 50),
    starts,
    seeds,
)


def history(net):
    """Every link that was ever made, in order of id."""
    return pd.concat([net.links, net.lost_links]).sort_values("id", ignore_index=True)


@given(networks)
def test_the_checks_of_stored_networks_accept_whatever_grows(net):
    assert find_problems(net.columns.genes, net.columns.history) == []


@given(networks)
def test_a_lost_link_has_an_heir_and_is_never_its_genes_last(net):
    links, parent_at = history(net), net.genes.set_index("step")["parent"]
    for link in net.lost_links.itertuples():
        [heir] = links[
            (links["parent_link"] == link.id) & (links["step"] == link.lost)
        ].itertuples()
        end, other = ("target", "source") if heir.inherited_as == "input" else ("source", "target")
        parent, copy = parent_at[link.lost], getattr(heir, end)
        assert getattr(link, end) == parent != getattr(link, other)
        then = links[(links["step"] <= link.lost) & ~(links["lost"] <= link.lost)]
        assert ((then[end] == parent) & (then[other] != copy)).any()


@given(networks)
def test_no_link_is_repeated(net):
    assert not net.links.duplicated(["source", "target"]).any()


@given(networks)
def test_an_inherited_link_has_the_parent_link_that_it_claims(net):
    links, parent = list(history(net).itertuples()), net.genes["parent"].tolist()
    for link in links:
        if link.origin != "inherited":
            assert (link.parent_link, link.inherited_as) == (pd.NA, pd.NA)
            assert link.root_origin == link.origin
            continue
        copied = links[link.parent_link]
        source = link.source if link.inherited_as == "input" else parent[link.source]
        target = link.target if link.inherited_as == "output" else parent[link.target]
        assert (copied.source, copied.target) == (source, target)
        assert copied.step < link.step
        assert copied.root_origin == link.root_origin


@given(networks)
def test_families_partition_the_genes_by_founder(net):
    genes = list(net.genes.itertuples())
    for gene in genes:
        founder, copies = gene, 0
        while founder.parent is not pd.NA:
            founder, copies = genes[founder.parent], copies + 1
        assert (gene.family, gene.generation, founder.step) == (founder.id, copies, 0)


@given(networks)
def test_a_tf_is_a_founder_with_an_output_or_a_tfs_copy_that_kept_one(net):
    links, is_tf = history(net), net.genes["is_tf"].tolist()
    founder_tfs = set(links["source"][links["origin"] == "start"])
    kept_an_output = set(links["source"][links["inherited_as"].isin(["output", "self"])])
    for gene in net.genes.itertuples():
        by_descent = gene.id in kept_an_output and is_tf[gene.parent]
        assert gene.is_tf == (gene.id in founder_tfs or by_descent)
        assert gene.tf_lineage == gene.family if gene.is_tf else gene.tf_lineage is pd.NA


@given(networks)
def test_a_copy_born_without_links_stays_only_if_asked_and_never_gains_one(net):
    links, copies = history(net), net.genes.dropna(subset="parent")
    inert = set(copies["id"][~copies["step"].isin(links["step"])])
    assert net.provenance["model"]["keep_inert"] or not inert
    assert not inert & {*links["source"], *links["target"]}


@settings(max_examples=40)
@given(models, starts, seeds, st.integers(10, 40))
def test_a_larger_network_passes_through_the_smaller_one(model, start, seed, genes):
    small = gs.simulate(model, genes=genes, start=start, seed=seed)
    past = gs.simulate(model, genes=70, start=start, seed=seed).at(small.last_step)
    assert_same_network(past, small)
    assert past.lost_links.equals(small.lost_links)
    assert past.provenance == small.provenance
