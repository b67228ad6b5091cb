"""Rows of text cells, whatever file they came from. Rows may differ in length."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

Texts = Any  # an Arrow array of large strings; pyarrow has no types
Positions = NDArray[np.int64]
Mask = NDArray[np.bool_]

TEXT = pa.large_string()
BLANKS = " \t\n\r\v\f\0\u00a0\u2002\u2003\u2007\u2009\u200b\u202f\u2060\u3000\ufeff"

SAMPLE_ROWS = 300
_SAMPLE_CELLS = 200_000
_BATCH_ROWS = 2**14
_WIDEST_MARGIN = 20


@dataclass(frozen=True)
class Grid:
    """Row i is `cells[starts[i]:starts[i] + widths[i]]`, and stands on `lines[i]` of the file."""

    cells: Texts
    starts: Positions
    widths: Positions
    lines: Positions
    separator: str | None = None
    is_quoted: bool = False
    last_comment: str = ""
    has_header: bool = False  # true where the format itself names the columns

    @classmethod
    def of_lists(cls, rows: Any, lines: Positions) -> Grid:
        """Make a grid from Arrow lists, without empty rows and the empty cells at a row's end."""
        offsets = rows.offsets.to_numpy().astype(np.int64)
        cells = rows.values.cast(TEXT)
        starts, stops = offsets[:-1], offsets[1:]
        filled = mask(pc.not_equal(trimmed(cells), ""))
        if not filled.all():
            ends = np.concatenate([[0], np.flatnonzero(filled) + 1])
            stops = ends[ends.searchsorted(stops, side="right") - 1]
        kept = stops > starts
        return cls(cells, starts[kept], (stops - starts)[kept], lines[kept])

    @classmethod
    def of_rows(cls, numbered_rows: Iterable[tuple[int, Sequence[str]]]) -> Grid:
        rows = iter(numbered_rows)
        kind = pa.large_list(TEXT)
        batches, lines = [pa.array([], kind)], [np.empty(0, np.int64)]
        while batch := list(islice(rows, _BATCH_ROWS)):
            lines.append(np.array([line for line, _ in batch]))
            batches.append(pa.array([cells for _, cells in batch], kind))
        return cls.of_lists(pa.concat_arrays(batches), np.concatenate(lines))

    @classmethod
    def of_columns(cls, names: Sequence[str], columns: Sequence[Texts], lines: Positions) -> Grid:
        """Make a grid from columns of equal length, under a header of `names` on line 0."""
        width, height = len(names), len(lines)
        by_column = pa.concat_arrays([pa.array(names, TEXT), *columns]).fill_null("")
        by_row = (np.arange(height)[:, None] + height * np.arange(width) + width).ravel()
        cells = by_column.take(np.concatenate([np.arange(width), by_row]))
        rows = pa.LargeListArray.from_arrays(np.arange(height + 2) * width, cells)
        return replace(cls.of_lists(rows, np.concatenate([[0], lines])), has_header=True)

    def __len__(self) -> int:
        return len(self.starts)

    def __getitem__(self, rows: slice | Mask | Positions) -> Grid:
        return replace(
            self, starts=self.starts[rows], widths=self.widths[rows], lines=self.lines[rows]
        )

    @property
    def width(self) -> int:
        return int(self.widths.max(initial=0))

    def without_margin(self) -> Grid:
        """Drop the empty columns to the left of a table."""
        margin = 0
        while margin < min(self.width, _WIDEST_MARGIN) and among(self.column(margin), [""]).all():
            margin += 1
        return replace(self, starts=self.starts + margin, widths=self.widths - margin)

    def row(self, index: int) -> list[str]:
        cells: list[str] = trimmed(
            self.cells.slice(self.starts[index], self.widths[index])
        ).tolist()
        return cells

    @cached_property
    def sample(self) -> list[list[str]]:
        """The first rows, from which the layout is told."""
        affordable = int(self.widths[:SAMPLE_ROWS].cumsum().searchsorted(_SAMPLE_CELLS)) + 3
        return [self.row(index) for index in range(min(len(self), SAMPLE_ROWS, affordable))]

    def sampled(self, column: int) -> list[str]:
        """List the values that a column has in the first rows."""
        return [row[column] for row in self.sample if column < len(row) and row[column]]

    def column(self, index: int) -> Texts:
        return trimmed(self.untrimmed_column(index))

    def untrimmed_column(self, index: int) -> Texts:
        return self.cells.take(pa.array(self.starts + index, mask=self.widths <= index)).fill_null(
            ""
        )

    def flattened(self) -> tuple[Texts, Positions, Positions]:
        """Give every cell that is not empty, row by row, with its row and its column."""
        rows = np.repeat(np.arange(len(self)), self.widths)
        columns = np.arange(len(rows)) - (self.widths.cumsum() - self.widths)[rows]
        cells = trimmed(self.cells.take(self.starts[rows] + columns))
        filled = mask(pc.not_equal(cells, ""))
        return cells.filter(filled), rows[filled], columns[filled]


def as_text(column: Any) -> Texts:
    """Convert any Arrow column to one array of text."""
    return (column.combine_chunks() if hasattr(column, "chunks") else column).cast(TEXT)


def trimmed(texts: Texts) -> Texts:
    return pc.utf8_trim(texts, BLANKS)


def mask(booleans: Any) -> Mask:
    return np.asarray(booleans.fill_null(False).to_numpy(zero_copy_only=False), bool)


def matching(texts: Texts, pattern: str) -> Mask:
    return mask(pc.match_substring_regex(texts, pattern))


def among(texts: Texts, others: Texts | list[str]) -> Mask:
    return mask(pc.is_in(texts, pa.array(others, TEXT)))


def distinct(texts: Texts) -> int:
    return len(pc.unique(texts))


def first(where: Mask) -> int | None:
    return int(where.argmax()) if where.any() else None
