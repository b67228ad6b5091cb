"""The part of a network that a browser can hold and draw."""

from typing import NamedTuple

import numpy as np

from genesim.network import Network, schema
from genesim.network.names import Names
from genesim.network.schema import NONE, Ids

MOST_GENES = 8_000
MOST_LINKS = 30_000


class Part(NamedTuple):
    network: Network
    ids: Ids  # the id that each of its genes has in the run
    is_sample: bool  # chosen from the start network, and not a state that the run has been in


def drawable(network: Network) -> Part:
    """The latest state within the limits or, if even the start is too large, a sample of that."""
    limits = (network.columns.genes.step, MOST_GENES), (network.columns.links.step, MOST_LINKS)
    too_late = min(
        (int(steps[most]) for steps, most in limits if len(steps) > most),
        default=network.last_step + 1,
    )
    if too_late == 0:
        return _best_connected(network.at(0))
    past = network.at(too_late - 1)
    return Part(past, np.arange(past.gene_count, dtype=np.int32), is_sample=False)


def _best_connected(start: Network) -> Part:
    """As many of the founders with the most links as fit, and all the links among them."""
    source, target = start.columns.links.source, start.columns.links.target
    degree = np.bincount(np.r_[source, target], minlength=start.gene_count)
    rank = np.argsort(np.argsort(-degree, kind="stable"))
    joins_at = np.maximum(rank[source], rank[target])
    size = MOST_GENES
    if len(joins_at) > MOST_LINKS:
        size = min(size, int(np.sort(joins_at)[MOST_LINKS]))
    ids, kept = np.flatnonzero(rank < size).astype(np.int32), joins_at < size
    columns = schema.founder_arrays(
        len(ids),
        ids.searchsorted(source[kept]),
        ids.searchsorted(target[kept]),
        tfs=np.flatnonzero(start.columns.genes.tf_lineage[ids] != NONE),
    )
    names = start.columns.names.between(0, start.gene_count)
    sample = Network(*columns, Names([names[gene] for gene in ids]), start.columns.provenance)
    return Part(sample, ids, is_sample=True)
