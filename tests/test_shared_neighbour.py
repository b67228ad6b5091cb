"""The shared-neighbour rule against its definition. A mean may be off by four standard errors."""

import json
import math
import random
import subprocess
import sys
from collections import Counter

import pandas as pd
import pytest

import genesim as gs
from tests.support.networks import assert_same_network, network_of
from tests.support.plain import _inherited

START = [(0, 0), (0, 1), (1, 0), (1, 2), (3, 2), (3, 3)]
RULE = gs.SharedNeighbour(p=0.02, strength=4)


def offers(links, tfs, copy):
    """Each link that the copy might innovate, with the paths of two links between its ends."""
    steps = [step for a, b in links if a != b for step in ((a, b), (b, a))]
    neighbours = [there for here, there in steps if here == copy]
    paths = Counter(there for near in neighbours for here, there in steps if here == near)
    paths[copy] = 0
    inputs = {(tf, copy): paths[tf] for tf in sorted(tfs)}
    outputs = {(copy, gene): paths[gene] for gene in range(copy + 1) if copy in tfs}
    return {pair: count for pair, count in (inputs | outputs).items() if pair not in links}


def chance(paths):
    return 1 - (1 - RULE.p) ** (1 + RULE.strength * paths)


def plain_growth(model, genes, seed):
    rng, links = random.Random(seed), dict.fromkeys(START, "start")
    tfs, copy = {source for source, _ in START}, 4
    while copy < genes:
        parent = rng.randrange(copy)
        new = dict.fromkeys(_inherited(model, links, parent, copy, rng), "inherited")
        if parent in tfs and any(source == copy for source, _ in new):
            tfs.add(copy)
        for pair, paths in offers(links | new, tfs, copy).items():
            if rng.random() < chance(paths):
                new[pair] = "innovated"
        links |= new
        copy += bool(new)
    return links, len(tfs)


def links_of(net):
    return zip(*(net.links[key].tolist() for key in ("source", "target", "origin")), strict=True)


def figures(links, tfs):
    return {
        "links": len(links),
        "innovated": sum(origin == "innovated" for origin in links.values()),
        "tfs": tfs,
        "self-loops": sum(a == b for a, b in links),
        "mutual": sum((b, a) in links for a, b in links),
        "shortcuts": sum((a, c) in links for a, b in links for via, c in links if via == b),
    }


def test_means_agree_with_a_plain_simulator():
    model, start = gs.Model(0.3, 0.6, RULE), network_of(*START)

    def compiled(seed):
        net = gs.simulate(model, genes=15, start=start, seed=seed)
        return figures({(a, b): origin for a, b, origin in links_of(net)}, net.genes.is_tf.sum())

    ours = pd.DataFrame(map(compiled, range(500)))
    plain = pd.DataFrame(figures(*plain_growth(model, 15, seed)) for seed in range(500))
    off = (ours.mean() - plain.mean()) / (ours.sem() ** 2 + plain.sem() ** 2) ** 0.5
    assert (off.abs() < 4).all(), off


def test_a_pair_is_linked_as_often_as_its_paths_say():
    model, start = gs.Model(0.3, 0.6, RULE), network_of(*START)
    offered, made = Counter(), Counter()
    for seed in range(400):
        net = gs.simulate(model, genes=20, start=start, seed=seed)
        links, tfs = list(links_of(net)), net.genes.id[net.genes.is_tf].tolist()
        for copy in range(4, 20):
            own = {(a, b): origin for a, b, origin in links if max(a, b) == copy}
            inherited = {pair for pair, origin in own.items() if origin == "inherited"}
            if not inherited:  # such a copy is only seen when it was lucky
                continue
            before = {(a, b) for a, b, _ in links if max(a, b) < copy} | inherited
            for (a, b), paths in offers(before, {tf for tf in tfs if tf <= copy}, copy).items():
                kind = a == copy, b == copy, paths
                offered[kind] += 1
                made[kind] += (a, b) in own
    common = [kind for kind, count in offered.items() if count > 200]
    assert {(True, True, 0), (True, False, 0), (True, False, 5), (False, True, 5)} <= {*common}
    for kind in common:
        tries, p = offered[kind], chance(kind[-1])
        assert abs(made[kind] - tries * p) < 4 * math.sqrt(tries * p * (1 - p)), kind


def test_a_great_strength_closes_every_inherited_path_and_no_other():
    model = gs.Model(1, 1, gs.SharedNeighbour(p=1e-15, strength=1e18))
    chain = [(0, 0), (0, 1), (1, 2), (2, 3), (3, 4), (4, 5)]
    expected = {
        0: {(6, 2), (2, 6), (1, 6)},
        1: {(6, 1), (1, 6), (6, 3), (3, 6)},
        2: {(6, 0), (0, 6), (6, 2), (2, 6), (6, 4), (4, 6)},
        3: {(6, 1), (1, 6), (6, 3), (3, 6), (6, 5)},
        4: {(6, 2), (2, 6), (6, 4), (4, 6)},
        5: {(3, 6)},
    }
    found = {}
    for seed in range(40):
        net = gs.simulate(model, genes=7, start=network_of(*chain), seed=seed)
        innovated = {(a, b) for a, b, origin in links_of(net) if origin == "innovated"}
        found[net.genes.parent[6]] = innovated
    assert found == expected


@pytest.mark.parametrize("start", ["random", "star"])
@pytest.mark.parametrize("keep_inert", [False, True])
@pytest.mark.parametrize(("p", "strength"), [(0.02, 0), (0, 0), (1, 0), (0, 5), (1, 5)])
def test_without_strength_or_without_doubt_it_is_the_constant_model(p, strength, keep_inert, start):
    ours, constant = (
        gs.simulate(gs.Model(0.3, 0.5, rule, keep_inert), genes=250, start=start, seed=7)
        for rule in (gs.SharedNeighbour(p, strength), gs.Constant(p))
    )
    assert_same_network(ours, constant)
    assert ours.attempts == constant.attempts


def test_only_tfs_innovate_even_where_other_genes_regulate():
    start = network_of(*START)
    net = gs.simulate(gs.Model(0.3, 0.6, RULE), genes=100, start=start, tfs=[0], seed=1)
    from_tf = net.genes.is_tf.to_numpy(bool)[net.links.source]
    innovated = (net.links.origin == "innovated").to_numpy(bool)
    assert innovated.any()
    assert not from_tf.all()
    assert from_tf[innovated].all()


def test_provenance_replays_in_a_process_that_never_named_the_rule():
    net = gs.simulate(gs.Model(0.3, 0.6, RULE), genes=60, seed=1)
    record = {"rule": "shared-neighbour", "parameters": {"p": 0.02, "strength": 4}}
    assert net.provenance["model"]["innovation"] == record
    script = "import genesim, json; print(genesim.replay(json.loads(input())).link_count)"
    command = [sys.executable, "-c", script]
    replayed = subprocess.check_output(command, input=json.dumps(net.provenance), text=True)
    assert int(replayed) == net.link_count


def test_a_setting_that_cannot_grow_is_refused():
    with pytest.raises(gs.InputError, match="cannot grow"):
        gs.simulate(gs.Model(0, 0, gs.SharedNeighbour(p=0, strength=9)), genes=20)


@pytest.mark.parametrize(
    ("p", "strength", "message"),
    [
        (5, 1, "p is 5, but it is a probability"),
        (0.1, -1, "strength is -1, but it must be a finite number, 0 or more"),
        (0.1, math.inf, "strength is inf"),
        (0.1, math.nan, "strength is nan"),
        (0.1, "high", "strength is 'high', but it must be a number"),
    ],
)
def test_bad_parameters_are_refused(p, strength, message):
    with pytest.raises(gs.InputError, match=message):
        gs.SharedNeighbour(p, strength)
