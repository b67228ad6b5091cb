"""Between a network's numpy columns and the DataFrames that users see."""

from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray
from pandas.api.internals import create_dataframe_from_blocks

from genesim.errors import InputError
from genesim.network.names import Names
from genesim.network.schema import (
    INHERITED_AS_OF_KIND,
    NONE,
    ORIGIN_OF_KIND,
    GeneArrays,
    Ids,
    LinkArrays,
)

TEXT = pd.StringDtype("pyarrow")


def gene_frame(genes: GeneArrays, names: Names) -> pd.DataFrame:
    columns = {
        "id": np.arange(len(genes.step), dtype=np.int64),
        "name": pd.arrays.ArrowStringArray(names.column(len(genes.step))),
        "family": genes.family.astype(np.int64),
        "parent": _optional(genes.parent),
        "generation": genes.generation.astype(np.int64),
        "step": genes.step.astype(np.int64),
        "is_tf": genes.tf_lineage != NONE,
        "tf_lineage": _optional(genes.tf_lineage),
    }
    return _frame(columns)


def link_frame(links: LinkArrays, first_id: int = 0) -> pd.DataFrame:
    columns = {
        "id": np.arange(first_id, first_id + len(links.source), dtype=np.int64),
        "source": links.source.astype(np.int64),
        "target": links.target.astype(np.int64),
        "origin": _words(ORIGIN_OF_KIND, links.kind),
        "step": links.step.astype(np.int64),
        "inherited_as": _words(INHERITED_AS_OF_KIND, links.kind),
        "parent_link": _optional(links.parent_link),
        "root_origin": _words(ORIGIN_OF_KIND, links.root_kind),
    }
    return _frame(columns)


def _frame(columns: dict[str, Any]) -> pd.DataFrame:
    """pandas' constructor would take longer to inspect these than a network takes to grow."""
    blocks = [
        (column[np.newaxis] if isinstance(column, np.ndarray) else column, np.array([place]))
        for place, column in enumerate(columns.values())
    ]
    rows = pd.RangeIndex(len(columns["id"]))
    frame: pd.DataFrame = create_dataframe_from_blocks(blocks, rows, _labels(*columns).view())
    return frame


@cache
def _labels(*names: str) -> "pd.Index[str]":
    return pd.Index(names)


def _optional(ids: Ids) -> pd.arrays.IntegerArray:
    return pd.arrays.IntegerArray(ids.astype(np.int64), ids == NONE)


def _words(words: Sequence[str | None], codes: NDArray[np.int8]) -> Any:
    return pd.arrays.ArrowStringArray(pa.array(words, pa.large_string()).take(codes))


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
