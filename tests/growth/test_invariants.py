import json
from contextlib import suppress

import pandas as pd
from hypothesis import given, settings
from hypothesis import strategies as st

import genesim as gs
from genesim.events import Duplicate, DuplicateGenome, Grow, Innovate, RemoveLink, Rewire
from genesim.network.invariants import find_problems
from genesim.network.provenance import model_records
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


@st.composite
def histories(draw):
    """A grown network, and whichever of some random events and changes of model can follow."""
    net = draw(networks)
    for _ in range(draw(st.integers(0, 5))):
        genes, links = st.integers(0, net.gene_count - 1), net.columns.links
        pairs = [*zip(links.source, links.target, strict=True)] or [(0, 0)]
        event = draw(
            st.builds(Grow, st.integers(net.gene_count, net.gene_count + 10))
            | st.builds(Duplicate, genes)
            | st.builds(Innovate, genes, genes)
            | st.sampled_from(pairs).map(lambda pair: RemoveLink(*pair))
            | st.builds(Rewire, retentions)
            | st.builds(DuplicateGenome, st.floats(0, 0.4))
        )
        change = {"model": draw(st.none() | models), "seed": draw(st.none() | seeds)}
        with suppress(gs.InputError):
            net = net.evolve(event, **change, max_attempts=net.attempts + 10_000)
    return net


@given(histories(), st.data())
def test_any_history_is_valid_and_replays_up_to_any_step(net, data):
    assert find_problems(net.columns.genes, net.columns.history) == []
    assert not net.links.duplicated(["source", "target"]).any()
    again = gs.replay(json.loads(json.dumps(net.provenance)))
    assert (again, again.attempts, again.provenance) == (net, net.attempts, net.provenance)
    step = data.draw(st.integers(0, net.last_step))
    past = net.at(step)
    assert (gs.replay(past.provenance), past.last_step) == (past, step)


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


def assert_inherited_links_have_the_parent_links_that_they_claim(net):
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


def assert_families_partition_the_genes_by_founder(net):
    genes = list(net.genes.itertuples())
    for gene in genes:
        founder, copies = gene, 0
        while founder.parent is not pd.NA:
            founder, copies = genes[founder.parent], copies + 1
        assert (gene.family, gene.generation, founder.step) == (founder.id, copies, 0)


def assert_a_tf_is_a_founder_with_an_output_or_a_tfs_copy_that_kept_one(net):
    links, is_tf = history(net), net.genes["is_tf"].tolist()
    founder_tfs = set(links["source"][links["origin"] == "start"])
    kept_an_output = set(links["source"][links["inherited_as"].isin(["output", "self"])])
    for gene in net.genes.itertuples():
        by_descent = gene.id in kept_an_output and is_tf[gene.parent]
        assert gene.is_tf == (gene.id in founder_tfs or by_descent)
        assert gene.tf_lineage == gene.family if gene.is_tf else gene.tf_lineage is pd.NA


def assert_a_copy_born_without_links_stays_only_if_asked_and_never_gains_one(net):
    links, copies = history(net), net.genes.dropna(subset="parent")
    inert = set(copies["id"][~copies["step"].isin(links["step"])])
    assert any(model["keep_inert"] for model in model_records(net.provenance)) or not inert
    assert not inert & {*links["source"], *links["target"]}


@given(histories())
def test_the_lineage_of_any_history_follows_from_descent(net):
    assert_inherited_links_have_the_parent_links_that_they_claim(net)
    assert_families_partition_the_genes_by_founder(net)
    assert_a_tf_is_a_founder_with_an_output_or_a_tfs_copy_that_kept_one(net)
    assert_a_copy_born_without_links_stays_only_if_asked_and_never_gains_one(net)


@settings(max_examples=40)
@given(models, starts, seeds, st.integers(10, 40))
def test_a_larger_network_passes_through_the_smaller_one(model, start, seed, genes):
    small = gs.simulate(model, genes=genes, start=start, seed=seed)
    past = gs.simulate(model, genes=70, start=start, seed=seed).at(small.last_step)
    assert_same_network(past, small)
    assert past.lost_links.equals(small.lost_links)
    assert past.provenance == small.provenance
