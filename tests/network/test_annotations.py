"""Attributes and paralog groups: how they are added, and how they follow a lineage."""

import json
import pickle

import numpy as np
import pandas as pd
import pytest
from pandas import NA

import genesim as gs
from tests.support.networks import MODEL, assert_same_network, network_of

pytestmark = pytest.mark.filterwarnings("error")

LAC = network_of(("crp", "lacZ"), ("lacI", "lacZ"), ("crp", "crp"), ("crp", "YAL034W-A"))


def table(**columns):
    return pd.DataFrame(columns)


@pytest.mark.parametrize(
    ("values", "dtype", "expected"),
    [
        ([1, 2], "Int64", [1, 2]),
        (np.array([1, 2], np.uint8), "Int64", [1, 2]),
        ([0.5, np.nan], "Float64", [0.5, NA]),
        (pd.Series([1, 2.5], dtype=object), "Float64", [1.0, 2.5]),
        ([True, None], "boolean", [True, NA]),
        (["NA", ""], "string", ["NA", NA]),
        (["x", 2.0], "string", ["x", "2"]),
        (pd.Categorical(["up", "down"]), "string", ["up", "down"]),
        (pd.array([None, None], "Int64"), "Int64", [NA, NA]),
    ],
)
def test_an_attribute_has_one_of_four_types(values, dtype, expected):
    column = LAC.annotate(genes=table(name=["crp", "lacZ"], value=values)).genes["value"]
    assert (str(column.dtype), column.tolist()) == (dtype, [*expected, NA, NA])


@pytest.mark.parametrize("value", [[1, 2], pd.Timestamp("2006-03-01"), 2**70, 1j, "\ud800"])
def test_any_other_value_is_refused(value):
    with pytest.raises(gs.InputError, match="'value' holds something other than"):
        LAC.annotate(genes=table(name=["crp"], value=pd.Series([value], dtype=object)))


def test_the_network_that_was_annotated_stays_as_it_was():
    links = table(source=["crp", "lacI"], target=["crp", "lacZ"], sign=[1, -1])
    assert LAC.annotate(links=links).links["sign"].tolist() == [NA, -1, 1, NA]
    assert "sign" not in LAC.links


def test_rows_that_disagree_leave_the_value_missing_and_are_counted():
    rows = table(source=[*"aaabb"], target=[*"xxxyy"], sign=[1, -1, 1, None, 1], by="me")
    with pytest.warns(UserWarning, match='1 repeated link disagree on "sign"'):
        net = gs.Network.from_links(rows, attributes=True)
    assert net.links[["sign", "by"]].to_numpy().tolist() == [[NA, "me"], [1, "me"]]


def test_a_second_table_changes_only_the_rows_that_it_names():
    first = LAC.annotate(genes=table(name=["crp", "lacZ"], score=[1, 2], note=["a", "b"]))
    second = first.annotate(genes=table(name=["lacZ", "lacI"], score=[None, 0.5]))
    assert second.genes["score"].tolist() == [1, NA, 0.5, NA]
    assert second.genes["note"].tolist() == ["a", "b", NA, NA]
    with pytest.raises(gs.InputError, match="type integer, but the new values have the type text"):
        first.annotate(genes=table(name=["lacZ"], score=["high"]))


def test_unmatched_names_are_counted_and_near_misses_shown():
    genes = table(name=["crp", "YAL034WA", "fur"], value=[1, 2, 3])
    with pytest.warns(UserWarning, match='1 of the 3 names.*"YAL034WA" for "YAL034W-A".*1 more'):
        exact = LAC.annotate(genes=genes)
    with pytest.warns(UserWarning, match="2 of the 3 names.* 1 of them loosely.*fur"):
        loose = LAC.annotate(genes=genes, loose_names=True)
    assert exact.genes["value"].tolist() == [1, NA, NA, NA]
    assert loose.genes["value"].tolist() == [1, NA, NA, 2]
    assert loose.provenance["annotated"][0]["matched"] == 2
    with pytest.warns(UserWarning, match='"lacZ2" for "lacZ"'):
        LAC.annotate(genes=table(name=["crp", "lacZ2"], value=1))


def test_a_loose_match_that_is_ambiguous_is_not_taken():
    net = network_of(("IMP2", "IMP2'"), ("IMP2", "ab1"), ("IMP2", "c"))
    genes = table(name=["imp2", "AB1", "ab-1", "C"], value=[1, 2, 3, 4])
    with pytest.warns(UserWarning, match="1 of the 4 names"):
        values = net.annotate(genes=genes, loose_names=True).genes["value"]
    assert values.tolist() == [NA, NA, NA, 4]


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({}, "nothing to add"),
        ({"genes": table(gene=["crp"], value=1)}, 'one column "name"'),
        ({"genes": table(name=["crp"])}, "only names"),
        ({"genes": table(name=["b3357"], value=1)}, "0 of the 1 names.*names like crp"),
        ({"genes": table(name=["crp"], family="HTH")}, "'family' cannot be.*rename="),
        ({"genes": table(name=["crp"], run=1)}, "'run' cannot be"),
        ({"genes": table(name=["crp"], **{"a\0": 1})}, "valid text"),
        ({"genes": table(name=["crp"], a=1), "rename": {"b": "c"}}, 'no column to rename "b"'),
        ({"links": table(source=["lacZ"], target=["crp"], a=1)}, "in the other direction"),
    ],
)
def test_a_table_that_does_not_fit_is_refused(tables, message):
    with pytest.raises(gs.InputError, match=message):
        LAC.annotate(**tables)


def test_columns_can_be_renamed():
    genes, rename = table(ORF=["crp"], family=["HTH"]), {"ORF": "name", "family": "domain"}
    assert LAC.annotate(genes=genes, rename=rename).genes["domain"][0] == "HTH"


def test_groups_are_sorted_and_never_chained():
    groups = table(group=[2, 2, 10, 10, 10], gene=["lacI", "crp", "lacZ", "lacI", "lacZ"])
    net = LAC.annotate(paralogs=groups)
    assert net.paralogs.to_numpy().tolist() == [["10", 1], ["10", 2], ["2", 0], ["2", 2]]
    assert net.genes.equals(LAC.genes)
    assert LAC.paralogs.empty
    assert LAC.paralogs.dtypes.equals(net.paralogs.dtypes)


@pytest.fixture(scope="module")
def start():
    return LAC.annotate(
        genes=table(name=["crp", "lacZ"], score=[np.inf, 0.1], note=["TF", None]),
        links=table(source=["crp", "crp"], target=["crp", "lacZ"], sign=[-1, 1]),
        paralogs=table(group=["a", "a", "b"], gene=["crp", "lacI", "crp"]),
    )


def test_a_copy_takes_the_attributes_and_groups_of_its_original(start):
    net = gs.simulate(MODEL, genes=200, start=start, seed=1)
    assert net.at(0) == start
    families = net.genes["family"]
    for name in ("score", "note"):
        assert net.genes[name].tolist() == start.genes[name][families].tolist()
    expected = start.links["sign"].tolist()
    for link in net.links[len(expected) :].itertuples():
        expected.append(expected[link.parent_link] if link.origin == "inherited" else NA)
    assert net.links["sign"].tolist() == expected
    assert {1, -1} < set(expected[100:])
    members = net.paralogs.groupby("group")["gene"].agg(set).to_dict()
    assert members == {
        "a": {*families.index[families.isin([0, 2])]},
        "b": {*families.index[families == 0]},
    }


def test_annotations_change_neither_growth_nor_its_replay(start):
    net, plain = (gs.simulate(MODEL, genes=80, start=base, seed=1) for base in (start, LAC))
    assert net.links.drop(columns="sign").equals(plain.links)
    assert gs.replay(json.loads(json.dumps(net.provenance, allow_nan=False))) == net
    assert net.at(20) == gs.simulate(MODEL, genes=24, start=start, seed=1)
    assert_same_network(pickle.loads(pickle.dumps(net)), net)


def test_a_replay_says_that_it_lacks_later_annotations():
    net = gs.simulate(MODEL, genes=30, seed=1)
    with pytest.warns(UserWarning, match="annotated after it grew"):
        assert gs.replay(net.with_signs().provenance) == net


def test_an_altered_record_of_annotations_is_refused(start):
    record = gs.simulate(MODEL, genes=9, start=start, seed=1).provenance
    record["start"]["annotations"]["paralogs"]["gene"][0] = 99
    with pytest.raises(gs.InputError, match="altered"):
        gs.replay(record)


def test_signs_follow_the_lineage():
    net = gs.simulate(MODEL, genes=600, seed=1)
    links = net.with_signs(repressing=0.3, seed=5).links
    inherited, new = links[links["origin"] == "inherited"], links[links["origin"] != "inherited"]
    assert inherited["sign"].tolist() == links["sign"][inherited["parent_link"]].tolist()
    assert abs((new["sign"] == -1).mean() - 0.3) < 4 * np.sqrt(0.3 * 0.7 / len(new))
    assert net.at(100).with_signs(0.3, seed=5) == net.with_signs(0.3, seed=5).at(100)


def test_signs_that_are_known_stay(start):
    assert start.with_signs(repressing=0).links["sign"].tolist() == [1, 1, -1, 1]
    symbols = LAC.annotate(links=table(source="crp", target=["crp", "lacZ"], sign=["+", "?"]))
    assert symbols.with_signs(repressing=1).links["sign"].tolist() == [-1, -1, 1, -1]
    with pytest.warns(UserWarning, match='"strong", which do not say whether'):
        words = LAC.annotate(links=table(source=["crp"], target=["crp"], sign=["strong"]))
    with pytest.raises(gs.InputError, match="values other than 1 and -1"):
        words.with_signs()
