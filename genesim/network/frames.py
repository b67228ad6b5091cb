"""The columns that users see, as DataFrames and Arrow tables, derived from the schema."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from itertools import takewhile
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray

from genesim.network import schema
from genesim.network.annotations import Aliases, Attributes, Paralogs, type_of
from genesim.network.history import list_events
from genesim.network.provenance import Provenance
from genesim.network.schema import GENES, LINKS, NONE, Column

if TYPE_CHECKING:
    from genesim.network.columns import Columns

TEXT = pd.StringDtype("pyarrow")
_ALL = slice(None)
# An attribute may be missing anywhere, so each has the pandas type that allows that.
ATTRIBUTE_DTYPES: dict[str, Any] = {
    "text": TEXT,
    "integer": pd.Int64Dtype(),
    "float": pd.Float64Dtype(),
    "boolean": pd.BooleanDtype(),
}

try:
    from pandas.api.internals import create_dataframe_from_blocks
except ImportError:  # pandas has it since version 3.
    create_dataframe_from_blocks = None


def gene_frame(columns: Columns) -> pd.DataFrame:
    """Make the DataFrame of a network's genes."""
    return _frame(_gene_values(columns) | _as_pandas(columns.annotations.genes))


def link_frame(columns: Columns, rows: slice = _ALL) -> pd.DataFrame:
    """Make the DataFrame of the links that exist, or of those in a range of ids."""
    values, attributes = _link_values(columns, _existing(columns, rows), lost=False)
    return _frame(values | _as_pandas(attributes))


def lost_link_frame(columns: Columns, since_step: int = 0) -> pd.DataFrame:
    """Make the DataFrame of the links that were lost, at any step or from one step on."""
    lost = np.flatnonzero(columns.history.lost >= since_step)
    values, attributes = _link_values(columns, lost, lost=True)
    return _frame(values | {"lost": values["lost"].to_numpy(np.int64)} | _as_pandas(attributes))


def paralog_frame(columns: Columns) -> pd.DataFrame:
    """Make the DataFrame of a network's paralog groups, with a row for each member."""
    names, group, gene = columns.annotations.paralogs or Paralogs((), *np.empty((2, 0), np.int32))
    return pd.DataFrame({"group": pd.array(names, TEXT).take(group), "gene": gene.astype(np.int64)})


def alias_frame(columns: Columns) -> pd.DataFrame:
    """Make the DataFrame of the further names of a network's genes."""
    names, gene = columns.annotations.aliases or Aliases((), np.empty(0, np.int32))
    return pd.DataFrame({"alias": pd.array(names, TEXT), "gene": gene.astype(np.int64)})


def event_frame(provenance: Provenance) -> pd.DataFrame:
    """Make the DataFrame of a history's events. The settings that an event lacks are missing."""
    rows = list_events(provenance)
    names = dict.fromkeys(name for row in rows for name in takewhile("seed".__ne__, row))
    names |= dict.fromkeys(name for row in rows for name in row)
    columns = {name: pd.array([row.get(name) for row in rows]) for name in names}
    spans = {
        name: np.array(columns.get(name, []), np.int64) for name in ("first_step", "last_step")
    }
    frame = pd.DataFrame({"event": [], **spans} | columns | spans)
    return frame.astype({name: TEXT for name in ("event", "innovation") if name in frame})


def gene_table(columns: Columns) -> Any:
    """Make the Arrow table of a network's genes."""
    return pa.table({**_gene_values(columns), **columns.annotations.genes})


def link_table(columns: Columns, rows: slice = _ALL) -> Any:
    """Make the Arrow table of the links that exist, or of those in a range of ids."""
    values, attributes = _link_values(columns, _existing(columns, rows), lost=False)
    return pa.table(values | attributes)


def _gene_values(columns: Columns) -> dict[str, Any]:
    size = len(columns.genes.step)
    return _values(
        GENES.columns_in(columns.format),
        columns.genes,
        id=np.arange(size, dtype=np.int64),
        name=pd.arrays.ArrowStringArray(columns.names.column(size)),
    )


def _existing(columns: Columns, ids: slice) -> slice | NDArray[np.intp]:
    if not columns.has_lost_links:
        return ids
    return np.flatnonzero(columns.history.lost[ids] == NONE) + (ids.start or 0)


def _link_values(
    columns: Columns, rows: slice | NDArray[np.intp], *, lost: bool
) -> tuple[dict[str, Any], dict[str, Any]]:
    """Give the schema's columns, with or without `lost`, and the attributes of some links."""
    history = columns.history
    ids = np.arange(*rows.indices(len(history.step))) if isinstance(rows, slice) else rows
    shown = [
        column
        for column in LINKS.columns
        if (lost if column.name == "lost" else column.since <= columns.format)
    ]
    values = _values(shown, schema.select_rows(history, rows), id=ids.astype(np.int64, copy=False))
    attributes = columns.annotations.links
    return values, {name: attribute.take(ids) for name, attribute in attributes.items()}


def _as_pandas(attributes: Attributes) -> dict[str, Any]:
    return {
        name: ATTRIBUTE_DTYPES[type_of(values)].__from_arrow__(values)
        for name, values in attributes.items()
    }


def _values(columns: Sequence[Column], arrays: object, **without_array: Any) -> dict[str, Any]:
    return {
        column.name: _derive(column, getattr(arrays, column.array))
        if column.array
        else without_array[column.name]
        for column in columns
    }


def _derive(column: Column, array: NDArray[Any]) -> Any:
    if column.type == "text":
        words = pa.array(column.categories, pa.large_string())
        return pd.arrays.ArrowStringArray(words.take(array))
    if column.type == "boolean":
        return array != NONE
    numbers = array.astype(np.int64)
    return pd.arrays.IntegerArray(numbers, array == NONE) if column.optional else numbers


def _frame(columns: dict[str, Any]) -> pd.DataFrame:
    """Put columns together without pandas' constructor, which is slower than a network's growth."""
    if create_dataframe_from_blocks is None:
        return pd.DataFrame(columns, copy=False)
    blocks = [
        (column[np.newaxis] if isinstance(column, np.ndarray) else column, np.array([place]))
        for place, column in enumerate(columns.values())
    ]
    rows = pd.RangeIndex(len(columns["id"]))
    frame: pd.DataFrame = create_dataframe_from_blocks(blocks, rows, _labels(*columns).view())
    return frame


@lru_cache(maxsize=8)
def _labels(*names: str) -> pd.Index[str]:
    return pd.Index(names)
