"""Tables go to stdout; messages go to stderr."""

from __future__ import annotations

import io
import json
import math
import shutil
import sys
import textwrap
import unicodedata
from enum import StrEnum
from itertools import zip_longest
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd

_GAP = "  "
_NARROWEST_TEXT = 16  # Text is not wrapped in less than this many characters.


class Format(StrEnum):
    """The ways in which a table can be printed."""

    table = "table"
    csv = "csv"
    json = "json"


def tolerate_any_encoding() -> None:
    """Print a character that the output's encoding lacks as an escape, rather than fail."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")


def say(message: str) -> None:
    """Tell the user something that is not the command's result."""
    print(message, file=sys.stderr)


def show_table(frame: pd.DataFrame, format: Format, title: str | None = None) -> None:
    """Print the frame's columns, not its index. Only the table format shows the title."""
    if format is Format.csv:
        from genesim.formats import guard_formulas

        _show_csv(guard_formulas(_with_json_cells(frame)).to_csv(index=False, lineterminator="\n"))
    elif format is Format.json:
        show_json(records(frame))
    else:
        print(*([title] if title else []), *_lay_out(frame), sep="\n")


def show_json(value: object) -> None:
    """Print valid JSON in UTF-8, whatever the output's own encoding is."""
    _write_utf8(_to_json(value, indent=2) + "\n")


def _to_json(value: object, indent: int | None = None) -> str:
    return json.dumps(_make_plain(value), ensure_ascii=False, indent=indent, default=str)


def _make_plain(value: Any) -> object:
    """Replace what JSON lacks: numpy's types by Python's, NaN by null and an infinity by text."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, dict):
        return {key: _make_plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_make_plain(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else "Infinity" if value > 0 else "-Infinity"
    return value


def _with_json_cells(frame: pd.DataFrame) -> pd.DataFrame:
    """Write the lists and maps in a frame's cells as JSON, which any program can read back."""
    import numpy as np

    frame = frame.copy(deep=False)
    for position, (_, column) in enumerate(frame.items()):
        if column.dtype == object:
            cells = (_to_json(cell) if isinstance(cell, list | dict) else cell for cell in column)
            frame.isetitem(position, np.fromiter(cells, object, len(column)))
    return frame


def _show_csv(text: str) -> None:
    """Print CSV, in UTF-8 if the output's encoding would have to alter a name."""
    if _can_print(text):
        sys.stdout.write(text)
    else:
        say(f"Warning: this CSV is in UTF-8, because {sys.stdout.encoding} cannot hold all of it.")
        _write_utf8(text)


def _can_print(text: str) -> bool:
    try:
        text.encode(sys.stdout.encoding or "utf-8")
    except UnicodeEncodeError:
        return False
    return True


def _write_utf8(text: str) -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8", errors="backslashreplace")
    sys.stdout.write(text)


def records(frame: pd.DataFrame) -> list[dict[Any, Any]]:
    """The rows as plain Python values, with None for what is missing."""
    return frame.astype(object).where(frame.notna(), None).to_dict("records")


class _Column:
    """A column of a printed table: its heading and cells as text, and the width that it gets."""

    def __init__(self, name: object, values: pd.Series[Any]) -> None:
        from pandas.api.types import is_bool_dtype, is_numeric_dtype

        self.is_number = is_numeric_dtype(values) and not is_bool_dtype(values)
        present = values.astype(object).where(values.notna(), None)
        self.cells = [_format_cell(str(name)), *map(_format_cell, present)]
        self.width = self.full_width = max(map(_measure, self.cells))
        wrapped = max(_measure(self.cells[0]), _NARROWEST_TEXT)
        self.least_width = self.width if self.is_number else min(self.width, wrapped)

    def lines(self, cell: str) -> list[str]:
        """Wrap one of the cells to the column's width, and pad its lines."""
        lines, characters = [cell], self.width
        while max(map(_measure, lines)) > self.width:  # Some characters take two places.
            lines = textwrap.wrap(cell, characters, break_on_hyphens=False) or [""]
            characters -= 1
        padded = ((line, " " * (self.width - _measure(line))) for line in lines)
        return [space + line if self.is_number else line + space for line, space in padded]


def _lay_out(frame: pd.DataFrame) -> list[str]:
    """Make the lines of a table. No value is ever cut short.

    In a pipe each row is one line, so that grep works. In a terminal long text is wrapped, and the
    columns that still do not fit follow in a further table, led by the first column again.
    """
    columns = [_Column(name, values) for name, values in frame.items()]
    if not columns or not sys.stdout.isatty():
        return _draw(columns)
    room = shutil.get_terminal_size().columns
    first, *others = columns
    blocks = [[first]]
    for column in others:
        needed = sum(other.least_width + len(_GAP) for other in blocks[-1]) + column.least_width
        if needed > room and len(blocks[-1]) > 1:
            blocks.append([first])
        blocks[-1].append(column)
    return [line for block in blocks for line in ["", *_draw(_share_width(block, room))]][1:]


def _share_width(columns: list[_Column], room: int) -> list[_Column]:
    """Narrow the widest columns until all fit, or until none can be narrower."""
    for cap in range(room, -1, -1):
        for column in columns:
            column.width = max(column.least_width, min(column.full_width, cap))
        if sum(column.width + len(_GAP) for column in columns) - len(_GAP) <= room:
            break
    return columns


def _draw(columns: list[_Column]) -> list[str]:
    rule = "─" if _can_print("─") else "-"
    lines, blanks = [], [" " * column.width for column in columns]
    ruled = ([column.cells[0], rule * column.width, *column.cells[1:]] for column in columns)
    for row in zip(*ruled, strict=True):
        cells = [column.lines(cell) for column, cell in zip(columns, row, strict=True)]
        for parts in zip_longest(*cells):
            padded = (part or blank for part, blank in zip(parts, blanks, strict=True))
            lines.append(_GAP.join(padded).rstrip())
    return lines


def _measure(text: str) -> int:
    """Count the places that text takes in a terminal."""
    if text.isascii():
        return len(text)
    spacing = (character for character in text if not unicodedata.combining(character))
    return sum(2 if unicodedata.east_asian_width(character) in "WF" else 1 for character in spacing)


def _format_cell(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, float):
        return f"{value:.0f}" if abs(value) >= 1e4 else f"{value:.4g}"
    text = _format_graph(value) if isinstance(value, list | dict) else str(value)
    text = text if text.isprintable() else repr(text)
    if text.isascii():
        return text
    encoding = sys.stdout.encoding or "utf-8"  # The escapes must count in the column's width.
    return text.encode(encoding, "backslashreplace").decode(encoding)


def _format_graph(value: Any) -> str:
    """Write relationships and paths as Cypher does, so that their types and directions show."""
    if hasattr(value, "relationships"):
        text = _name_node(value[0])
        for link, node in zip(value.relationships, value[1:], strict=True):
            arrow = "-[:{}]->" if link.end_node is node else "<-[:{}]-"
            text += arrow.format(link.type) + _name_node(node)
        return text
    if hasattr(value, "start_node"):
        inside = f":{value.type} {value}" if value else f":{value.type}"
        return f"{_name_node(value.start_node)}-[{inside}]->{_name_node(value.end_node)}"
    if isinstance(value, list):
        return f"[{', '.join(map(_format_graph, value))}]"
    return repr(value)


def _name_node(node: Any) -> str:
    labels = "".join(f":{label}" for label in sorted(node.labels))
    return f"({node.get('name', labels)})"
