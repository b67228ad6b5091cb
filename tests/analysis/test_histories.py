"""Every measure, motif count and diagram at the steps of a history with all six events."""

from collections import Counter

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import genesim as gs
from genesim.events import DuplicateGenome, Grow, RemoveLink, Rewire
from tests.support.drawings import arrows, names
from tests.support.motif_lists import bi_fans, feed_forward_loops, feedback_loops, tally_origins
from tests.support.networks import eventful, network_of

TRIADS = nx.algorithms.triads.TRIAD_NAMES[3:]
LOSING = gs.Model(0.6, 0.6, gs.Constant(0.03), loss_in=0.4, loss_out=0.4)
INERT = gs.Model(0.5, 0.5, gs.Constant(0.01), keep_inert=True)


@pytest.fixture(scope="module", params=[LOSING, INERT], ids=["loss", "inert"])
def net(request):
    return eventful(request.param, genes=16, start="random:6:14")


def past(net, step):
    """The genes, the links ever made and the graph at a step, from the tables of the present."""
    genes = net.genes[net.genes["step"] <= step]
    made = pd.concat([net.links, net.lost_links]).query("step <= @step")
    graph = nx.empty_graph(len(genes), nx.DiGraph)
    for link in made[made["lost"].fillna(step + 1) > step].itertuples():
        graph.add_edge(link.source, link.target, origin=link.origin, root=link.root_origin)
    return genes, made, graph


def steps_around_events(net):
    events = net.events.query("event != 'grow'")
    return sorted({*events["first_step"], *events["last_step"], *(events["first_step"] - 1)})


def test_the_measures_are_those_of_the_graph_at_every_step(net):
    states = [net.at(step) for step in range(net.last_step + 1)]
    for step, found in enumerate(gs.measures.per_network(states).to_dict("records")):
        genes, made, graph = past(net, step)
        inputs, outputs = (
            np.array([*dict(d).values()]) for d in (graph.in_degree, graph.out_degree)
        )
        never_linked = ~genes["id"].isin([*made["source"], *made["target"]])
        shares = {
            name: np.mean([value == "innovated" for *_, value in graph.edges(data=name)])
            for name in ("origin", "root")
        }
        assert found == pytest.approx(
            {
                "genes": len(genes),
                "links": graph.size(),
                "innovated_share": shares["origin"],
                "root_innovated_share": shares["root"],
                "regulators": sum(outputs > 0),
                "tfs": genes["is_tf"].sum(),
                "constitutive": sum((outputs > 0) & (inputs == 0)),
                "inert": sum(never_linked & genes["parent"].notna()),
                "self_loops": nx.number_of_selfloops(graph),
                "max_in_degree": inputs.max(),
                "max_out_degree": outputs.max(),
                "largest_family": genes["family"].value_counts().max(),
                "clustering": nx.average_clustering(graph.to_undirected()),
                "transitivity": nx.transitivity(graph.to_undirected()),
            }
        ), step
        for direction, degrees in (("in", inputs), ("out", outputs)):
            counted = gs.measures.degree_distribution(states[step], direction)["genes"]
            assert counted.tolist() == np.bincount(degrees).tolist()
    assert sum((inputs + outputs == 0) & ~never_linked) > 0  # A gene has lost all its links.


def test_tf_growth_goes_by_genes_although_some_steps_add_none(net):
    growth = gs.measures.tf_growth(net)
    assert growth["tfs"].tolist() == [net.genes["is_tf"][:size].sum() for size in growth["genes"]]
    assert gs.measures.scaling_exponent(net)[["low", "high"]].values.tolist() == [
        [6, net.gene_count]
    ]
    assert net.last_step > net.gene_count - 6


@pytest.mark.slow
def test_motifs_their_origins_and_roles_are_those_of_the_listed_motifs(net):
    for number, step in enumerate(steps_around_events(net)):
        then, induced = net.at(step), bool(number % 2)
        loops, fans = feed_forward_loops(then, induced), bi_fans(then, induced)
        census = nx.triadic_census(past(net, step)[2])
        assert gs.count_motifs(then, TRIADS).to_dict() == {code: census[code] for code in TRIADS}
        origins = gs.motif_origins(then, induced=induced)
        assert Counter(origins.loc["feed-forward"].to_dict()) == tally_origins(then, loops)
        assert Counter(origins.loc["bi-fan"].to_dict()) == tally_origins(then, fans)
        roles = gs.motif_roles(then, induced=induced)
        for role, players in [
            ("feed_forward_target", [genes[2] for genes, _ in loops]),
            ("feedback", [gene for genes, _ in feedback_loops(then, induced) for gene in genes]),
            ("bi_fan_regulator", [gene for genes, _ in fans for gene in genes[:2]]),
        ]:
            assert Counter(roles[role].to_dict()) == Counter(players)
    assert loops
    assert fans


def test_the_diagrams_show_the_links_that_exist_and_each_genes_birth(net):
    step = int(net.events.query("event == 'remove-link'")["last_step"].iloc[0])
    ax = gs.plots.network(net.at(step), ax=Figure().add_subplot())
    edges = past(net, step)[2].edges(data="origin")
    assert sorted(arrows(ax)) == sorted((f"g{a}", f"g{b}", origin) for a, b, origin in edges)
    [alone, *_] = net.genes["name"][[*nx.isolates(past(net, net.last_step)[2])]][::-1]
    assert names(gs.plots.network(net, around=alone, ax=Figure().add_subplot())) == [alone]

    tree = gs.plots.family_tree(net, alone, ax=Figure().add_subplot())
    born = net.genes.set_index("name")["step"]
    lines = [line[:, 0].tolist() for line in tree.collections[0].get_segments()]
    assert lines == [[born[label.get_text()], net.last_step] for label in tree.get_yticklabels()]


def test_steps_without_a_copy_make_no_growth_to_draw_or_measure():
    rewired = network_of(("a", "b"), ("b", "c")).evolve(Rewire(1), model=LOSING, seed=1)
    for call in (lambda net: gs.plots.family_tree(net, 0), gs.measures.scaling_exponent):
        with pytest.raises(gs.InputError, match="only founders"):
            call(rewired)


def test_the_equations_start_from_the_links_that_exist_and_refuse_a_later_loss():
    start = network_of(("a", "b"), ("b", "c"), ("a", "a"))
    start = start.evolve(RemoveLink("a", "a"), RemoveLink("b", "c"), model=gs.Model(1, 1))
    found = gs.theory.master_equation(c_in=0.5, c_out=0.5, genes=3, start=start)
    assert found["genes"].tolist() == [2, 1]
    with pytest.raises(gs.InputError, match="do not describe loss"):
        gs.theory.preferential_limit(genes=9, start=start.evolve(Grow(5), model=LOSING))


def test_the_null_model_repeats_the_history_with_other_seeds():
    def history(seed):
        net = gs.simulate(gs.Model(0.3, 0.3), 30, start="star:10", seed=seed)
        net = net.evolve(DuplicateGenome(0.8), model=gs.Model(0.9, 0.9))
        return net.evolve(Rewire(0.2), seed=seed + 1000)

    nets = [history(seed) for seed in range(100)]
    counts = [gs.count_motifs(net, "021D").item() for net in nets]
    source, target = nets[0].links.loc[0, ["source", "target"]]
    edited = nets[0].evolve(RemoveLink(source, target))
    null = gs.motif_significance(edited, "021D", null="model", samples=100, seed=1).iloc[0]
    error = np.std(counts) * (2 / 100) ** 0.5
    assert null["null_mean"] == pytest.approx(np.mean(counts), abs=4 * error)
    assert 4 * error < np.mean(counts) / 2
    assert "Grow(30), Model(c_in=0.9" in null["null"]
    assert "DuplicateGenome(retained=0.8), Rewire(share=0.2) (at first" in null["null"]
    with pytest.raises(gs.InputError, match=r"middle of a genome duplication\. Take step 20 "):
        gs.motif_significance(nets[0].at(22), null="model")
