"""Text and values as XML, for the GraphML and GEXF writers."""

from collections.abc import Iterator

import pyarrow as pa
import pyarrow.compute as pc

from genesim.formats.outgoing import outputs
from genesim.formats.outgoing.outputs import Rows, joined
from genesim.formats.tabular.grid import Texts

DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n'
FORBIDDEN = r"[\x00-\x08\x0b\x0c\x0e-\x1f\x{fffe}\x{ffff}]"  # XML has no way to write these

NODE_TYPES = {
    "name": "string",
    "family": "long",
    "parent": "long",
    "generation": "long",
    "step": "long",
    "is_tf": "boolean",
    "tf_lineage": "long",
}
EDGE_TYPES = {
    "origin": "string",
    "step": "long",
    "inherited_as": "string",
    "parent_link": "long",
    "root_origin": "string",
}

# A parser would turn a raw tab or line break into a space.
_ESCAPES = {"&": "amp", "<": "lt", ">": "gt", '"': "quot", "\t": "#9", "\n": "#10", "\r": "#13"}


def escaped(texts: Texts) -> Texts:
    for character, entity in _ESCAPES.items():
        texts = pc.replace_substring(texts, character, f"&{entity};")
    return pc.replace_substring_regex(texts, FORBIDDEN, "\ufffd")


def node_tables(genes: Rows) -> Iterator[Rows]:
    """The genes in batches, with their names escaped."""
    genes = genes.set_column(genes.column_names.index("name"), "name", escaped(genes["name"]))
    return (genes.slice(start, outputs.BATCH) for start in range(0, len(genes), outputs.BATCH))


def optional(before: str, values: pa.Array, after: str) -> Texts:
    """An element for each value, and nothing where the value is missing."""
    return joined(before, values, after).fill_null("")
