"""Signs as tables give them: in words, as weights, and as two flags."""

import json
import re
import warnings

import pandas as pd
import pytest
from pandas import NA

import genesim as gs
from tests.support.files import advice_in, read_quietly, read_with_warnings, saved

pytestmark = pytest.mark.filterwarnings("error")


def signs_of(*rows):
    """Give the signs of the links whose rows have these signs, a list for each link."""
    cells = [(f"g{link}", sign) for link, signs in enumerate(rows) for sign in signs]
    table = pd.DataFrame(cells, columns=["target", "sign"]).assign(source="tf")
    return gs.Network.from_links(table, attributes=True).links["sign"].tolist()


@pytest.mark.parametrize(
    ("activates", "represses"),
    [
        ("Activation", "Repression"),
        ("activator", "repressor"),
        ("UP", "down"),
        ("stimulates", "inhibition"),
        ("up-regulates quantity by repression", "down-regulates activity"),
        ("positive", "Negative regulation"),
        ("Activation;Unknown", "inactivation"),
        ("->", "-|"),
        ("1", "-0.5"),
        ("0,5", "-1,5"),
        (0.25, -3),
    ],
)
def test_words_and_weights_become_one_and_minus_one(activates, represses):
    assert signs_of([activates], [represses], [None]) == [1, -1, NA]


@pytest.mark.parametrize(
    ("up", "down", "unknown", "expected"),
    [
        ("up", "down", "Unknown", [1, -1, NA, NA]),
        (2.5, -0.1, 0, [1, -1, NA, NA]),
        (1, -1, 0, [1, -1, 0, NA]),
        ("+", "-", "?", ["+", "-", "?", NA]),
    ],
)
def test_unknown_cancels_nothing_and_both_ways_is_no_sign(up, down, unknown, expected):
    with pytest.warns(UserWarning, match='1 repeated link disagree on "sign"'):
        found = signs_of([up, unknown], [unknown, down, down], [unknown], [up, unknown, down])
    assert found == expected


def test_plus_and_minus_stay_as_they_are_also_beside_a_word_for_unknown():
    assert signs_of(["+"], ["-"], ["+-"]) == ["+", "-", "+-"]
    assert signs_of(["+"], ["-"], ["unknown"]) == ["+", "-", NA]


@pytest.mark.parametrize(
    ("cells", "expected", "doubt"),
    [
        (["up", "not repressed", "-"], [1, NA, NA], '"not repressed"'),
        (["up", "dual"], [1, NA], "both ways"),
        ([1, 2, 3], [1, 2, 3], "does not say which links repress"),
        (["A", "R"], ["A", "R"], 'such as "A", which do not say whether'),
        ([0.5, 2], [1, 1], "all were taken for activation"),
    ],
)
def test_what_is_no_clear_sign_is_said(cells, expected, doubt):
    with pytest.warns(UserWarning, match=doubt):
        assert signs_of(*([cell] for cell in cells)) == expected


OMNIPATH = """source,target,is_stimulation,is_inhibition,consensus_stimulation,consensus_inhibition
a,x,True,False,True,False
a,y,False,True,False,True
a,z,False,False,False,False
b,x,True,True,False,True
"""


@pytest.mark.parametrize(
    ("rename", "last"),
    [
        ({}, NA),
        ({"is_stimulation": "sign"}, NA),
        ({"is_stimulation": "sign", "is_inhibition": "sign"}, NA),
        ({"consensus_inhibition": "sign"}, -1),
    ],
)
def test_two_flags_make_a_sign_by_every_way_in(rename, last, tmp_path):
    path = saved(tmp_path, OMNIPATH)
    bare = gs.read(path)
    warnings.filterwarnings("ignore", ".*said to act both ways have no sign: 1")
    for net in (
        gs.read(path, attributes=True, rename=rename),
        gs.Network.from_links(pd.read_csv(path), attributes=rename or True),
        bare.annotate(links=path, rename=rename),
    ):
        assert net.links["sign"].tolist() == [1, -1, NA, last]


@pytest.mark.parametrize("text", [OMNIPATH, "a\tx\tActivation\t11\na\ty\tRepression\t12\n"])
def test_signs_that_were_left_out_are_pointed_out_with_advice_that_works(text, tmp_path):
    path = saved(tmp_path, text)
    notes = " ".join(read_quietly(path).provenance["imported"]["notes"])
    [column] = re.findall(r"--rename (\w+)=sign", notes)
    assert read_with_warnings(path, rename={column: "sign"})[0].links["sign"][:2].tolist() == [
        1,
        -1,
    ]


def test_a_heading_in_capitals_is_not_taken_for_the_sign_in_silence(tmp_path):
    path = saved(tmp_path, "TF,Target,Sign\na,x,up\na,y,down\n")
    _, doubts = read_with_warnings(path, attributes=True)
    assert gs.read(path, **advice_in(doubts)[0]).links["sign"].tolist() == [1, -1]


def test_signs_in_words_can_be_added_to_plus_and_minus():
    links = pd.DataFrame({"source": "a", "target": ["x", "y"], "sign": ["-", "?"]})
    net = gs.Network.from_links(links, attributes=True)
    assert net.annotate(links=links[1:].assign(sign="up")).links["sign"].tolist() == [-1, 1]


@pytest.mark.parametrize("name", ["trrust_rawdata.human.tsv", "trrust_rawdata.mouse.tsv"])
def test_trrusts_signs_are_the_expected_ones(name, species):
    expected = json.loads((species / "expected.json").read_text())[name]["signs"]
    net, doubts = read_with_warnings(species / name, rename={"interaction": "sign"})
    counts = net.links["sign"].fillna(0).value_counts().to_dict()
    neither = expected["unknown"] + expected["both"]
    assert counts == {1: expected["activating"], -1: expected["repressing"], 0: neither}
    assert re.fullmatch(f".*the rows of {expected['both']} repeated links disagree.*", doubts)
