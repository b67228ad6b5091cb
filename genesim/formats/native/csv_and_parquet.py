"""genesim's own CSV and Parquet files.

CSV keeps the record in the first cells of a last column, and Parquet keeps it in its metadata.
"""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import chain, product
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq
from pyarrow import csv

from genesim.formats import limits, output_file, parquet_file
from genesim.formats.grid import TEXT, Grid, mask
from genesim.formats.input_file import Input
from genesim.formats.native import lineage
from genesim.formats.native.lineage import ENDS, RECORD, EditedError, whole_numbers
from genesim.formats.output_file import Output
from genesim.formats.spreadsheet import guarded_texts, unguarded_texts
from genesim.network import Network
from genesim.network.schema import NONE

Batch = dict[str, Any]  # some rows, as Arrow arrays by heading

_CELL_LENGTH = 30_000  # a spreadsheet's cell holds 32,767 characters
_BLOCK_BYTES = 4 * limits.MEBIBYTE  # read at a time


def write_csv(network: Network, output: Output) -> None:
    _write_delimited(network, output, ",")


def write_tsv(network: Network, output: Output) -> None:
    _write_delimited(network, output, "\t")


def _write_delimited(network: Network, output: Output, separator: str) -> None:
    record = lineage.table_record(network)
    length = max(_CELL_LENGTH, -(-len(record) // max(network.link_count, 1)))
    pieces = [record[start : start + length] for start in range(0, len(record), length)]
    cells = guarded_texts(pa.array(pieces, TEXT))
    options = csv.WriteOptions(include_header=False, delimiter=separator)
    format, annotations = network.columns.format, network.columns.annotations
    attributes = lineage.attribute_headings(format, annotations.genes, annotations.links).values()
    in_quotes = (it.replace('"', '""') for it in guarded_texts(pa.array(attributes, TEXT)).tolist())
    headings = [*lineage.table_columns(format), *(f'"{it}"' for it in in_quotes), RECORD]
    output.text(f"{separator.join(headings)}\n")
    for table in lineage.link_rows(network, guard=True):
        if not len(table):  # a network without links still needs a row for its record
            table = table.take(pa.nulls(1, pa.int64()))
        here, cells = cells[: len(table)], cells[len(table) :]
        column = pa.concat_arrays([here, pa.nulls(len(table) - len(here), TEXT)])
        csv.write_csv(table.append_column(RECORD, column), output.files[0], options)


def _types(format: int) -> dict[str, Any]:
    return lineage.table_columns(format) | {RECORD: TEXT}


def read_untouched(file: Input) -> Network | None:
    """The quick way in, for a file that no other program has saved again."""
    if parquet_file.is_parquet(file):
        return _read_parquet(file)
    layouts = product(range(1, output_file.NEWEST_FORMAT + 1), ",\t")
    found = next(filter(None, (_match_header(file, *layout) for layout in layouts)), None)
    if found is None or file.options.encoding:
        return None
    with lineage.restoring(file):
        try:
            return _from_cells(file, _batches(file, *found), file.most_bytes // len(_types(1)))
        except pa.ArrowInvalid:  # The general reader copes, or names the line.
            return None


def _match_header(file: Input, format: int, separator: str) -> tuple[bytes, str, Any] | None:
    """Give the header, the separator and the types, if the file begins just as ours do."""
    own = separator.join(lineage.table_columns(format))
    match = re.match(
        f'{own}(?:{separator}"(?:[^"]|"")+")*{separator}{RECORD}\n'.encode(), file.head
    )
    return match and (match[0], separator, lineage.table_columns(format))


def _batches(file: Input, header: bytes, separator: str, types: dict[str, Any]) -> Iterator[Batch]:
    parsing = csv.ParseOptions(delimiter=separator, newlines_in_values=True)
    headings = csv.read_csv(pa.py_buffer(header), parse_options=parsing).column_names
    converting = csv.ConvertOptions(
        column_types=dict.fromkeys(headings, TEXT) | types, null_values=[""]
    )
    for number, block in enumerate(_blocks(file)):
        table = csv.read_csv(
            pa.py_buffer(header + block if number else block),
            csv.ReadOptions(block_size=min(len(header) + len(block), 2**31 - 1), use_threads=False),
            parsing,
            converting,
        )
        yield dict(zip(_unguard(headings), table.columns, strict=True))


def _unguard(headings: Sequence[str]) -> list[str]:
    return list(unguarded_texts(pa.array(headings, TEXT)).tolist())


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


def read_resaved(file: Input, header: Sequence[str], body: Grid) -> Network | None:
    """An export that has been through a spreadsheet, pandas or R; None if it is not one."""
    known = _types(output_file.NEWEST_FORMAT)
    places = {re.sub(r"[\s.-]+", "_", name.lower()): i for i, name in enumerate(header)}
    places |= {name: header.index(name) for name in known if name in header}
    missing = _types(1).keys() - places.keys()
    if len(missing) > len(_types(1)) / 2:
        return None
    if missing or not file.options.keeps_lineage:
        lineage.note_lineage_dropped(file)
        return None
    if file.guessed_encoding:
        file.doubt("it was read as Windows-1252. If names look wrong, give --encoding.")
    wanted = {name: place for place, name in enumerate(_unguard(header))}
    wanted |= {name: places[name] for name in known if name in places}
    columns = {name: body.untrimmed_column(place) for name, place in wanted.items()}
    with lineage.restoring(file):
        return _from_cells(file, iter([columns]), len(body))


def _from_cells(file: Input, batches: Iterator[Batch], most_rows: int) -> Network:
    text, first_batches = _record_text(batches)
    if not text.startswith("{"):
        raise EditedError(f'The record in its column "{RECORD}" is missing.')
    record = lineage.parsed_record(file, text)
    rows = _links(chain(first_batches, batches), lineage.recorded_headings(record).values())
    return lineage.restore_table(file, record, rows, most_rows)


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


def _links(batches: Iterable[Batch], attributes: Collection[str]) -> Iterator[Batch]:
    """Drop blank rows, and restore users' text to what it was before it was guarded."""
    for batch in batches:
        blank = mask(pc.equal(batch["source"], "")) & (whole_numbers(batch["id"]) == NONE)
        if blank.any():
            batch = {name: column.filter(~blank) for name, column in batch.items()}
        # Another program may have respelled a heading, as R does with spaces and punctuation.
        spelled = {_letters(name): name for name in batch if name not in attributes}
        found = {
            it: it if it in batch else spelled.get(_letters(it)) for it in (*ENDS, *attributes)
        }
        yield batch | {name: unguarded_texts(batch[it]) for name, it in found.items() if it}


def _letters(heading: str) -> str:
    return re.sub(r"[\W_]", ".", heading.strip().lower())


def write_parquet(network: Network, output: Output) -> None:
    tables = lineage.link_rows(network, guard=False)
    first = next(tables)
    # Only text gets a dictionary, because ids are too many for one to pay.
    texts = [column.name for column in first.schema if column.type == TEXT]
    with pq.ParquetWriter(
        output.files[0], first.schema, compression="zstd", use_dictionary=texts
    ) as writer:
        for table in chain([first], tables):
            writer.write_table(table)
        writer.add_key_value_metadata({RECORD: lineage.table_record(network)})


def _read_parquet(file: Input) -> Network | None:
    with parquet_file.open_parquet(file) as parquet:
        record = (parquet.metadata.metadata or {}).get(RECORD.encode())
        if record is None:
            return None
        with lineage.restoring(file):
            parsed = lineage.parsed_record(file, record)
            rows = parquet_file.count_rows(parquet.metadata)
            return lineage.restore_table(file, parsed, _parquet_batches(file, parquet), rows)


def _parquet_batches(file: Input, parquet: Any) -> Iterator[Batch]:
    sizes = Counter[str]()
    for batch in parquet.iter_batches(output_file.BATCH, use_threads=False):
        table = pa.table(batch)
        for name in table.column_names:
            sizes[name] += parquet_file.spelled_out_size(table[name])
            file.check_unpacked_size(sizes[name])
        yield {name: parquet_file.spell_out(table[name]) for name in table.column_names}
