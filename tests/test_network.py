import pickle

import pandas as pd
import pytest

import genesim as gs
from tests.support.networks import MODEL, assert_same_network, network_of


def test_frames_have_the_documented_columns_and_types():
    net = gs.simulate(MODEL, genes=30, seed=1)
    assert list(net.genes.dtypes.astype(str).items()) == [
        ("id", "int64"),
        ("name", "string"),
        ("family", "int64"),
        ("parent", "Int64"),
        ("generation", "int64"),
        ("step", "int64"),
        ("is_tf", "bool"),
        ("tf_lineage", "Int64"),
    ]
    assert list(net.links.dtypes.astype(str).items()) == [
        ("id", "int64"),
        ("source", "int64"),
        ("target", "int64"),
        ("origin", "string"),
        ("step", "int64"),
        ("inherited_as", "string"),
        ("parent_link", "Int64"),
        ("root_origin", "string"),
    ]
    assert net.links.loc[0, "inherited_as"] is pd.NA


def test_editing_a_frame_changes_no_other_network():
    net = gs.simulate(MODEL, genes=30, seed=1)
    net.links.loc[:, "source"] = 0
    net.links.columns.name = "edited"
    past = net.at(5).links
    assert past["source"].nunique() > 1
    assert past.columns.name is None


def test_from_links_names_genes_and_merges_repeats():
    net = network_of(("crp", "lacZ"), ("lacI", "lacZ"), ("crp", "lacZ"), ("crp", "crp"))
    assert net.genes["name"].tolist() == ["crp", "lacZ", "lacI"]
    assert net.genes["is_tf"].tolist() == [True, False, True]
    assert net.links[["source", "target"]].to_numpy().tolist() == [[0, 1], [2, 1], [0, 0]]


def test_from_links_keeps_ids_that_count_from_zero():
    net = network_of((2, 0), (1, 2))
    assert net.links[["source", "target"]].to_numpy().tolist() == [[2, 0], [1, 2]]


@pytest.mark.parametrize(
    ("frame", "message"),
    [
        (pd.DataFrame({"tf": ["a"], "target": ["b"]}), 'one column "source"'),
        (pd.DataFrame({"source": ["a", "b"], "target": ["b", None]}), "Row 1: the target is empty"),
        ([("a", "b")], "must be a DataFrame"),
    ],
)
def test_from_links_refuses_what_is_no_table_of_links(frame, message):
    with pytest.raises(gs.InputError, match=message):
        gs.Network.from_links(frame)


@pytest.mark.parametrize("step", [-1, 21, 1.5])
def test_a_step_that_never_was_is_refused(step):
    with pytest.raises(gs.InputError, match=f"step is {step}"):
        gs.simulate(MODEL, genes=30, seed=1).at(step)


def test_a_network_survives_pickling():
    net = gs.simulate(MODEL, genes=30, seed=1)
    assert_same_network(pickle.loads(pickle.dumps(net)), net)


def test_from_links_knows_whole_numbers_in_a_column_that_had_a_gap():
    frame = pd.DataFrame({"source": [1, 2, 3, 4], "target": [2, 3, 1, None]}).dropna()
    assert gs.Network.from_links(frame).genes["name"].tolist() == ["1", "2", "3"]
