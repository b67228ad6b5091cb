"""Networks from files and to files. `catalogue` lists the formats."""

from genesim.formats.reading import read

__all__ = ["read"]
