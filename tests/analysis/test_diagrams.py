"""The diagrams are read back from their axes: circles, names and the two ends of each arrow."""

import pickle
from io import BytesIO

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from matplotlib.patches import FancyArrowPatch
from pandas.testing import assert_frame_equal

import genesim as gs
from tests.support.drawings import arrows, names
from tests.support.networks import MODEL, network_of


@pytest.fixture
def ax():
    return Figure().add_subplot()


@pytest.fixture(scope="module")
def net():
    return gs.simulate(MODEL, 35, seed=5)


@pytest.mark.parametrize(("around", "depth"), [(None, 1), (0, 0), (0, 1), ("g4", 2), ([0, 8], 1)])
def test_the_genes_in_reach_are_drawn_with_every_link_among_them(net, ax, around, depth):
    graph = net.to_networkx()
    if around is not None:
        centres = {int(str(gene).lstrip("g")) for gene in np.atleast_1d(around)}
        near = nx.multi_source_dijkstra_path_length(graph.to_undirected(), centres, cutoff=depth)
        graph = graph.subgraph(near)
    gs.plots.network(net, around=around, depth=depth, ax=ax)
    assert sorted(names(ax)) == sorted(f"g{gene}" for gene in graph)
    expected = [(f"g{a}", f"g{b}", origin) for a, b, origin in graph.edges(data="origin")]
    assert sorted(arrows(ax)) == sorted(expected)
    assert ax.get_title("left") == ""


def heads(ax):
    """Tell each link's end by its outline: a closed triangle, an open one, or a straight bar."""
    for arrow in (patch for patch in ax.patches if isinstance(patch, FancyArrowPatch)):
        path = arrow.get_path()
        points = path.vertices[np.flatnonzero(path.codes == path.MOVETO)[-1] :]
        is_straight = np.linalg.matrix_rank(points - points[0], tol=1e-9) == 1
        yield 1 if path.codes[-1] == path.CLOSEPOLY else -1 if is_straight else 0


def test_signs_and_origins_belong_to_their_links_after_loss(ax):
    model = gs.Model(0.7, 0.7, gs.Constant(0.05), loss_in=0.5, loss_out=0.5)
    net = gs.simulate(model, 25, seed=5).with_signs(0.5, seed=1)
    gs.plots.network(net, ax=ax)
    expected = net.named_links[["source", "target", "origin", "sign"]].to_numpy().tolist()
    drawn = [[*arrow, head] for arrow, head in zip(arrows(ax), heads(ax), strict=True)]
    assert sorted(drawn) == sorted(expected)
    assert len(net.lost_links) > 5


@pytest.mark.parametrize(
    ("signs", "ends", "labels"),
    [
        (["+", "-", None], [1, -1, 0], ["activation", "repression", "sign unknown"]),
        (["red", "blue", "red"], [1, 1, 1], []),
    ],
)
def test_a_real_network_shows_the_signs_that_can_be_read(ax, recwarn, signs, ends, labels):
    links = pd.DataFrame({"source": "a", "target": ["b", "c", "d"], "sign": signs})
    gs.plots.network(gs.Network.from_links(links, attributes=True), ax=ax)
    assert list(heads(ax)) == ends
    assert [text.get_text() for text in ax.get_legend().texts] == [*labels, "transcription factor"]
    assert any("without signs" in str(warning.message) for warning in recwarn) == (not labels)


def test_a_gene_may_be_given_by_an_alias(net, ax):
    known = net.annotate(aliases=pd.DataFrame({"gene": ["g4"], "alias": ["four"]}))
    assert names(gs.plots.network(known, around="four", depth=0, ax=ax)) == ["g4"]


def test_a_hubs_targets_do_not_hide_its_regulators_and_the_title_says_what_is_left_out(ax):
    targets = [("hub", f"t{number}") for number in range(500)]
    net = network_of(*targets, ("r1", "hub"), ("r2", "hub"), ("t77", "far"), ("t78", "far"))
    gs.plots.network(net, around="hub", max_genes=5, ax=ax)
    assert set(names(ax)) == {"hub", "r1", "r2", "t77", "t78"}
    assert ax.get_title("left") == "5 of the 503 genes within 1 link of hub"
    whole = gs.plots.network(net, max_genes=4, ax=Figure().add_subplot())
    assert set(names(whole)) == {"hub", "far", "t77", "t78"}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("around", [None, "$a^{$"])
def test_names_are_never_read_as_mathematics(ax, around):
    net = gs.simulate(gs.Model(1, 1), 6, start=network_of(("$a^{$", "$a^{$")), seed=1)
    gs.plots.network(net, around=around, max_genes=3, ax=ax).figure.savefig(BytesIO())
    gs.plots.family_tree(net, 0, ax=Figure().add_subplot()).figure.savefig(BytesIO())
    assert "$a^{$" in names(ax)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("start", "around"), [("random:1:0", None), ("random:5:0", None), ("random:5:0", 2)]
)
def test_genes_without_links_are_drawn(ax, start, around):
    net = gs.simulate(gs.Model(1, 1, keep_inert=True), 5, start=start).at(0)
    gs.plots.network(net, around=around, ax=ax).figure.savefig(BytesIO())
    assert len({circle.center for circle in ax.patches}) == (1 if around else net.gene_count)


@pytest.mark.parametrize("most", [3, 100])
def test_a_tree_joins_each_gene_to_its_parent_at_its_birth_and_accounts_for_all(ax, most):
    net = gs.simulate(MODEL, 100, seed=2)
    genes = net.genes.set_index("name")
    family = genes[genes.family == genes.family.mode()[0]]
    gs.plots.family_tree(net, family.index[-1], max_genes=most, ax=ax)
    labels = [label.get_text().partition(" +") for label in ax.get_yticklabels()]
    rows = [name for name, _, _ in labels]
    assert len(rows) == min(most, len(family)) > 2
    assert sum(1 + int(more or 0) for _, _, more in labels) == len(family)
    for (step, upper), (_, lower) in ax.collections[1].get_segments():
        copy = family.loc[rows[int(lower)]]
        assert (f"g{copy.parent}", copy.step) == (rows[int(upper)], step)
        assert (family.step[rows[int(upper) + 1 : int(lower)]] > step).all()  # It crosses nothing.


@pytest.mark.parametrize(
    ("draw", "message"),
    [
        (lambda net: gs.plots.network(net, around="G1"), 'Did you mean "g1"'),
        (lambda net: gs.plots.network(net, around=[]), "from 1 to max_genes"),
        (lambda net: gs.plots.network(net, around=0, depth=-1), "depth is -1"),
        (lambda net: gs.plots.family_tree(net, 99), "no gene 99"),
        (lambda net: gs.plots.family_tree(net.at(0), 0), "only founders"),
    ],
)
def test_bad_input_is_explained(net, draw, message):
    with pytest.raises(gs.InputError, match=message) as raised:
        draw(net)
    assert str(pickle.loads(pickle.dumps(raised.value))) == str(raised.value)


def test_a_stored_run_serves_wherever_a_network_does(db, net, ax):
    run = db.save("a", net)
    for measure in (
        gs.motif_roles,
        gs.motif_origins,
        lambda given: gs.count_motifs(given).to_frame(),
        lambda given: gs.motif_significance(given, null="model", samples=3, seed=1),
        lambda given: gs.compare(given, MODEL, replicates=20, seed=1).table,
        lambda given: gs.measures.per_network([given, net]),
        gs.measures.scaling_exponent,
        lambda given: gs.theory.preferential_limit(genes=50, start=given),
    ):
        assert_frame_equal(pickle.loads(pickle.dumps(measure(run))), measure(net))
    assert len(names(gs.plots.network(run, ax=ax))) == 35
    assert gs.plots.family_tree(run, 0, ax=Figure().add_subplot()).collections
    assert gs.plots.degrees([run, run], ax=Figure().add_subplot()).containers
