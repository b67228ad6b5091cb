"""Prints a digest of one network for each feature of growth, by calls that every release has."""

import hashlib

import pandas as pd

import genesim as gs

LOSS = {"loss_in": 0.7, "loss_out": 0.4}
BY_HAND = [
    {"step": 21, "event": "duplicate", "gene": 0},
    {"step": 22, "event": "innovate", "source": 3, "target": 4},
    {"step": 90, "event": "innovate", "source": 7, "target": 7},
    {"step": 91, "event": "duplicate", "gene": 7},
]


def grow(rule=None, start="random", genes=1000, tfs=None, **more):
    return gs.simulate(gs.Model(0.2, 0.5, rule, **more), genes, start=start, seed=2006, tfs=tfs)


def with_events_by_hand(rule, **more):
    return gs.replay(grow(rule, "star:20", 400, **more).provenance | {"by_hand": BY_HAND})


def annotated_start():
    links = {"source": ["crp", "crp", "lacI", "g9"], "target": ["crp", "lacZ", "lacZ", "lacI"]}
    start = gs.Network.from_links(pd.DataFrame(links | {"sign": [1, 1, -1, 1]}), attributes=True)
    return start.annotate(
        genes=pd.DataFrame({"name": ["crp", "lacZ"], "essential": [True, False]}),
        paralogs=pd.DataFrame({"group": "helix", "gene": ["crp", "lacI"]}),
    )


def networks():
    yield "duplication", grow()
    yield "constant", grow(gs.Constant(0.005), "star")
    yield "rich", grow(gs.RichGetsRicher(3000), "random:20:30")
    yield "large", grow(gs.RichGetsRicher(300_000), genes=30_000)
    yield "inert", grow(gs.Constant(0.005), keep_inert=True)
    yield "inert-rich", grow(gs.RichGetsRicher(3000), keep_inert=True, **LOSS)
    yield "neighbour", grow(gs.SharedNeighbour(0.002, 2), "star")
    yield "loss", grow(gs.Constant(0.005), "star", **LOSS)
    yield "loss-rich", grow(gs.RichGetsRicher(3000), **LOSS)
    yield "loss-neighbour", grow(gs.SharedNeighbour(0.002, 2), **LOSS)
    yield "by-hand", with_events_by_hand(gs.Constant(0.005))
    yield "by-hand-loss", with_events_by_hand(gs.RichGetsRicher(1000), **LOSS)
    yield "annotated", grow(gs.Constant(0.01), annotated_start(), 300, ["crp", "g9"], **LOSS)


def digest(*tables):
    text = "".join(table.to_csv(lineterminator=";") for table in tables)
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def describe():
    return [
        f"{name} {digest(net.genes, net.links)} {digest(net.lost_links, net.paralogs)[:8]} "
        f"{net.attempts}"
        for name, net in networks()
    ]


if __name__ == "__main__":
    print(*describe(), sep="\n")
