"""Motifs found the slow way, by trying every choice of genes, and networks to find them in."""

from collections import Counter
from itertools import combinations, permutations

import numpy as np
import pandas as pd

import genesim as gs


def network_of(pairs):
    return gs.Network.from_links(pd.DataFrame(pairs, columns=["source", "target"], dtype=int))


def random_network(genes, density, seed):
    """Each ordered pair is linked by chance, so there are self-loops and mutual pairs."""
    rng = np.random.default_rng(seed)
    return network_of(rng.permutation(np.argwhere(rng.random((genes, genes)) < density)))


def published(path, columns=("source", "target")):
    frame = pd.read_csv(path, sep=r"\s+", header=None, usecols=[0, 1], names=columns, dtype=str)
    return gs.Network.from_links(frame)


def links_of(net):
    """Each link's row, by its source and target."""
    return {(link.source, link.target): link for link in net.links.itertuples()}


def _found(links, candidates, wanted, induced):
    for genes in candidates:
        pairs = [(genes[source], genes[target]) for source, target in wanted]
        if all(pair in links for pair in pairs):
            among = sum(pair in links for pair in permutations(genes, 2))
            if not induced or among == len(pairs):
                yield genes, [links[pair] for pair in pairs]


def feed_forward_loops(net, induced):
    """The genes (x, y, z) of each, with the links xy, yz and xz."""
    candidates = permutations(range(net.gene_count), 3)
    return list(_found(links_of(net), candidates, [(0, 1), (1, 2), (0, 2)], induced))


def feedback_loops(net, induced):
    """The genes (x, y, z) of each, the lowest id first, with the links xy, yz and zx."""
    candidates = (g for g in permutations(range(net.gene_count), 3) if g[0] == min(g))
    return list(_found(links_of(net), candidates, [(0, 1), (1, 2), (2, 0)], induced))


def tally_origins(net, motifs):
    """A motif's first two genes are its regulators, and its last two its targets."""
    family, tally = net.genes["family"].tolist(), Counter()
    for genes, links in motifs:
        families = [family[gene] for gene in genes]
        tally["count"] += 1
        tally[max(links, key=lambda link: link.id).origin] += 1
        tally["paralogs"] += len(set(families)) < len(families)
        tally["paralogous_regulators"] += families[0] == families[1]
        tally["paralogous_targets"] += families[-2] == families[-1]
    return tally


def bi_fans(net, induced):
    """The regulators a < b and the targets c < d of each, with the links ac, ad, bc and bd."""
    links, genes = links_of(net), range(net.gene_count)
    candidates = (
        (a, b, c, d)
        for a, b in combinations(genes, 2)
        for c, d in combinations([g for g in genes if (a, g) in links and g not in (a, b)], 2)
    )
    return list(_found(links, candidates, [(0, 2), (0, 3), (1, 2), (1, 3)], induced))
