"""The model as the paper words it, a coin for every pair of genes: the kernel's oracle."""

import random
from collections import Counter
from math import exp

import genesim as gs


def plain_growth(model, genes, start_genes, start_links, seed):
    """Gives the links with their origins, the TFs and the number of attempts."""
    rng = random.Random(seed)
    links = dict.fromkeys(start_links, "start")
    tfs = {source for source, _ in links}
    size, inert, attempts = start_genes, set(), 0
    while size < genes:
        attempts += 1
        parent, copy = rng.randrange(size), size
        new = dict.fromkeys(_inherited(model, links, parent, copy, rng), "inherited")
        is_tf = parent in tfs and any(source == copy for source, _ in new)
        alive = [gene for gene in range(size + 1) if gene not in inert]
        if parent in inert:
            pass
        elif isinstance(model.innovation, gs.Constant):
            offers = [(tf, copy) for tf in sorted(tfs)] + [(copy, gene) for gene in alive if is_tf]
            for pair in offers:
                if rng.random() < model.innovation.p:
                    new.setdefault(pair, "innovated")
        elif isinstance(model.innovation, gs.RichGetsRicher):
            _enrich(model.innovation.n0, links, new, alive, rng)
        if new or model.keep_inert:
            links |= new
            for pair in _lost(model, links, new, parent, copy, rng):
                del links[pair]
            size += 1
            tfs |= {copy} if is_tf else set()
            inert |= set() if new else {copy}
    return links, tfs, attempts


def _inherited(model, links, parent, copy, rng):
    for source, target in links:
        if target == parent and rng.random() < model.c_in:
            yield source, copy
        if source == parent and rng.random() < model.c_out:
            yield copy, target
        if source == target == parent and rng.random() < model.c_in * model.c_out:
            yield copy, copy


def _lost(model, links, new, parent, copy, rng):
    inputs = [(a, b) for a, b in links if b == parent and a != copy]
    outputs = [(a, b) for a, b in links if a == parent and b != copy]
    lost = []
    for side, heirs, chance in (
        (inputs, [(a, copy) for a, _ in inputs], model.loss_in),
        (outputs, [(copy, b) for _, b in outputs], model.loss_out),
    ):
        going = [
            (a, b)
            for (a, b), heir in zip(side, heirs, strict=True)
            if chance and a != b and new.get(heir) == "inherited" and rng.random() < chance
        ]
        if going and len(going) == len(side):
            going.remove(rng.choice(going))
        lost += going
    return lost


def _enrich(n0, links, new, alive, rng):
    copy, inputs = alive[-1], Counter(target for _, target in links)
    for gene in alive[:-1]:
        if rng.random() < 1 - exp(-(1 + inputs[gene]) / n0):
            new.setdefault((copy, gene), "innovated")
    gains = Counter([copy, *(target for _, target in new)])
    while gains:
        found = [
            (source, target)
            for target, gain in gains.items()
            for source in alive
            if (source, target) not in links
            and (source, target) not in new
            and rng.random() < 1 - exp(-gain / n0)
        ]
        new |= dict.fromkeys(found, "innovated")
        gains = Counter(target for _, target in found)
