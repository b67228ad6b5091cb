"""Events, forks and paralog groups in Neo4j, each beside the nearest plain work."""

import itertools
import statistics
import warnings
from functools import partial

import numpy as np
import pandas as pd
from benchmarks.memory import MODEL
from benchmarks.timing import race, time_row, timed

import genesim as gs
from genesim.events import DuplicateGenome, Innovate, RemoveLink

QUIET = {"progress": False}
ROUNDS = 3


def _count_rows(net):
    return net.gene_count + len(net.columns.history.step)


def _back_and_forth(net, count):
    """Small events that can be repeated for ever: links are removed and made again."""
    ends = itertools.cycle(net.links[["source", "target"]].to_numpy().tolist())
    pairs = itertools.islice(ends, count // 2)
    return [event(*pair) for pair in pairs for event in (RemoveLink, Innovate)]


def evolve(_):
    with gs.connect(**QUIET) as db:
        net = gs.simulate(MODEL, 2000, seed=1)
        run, events = db.save("ours", net, **QUIET), _back_and_forth(net, 1000)
        (ours, _), (theirs, _) = race(
            lambda: run.evolve(*events, **QUIET),
            lambda: [run.evolve(event, **QUIET) for event in events],
            rounds=1,
        )
        yield time_row("1,000 small events in one `run.evolve`", "one call each", ours, theirs)

        fresh = db.save("peer", net, **QUIET).evolve(*events[:2], **QUIET)
        run.evolve(*_back_and_forth(net, 6000), **QUIET)
        (ours, _), (theirs, _) = race(
            *(
                lambda each=each: [each.evolve(event, **QUIET) for event in events[:50]]
                for each in (run, fresh)
            )
        )
        yield time_row("One event after 10,000", "one of the first 300", ours / 50, theirs / 50)
        for stored in (run, fresh):
            stored.delete(**QUIET)
        yield from _duplicate_and_fork(db)


def _duplicate_and_fork(db):
    """The run that is duplicated comes from a new handle, so the time includes loading it."""
    before = gs.simulate(MODEL, 5000, seed=1)
    after = before.evolve(DuplicateGenome(1))
    large = gs.simulate(MODEL, 20_000, seed=1)
    births = np.sort(np.concatenate([large.genes["step"], large.links["step"]]))
    peer = large.at(births[_count_rows(after) - _count_rows(before)])
    turns = []
    for _ in range(ROUNDS + 1):
        run = db.save("ours", before, **QUIET)
        works = [
            lambda run=run: run.evolve(DuplicateGenome(1), **QUIET),
            lambda: db.save("peer", peer, **QUIET),
            lambda run=run: run.fork("fork", **QUIET),
            lambda: db.save("copy", after, **QUIET),
        ]
        turns.append([timed(work) for work in works])
        for _, stored in turns[-1]:
            stored.delete(**QUIET)
    times = [
        statistics.median(seconds for seconds, _ in work) for work in zip(*turns[1:], strict=True)
    ]
    against = "`db.save` of as many rows"
    yield time_row("Storing a genome duplication of 5,000 genes", against, *times[:2])
    yield time_row("`run.fork` of the result", against, *times[2:])


def groups(_):
    net, rng = gs.simulate(MODEL, 20_000, seed=1), np.random.default_rng(1)
    names = net.genes["name"].to_numpy()

    def pairs():
        genes = np.concatenate([names, np.roll(names, rng.integers(1, len(names)))])
        return pd.DataFrame({"group": [f"pair {row}" for row in range(20_000)] * 2, "gene": genes})

    with gs.connect(**QUIET) as db, warnings.catch_warnings(action="ignore"):
        turns = []
        for _ in range(ROUNDS + 1):
            run = db.save("ours", net, **QUIET)
            turns.append([timed(partial(run.annotate, paralogs=pairs()))[0] for _ in range(2)])
            run.delete(**QUIET)
    first, again = np.median(turns[1:], axis=0)
    yield time_row("Replacing 20,000 groups", "writing them the first time", again, first)
