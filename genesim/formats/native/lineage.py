"""What genesim's own exports keep beside the genes and links, and how they are read back.

An export holds a record: plain JSON with its format's version, the counts, the attempts and the
provenance. A file may have been edited since, so nothing in it is trusted.

CSV and Parquet have a row a link, with the lineage of the link and of both its genes. Genes without
links travel in the record, so that other programs see nothing but links. `additions` has what
format 2 adds to this.
"""

import json
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from itertools import product
from typing import Any, Protocol

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from genesim.errors import InputError
from genesim.formats import output_file
from genesim.formats.grid import (
    TEXT,
    Positions,
    Texts,
    as_text,
    distinct,
    first,
    mask,
    matching,
    trimmed,
)
from genesim.formats.input_file import Input, quoted
from genesim.formats.native import additions
from genesim.formats.native.additions import AttributeCells, Record
from genesim.formats.output_file import Rows
from genesim.formats.spreadsheet import guarded_texts
from genesim.network import Network, invariants, schema
from genesim.network.names import Names
from genesim.network.provenance import describe_provenance
from genesim.network.schema import GENES, LINKS, NONE, GeneArrays, Ids, LinkArrays

RECORD = "genesim"  # the name of the column, key or attribute that holds the record


class Cells(Protocol):
    """Arrow arrays by name, of numbers or of their text."""

    def __getitem__(self, name: str, /) -> Any: ...


class EditedError(Exception):
    """An export is no longer the network that was written."""


def record_text(network: Network, unwritable: additions.Unwritable, **more: object) -> str:
    record = {
        "format": network.columns.format,
        "genes": network.gene_count,
        "links": network.link_count,
        "named": min(len(network.columns.names.given), network.gene_count),
        "attempts": network.attempts,
        "provenance": network.columns.provenance,
    }
    return json.dumps(
        record | more | additions.describe(network, unwritable), separators=(",", ":")
    )


@contextmanager
def restoring(file: Input) -> Iterator[None]:
    """Turn whatever an edit has broken into a refusal with the way out."""
    try:
        yield
    except InputError:
        raise
    except (EditedError, *_MALFORMED) as error:
        problem = (
            error if isinstance(error, EditedError) else f"Part of it is malformed ({error!r})."
        )
        raise file.refusal(
            f"this genesim export has been changed, and its lineage no longer holds. {problem} "
            "To read only its links, as founders, pass --no-lineage (lineage=False)."
        ) from error


_MALFORMED = (ArithmeticError, AttributeError, LookupError, RecursionError, TypeError, ValueError)


def parsed_record(file: Input, text: str | bytes) -> Record:
    record: Record = json.loads(text)
    if record["format"] > output_file.NEWEST_FORMAT:
        raise file.refusal(
            f"it has genesim's file format {record['format']}, and this version reads up to "
            f"{output_file.NEWEST_FORMAT}. Upgrade genesim, or read its links with --no-lineage."
        )
    describe_provenance(record["provenance"])
    if not all(type(record[count]) is int for count in ("format", "genes", "links", "named")):
        raise EditedError("Its counts are not whole numbers.")
    if not isinstance(record["attempts"], int | None):
        raise EditedError("Its attempts are not a whole number.")
    return record


def whole_numbers(column: Any) -> Ids:
    """With NONE for what is missing. pandas saves 3 as 3.0 in a column that has gaps."""
    if not pa.types.is_integer(column.type):
        texts = trimmed(column.cast(TEXT))
        column = pc.if_else(matching(texts, "(?i)^(NA|NaN)?$"), None, texts).cast(pa.float64())
    return np.asarray(column.cast(pa.int32()).fill_null(NONE), np.int32)


def check_count(kind: str, found: int, written: int) -> None:
    if found != written:
        raise EditedError(f"It was written with {written:,} {kind}s, and has {found:,}.")


def by_id(kind: str, ids: Ids, count: int) -> Positions:
    """The rows in the order of their ids, which must count from 0."""
    check_count(kind, len(ids), count)
    order = np.argsort(ids, kind="stable")
    if (missing := first(ids[order] != np.arange(count))) is not None:
        raise EditedError(f"The {kind}s' ids skip or repeat at {missing}.")
    return order


def decode_arrays(table: schema.Table[Any], format: int, cells: Cells) -> dict[str, Any]:
    """Turn the columns that a file of that format version has into the arrays behind them."""
    arrays: dict[str, Any] = {}
    for array in table.arrays_in(format):
        shown = [it for it in table.columns_in(format) if it.array == array]
        if array == "lost":  # A file has rows only for the links that exist.
            arrays[array] = schema.constant(NONE, len(cells["step"]))
            continue
        if worded := [it for it in shown if it.categories]:
            arrays[array] = _decode_words(worded, cells)
        else:
            column = next(it for it in shown if it.type == "integer")
            arrays[array] = whole_numbers(cells[column.name])
    return arrays


def _decode_words(columns: list[schema.Column], cells: Cells) -> NDArray[np.int8]:
    """Find the code whose words each row has in these columns, or NONE if there is no such code."""
    count = len(columns[0].categories)
    codes = np.full([count + 1] * len(columns), NONE, np.int8)
    of_codes, of_rows = list[Any](), list[Any]()
    for column in columns:
        words = pa.array(column.categories, TEXT)
        for places, texts in ((of_codes, words), (of_rows, trimmed(cells[column.name].cast(TEXT)))):
            places.append(np.asarray(pc.index_in(texts, words, skip_nulls=True).fill_null(count)))
    codes[tuple(of_codes)] = np.arange(count)
    return np.asarray(codes[tuple(of_rows)])


def restored(
    record: Record, names: Texts, genes: GeneArrays, links: LinkArrays, cells: AttributeCells
) -> Network:
    if problems := invariants.find_problems(genes, links):
        raise EditedError(" ".join(problems[:3]))
    # Made-up names stay made up, so that the network grows on as the original would.
    given = names[: record["named"]]
    if not Names(given.tolist()).column(len(names)).equals(names):
        given = names
    _check_names(given)
    annotations = cells.finish(len(genes.step), len(links.step))
    provenance, attempts = record["provenance"], record["attempts"]
    return Network(genes, links, Names(given.tolist()), provenance, attempts, annotations)


def _check_names(names: Texts) -> None:
    if (gene := first(~matching(names, "(?s)."))) is not None:
        raise EditedError(f"Gene {gene} has no name.")
    if distinct(names) < len(names):
        counts = pc.value_counts(names)
        twice = counts.field("values").filter(pc.greater(counts.field("counts"), 1))[0].as_py()
        raise EditedError(f"Two genes are named {quoted(twice)}.")


def note_lineage_dropped(file: Input) -> None:
    """For an export that is read as a plain list of links."""
    if file.options.lineage:
        file.doubt(
            "its lineage was left out and every gene is a founder, because options change its "
            "genes or links, or another program dropped genesim's record or a column. "
            "Pass --no-lineage if that is what you want."
        )


ENDS = ("source", "target")


def table_columns(format: int) -> dict[str, Any]:
    """Give the headings of a table of that format version, each with its Arrow type."""
    of_genes = {f"{end}_{it.name}": it for end in ENDS for it in _gene_columns(format)}
    columns = {it.name: it for it in _link_columns(format)} | of_genes
    types = {"integer": pa.int32(), "boolean": pa.bool_(), "text": TEXT}
    return dict.fromkeys(ENDS, TEXT) | {name: types[it.type] for name, it in columns.items()}


def _link_columns(format: int) -> list[schema.Column]:
    return [it for it in LINKS.columns_in(format) if it.name not in (*ENDS, "lost")]


def _gene_columns(format: int) -> list[schema.Column]:
    return [it for it in GENES.columns_in(format) if it.name != "name" and it.type != "boolean"]


def attribute_headings(format: int, genes: Iterable[str], links: Iterable[str]) -> dict[Any, str]:
    """Give the heading of each attribute's column, by the end that it describes and its name.

    The end is None for an attribute of the link itself.
    """
    wanted: dict[Any, str] = {(None, name): name for name in links}
    wanted |= {(end, name): f"{end}_{name}" for end, name in product(ENDS, genes)}
    return additions.unique_headings(wanted, [*table_columns(format), RECORD])


def recorded_headings(record: Record) -> dict[Any, str]:
    """Give the `attribute_headings` of the file that has this record."""
    genes, links = (additions.attribute_names(record, kind) for kind in additions.KINDS)
    return attribute_headings(record["format"], genes, links)


def link_rows(network: Network, *, guard: bool) -> Iterator[Rows]:
    """Give the table in batches. With `guard`, a spreadsheet takes no cell for a formula."""
    genes, format = output_file.gene_table(network), network.columns.format
    annotations = network.columns.annotations
    headings = attribute_headings(format, annotations.genes, annotations.links)

    def protect(column: Any) -> Any:
        return guarded_texts(column) if guard and column.type == TEXT else column

    of_gene = {name: protect(genes[name]) for name in ("name", *annotations.genes)}
    for links in output_file.link_tables(network):
        cells = [of_gene["name"].take(links[end]) for end in ENDS]
        cells += [links[it.name] for it in _link_columns(format)]
        cells += [genes[it.name].take(links[end]) for end in ENDS for it in _gene_columns(format)]
        cells += [
            of_gene[name].take(links[end]) if end else protect(links[name])
            for end, name in headings
        ]
        yield pa.table(cells, [*table_columns(format), *headings.values()])


def table_record(network: Network) -> str:
    ids, arrays = output_file.linkless(network), GENES.arrays_in(network.columns.format)
    columns = {name: getattr(network.columns.genes, name)[ids].tolist() for name in arrays}
    names = output_file.gene_names(network).take(ids).tolist()

    def has_no_row(kind: str, _: str, values: Any) -> Any:
        return kind == "gene" and np.isin(np.arange(len(values)), ids)

    return record_text(network, has_no_row, linkless={"id": ids.tolist(), "name": names, **columns})


def restore_table(
    file: Input, record: Record, batches: Iterable[Mapping[str, Any]], most_rows: int
) -> Network:
    """Build the network a batch of rows at a time. `most_rows` limits what the record can claim."""
    format, room, linkless = record["format"], min(record["links"], most_rows), record["linkless"]
    genes = _Genes(format, record["genes"], 2 * room + len(linkless["id"]))
    links, attributes = LinkRows(record, room), AttributeCells(file, record)
    for batch in batches:
        added = decode_arrays(LINKS, format, {**batch, **{end: batch[f"{end}_id"] for end in ENDS}})
        links.add(ids := whole_numbers(batch["id"]), added)
        for end in ENDS:
            cells = {it.name: batch[f"{end}_{it.name}"] for it in _gene_columns(format)}
            genes.add(added[end], batch[end], decode_arrays(GENES, format, cells))
        for (end, name), heading in recorded_headings(record).items():
            kind, described = ("gene", added[end]) if end else ("link", ids)
            attributes.add(kind, name, described, batch.get(heading))
    names = ("id", *GENES.arrays_in(format))
    arrays = {name: whole_numbers(pa.array(linkless[name], pa.int32())) for name in names}
    genes.add(arrays["id"], pa.array(linkless["name"], TEXT), arrays)
    in_order = links.by_id()
    return restored(record, *genes.finish(), in_order, attributes)


class LinkRows:
    """The lost links, and the others in the order of their rows, as far as there is room."""

    def __init__(self, record: Record, room: int) -> None:
        lost = additions.lost_links(record)
        self._lost, self._written, self._rows = len(lost["id"]), record["links"], 0
        self._arrays = {name: np.empty(self._lost + room, it.dtype) for name, it in lost.items()}
        self.add(lost["id"], lost)

    def add(self, ids: Ids, arrays: Mapping[str, Any]) -> None:
        rows = slice(self._rows, self._rows + len(ids))
        self._rows = rows.stop
        if rows.stop <= len(self._arrays["id"]):
            for name, array in self._arrays.items():
                array[rows] = ids if name == "id" else arrays[name]

    def by_id(self) -> LinkArrays:
        check_count("link", self._rows - self._lost, self._written)
        ids = self._arrays["id"]
        links = LINKS.build(len(ids), self._arrays)
        if np.array_equal(ids, np.arange(self._rows, dtype=np.int32)):
            return links
        return schema.select_rows(links, by_id("link", ids, self._rows))


class _Genes:
    """What the rows say of the genes. All that mention a gene must agree with the first."""

    def __init__(self, format: int, size: int, most: int) -> None:
        self._arrays = GENES.arrays_in(format)
        self._mismatch = f"It was written with {size:,} genes, and its ids do not match."
        if not 0 <= size <= most:
            raise EditedError(self._mismatch)
        self._values = np.zeros((size, len(self._arrays)), np.int32)
        self._seen = 0
        self._rank = np.zeros(size, np.int32)  # in the order of first mention, counting from 1
        self._names = [pa.array([""], TEXT)]  # by rank, in pieces
        self._unchecked: list[tuple[Ids, Texts]] = []

    def add(self, ids: Ids, names: Any, arrays: Mapping[str, Any]) -> None:
        if ((ids < 0) | (ids >= len(self._rank))).any():
            raise EditedError(self._mismatch)
        values = np.column_stack([arrays[name] for name in self._arrays])
        names = as_text(names).fill_null("")
        rows = np.flatnonzero(self._rank[ids] == 0)
        new, firsts = np.unique(ids[rows], return_index=True)
        self._values[new] = values[rows[firsts]]
        self._names.append(names.take(rows[firsts]))
        self._rank[new] = self._seen + 1 + np.arange(len(new))
        self._seen += len(new)
        if (differs := self._values.take(ids, axis=0) != values).any():
            for name, column in zip(self._arrays, differs.T, strict=True):
                _check_agreement(name, ids, column)
        self._unchecked.append((ids, names))
        if sum(len(ids) for ids, _ in self._unchecked) > self._seen:  # worth joining the pieces
            self._check_names()

    def finish(self) -> tuple[Texts, GeneArrays]:
        if (gene := first(self._rank == 0)) is not None:
            raise EditedError(f"Gene {gene} is missing.")
        self._check_names()
        arrays = dict(zip(self._arrays, np.ascontiguousarray(self._values.T), strict=True))
        return self._names[0].take(self._rank), GENES.build(len(self._rank), arrays)

    def _check_names(self) -> None:
        self._names = [pa.concat_arrays(self._names)]
        for ids, names in self._unchecked:
            differs = pc.not_equal(self._names[0].take(self._rank[ids]), names)
            _check_agreement("name", ids, mask(differs))
        self._unchecked.clear()


def _check_agreement(name: str, ids: Ids, differs: NDArray[np.bool_]) -> None:
    if (row := first(differs)) is not None:
        raise EditedError(f"The rows of gene {ids[row]} disagree on its {name}.")
