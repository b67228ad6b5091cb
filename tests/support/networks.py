"""Small networks, and comparing them."""

import pandas as pd
from pandas.testing import assert_frame_equal

import genesim as gs

MODEL = gs.Model(c_in=0.4, c_out=0.5, innovation=gs.Constant(p=0.02))
LOSING = gs.Model(0.5, 0.5, gs.Constant(p=0.02), loss_in=0.7, loss_out=0.5)


def network_of(*pairs):
    return gs.Network.from_links(pd.DataFrame(pairs, columns=["source", "target"]))


def assert_same_network(actual, expected):
    assert_frame_equal(actual.genes, expected.genes)
    assert_frame_equal(actual.links, expected.links)
    assert actual == expected  # This also covers lost links and paralog groups.


def count(db, pattern):
    return db.cypher(f"MATCH {pattern} RETURN count(*) AS n")["n"][0]
