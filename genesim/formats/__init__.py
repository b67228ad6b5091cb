"""Networks from files and to files. `catalogue` lists the formats."""

from genesim.formats.graphs import to_networkx, to_py2neo
from genesim.formats.outgoing.outputs import Written
from genesim.formats.reading import read
from genesim.formats.spreadsheet import guard_formulas
from genesim.formats.writing import write

__all__ = ["Written", "guard_formulas", "read", "to_networkx", "to_py2neo", "write"]
