"""Networks from files and to files. `catalogue` lists the formats."""

from genesim.formats.reading import read
from genesim.formats.writing import write

__all__ = ["read", "write"]
