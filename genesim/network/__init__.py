"""A network in memory: its columns, its gene names, its provenance and what makes it valid."""

from genesim.network.network import Network, check_network, check_step

__all__ = ["Network", "checked_network", "checked_step"]
