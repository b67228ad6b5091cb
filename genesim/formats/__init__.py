"""Networks from files and to files. `dispatch` lists the formats.

`native` holds genesim's own lossless files, `foreign` reads what others wrote, and `export` writes
for other programs. The modules beside them are what they share.
"""

from typing import TYPE_CHECKING

import lazy_loader

if TYPE_CHECKING:
    from genesim.formats.dispatch import check_write as check_write
    from genesim.formats.dispatch import read as read
    from genesim.formats.dispatch import write as write
    from genesim.formats.export.graph_tools import to_py2neo as to_py2neo
    from genesim.formats.foreign.annotation_tables import (
        read_annotation_table as read_annotation_table,
    )
    from genesim.formats.foreign.orthologs import read_orthologs as read_orthologs
    from genesim.formats.foreign.paralogs import read_paralogs as read_paralogs
    from genesim.formats.native.networkx_graph import from_networkx as from_networkx
    from genesim.formats.native.networkx_graph import to_networkx as to_networkx
    from genesim.formats.output_file import Written as Written
    from genesim.formats.spreadsheet import guard_formulas as guard_formulas
else:
    __getattr__, __dir__, __all__ = lazy_loader.attach(
        __name__,
        submod_attrs={
            "dispatch": ["check_write", "read", "write"],
            "export.graph_tools": ["to_py2neo"],
            "foreign.annotation_tables": ["read_annotation_table"],
            "foreign.orthologs": ["read_orthologs"],
            "foreign.paralogs": ["read_paralogs"],
            "native.networkx_graph": ["from_networkx", "to_networkx"],
            "output_file": ["Written"],
            "spreadsheet": ["guard_formulas"],
        },
    )
