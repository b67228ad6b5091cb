"""What format 2 adds to genesim's own files: attributes, paralog groups and lost links.

Attributes are ordinary columns, which other programs can use and people may edit. Lost links and
paralog groups are in the file's record, so that other programs see only the network as it is now.
The record also has each attribute's type, a checksum of its values, and those values for which the
file has no cell that could hold them.
"""

import json
import zlib
from collections import defaultdict
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from genesim.formats.grid import Mask, as_text, matching, trimmed
from genesim.formats.input_file import Input, quoted
from genesim.network import Network
from genesim.network.annotations import (
    ATTRIBUTE_TYPES,
    RESERVED_NAMES,
    Annotations,
    Values,
    list_values,
    make_attribute,
    type_of,
)
from genesim.network.schema import LINKS, NONE
from genesim.network.user_tables import merge_rows

Record = dict[str, Any]
# It is given "gene" or "link" and an attribute, and marks the values that the file cannot hold.
Unwritable = Callable[[str, str, Values], Mask | bool]

KINDS = ("gene", "link")


def describe(network: Network, unwritable: Unwritable) -> Record:
    """Give the part of the record that format 2 adds."""
    columns = network.columns
    if columns.format == 1:
        return {}
    annotations, is_lost = columns.annotations, columns.history.lost != NONE
    record: Record = {"attributes": {kind: {} for kind in KINDS}}
    for kind, attributes in zip(KINDS, (annotations.genes, annotations.links), strict=True):
        for name, values in attributes.items():
            hidden = unwritable(kind, name, values) | (is_lost if kind == "link" else False)
            ids = np.flatnonzero(hidden & np.asarray(values.is_valid()))
            record["attributes"][kind][name] = {
                "type": type_of(values),
                "checksum": _checksum(values),
                "ids": ids.tolist(),
                "values": list_values(values.take(ids)),
            }
    lost = {
        name: getattr(columns.history, name)[is_lost] for name in LINKS.arrays_in(columns.format)
    }
    record["lost_links"] = {"id": np.flatnonzero(is_lost).tolist()}
    record["lost_links"] |= {name: array.tolist() for name, array in lost.items()}
    return record | {"paralogs": Annotations(paralogs=annotations.paralogs).record()}


def _checksum(values: Values) -> int:
    """Sum up the values. Floats count to about seven digits, which any program saves again."""
    if type_of(values) == "float":
        values = pc.add(values.cast(pa.float32(), safe=False), pa.scalar(0, pa.float32()))
    return zlib.crc32(json.dumps(values.tolist()).encode())


def lost_links(record: Record) -> dict[str, NDArray[Any]]:
    """Give the ids and the arrays of the links that only the record has."""
    given = record["lost_links"] if record["format"] > 1 else defaultdict(list)
    types = {"id": np.int32} | {it: LINKS.dtype(it) for it in LINKS.arrays_in(record["format"])}
    arrays = {name: np.array(given[name], dtype) for name, dtype in types.items()}
    if (
        len({array.shape for array in arrays.values()}) > 1
        or (arrays.get("lost", 1) < np.int32(1)).any()
    ):
        raise ValueError("the lost links are not whole")
    return arrays


def attribute_names(record: Record, kind: str) -> list[str]:
    """Name the attributes of genes or of links that a record declares."""
    return [*record["attributes"][kind]] if record["format"] > 1 else []


class AttributeCells:
    """Collects the cells of a file's attributes, a batch of rows at a time."""

    def __init__(self, file: Input, record: Record) -> None:
        self._file, self._record = file, record
        self._batches: dict[tuple[str, str], list[tuple[Any, Values]]] = defaultdict(list)

    def add(self, kind: str, name: str, ids: NDArray[Any], cells: Any | None) -> None:
        """Take the cells of some genes or links. They are None if the file has lost the column."""
        if cells is not None:
            type = self._record["attributes"][kind][name]["type"]
            self._batches[kind, name].append((ids, _parse(name, cells, type)))

    def finish(self, genes: int, links: int) -> Annotations:
        """Give the annotations of a network of that size."""
        if self._record["format"] == 1:
            return Annotations()
        of_genes, of_links = (
            {name: self._merge(kind, name, size) for name in attribute_names(self._record, kind)}
            for kind, size in zip(KINDS, (genes, links), strict=True)
        )
        paralogs = Annotations.from_record(self._record["paralogs"], genes, links).paralogs
        return Annotations(of_genes, of_links, paralogs)

    def _merge(self, kind: str, name: str, size: int) -> Values:
        if name in RESERVED_NAMES[kind]:
            raise ValueError(f"{name} is not the name of an attribute")
        about = self._record["attributes"][kind][name]
        recorded = np.array(about["ids"], np.int64)
        # A value in the record counts, and not the cell that stands in for it.
        ids = [np.where(np.isin(ids, recorded), NONE, ids) for ids, _ in self._batches[kind, name]]
        cells = [values for _, values in self._batches[kind, name]]
        values, disputed = merge_rows(
            pa.concat_arrays([*cells, make_attribute(about["values"], about["type"])]),
            np.concatenate([*ids, recorded]),
            size,
        )
        if disputed:
            raise self._file.refusal(
                f"the rows of {disputed:,} of its genes disagree on the attribute {quoted(name)}. "
                "Give a gene the same value in all its rows, or change it with `genesim annotate`."
            )
        if _checksum(values) == about["checksum"]:
            return values
        if about["type"] == "text":  # R writes NA where a value is missing.
            without_na = pc.if_else(pc.equal(values, "NA"), None, values)
            if _checksum(without_na) == about["checksum"]:
                return without_na
        self._file.doubt(
            f"the attribute {quoted(name)} has changed since genesim wrote it, and is read as it "
            "is now. If nobody edited it, the program that saved the file has altered its values."
        )
        return values


def _parse(name: str, cells: Any, type: str) -> Values:
    """Read a column that is typed, or is text as any program may have spelled it."""
    wanted = pa.type_for_alias(ATTRIBUTE_TYPES[type])
    if cells.type == wanted and type != "text":
        return cells.combine_chunks() if hasattr(cells, "chunks") else cells
    texts = as_text(cells)
    if type == "text":
        return pc.if_else(pc.equal(texts, ""), None, texts)
    texts = trimmed(texts)
    texts = pc.if_else(matching(texts, "(?i)^(NA|NaN)?$"), None, texts)
    if type == "integer":  # pandas saves 3 as 3.0 in a column that has gaps.
        texts = pc.replace_substring_regex(texts, r"\.0*$", "")
    try:
        return texts.cast(wanted)
    except pa.ArrowInvalid as error:
        raise ValueError(f"the attribute {name} is no longer of the type {type}") from error


def unique_headings(wanted: Mapping[Any, str], taken: list[str]) -> dict[Any, str]:
    """Give each column the heading that it wants, with underscores added until that is free."""
    headings, used = {}, set(taken)
    for key, heading in wanted.items():
        while heading in used:
            heading += "_"
        used.add(heading)
        headings[key] = heading
    return headings
