"""Work that needs no database."""

from functools import partial

import igraph
import networkx as nx
from benchmarks.timing import race, rate_row, time_row, timed

import genesim as gs
from genesim.events import Duplicate, DuplicateGenome, Innovate, RemoveLink, Rewire

MODEL = gs.Model(c_in=0.4, c_out=0.4)


def grown(model, genes, seeds):
    """Count the links that were made, whether or not they were lost again."""
    networks = (gs.simulate(model, genes, seed=seed, progress=False) for seed in seeds)
    return sum(len(net.columns.history.step) for net in networks)


def _with_frames(genes, seeds):
    networks = (gs.simulate(MODEL, genes, seed=seed, progress=False) for seed in seeds)
    return sum(len(net.links) for net in networks if len(net.genes))


def _networkx(genes, seeds):
    return sum(nx.duplication_divergence_graph(genes, 0.4, seed=s).number_of_edges() for s in seeds)


def growth(_):
    peer = "networkx `duplication_divergence_graph`"
    ours, framed, theirs = race(
        partial(grown, MODEL, 2000, range(200)),
        partial(_with_frames, 2000, range(200)),
        partial(_networkx, 2000, range(20)),
    )
    yield rate_row("`simulate`, 2,000 genes", peer, ours, theirs)
    yield rate_row("the same, and both DataFrames", peer, framed, theirs)
    [ours] = race(partial(grown, MODEL, 100_000, range(5)))
    theirs = timed(partial(_networkx, 100_000, [0]))  # a minute or so, so only once
    yield rate_row("`simulate`, 100,000 genes", peer, ours, theirs)
    ours, theirs = race(
        partial(grown, MODEL, 10**6, [0]),
        lambda: igraph.Graph.Barabasi(10**6, 4, directed=True).ecount(),
        rounds=3,
    )
    yield rate_row("`simulate`, a million genes", "igraph `Barabasi`", ours, theirs)


def innovation(_):
    """Time each innovation rule, and loss, beside the same growth without it."""
    models = {
        f"`{rule}`": gs.Model(0.4, 0.4, rule)
        for rule in (gs.Constant(p=0.005), gs.RichGetsRicher(n0=3000))
    }
    models["`loss_in` = `loss_out` = 0.5"] = gs.Model(0.4, 0.4, loss_in=0.5, loss_out=0.5)
    growths = (partial(grown, model, 2000, range(100)) for model in [MODEL, *models.values()])
    plain, *others = race(*growths, rounds=25)
    for name, ours in zip(models, others, strict=True):
        yield rate_row(f"`simulate`, 2,000 genes, {name}", "genesim without it", ours, plain)


def _tried(net, event, times):
    for seed in range(times):
        net.evolve(event, seed=seed)


def evolution(_):
    """Time one event that is tried on a network, as in a loop that accepts or rejects it."""
    net, times = gs.simulate(MODEL, 2000, seed=1), 50
    source, target = net.links[["source", "target"]].iloc[-1].tolist()
    events = [Innovate(target, target), RemoveLink(source, target), Duplicate(source)]
    events += [Rewire(0.01), DuplicateGenome(0.12)]
    trials = (partial(_tried, net, event, times) for event in events)
    (growth, _), *others = race(partial(grown, MODEL, 2000, [1] * times), *trials, rounds=25)
    for event, (ours, _) in zip(events, others, strict=True):
        work = f"one `{type(event).__name__}` on 2,000 genes"
        yield time_row(work, "`simulate` of those genes", ours / times, growth / times)
    old = net
    for seed in range(10_000):
        old = old.evolve(Rewire(0), seed=seed)
    trials = (partial(_tried, start, events[0], times) for start in (old, net))
    (late, _), (early, _) = race(*trials, rounds=25)
    yield time_row("one event after 10,000 others", "the first", late / times, early / times)


def triads(network):
    graph = igraph.Graph(network.links[["source", "target"]].to_numpy().tolist(), directed=True)
    names = [name for name in gs.count_motifs(network).index if name != "bi-fan"]
    (ours, counts), (theirs, census) = race(
        lambda: gs.count_motifs(network, names), graph.simplify().triad_census, rounds=15
    )
    assert counts.tolist() == [census[name] for name in names]
    yield time_row("triad census", "igraph `triad_census`", ours, theirs)


def _swept(replicates, workers):
    model = gs.preset("yeast").model
    options = {"genes": 2000, "start": "star", "seed": 1, "progress": False}
    gs.sweep(model, replicates=replicates, workers=workers, **options)


def sweep(_):
    [(ours, _), (alone, _)] = race(*(partial(_swept, 30_000, n) for n in (2, 1)), rounds=3)
    yield time_row("`sweep` of 30,000 networks, two cores", "one core", ours, alone)
