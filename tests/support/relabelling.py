"""The same links under other names, in another order."""

import numpy as np

import genesim as gs


def relabelled(net, seed=0):
    random = np.random.default_rng(seed)
    names = np.array([f"x{number}" for number in random.permutation(net.gene_count)])
    links = net.links[["source", "target"]].sample(frac=1, random_state=seed)
    return gs.Network.from_links(links.map(names.__getitem__))
