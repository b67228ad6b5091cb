"""A private Neo4j that needs no Docker, Java or root. It knows nothing of genes."""

from genesim.server.private import Address, PrivateServer, Status

__all__ = ["Address", "PrivateServer", "Status"]
