from io import BytesIO

import matplotlib
import pandas as pd
import pytest
from matplotlib import pyplot
from matplotlib.figure import Figure

import genesim as gs
from genesim.analysis import plots

NET = gs.Network.from_links(pd.DataFrame({"source": [0, 0, 0, 1], "target": [1, 2, 3, 2]}))


@pytest.fixture
def ax():
    return Figure().add_subplot()


def points(ax):
    return {drawn.get_label(): drawn[0].get_xydata().tolist() for drawn in ax.containers}


def test_degrees_shows_both_distributions_without_their_zeros(ax):
    assert plots.degrees(iter([NET]), ax=ax) is ax
    assert points(ax) == {"in-degree": [[1, 2], [2, 1]], "out-degree": [[1, 1], [3, 1]]}
    assert (ax.get_xscale(), ax.get_yscale()) == ("log", "log")


def test_a_second_ensemble_gets_another_colour_and_marker(ax):
    for label in ("one", "other"):
        plots.degrees(NET, "in", label=label, ax=ax)
    one, other = (drawn[0] for drawn in ax.containers)
    assert one.get_color() != other.get_color()
    assert one.get_marker() != other.get_marker()
    assert [text.get_text() for text in ax.get_legend().get_texts()] == ["one", "other"]


def test_sweep_draws_the_means_of_each_group(ax):
    table = pd.DataFrame(
        {"c_in": [0.1, 0.1, 0.2, 0.1], "p": [0.5, 0.5, 0.5, None], "links": [1, 3, 7, 9]}
    )
    plots.sweep(table, "c_in", "links", by="p", ax=ax)
    assert points(ax) == {"p = 0.5": [[0.1, 2], [0.2, 7]], "no p": [[0.1, 9]]}
    with pytest.raises(gs.NotFoundError, match='Did you mean "links"'):
        plots.sweep(table, "c_in", "link", ax=ax)


@pytest.mark.parametrize("plot", [plots.degrees, plots.tf_growth, plots.family_sizes])
def test_a_plot_makes_its_own_figure_and_changes_no_setting(plot):
    nets = [gs.simulate(gs.Model(0.3, 0.5), genes=100, seed=seed) for seed in range(3)]
    pyplot.close(pyplot.figure())  # pyplot settles on a backend with its first figure
    before = dict(matplotlib.rcParams)
    ax = plot(nets)
    ax.figure.savefig(BytesIO(), dpi=30)
    pyplot.close(ax.figure)
    assert ax.get_xlabel()
    assert ax.containers[0].has_yerr
    assert dict(matplotlib.rcParams) == before


def test_a_figure_in_place_of_axes_is_explained():
    with pytest.raises(gs.InputError, match="one matplotlib Axes"):
        plots.degrees(NET, ax=Figure())
