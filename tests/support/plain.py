"""The model as the paper words it, a coin for every pair of genes: the kernel's oracle."""

import random
from collections import Counter
from math import exp

import genesim as gs
from genesim.events import Duplicate, DuplicateGenome, Grow, Innovate, RemoveLink, Rewire


class PlainNetwork:
    """`links` gives the origin of each pair that is linked now."""

    def __init__(self, model, genes, links, seed):
        self.model, self.size, self.rng = model, genes, random.Random(seed)
        self.links = dict.fromkeys(links, "start")
        self.tfs = {source for source, _ in links}
        self.inert, self.attempts, self.lost, self.ohnologs = set(), 0, 0, []

    def apply(self, event):
        match event:
            case Grow(genes):
                while self.size < genes:
                    self._attempt(self.rng.randrange(self.size), self.model.innovation)
            case Duplicate(gene):
                while not self._attempt(gene, None):
                    pass
            case DuplicateGenome(retained):
                self._duplicate_genome(retained)
            case Innovate(source, target):
                self.links[source, target] = "innovated"
            case RemoveLink(source, target):
                self._lose((source, target))
            case Rewire(share):
                self._rewire(share)
        return self

    def _attempt(self, parent, rule):
        model, links, rng, copy = self.model, self.links, self.rng, self.size
        self.attempts += 1
        new = dict.fromkeys(_inherited(model, links, parent, copy, rng), "inherited")
        is_tf = parent in self.tfs and any(source == copy for source, _ in new)
        alive = [gene for gene in range(copy + 1) if gene not in self.inert]
        if parent in self.inert:
            pass
        elif isinstance(rule, gs.Constant):
            inputs = [(tf, copy) for tf in sorted(self.tfs)]
            for pair in inputs + [(copy, gene) for gene in alive if is_tf]:
                if rng.random() < rule.p:
                    new.setdefault(pair, "innovated")
        elif isinstance(rule, gs.RichGetsRicher):
            _enrich(rule.n0, links, new, alive, rng)
        if not (new or model.keep_inert):
            return False
        links |= new
        for pair in _lost(model, links, new, parent, copy, rng):
            self._lose(pair)
        self.size += 1
        self.tfs |= {copy} if is_tf else set()
        self.inert |= set() if new else {copy}
        return True

    def _duplicate_genome(self, retained):
        for gene in self.rng.sample(range(self.size), self.size):
            if self.rng.random() < retained and self._attempt(gene, None):
                self.ohnologs.append((gene, self.size - 1))

    def _rewire(self, share):
        before, rng = set(self.links), self.rng
        chosen = [pair for pair in self.links if rng.random() < share]
        for regulator in sorted({source for source, _ in chosen}):
            free = [
                gene
                for gene in range(self.size)
                if (regulator, gene) not in before and gene not in self.inert
            ]
            own = [pair for pair in chosen if pair[0] == regulator]
            count = min(len(own), len(free))
            for pair, gene in zip(rng.sample(own, count), rng.sample(free, count), strict=True):
                self._lose(pair)
                self.links[regulator, gene] = "innovated"

    def _lose(self, pair):
        del self.links[pair]
        self.lost += 1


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
