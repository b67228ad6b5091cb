"""The paralog groups as the explorer shows them, which is not always as they are stored."""

import numpy as np

from genesim.analysis.relatives import find_relatives
from genesim.network import Network
from genesim.network.annotations import Paralogs

MOST_MEMBERSHIPS = 200_000


def join_pairs(network: Network) -> Paralogs | None:
    """Make one group of each family that was given as all its pairs, as BioMart gives them.

    Everyone keeps the same relatives, but the family gets one disc and not one for each pair.
    """
    paralogs = network.columns.annotations.paralogs
    if paralogs is None:
        return None
    set_of, names = find_relatives(network)[0].set_of, network.columns.names
    is_pair = np.bincount(paralogs.group) == 2
    ends = set_of[paralogs.gene[is_pair[paralogs.group]]].reshape(-1, 2)
    within, sizes = ends[:, 0] == ends[:, 1], np.bincount(set_of)
    pair_counts = np.bincount(ends[within, 0], minlength=len(sizes))
    is_joined = (sizes > 2) & (pair_counts == sizes * (sizes - 1) // 2)
    if not is_joined.any():
        return paralogs
    is_replaced = np.zeros(len(is_pair), bool)
    is_replaced[is_pair] = within & is_joined[ends[:, 0]]
    kept, members = ~is_replaced[paralogs.group], np.flatnonzero(is_joined[set_of])
    _, first, family = np.unique(set_of[members], return_index=True, return_inverse=True)
    titles = [
        f"{names.between(gene, gene + 1)[0]} and {sizes[set_of[gene]] - 1:,} relatives"
        for gene in members[first].tolist()
    ]
    return Paralogs.from_memberships(
        np.r_[
            np.array(paralogs.names, object)[paralogs.group[kept]], np.array(titles, object)[family]
        ],
        np.r_[paralogs.gene[kept], members],
    )


def keep_largest(paralogs: Paralogs) -> Paralogs | None:
    """Keep the largest groups, as many as a page has room for."""
    sizes = np.bincount(paralogs.group)
    order = np.argsort(-sizes, kind="stable")
    kept = np.isin(paralogs.group, order[sizes[order].cumsum() <= MOST_MEMBERSHIPS])
    names = np.array(paralogs.names, object)[paralogs.group[kept]]
    return Paralogs.from_memberships(names, paralogs.gene[kept])
