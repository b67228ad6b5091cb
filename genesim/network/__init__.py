"""A network in memory: its columns, its gene names, its provenance and what makes it valid."""

from genesim.network.network import (
    Network,
    StoredNetwork,
    advise_on_network,
    check_network,
    check_step,
    network_of,
    warn_of_edits,
)

__all__ = [
    "Network",
    "StoredNetwork",
    "advise_on_network",
    "check_network",
    "check_step",
    "network_of",
    "warn_of_edits",
]
