"""How the time of each ready-made question grows with the network, on the smallest default heap."""

import os
import warnings
from functools import partial
from unittest import mock

import numpy as np
import pandas as pd
from benchmarks.timing import duration, race, ratio, timed

import genesim as gs
from genesim.events import DuplicateGenome, Grow, Rewire
from genesim.server import PrivateServer

MODEL = gs.Model(0.5, 0.5, loss_in=0.3, loss_out=0.3)  # Its links grow about as fast as its genes.
SIZES = (2_000, 20_000)
GENES_PER_GROUP = 8
LONG_SECONDS = 3  # A question that takes longer is timed only once.


def store(db, genes):
    """Store a fork with signs and a history of several events, and the same with paralog groups."""
    net = gs.simulate(MODEL, genes * 8 // 10, start="random:100:300", seed=1).with_signs(seed=1)
    source = db.save(f"source-{genes}", net, replace=True)
    fork = source.fork(f"fork-{genes}", seed=2, replace=True)
    fork.evolve(DuplicateGenome(0.12), Rewire(0.1), Grow(genes))
    net = fork.load()
    names = net.genes.sort_values("family")["name"]
    groups = pd.DataFrame(
        {"group": (np.arange(genes) // GENES_PER_GROUP).astype(str), "gene": names}
    )
    grouped = db.save(f"groups-{genes}", net.annotate(paralogs=groups), replace=True)
    return fork, grouped, choose_genes(net)


def choose_genes(net):
    """Choose the TF with the most targets, its youngest link, and a TF of the same family."""
    links, genes = net.links, net.genes
    hub = int(links["source"].value_counts().idxmax())
    family = int(genes["family"][hub])
    other = int(genes.query("family == @family and is_tf")["id"].max())
    target = int(links.query("source == @hub")["target"].iloc[-1])
    ids = {"gene": hub, "other": other, "founder": family, "family": family}
    return ids | {"source": hub, "target": target}


def list_cases():
    """Give each question without a limit, and again with its default limit or with groups."""
    for query in map(gs.read_query, gs.queries()["query"]):
        choices = [False] * ("groups" not in query.needs)
        for grouped in choices + [True] * bool({"groups", "relatives"} & {*query.needs}):
            for limit in ["all", *[None] * ("limit" in query.parameters)]:
                yield query, grouped, limit


def time_case(stored, query, grouped, limit):
    """Give a row whose ratio says how many times as long the larger network takes."""
    needed = [name for name, parameter in query.parameters.items() if parameter.required]
    needed = {*needed, *next(iter(query.either), ())} - {"run"}
    contenders = [
        partial(
            runs[grouped].query, query.name, limit=limit, **{name: ids[name] for name in needed}
        )
        for *runs, ids in stored
    ]
    contenders[0]()  # Neo4j plans it.
    (small, few), (large, many) = map(timed, contenders)
    if large < LONG_SECONDS:
        (small, few), (large, many) = race(*contenders, rounds=3)
    work = f"`{query.name}`{' with groups' * grouped}{', default limit' * (limit is None)}"
    against = f"itself at a tenth of {SIZES[1]:,} genes; {len(many):,} rows against {len(few):,}"
    return work, against, duration(large), duration(small), ratio(large / small)


def growth(_):
    """A ratio should be 15 at most, unless the rows grow faster than that."""
    PrivateServer().stop()  # The heap is set when it starts.
    try:
        with (
            mock.patch.dict(os.environ, GENESIM_HEAP="1g"),
            gs.connect(progress=False) as db,
            warnings.catch_warnings(),
        ):
            warnings.filterwarnings("ignore", "The limit is")
            stored = [store(db, genes) for genes in SIZES]
            for case in list_cases():
                yield time_case(stored, *case)
    finally:
        PrivateServer().stop()
