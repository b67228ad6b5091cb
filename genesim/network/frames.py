"""The columns that users see, as DataFrames and Arrow tables, derived from the schema."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray

from genesim.errors import InputError
from genesim.network import schema
from genesim.network.schema import GENES, LINKS, NONE, Column, Ids

if TYPE_CHECKING:
    from genesim.network.network import Columns

TEXT = pd.StringDtype("pyarrow")
_ALL = slice(None)

try:
    from pandas.api.internals import create_dataframe_from_blocks
except ImportError:  # pandas has it since version 3.
    create_dataframe_from_blocks = None


def gene_frame(columns: Columns) -> pd.DataFrame:
    """Make the DataFrame of a network's genes."""
    return _frame(_gene_values(columns))


def link_frame(columns: Columns, rows: slice = _ALL) -> pd.DataFrame:
    """Make the DataFrame of a network's links, or of a range of them."""
    return _frame(_link_values(columns, rows))


def gene_table(columns: Columns) -> Any:
    """Make the Arrow table of a network's genes."""
    return pa.table(_gene_values(columns))


def link_table(columns: Columns, rows: slice = _ALL) -> Any:
    """Make the Arrow table of a network's links, or of a range of them."""
    return pa.table(_link_values(columns, rows))


def _gene_values(columns: Columns) -> dict[str, Any]:
    size = len(columns.genes.step)
    return _values(
        GENES.columns_in(columns.format),
        columns.genes,
        id=np.arange(size, dtype=np.int64),
        name=pd.arrays.ArrowStringArray(columns.names.column(size)),
    )


def _link_values(columns: Columns, rows: slice) -> dict[str, Any]:
    ids = np.arange(*rows.indices(len(columns.links.step)), dtype=np.int64)
    links = schema.select_rows(columns.links, rows)
    return _values(LINKS.columns_in(columns.format), links, id=ids)


def _values(columns: Sequence[Column], arrays: object, **without_array: Any) -> dict[str, Any]:
    return {
        it.name: _derive(it, getattr(arrays, it.array)) if it.array else without_array[it.name]
        for it in columns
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


@cache
def _labels(*names: str) -> pd.Index[str]:
    return pd.Index(names)


def named_links(frame: pd.DataFrame) -> tuple[list[str], Ids, Ids]:
    """The gene names, sources and targets of the distinct links in a user's table.

    Genes are numbered in order of appearance. If all are whole numbers they are numbered in
    ascending order instead, so that ids which count from 0 stay what they are.
    """
    if not isinstance(frame, pd.DataFrame):
        raise InputError(f"The links are a {type(frame).__name__}, but they must be a DataFrame.")
    if any(list(frame.columns).count(end) != 1 for end in ("source", "target")):
        raise InputError(
            f'The links need one column "source" and one column "target", but have '
            f"{list(frame.columns)}. Name them with frame.rename(columns=…)."
        )
    ends = frame[["source", "target"]]
    for end in ends:
        if (empty := ends[end].isna() | ends[end].eq("")).any():
            raise InputError(f"Row {empty.idxmax()!r}: the {end} is empty. Fill it in or drop it.")
    ends = ends.convert_dtypes()  # a column that once had a gap holds 2.0 for 2
    numbered = all(pd.api.types.is_integer_dtype(kind) for kind in ends.dtypes)
    values = ends.to_numpy(np.int64) if numbered else ends.astype(str).to_numpy()
    ids, names = pd.factorize(values.ravel(), sort=numbered)
    pairs = pd.DataFrame(ids.reshape(-1, 2)).drop_duplicates().to_numpy(np.int32)
    return [str(name) for name in names], pairs[:, 0].copy(), pairs[:, 1].copy()
