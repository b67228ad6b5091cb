"""genesim's own CSV and Parquet: a row a link, with the lineage of the link and both its genes.

Genes without links travel in the record, so that other programs see nothing but links.
"""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray
from pyarrow import csv

from genesim.arrays import NONE, GeneArrays, Ids
from genesim.formats import lineage
from genesim.formats.incoming.inputs import Input
from genesim.formats.lineage import RECORD, Columns, EditedError, Record, whole_numbers
from genesim.formats.outgoing import outputs
from genesim.formats.outgoing.outputs import Output, Rows
from genesim.formats.spreadsheet import guarded_texts, unguarded_texts
from genesim.formats.tabular.grid import TEXT, Positions, Texts, first, mask, matching
from genesim.formats.tabular.headers import Table
from genesim.network import Network

_ENDS = ("source", "target")
_OF_LINK = ("id", "origin", "step", "inherited_as", "parent_link", "root_origin")
_OF_GENE = ("id", *GeneArrays._fields)
COLUMNS = (*_ENDS, *_OF_LINK, *(f"{end}_{name}" for end in _ENDS for name in _OF_GENE))

_TYPES = {
    name: TEXT if name in (*_ENDS, *lineage.LINK_WORDS, RECORD) else pa.int32()
    for name in (*COLUMNS, RECORD)
}
_CELL_LENGTH = 30_000  # a spreadsheet's cell holds 32,767 characters
_BLOCK_BYTES = 2**26  # a row must fit in a block, and a network with few links has long rows


def tables(network: Network, *, guard: bool) -> Iterator[Rows]:
    genes = outputs.gene_table(network)
    names = guarded_texts(genes["name"]) if guard else genes["name"]
    for links in outputs.link_tables(network):
        ends = [names.take(links[end]) for end in _ENDS]
        of_genes = [genes[name].take(links[end]) for end in _ENDS for name in _OF_GENE]
        yield pa.table([*ends, *(links[name] for name in _OF_LINK), *of_genes], list(COLUMNS))


def record_text(network: Network) -> str:
    ids = outputs.linkless(network)
    columns = {name: column[ids].tolist() for name, column in network._genes._asdict().items()}
    names = outputs.gene_names(network).take(ids).tolist()
    return lineage.record_text(network, linkless={"id": ids.tolist(), "name": names, **columns})


def write_csv(network: Network, output: Output) -> None:
    _write_delimited(network, output, ",")


def write_tsv(network: Network, output: Output) -> None:
    _write_delimited(network, output, "\t")


def _write_delimited(network: Network, output: Output, separator: str) -> None:
    """The record fills the last column's first cells, and the rest of that column is empty."""
    record = record_text(network)
    length = max(_CELL_LENGTH, -(-len(record) // max(network.link_count, 1)))
    pieces = [record[start : start + length] for start in range(0, len(record), length)]
    cells = guarded_texts(pa.array(pieces, TEXT))
    options = csv.WriteOptions(include_header=False, delimiter=separator)
    output.text(_header(separator))
    for table in tables(network, guard=True):
        if not len(table):  # a network without links still needs a row for its record
            table = table.take(pa.nulls(1, pa.int64()))
        here, cells = cells[: len(table)], cells[len(table) :]
        column = pa.concat_arrays([here, pa.nulls(len(table) - len(here), TEXT)])
        csv.write_csv(table.append_column(RECORD, column), output.files[0], options)


def _header(separator: str) -> str:
    return separator.join((*COLUMNS, RECORD)) + "\n"


def read_untouched(file: Input) -> Network | None:
    """The quick way in, for a CSV file that no other program has saved again."""
    separator = next((s for s in ",\t" if file.head.startswith(_header(s).encode())), None)
    if separator is None or file.options.encoding:
        return None
    try:
        table = csv.read_csv(
            pa.py_buffer(file.content()),
            csv.ReadOptions(block_size=_BLOCK_BYTES, use_threads=False),
            csv.ParseOptions(delimiter=separator, newlines_in_values=True),
            csv.ConvertOptions(column_types=_TYPES, null_values=[""]),
        )
    except pa.ArrowInvalid:  # the general reader copes, or names the line
        return None
    return _from_cells(file, {name: table[name] for name in _TYPES})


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
    return _from_cells(file, columns)


def _from_cells(file: Input, columns: dict[str, Any]) -> Network:
    with lineage.restoring(file):
        filled = mask(pc.invert(pc.is_in(columns[RECORD], pa.array(["", "NA"], TEXT))))
        order = whole_numbers(columns["id"])[filled].argsort()
        text = "".join(unguarded_texts(columns[RECORD].filter(filled).take(order)).to_pylist())
        if not text.startswith("{"):
            raise EditedError(f'The record in its column "{RECORD}" is missing.')
        record = lineage.parsed_record(file, text)
        blank = matching(columns["source"], "^$") & (whole_numbers(columns["id"]) == NONE)
        if blank.any():
            columns = {name: column.filter(~blank) for name, column in columns.items()}
        return restored(
            record, {**columns, **{end: unguarded_texts(columns[end]) for end in _ENDS}}
        )


def restored(record: Record, columns: Columns) -> Network:
    """Columns are asked for one at a time and then let go, so a reader need not hold them all."""
    order = lineage.by_id("link", whole_numbers(columns["id"]), record["links"])
    links = lineage.link_arrays(columns, order, ends=("source_id", "target_id"))
    linkless = record["linkless"]

    def mentioned(name: str) -> Ids:
        parts = (whole_numbers(columns[f"{end}_{name}"]) for end in _ENDS)
        return np.concatenate([*parts, whole_numbers(pa.array(linkless[name], pa.int32()))])

    ids = mentioned("id")
    size = record["genes"]
    if not 0 <= size <= len(ids) or (ids < 0).any() or (ids >= size).any():
        raise EditedError(f"It was written with {size:,} genes, and its ids do not match.")
    mention_of = np.full(size, -1)
    mention_of[ids] = np.arange(len(ids))
    if (gene := first(mention_of < 0)) is not None:
        raise EditedError(f"Gene {gene} is missing.")

    def agreed(name: str, values: Ids) -> Ids:
        of_gene: Ids = values[mention_of]
        _check_agreement(name, ids, of_gene[ids] != values)
        return of_gene

    genes = GeneArrays(*(agreed(name, mentioned(name)) for name in GeneArrays._fields))
    names = _agreed_names(columns, linkless["name"], ids, mention_of)
    return lineage.restored(record, names, genes, links)


def _agreed_names(columns: Columns, linkless: list[str], ids: Ids, mention_of: Positions) -> Texts:
    """Each gene's name. The sources, the targets and the linkless spell one for each of `ids`."""
    spellings = [piece for end in _ENDS for piece in _chunks(columns[end])]
    spellings += _chunks(pa.array(linkless, TEXT))
    names = pa.chunked_array(spellings, TEXT).take(mention_of).combine_chunks()
    for piece in spellings:
        here, ids = ids[: len(piece)], ids[len(piece) :]
        _check_agreement("name", here, mask(pc.not_equal(names.take(here), piece)))
    return names


def _check_agreement(name: str, ids: Ids, differs: NDArray[np.bool_]) -> None:
    if (row := first(differs)) is not None:
        raise EditedError(f"The rows of gene {ids[row]} disagree on its {name}.")


def _chunks(column: Any) -> list[Texts]:
    return [chunk.cast(TEXT).fill_null("") for chunk in getattr(column, "chunks", [column])]
