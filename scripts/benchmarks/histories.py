"""Events, forks and paralog groups in Neo4j, each beside the nearest plain work."""

import itertools
import statistics
import tempfile
import warnings
from functools import partial

import numpy as np
import pandas as pd
from benchmarks.memory import MODEL
from benchmarks.scale import CONNECT, Stage
from benchmarks.timing import duration, race, time_row, timed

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


READ_PAIRS = "pairs = gs.read_paralogs('pairs.tsv')"
MANY_PAIRS = {
    "reading": Stage(READ_PAIRS),
    "`run.annotate`": Stage("db.run('a').annotate(paralogs=pairs)", f"{CONNECT}; {READ_PAIRS}"),
    "`run.load`": Stage("net = db.run('a').load()", CONNECT, "assert len(net.paralogs) == genes"),
    "`homologous_links`, with that load": Stage(
        "gs.homologous_links(db.run('a'), seed=1)", CONNECT
    ),
}


def many_pairs(_):
    """20,000 genes in families of about 150, each listed as all its pairs in both directions.

    The memory is the client's peak. Set GENESIM_HEAP=1G for the smallest default server.
    """
    net = gs.simulate(MODEL, 20_000, seed=1)
    genes = pd.DataFrame({"gene": net.genes["name"], "family": np.arange(20_000) // 150})
    pairs = genes.merge(genes, on="family").query("gene_x != gene_y").drop(columns="family")
    pairs.columns = ["Gene name", "Human paralogue associated gene name"]
    with gs.connect(**QUIET) as db, tempfile.TemporaryDirectory() as folder:
        pairs.to_csv(f"{folder}/pairs.tsv", sep="\t", index=False)
        run = db.save("a", net, **QUIET)
        for work, stage in MANY_PAIRS.items():
            # A stage knows the number of rows as `genes`. Each row is one membership.
            seconds, peak = stage.measured(len(pairs), folder)
            cost = f"{duration(seconds)}, {peak / 1e6:.0f} MB"
            yield f"{len(pairs):,} rows of pairs: {work}", "", cost, "", ""
        run.delete(**QUIET)
