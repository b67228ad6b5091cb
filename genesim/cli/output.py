"""Tables go to stdout; messages go to stderr."""

from __future__ import annotations

import json
import sys
from enum import StrEnum
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd


class Format(StrEnum):
    table = "table"
    csv = "csv"
    json = "json"


def say(message: str) -> None:
    """Tell the user something that is not the command's result."""
    print(message, file=sys.stderr)


def show_table(frame: pd.DataFrame, format: Format, title: str | None = None) -> None:
    """Print the frame's columns, not its index. Only the table format shows the title."""
    if format is Format.csv:
        from genesim.formats.spreadsheet import guarded

        guarded(frame).to_csv(sys.stdout, index=False, lineterminator="\n")
    elif format is Format.json:
        show_json(records(frame))
    else:
        print(*([title] if title else []), *_aligned(frame), sep="\n")


def show_json(value: object) -> None:
    print(json.dumps(value, ensure_ascii=False, indent=2, default=str))


def records(frame: pd.DataFrame) -> list[dict[Any, Any]]:
    """The rows as plain Python values, with None for what is missing."""
    return frame.astype(object).where(frame.notna(), None).to_dict("records")


def _aligned(frame: pd.DataFrame) -> list[str]:
    """Whole values in padded columns: nothing is cut or wrapped, so that grep and copy work."""
    from pandas.api.types import is_bool_dtype, is_numeric_dtype

    columns = []
    for name, values in frame.items():
        cells = [str(name), *map(_cell, values.astype(object).where(values.notna(), None))]
        width = max(map(len, cells))
        pad = str.rjust if is_numeric_dtype(values) and not is_bool_dtype(values) else str.ljust
        columns.append([pad(cell, width) for cell in (cells[0], "─" * width, *cells[1:])])
    return ["  ".join(row).rstrip() for row in zip(*columns, strict=True)]


def _cell(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, float):
        return f"{value:.0f}" if abs(value) >= 1e4 else f"{value:.4g}"
    text = str(value)
    return text if text.isprintable() else repr(text)
