"""Small networks, and comparing them."""

from dataclasses import replace

import pandas as pd
from pandas.testing import assert_frame_equal

import genesim as gs
from genesim.events import Duplicate, DuplicateGenome, Grow, Innovate, RemoveLink, Rewire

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


def eventful(model=LOSING, genes=40, seed=1, start="star:8"):
    """A history with all six events, a new seed and a new model. It ends near 3 × genes."""
    net = gs.simulate(model, genes, start=start, seed=seed)
    net = net.evolve(DuplicateGenome(0.5), Rewire(0.3), seed=seed + 1)
    source, target = net.links[["source", "target"]].iloc[-1].tolist()
    net = net.evolve(RemoveLink(source, target), Innovate(source, target), Duplicate(source))
    net = net.evolve(Grow(net.gene_count + genes // 2), model=replace(model, c_in=0.3))
    # The youngest gene with a link loses them all, and the last step makes no gene or link.
    gene = net.links[["source", "target"]].to_numpy().max()
    its_links = net.links.query(f"source == {gene} or target == {gene}")
    net = net.evolve(*map(RemoveLink, its_links["source"], its_links["target"]))
    net = net.evolve(DuplicateGenome(0.2), Rewire(0), Grow(2 * net.gene_count + 5 - genes))
    return net.evolve(RemoveLink(*net.links[["source", "target"]].iloc[0].tolist()))
