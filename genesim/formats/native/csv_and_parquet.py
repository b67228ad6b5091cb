"""genesim's own CSV: the lineage table, and its record in the first cells of a last column."""

import re
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from genesim.formats import limits, lineage
from genesim.formats.incoming.inputs import Input
from genesim.formats.lineage import RECORD, EditedError, whole_numbers
from genesim.formats.outgoing.outputs import Output
from genesim.formats.spreadsheet import guarded_texts, unguarded_texts
from genesim.formats.tabular import lineage_table
from genesim.formats.tabular.grid import TEXT, mask
from genesim.formats.tabular.headers import Table
from genesim.formats.tabular.lineage_table import COLUMNS, ENDS
from genesim.network import Network
from genesim.network.schema import NONE

Batch = dict[str, Any]  # some rows, as Arrow arrays by heading

_TYPES = {
    name: TEXT if name in (*ENDS, *lineage.LINK_WORDS, RECORD) else pa.int32()
    for name in (*COLUMNS, RECORD)
}
_CELL_LENGTH = 30_000  # a spreadsheet's cell holds 32,767 characters
_BLOCK_BYTES = 4 * limits.MEBIBYTE  # read at a time


def write_csv(network: Network, output: Output) -> None:
    _write_delimited(network, output, ",")


def write_tsv(network: Network, output: Output) -> None:
    _write_delimited(network, output, "\t")


def _write_delimited(network: Network, output: Output, separator: str) -> None:
    record = lineage_table.record_text(network)
    length = max(_CELL_LENGTH, -(-len(record) // max(network.link_count, 1)))
    pieces = [record[start : start + length] for start in range(0, len(record), length)]
    cells = guarded_texts(pa.array(pieces, TEXT))
    options = csv.WriteOptions(include_header=False, delimiter=separator)
    output.text(_header(separator))
    for table in lineage_table.tables(network, guard=True):
        if not len(table):  # a network without links still needs a row for its record
            table = table.take(pa.nulls(1, pa.int64()))
        here, cells = cells[: len(table)], cells[len(table) :]
        column = pa.concat_arrays([here, pa.nulls(len(table) - len(here), TEXT)])
        csv.write_csv(table.append_column(RECORD, column), output.files[0], options)


def _header(separator: str) -> str:
    return separator.join(_TYPES) + "\n"


def read_untouched(file: Input) -> Network | None:
    """The quick way in, for a file that no other program has saved again."""
    separator = next((s for s in ",\t" if file.head.startswith(_header(s).encode())), None)
    if separator is None or file.options.encoding:
        return None
    with lineage.restoring(file):
        try:
            return _from_cells(file, _batches(file, separator), file.most_bytes // len(COLUMNS))
        except pa.ArrowInvalid:  # the general reader copes, or names the line
            return None


def _batches(file: Input, separator: str) -> Iterator[Batch]:
    header = _header(separator).encode()
    for number, block in enumerate(_blocks(file)):
        table = csv.read_csv(
            pa.py_buffer(header + block if number else block),
            csv.ReadOptions(block_size=min(len(header) + len(block), 2**31 - 1), use_threads=False),
            csv.ParseOptions(delimiter=separator, newlines_in_values=True),
            csv.ConvertOptions(column_types=_TYPES, null_values=[""]),
        )
        yield {name: table[name] for name in _TYPES}


def _blocks(file: Input) -> Iterator[bytearray]:
    """The file in whole lines. A cut at a line break inside a name leaves an invalid row."""
    block = bytearray()
    for chunk in file.chunks():
        end = chunk.rfind(b"\n") + 1
        if end and len(block) + end >= _BLOCK_BYTES:
            block += chunk[:end]
            yield block
            block = bytearray(chunk[end:])
        else:
            block += chunk
    yield block


def read_resaved(file: Input, table: Table) -> Network | None:
    """An export that has been through a spreadsheet, pandas or R; None if it is not one."""
    places = {re.sub(r"[\s.-]+", "_", name.lower()): i for i, name in enumerate(table.header)}
    places |= {name: table.header.index(name) for name in _TYPES if name in table.header}
    missing = _TYPES.keys() - places.keys()
    if len(missing) > len(_TYPES) / 2:
        return None
    if missing or not file.options.keeps_lineage:
        lineage.note_lineage_dropped(file)
        return None
    if file.guessed_encoding:
        file.doubt("it was read as Windows-1252. If names look wrong, give --encoding.")
    columns = {name: table.body.untrimmed_column(places[name]) for name in _TYPES}
    with lineage.restoring(file):
        return _from_cells(file, iter([columns]), len(table.body))


def _from_cells(file: Input, batches: Iterator[Batch], most_rows: int) -> Network:
    text, first_batches = _record_text(batches)
    if not text.startswith("{"):
        raise EditedError(f'The record in its column "{RECORD}" is missing.')
    record = lineage.parsed_record(file, text)
    return lineage_table.restored(record, _links(chain(first_batches, batches)), most_rows)


def _record_text(batches: Iterator[Batch]) -> tuple[str, list[Batch]]:
    """Also the batches that were read for it: all of them, if the rows have changed places."""
    taken, pieces, rows, in_order = [], list[tuple[int, str]](), 0, True
    for batch in batches:
        taken.append(batch)
        ids = whole_numbers(batch["id"])
        filled = mask(pc.invert(pc.is_in(batch[RECORD], pa.array(["", "NA"], TEXT))))
        pieces += zip(
            ids[filled], unguarded_texts(batch[RECORD].filter(filled)).to_pylist(), strict=True
        )
        in_order &= np.array_equal(ids, np.arange(rows, rows := rows + len(ids)))
        if in_order and not filled.all():
            break
    return "".join(text for _, text in sorted(pieces)), taken


def _links(batches: Iterable[Batch]) -> Iterator[Batch]:
    """Without blank rows, and with the names as they were before they were guarded."""
    for batch in batches:
        blank = mask(pc.equal(batch["source"], "")) & (whole_numbers(batch["id"]) == NONE)
        if blank.any():
            batch = {name: column.filter(~blank) for name, column in batch.items()}
        yield batch | {end: unguarded_texts(batch[end]) for end in ENDS}
