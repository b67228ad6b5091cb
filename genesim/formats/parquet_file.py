"""Opening a Parquet file within the limits, and its columns as text."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from genesim.errors import InputError
from genesim.formats import limits
from genesim.formats.grid import TEXT, Grid, Texts
from genesim.formats.input_file import Input


def is_parquet(file: Input) -> bool:
    return file.head.startswith(b"PAR1") and b"\0" in file.head


def read_grid(file: Input) -> Grid:
    file.refuse_options("separator", "encoding", "sheet", because="this is a Parquet file")
    file.unit = "row"
    with open_parquet(file) as parquet:
        schema = parquet.schema_arrow
        index = [name for name in _index_names(schema) if name in schema.names]
        names = [*index, *(name for name in schema.names if name not in index)]
        columns, size = [], 0
        for name in names:
            column = _column(file, parquet, name)
            if pa.types.is_floating(column.type) or column.type in (TEXT, pa.string()):
                file.declared_types[name] = "float" if pa.types.is_floating(column.type) else "text"
            columns.append(_as_text(column))
            file.check_unpacked_size(size := size + columns[-1].nbytes - 8 * len(columns[-1]))
        headings = ["" if name.startswith("__index_level_") else name for name in names]
        return Grid.of_columns(headings, columns, np.arange(max(map(len, columns), default=0)) + 1)


def _index_names(schema: Any) -> list[Any]:
    """Name the columns of pandas' index, which it stores last although they belong first."""
    return list((schema.pandas_metadata or {}).get("index_columns", []))


@contextmanager
def open_parquet(file: Input) -> Iterator[Any]:
    try:
        content = pa.py_buffer(file.content())
        options = {"thrift_string_size_limit": limits.FILE_BYTES - 1}
        metadata = pq.ParquetFile(content, **options).metadata
        rows = count_rows(metadata)
        file.check_size(rows, limits.ROWS, "rows")
        file.check_size(rows * metadata.num_columns, limits.CELLS, "cells")
        file.check_unpacked_size(sum(group.total_byte_size for group in _groups(metadata)))
        # Text is read as a dictionary, so that its full size is known before it is spelled out.
        every = range(metadata.num_columns)
        yield pq.ParquetFile(content, metadata=metadata, read_dictionary=every)
    except InputError:
        raise
    except (
        pa.ArrowException,
        OSError,
        LookupError,
        TypeError,
        ValueError,
        AttributeError,
    ) as error:
        raise file.refusal(
            f"it is not a whole Parquet file ({error}). Copy or write it again."
        ) from error


def _groups(metadata: Any) -> Iterator[Any]:
    return map(metadata.row_group, range(metadata.num_row_groups))


def count_rows(metadata: Any) -> int:
    return int(max(metadata.num_rows, sum(group.num_rows for group in _groups(metadata))))


def _column(file: Input, parquet: Any, name: str) -> Any:
    table = parquet.read([name], use_threads=False)
    file.check_unpacked_size(spelled_out_size(table[name]))
    return spell_out(table[name])


def spelled_out_size(column: Any) -> int:
    """Count the bytes of text that a dictionary stands for. An invalid column is an error."""
    column.validate(full=True)
    if not pa.types.is_dictionary(column.type):
        return 0
    sizes = (pc.binary_length(c.dictionary.cast(TEXT)).take(c.indices) for c in column.chunks)
    return sum(pc.sum(size).as_py() or 0 for size in sizes)


def spell_out(column: Any) -> Any:
    return column.cast(TEXT) if pa.types.is_dictionary(column.type) else column


def _as_text(column: Any) -> Texts:
    if pa.types.is_list(column.type) and not pa.types.is_nested(column.type.value_type):
        names = pc.binary_join(column.cast(pa.list_(pa.string())), '", "')
        return pc.binary_join_element_wise('["', names, '"]', "").cast(TEXT).combine_chunks()
    if pa.types.is_nested(column.type):
        return pa.nulls(len(column), TEXT)
    return column.cast(TEXT).combine_chunks()
