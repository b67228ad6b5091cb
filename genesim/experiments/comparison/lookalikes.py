"""Networks grown to the size of an observed one.

A list of links cannot show a gene without any, so size here means genes that have a link.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from genesim.errors import InputError
from genesim.growth.budget import Budget
from genesim.growth.engine import Engine, start_network
from genesim.model import Model
from genesim.model.starts import Start, start_size
from genesim.network import Network


def is_linked(network: Network) -> NDArray[np.bool_]:
    linked = np.zeros(network.gene_count, np.bool_)
    linked[network.columns.links.source] = linked[network.columns.links.target] = True
    return linked


def linked_genes(network: Network) -> int:
    return int(np.count_nonzero(is_linked(network)))


class Lookalikes(NamedTuple):
    """What all networks of an ensemble have in common."""

    genes: int
    start: Start
    budget: Budget

    def grown(self, model: Model, seed: int) -> Network:
        """The model's network at the step when `genes` genes have a link.

        If the model keeps inert copies, every gene counts, as it does in `simulate`.
        """
        founders = start_network(model, self.start, seed, tfs=None)
        linkless = 0 if model.keep_inert else founders.gene_count - linked_genes(founders)
        engine = Engine(model, founders, self.genes + linkless)
        engine.grow(self.genes + linkless, self.budget)
        network = engine.network()
        return network.at(_step_with_linked(network, self.genes)) if linkless else network


def check_outgrows(genes: int, start: Start, *, by: int) -> None:
    """Refuse a network that leaves the model fewer than `by` genes to grow."""
    founders = start_size(start)
    if genes < founders + by:
        way_out = (
            "Choose a smaller start, such as star:5" if genes >= 5 + by else "Give a larger one"
        )
        raise InputError(
            f"The network is too small: it has {genes:,} genes with a link, but needs at least "
            f"{founders + by:,}, which is {by} more than the start's {founders:,}. {way_out}."
        )


def _step_with_linked(network: Network, genes: int) -> int:
    """Founders that gain a link on the way bring that step forward."""
    links = network.columns.links
    first_link = np.full(network.gene_count, network.last_step, np.int32)
    for end in (links.source, links.target):
        np.minimum.at(first_link, end, links.step)
    return int(np.partition(first_link, genes - 1)[genes - 1])
