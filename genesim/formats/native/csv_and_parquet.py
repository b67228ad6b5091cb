"""genesim's own CSV and Parquet files, which have a row for each link.

A row has the columns of the link and of both its genes. Genes without links travel in the record,
so that other programs see nothing but links. CSV keeps the record in the first cells of a last
column, and Parquet keeps it in its metadata.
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
from genesim.formats.native import record as records
from genesim.formats.native.rebuilding import Rebuilder, whole_numbers
from genesim.formats.native.record import RECORD, EditedError, Record, refusing_edits
from genesim.formats.output_file import ENDS, Output, Rows
from genesim.formats.spreadsheet import guarded_texts, unguarded_texts
from genesim.network import Network
from genesim.network.schema import GENES, LINKS, NONE

Batch = dict[str, Any]  # some rows, as Arrow arrays by heading
# For each heading, the end of the link that it describes, or "link", and the name of the column.
Layout = dict[str, tuple[str, str]]

_IMPLIED = (*ENDS, "name", "is_tf", "lost")  # These columns need no heading of their own.
_CELL_LENGTH = 30_000  # a spreadsheet's cell holds 32,767 characters
_BLOCK_BYTES = 4 * limits.MEBIBYTE  # read at a time


def _layout(format: int, of_genes: Iterable[str] = (), of_links: Iterable[str] = ()) -> Layout:
    """Lay out a table of that format version, with these attributes after genesim's own columns."""
    genes = [column.name for column in GENES.columns_in(format) if column.name not in _IMPLIED]
    links = [column.name for column in LINKS.columns_in(format) if column.name not in _IMPLIED]
    layout = {end: (end, "name") for end in ENDS}
    for gene_columns, link_columns in ((genes, links), (list(of_genes), of_links)):
        for owner, name in chain(product(["link"], link_columns), product(ENDS, gene_columns)):
            heading = name if owner == "link" else f"{owner}_{name}"
            while heading in layout or heading == RECORD:
                heading += "_"
            layout[heading] = owner, name
    return layout


def _link_rows(network: Network, *, guard: bool) -> Iterator[Rows]:
    """Give the table in batches. With `guard`, a spreadsheet takes no cell for a formula."""
    annotations, table = network.columns.annotations, output_file.gene_table(network)
    layout = _layout(network.columns.format, annotations.genes, annotations.links)

    def protect(column: Any, is_users: bool = True) -> Any:
        return guarded_texts(column) if guard and is_users and column.type == TEXT else column

    genes = {name: protect(table[name]) for name in table.column_names}
    for links in output_file.link_tables(network):
        cells = [
            protect(links[name], name in annotations.links)
            if owner == "link"
            else genes[name].take(links[owner])
            for owner, name in layout.values()
        ]
        yield pa.table(cells, list(layout))


def _table_record(network: Network) -> str:
    ids, arrays = output_file.linkless(network), GENES.arrays_in(network.columns.format)
    linkless = {"id": ids.tolist(), "name": output_file.gene_names(network).take(ids).tolist()}
    linkless |= {name: getattr(network.columns.genes, name)[ids].tolist() for name in arrays}

    def has_no_row(kind: str, _: str, values: Any) -> Any:
        return kind == "gene" and np.isin(np.arange(len(values)), ids)

    return records.record_text(network, has_no_row, linkless=linkless)


def _recorded_layout(record: Record) -> Layout:
    return _layout(record["format"], record["attributes"]["gene"], record["attributes"]["link"])


def _rebuild(file: Input, record: Record, batches: Iterable[Batch], most_rows: int) -> Network:
    layout, linkless = _recorded_layout(record), record["linkless"]
    rebuilder = Rebuilder(file, record, 2 * most_rows + len(linkless["id"]), most_rows)
    for batch in batches:
        cells: dict[str, Batch] = {owner: {} for owner in ("link", *ENDS)}
        for heading in layout.keys() & batch.keys():
            owner, name = layout[heading]
            cells[owner][name] = batch[heading]
        rebuilder.add("link", cells["link"] | {end: cells[end]["id"] for end in ENDS})
        for end in ENDS:
            rebuilder.add("gene", cells[end])
    numbers = ("id", *GENES.arrays_in(record["format"]))
    arrays = {name: whole_numbers(pa.array(linkless[name], pa.int32())) for name in numbers}
    rebuilder.genes.add_arrays(arrays["id"], pa.array(linkless["name"], TEXT), arrays)
    return rebuilder.finish()


def write_csv(network: Network, output: Output) -> None:
    _write_delimited(network, output, ",")


def write_tsv(network: Network, output: Output) -> None:
    _write_delimited(network, output, "\t")


def _write_delimited(network: Network, output: Output, separator: str) -> None:
    record = _table_record(network)
    length = max(_CELL_LENGTH, -(-len(record) // max(network.link_count, 1)))
    pieces = [record[start : start + length] for start in range(0, len(record), length)]
    cells = guarded_texts(pa.array(pieces, TEXT))
    options = csv.WriteOptions(include_header=False, delimiter=separator)
    format, annotations = network.columns.format, network.columns.annotations
    own = _layout(format)
    users = [*_layout(format, annotations.genes, annotations.links)][len(own) :]
    in_quotes = (text.replace('"', '""') for text in guarded_texts(pa.array(users, TEXT)).tolist())
    headings = [*own, *(f'"{text}"' for text in in_quotes), RECORD]
    output.text(f"{separator.join(headings)}\n")
    for table in _link_rows(network, guard=True):
        if not len(table):  # a network without links still needs a row for its record
            table = table.take(pa.nulls(1, pa.int64()))
        here, cells = cells[: len(table)], cells[len(table) :]
        column = pa.concat_arrays([here, pa.nulls(len(table) - len(here), TEXT)])
        csv.write_csv(table.append_column(RECORD, column), output.files[0], options)


def read_untouched(file: Input) -> Network | None:
    """Read quickly an export that no other program has saved again, and give None for others."""
    if parquet_file.is_parquet(file):
        return _read_parquet(file)
    layouts = product(range(1, output_file.NEWEST_FORMAT + 1), ",\t")
    found = next(filter(None, (_match_header(file, *layout) for layout in layouts)), None)
    if found is None or file.options.encoding:
        return None
    with refusing_edits(file):
        try:
            return _from_cells(file, _batches(file, *found), file.most_bytes // len(_layout(1)))
        except pa.ArrowInvalid:  # The general reader copes, or names the line.
            return None


def _match_header(file: Input, format: int, separator: str) -> tuple[bytes, str, Any] | None:
    """Give the header, the separator and the types, if the file begins just as ours do."""
    layout = _layout(format)
    own = separator.join(layout)
    pattern = f'{own}(?:{separator}"(?:[^"]|"")+")*{separator}{RECORD}\n'
    columns = {column.name: column for column in (*GENES.columns, *LINKS.columns)}
    numbers = [heading for heading, (_, name) in layout.items() if columns[name].type == "integer"]
    match = re.match(pattern.encode(), file.head)
    return match and (match[0], separator, dict.fromkeys(numbers, pa.int32()))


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
    """Give the file in blocks of whole lines. A cut inside a name leaves a row that is invalid."""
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
    """Read an export that has been through a spreadsheet, pandas or R. Give None for others."""
    needed, known = ({*_layout(format), RECORD} for format in (1, output_file.NEWEST_FORMAT))
    places = {re.sub(r"[\s.-]+", "_", name.lower()): i for i, name in enumerate(header)}
    places |= {name: header.index(name) for name in known if name in header}
    missing = needed - places.keys()
    if len(missing) > len(needed) / 2:
        return None
    if missing or not file.options.keeps_lineage:
        records.note_lineage_dropped(file)
        return None
    if file.guessed_encoding:
        file.doubt("it was read as Windows-1252. If names look wrong, give --encoding.")
    wanted = {name: place for place, name in enumerate(_unguard(header))}
    wanted |= {name: places[name] for name in known if name in places}
    columns = {name: body.untrimmed_column(place) for name, place in wanted.items()}
    with refusing_edits(file):
        return _from_cells(file, iter([columns]), len(body))


def _from_cells(file: Input, batches: Iterator[Batch], most_rows: int) -> Network:
    text, first_batches = _record_text(batches)
    if not text.startswith("{"):
        raise EditedError(f'The record in its column "{RECORD}" is missing.')
    record = records.parse_record(text, file.refusal)
    users = {*ENDS, *_recorded_layout(record).keys() - _layout(record["format"]).keys()}
    return _rebuild(file, record, _links(chain(first_batches, batches), users), most_rows)


def _record_text(batches: Iterator[Batch]) -> tuple[str, list[Batch]]:
    """Join the record's pieces. Also give the batches read so far, which is all if rows moved."""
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


def _links(batches: Iterable[Batch], users: Collection[str]) -> Iterator[Batch]:
    """Drop blank rows, and restore users' text to what it was before it was guarded."""
    for batch in batches:
        blank = mask(pc.equal(batch["source"], "")) & (whole_numbers(batch["id"]) == NONE)
        if blank.any():
            batch = {name: column.filter(~blank) for name, column in batch.items()}
        # Another program may have respelled a heading, as R does with spaces and punctuation.
        spelled = {_letters(name): name for name in batch if name not in users}
        found = {name: name if name in batch else spelled.get(_letters(name)) for name in users}
        yield batch | {name: unguarded_texts(batch[own]) for name, own in found.items() if own}


def _letters(heading: str) -> str:
    return re.sub(r"[\W_]", ".", heading.strip().lower())


def write_parquet(network: Network, output: Output) -> None:
    tables = _link_rows(network, guard=False)
    first = next(tables)
    # Only text gets a dictionary, because ids are too many for one to pay.
    texts = [column.name for column in first.schema if column.type == TEXT]
    with pq.ParquetWriter(
        output.files[0], first.schema, compression="zstd", use_dictionary=texts
    ) as writer:
        for table in chain([first], tables):
            writer.write_table(table)
        writer.add_key_value_metadata({RECORD: _table_record(network)})


def _read_parquet(file: Input) -> Network | None:
    with parquet_file.open_parquet(file) as parquet:
        record = (parquet.metadata.metadata or {}).get(RECORD.encode())
        if record is None:
            return None
        with refusing_edits(file):
            parsed = records.parse_record(record, file.refusal)
            rows = parquet_file.count_rows(parquet.metadata)
            return _rebuild(file, parsed, _parquet_batches(file, parquet), rows)


def _parquet_batches(file: Input, parquet: Any) -> Iterator[Batch]:
    sizes = Counter[str]()
    for batch in parquet.iter_batches(output_file.BATCH, use_threads=False):
        table = pa.table(batch)
        for name in table.column_names:
            sizes[name] += parquet_file.spelled_out_size(table[name])
            file.check_unpacked_size(sizes[name])
        yield {name: parquet_file.spell_out(table[name]) for name in table.column_names}
