"""What the writers share: their open files, the network as Arrow tables, and XML markup."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path
from typing import IO, Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from genesim.errors import InputError
from genesim.formats.grid import TEXT, Texts, as_text, first, matching
from genesim.formats.input_file import quoted
from genesim.network import Network, frames, schema
from genesim.network.annotations import type_of

Rows = Any  # an Arrow table; pyarrow has no types

ENDS = ("source", "target")
NEWEST_FORMAT = max(column.since for column in (*schema.GENES.columns, *schema.LINKS.columns))
BATCH = 2**17  # rows at a time, so that writing needs little more memory than the network


@dataclass
class Written:
    """What `Network.write` did.

    Attributes
    ----------
    paths : list of pathlib.Path
        The files of the format. Only SERGIO's has more than one.
    format : str
        The name of the format, such as ``"csv"``.
    notes : list of str
        Sentences on what the format added or left out.
    cut : pandas.DataFrame or None
        For SERGIO, the ``id``, ``source`` and ``target`` of each link that was left out to break a
        cycle.
    companions : list of pathlib.Path
        For SERGIO, the two files that go with its own: the genes' names by id, and the ground truth
        of exactly the links that were exported.
    """

    paths: list[Path]
    format: str
    notes: list[str] = field(default_factory=list)
    cut: pd.DataFrame | None = field(default=None, repr=False)
    companions: list[Path] = field(default_factory=list)


@dataclass
class Output:
    """What a writer is given: its open files, and the report to add to."""

    files: Sequence[IO[bytes]]
    report: Written

    def text(self, text: str) -> None:
        self.files[0].write(text.encode())

    def note_left_out(self, network: Network, attributes: Collection[str] | None = ()) -> None:
        """Say what a format leaves out. It keeps the link `attributes`, or all if that is None."""
        annotations = network.columns.annotations
        others = [*annotations.genes, *annotations.links.keys() - set(attributes or ())]
        left_out = {
            "attributes": attributes is not None and others,
            "paralog groups": annotations.paralogs,
            "aliases": annotations.aliases,
            "lost links": network.columns.has_lost_links,
        }
        if named := [name for name, has_any in left_out.items() if has_any]:
            self.report.notes.append(
                f"This format leaves out its {' and '.join(named)}. "
                "CSV, Parquet and GraphML keep everything."
            )

    def lines(self, *parts: object) -> None:
        """Write a line a row. Each part is a column, or one text for all rows."""
        lines = joined(*parts, "\n")
        whole = pa.LargeListArray.from_arrays([0, len(lines)], lines)
        self.files[0].write(pc.binary_join(whole, pa.scalar("", TEXT))[0].as_buffer())


def joined(*parts: Any) -> Texts:
    """Join the parts row by row as text. A row is missing where any of its parts is."""
    texts = [pa.scalar(part, TEXT) if isinstance(part, str) else as_text(part) for part in parts]
    return pc.binary_join_element_wise(*texts, pa.scalar("", TEXT))


def gene_names(network: Network) -> Texts:
    return network.columns.names.column(network.gene_count)


def one_line_names(network: Network, format: str) -> Texts:
    """Give the names for a format that has no way to quote a tab or a line break."""
    names = gene_names(network)
    if (gene := first(matching(names, r"[\t\r\n]"))) is not None:
        raise InputError(
            f"The name {quoted(names[gene].as_py())} holds a tab or a line break, which {format} "
            "cannot. Write CSV, Parquet or GraphML instead."
        )
    return names


def gene_table(network: Network) -> Rows:
    return frames.gene_table(network.columns)


def link_tables(network: Network) -> Iterator[Rows]:
    """Give the links that exist in batches, or one empty batch if there are none."""
    ids = network.columns.link_ids if network.columns.has_lost_links else range(network.link_count)
    for start, stop in pairwise([0, *ids[BATCH::BATCH], None]):
        yield frames.link_table(network.columns, slice(start, stop))


def present_values(tables: Iterable[Rows]) -> Iterator[dict[str, Any]]:
    """Give each row as a dict of plain values, without those that are missing."""
    for table in tables:
        names = table.column_names
        for row in zip(*(column.to_pylist() for column in table.columns), strict=True):
            yield {name: value for name, value in zip(names, row, strict=True) if value is not None}


def linkless(network: Network) -> schema.Ids:
    alone = np.ones(network.gene_count, bool)
    alone[network.columns.links.source] = alone[network.columns.links.target] = False
    return np.flatnonzero(alone).astype(np.int32)


DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n'
FORBIDDEN = r"[\x00-\x08\x0b\x0c\x0e-\x1f\x{fffe}\x{ffff}]"  # XML has no way to write these

_XML_TYPES = {"integer": "long", "float": "double", "boolean": "boolean", "text": "string"}

# A parser would turn a raw tab or line break into a space.
_ESCAPES = {"&": "amp", "<": "lt", ">": "gt", '"': "quot", "\t": "#9", "\n": "#10", "\r": "#13"}


def xml_types(table: schema.Table[Any], network: Network) -> dict[str, str]:
    """Give the XML type of each column that is not part of a node's or an edge's own tag."""
    annotations = network.columns.annotations
    attributes = annotations.genes if table is schema.GENES else annotations.links
    types: dict[str, str] = {
        column.name: column.type
        for column in table.columns_in(network.columns.format)
        if column.name not in ("id", *ENDS, "lost")
    }
    types |= {name: type_of(values) for name, values in attributes.items()}
    return {name: _XML_TYPES[type] for name, type in types.items()}


def escaped(texts: Texts) -> Texts:
    for character, entity in _ESCAPES.items():
        texts = pc.replace_substring(texts, character, f"&{entity};")
    return pc.replace_substring_regex(texts, FORBIDDEN, "\ufffd")


def escaped_name(name: str) -> str:
    return str(escaped(pa.array([name], TEXT))[0])


def node_tables(network: Network) -> Iterator[Rows]:
    """Give the genes in batches, with users' values spelled for XML."""
    genes = _spell(gene_table(network), ["name", *network.columns.annotations.genes])
    return (genes.slice(start, BATCH) for start in range(0, len(genes), BATCH))


def edge_tables(network: Network) -> Iterator[Rows]:
    """Give the links in batches, with users' values spelled for XML."""
    return (_spell(rows, network.columns.annotations.links) for rows in link_tables(network))


def _spell(rows: Rows, names: Collection[str]) -> Rows:
    for name in names:
        values = rows[name]
        if values.type == TEXT:
            values = escaped(values)
        elif pa.types.is_floating(values.type):
            # Cytoscape and Gephi parse numbers as Java does, which knows neither inf nor INF.
            values = pc.replace_substring(as_text(values), "inf", "Infinity")
        rows = rows.set_column(rows.column_names.index(name), name, values)
    return rows


def optional(before: str, values: pa.Array, after: str) -> Texts:
    """Make an element for each value, and nothing where the value is missing."""
    return joined(before, values, after).fill_null("")
