"""The files that are being written, and the network as the Arrow tables that writers share."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO, Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from genesim.errors import InputError
from genesim.formats.incoming.inputs import quoted
from genesim.formats.tabular.grid import TEXT, Texts, as_text, first, matching
from genesim.network import Network, frames, schema

Rows = Any  # an Arrow table; pyarrow has no types

BATCH = 2**17  # rows at a time, so that writing needs little more memory than the network


@dataclass
class Written:
    """What `write` did."""

    paths: list[Path]
    format: str
    notes: list[str] = field(default_factory=list)
    cut: pd.DataFrame | None = field(default=None, repr=False)  # links left out to break cycles


@dataclass
class Output:
    """What a writer is given: its open files, and the report to add to."""

    files: Sequence[IO[bytes]]
    report: Written

    def text(self, text: str) -> None:
        self.files[0].write(text.encode())

    def lines(self, *parts: object) -> None:
        """Write a line a row. Each part is a column, or one text for all rows."""
        lines = joined(*parts, "\n")
        whole = pa.LargeListArray.from_arrays([0, len(lines)], lines)
        self.files[0].write(pc.binary_join(whole, pa.scalar("", TEXT))[0].as_buffer())


def joined(*parts: Any) -> Texts:
    """The parts side by side as text; missing where any part is missing."""
    texts = [pa.scalar(part, TEXT) if isinstance(part, str) else as_text(part) for part in parts]
    return pc.binary_join_element_wise(*texts, pa.scalar("", TEXT))


def gene_names(network: Network) -> Texts:
    return network.columns.names.column(network.gene_count)


def one_line_names(network: Network, format: str) -> Texts:
    """The names, for a format that has no way to quote a tab or a line break."""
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
    """The links in batches; one empty batch if there are none."""
    for start in range(0, max(network.link_count, 1), BATCH):
        yield frames.link_table(network.columns, slice(start, start + BATCH))


def linkless(network: Network) -> schema.Ids:
    alone = np.ones(network.gene_count, bool)
    alone[network.columns.links.source] = alone[network.columns.links.target] = False
    return np.flatnonzero(alone).astype(np.int32)
