"""From the cells and the record of genesim's own file back to the network.

The file may have been edited, or saved again by another program, so nothing in it is trusted. Which
columns there are follows from the schema.
"""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from genesim.formats.grid import TEXT, Texts, as_text, distinct, first, mask, matching, trimmed
from genesim.formats.input_file import Input, quoted
from genesim.formats.native.record import OTHER_ANNOTATIONS, EditedError, Record, checksum
from genesim.network import Network, invariants, schema
from genesim.network.annotations import ATTRIBUTE_TYPES, Annotations, Values, make_attribute
from genesim.network.names import Names
from genesim.network.schema import GENES, LINKS, NONE, GeneArrays, Ids, LinkArrays
from genesim.network.user_tables import merge_rows

Cells = Mapping[str, Any]  # Arrow arrays, typed or as text, by the name of a column or attribute


class Rebuilder:
    """Takes the cells of genes and of links, a batch of rows at a time, and gives the network."""

    def __init__(self, file: Input, record: Record, most_genes: int, most_links: int) -> None:
        """The two limits say what the file can hold, so that a false record claims no memory."""
        self._file, self._record = file, record
        self.genes, self.links = GeneRows(record, most_genes), LinkRows(record, most_links)
        self._attributes: dict[tuple[str, str], list[tuple[Ids, Values]]] = defaultdict(list)

    def add(self, kind: str, cells: Cells) -> None:
        """Take some rows that each describe a "gene", or that each describe a "link"."""
        ids = (self.genes if kind == "gene" else self.links).add(cells)
        for name, about in self._record["attributes"][kind].items():
            if name in cells:
                self._attributes[kind, name].append((ids, _parse(name, cells[name], about["type"])))

    def finish(self) -> Network:
        record, attributes = self._record, self._record["attributes"]
        given, genes, links = finish_lineage(record, self.genes, self.links)
        sizes = len(genes.step), len(links.step)
        of_genes = {name: self._merge(GENES, name, sizes[0]) for name in attributes["gene"]}
        of_links = {name: self._merge(LINKS, name, sizes[1]) for name in attributes["link"]}
        others = Annotations.from_record(record[OTHER_ANNOTATIONS], *sizes)
        annotations = replace(others, genes=of_genes, links=of_links)
        return Network(genes, links, given, record["provenance"], record["attempts"], annotations)

    def _merge(self, table: schema.Table[Any], name: str, size: int) -> Values:
        """Make an attribute from its cells and from the values in the record, which prevail."""
        if name in (column.name for column in table.columns_in(self._record["format"])):
            raise ValueError(f"{name} is not the name of an attribute")
        about = self._record["attributes"][table.kind][name]
        batches, recorded = self._attributes[table.kind, name], np.array(about["ids"], np.int64)
        ids = [np.where(np.isin(ids, recorded), NONE, ids) for ids, _ in batches]
        cells = [*(cells for _, cells in batches), make_attribute(about["values"], about["type"])]
        values, disputed = merge_rows(pa.concat_arrays(cells), np.hstack([*ids, recorded]), size)
        if disputed:
            raise self._file.refusal(
                f"the rows of {disputed:,} of its genes disagree on the attribute {quoted(name)}. "
                "Give a gene the same value in all its rows, or change it with `genesim annotate`."
            )
        if checksum(values) == about["checksum"]:
            return values
        if about["type"] == "text":  # R writes NA where a value is missing.
            without_na = pc.if_else(pc.equal(values, "NA"), None, values)
            if checksum(without_na) == about["checksum"]:
                return without_na
        self._file.doubt(
            f"the attribute {quoted(name)} has changed since genesim wrote it, and is read as it "
            "is now. If nobody edited it, the program that saved the file has altered its values."
        )
        return values


def finish_lineage(
    record: Record, gene_rows: "GeneRows", link_rows: "LinkRows"
) -> tuple[Names, GeneArrays, LinkArrays]:
    """Give the names and the arrays that the rows describe, if they are a valid lineage."""
    links, (names, genes) = link_rows.finish(), gene_rows.finish()
    if problems := invariants.find_problems(genes, links):
        raise EditedError(" ".join(problems[:3]))
    return _given_names(names, record["named"]), genes, links


def _given_names(names: Texts, named: int) -> Names:
    """Check the genes' names. Made-up ones stay so, and the network grows on as it would have."""
    if Names(names[:named].tolist()).column(len(names)).equals(names):
        names = names[:named]
    if (gene := first(~matching(names, "(?s)."))) is not None:
        raise EditedError(f"Gene {gene} has no name.")
    if distinct(names) < len(names):
        counts = pc.value_counts(names)
        twice = counts.field("values").filter(pc.greater(counts.field("counts"), 1))[0].as_py()
        raise EditedError(f"Two genes are named {quoted(twice)}.")
    return Names(names.tolist())


class LinkRows:
    """Collects the record's lost links, and then the file's rows as far as there is room."""

    def __init__(self, record: Record, most: int) -> None:
        self._format, self._written = record["format"], record["links"]
        types = {"id": np.int32} | {
            name: LINKS.dtype(name) for name in LINKS.arrays_in(self._format)
        }
        lost = {name: np.array(record["lost_links"][name], type) for name, type in types.items()}
        shapes = {array.shape for array in lost.values()}
        if len(shapes) > 1 or np.any(lost.get("lost", 1) < np.int32(1)):
            raise ValueError("the lost links are not whole")
        self.lost_ids, self._rows = lost["id"], 0
        room = len(self.lost_ids) + max(0, min(self._written, most))
        self._arrays = {name: np.empty(room, type) for name, type in types.items()}
        self._append(lost)

    def add(self, cells: Cells) -> Ids:
        """Take the rows of some links that exist, and give their ids."""
        ids = whole_numbers(cells["id"])
        not_lost = {**cells, "lost": pa.nulls(len(ids), pa.int32())}
        self._append({"id": ids, **_decode(LINKS, self._format, not_lost)})
        return ids

    def _append(self, arrays: Mapping[str, Any]) -> None:
        rows = slice(self._rows, self._rows + len(arrays["id"]))
        self._rows = rows.stop
        if rows.stop <= len(self._arrays["id"]):
            for name, array in self._arrays.items():
                array[rows] = arrays[name]

    def finish(self) -> LinkArrays:
        """Give all the links in the order of their ids, which must count from 0."""
        check_count("link", self._rows - len(self.lost_ids), self._written)
        ids, expected = self._arrays["id"], np.arange(self._rows, dtype=np.int32)
        links = LINKS.build(len(ids), self._arrays)
        if np.array_equal(ids, expected):
            return links
        order = np.argsort(ids, kind="stable")
        if (missing := first(ids[order] != expected)) is not None:
            raise EditedError(f"The links' ids skip or repeat at {missing}.")
        return schema.select_rows(links, order)


class GeneRows:
    """Collects what rows say of the genes. All that mention a gene must agree with the first."""

    def __init__(self, record: Record, most: int) -> None:
        self._format, size = record["format"], record["genes"]
        self._arrays = GENES.arrays_in(self._format)
        self._mismatch = f"It was written with {size:,} genes, and its ids do not match."
        if not 0 <= size <= most:
            raise EditedError(self._mismatch)
        self._values = np.zeros((size, len(self._arrays)), np.int32)
        self._seen = 0
        self._rank = np.zeros(size, np.int32)  # in the order of first mention, counting from 1
        self._names = [pa.array([""], TEXT)]  # by rank, in pieces
        self._unchecked: list[tuple[Ids, Texts]] = []

    def add(self, cells: Cells) -> Ids:
        """Take some rows, and give their genes' ids."""
        ids = whole_numbers(cells["id"])
        self.add_arrays(ids, cells["name"], _decode(GENES, self._format, cells))
        return ids

    def add_arrays(self, ids: Ids, names: Any, arrays: Mapping[str, Any]) -> None:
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
        """Give the names and the arrays of all genes, in the order of their ids."""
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


def check_count(kind: str, found: int, written: int) -> None:
    if found != written:
        raise EditedError(f"It was written with {written:,} {kind}s, and has {found:,}.")


def _decode(table: schema.Table[Any], format: int, cells: Cells) -> dict[str, Any]:
    """Turn the columns that a file of that format version has into the arrays behind them."""
    arrays: dict[str, Any] = {}
    for array in table.arrays_in(format):
        shown = [column for column in table.columns_in(format) if column.array == array]
        if worded := [column for column in shown if column.categories]:
            arrays[array] = _decode_words(worded, cells)
        else:
            name = next(column.name for column in shown if column.type == "integer")
            try:
                arrays[array] = whole_numbers(cells[name])
            except pa.ArrowInvalid as error:
                raise EditedError(
                    f"A {table.kind}'s {name} is no whole number: {error}."
                ) from error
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


def whole_numbers(column: Any) -> Ids:
    """Read ids or steps, with NONE where one is missing. pandas saves 3 as 3.0 beside a gap."""
    if not pa.types.is_integer(column.type):
        column = _without_gaps(column.cast(TEXT)).cast(pa.float64())
    return np.asarray(column.cast(pa.int32()).fill_null(NONE), np.int32)


def _parse(name: str, cells: Any, type: str) -> Values:
    """Read an attribute's column, which is typed, or is text as any program may have spelled it."""
    wanted = pa.type_for_alias(ATTRIBUTE_TYPES[type])
    if cells.type == wanted and type != "text":
        return cells.combine_chunks() if hasattr(cells, "chunks") else cells
    texts = as_text(cells)
    if type == "text":
        return pc.if_else(pc.equal(texts, ""), None, texts)
    texts = _without_gaps(texts)
    if type == "integer":
        texts = pc.replace_substring_regex(texts, r"\.0*$", "")
    try:
        return texts.cast(wanted)
    except pa.ArrowInvalid as error:
        raise ValueError(f"the attribute {name} is no longer of the type {type}") from error


def _without_gaps(numbers: Texts) -> Texts:
    """Make a null of each way in which programs spell a missing number."""
    numbers = trimmed(numbers)
    return pc.if_else(matching(numbers, "(?i)^(NA|NaN)?$"), None, numbers)
