"""Tables go to stdout; messages go to stderr."""

from __future__ import annotations

import io
import json
import math
import sys
from enum import StrEnum
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd


class Format(StrEnum):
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

        _show_csv(guard_formulas(frame).to_csv(index=False, lineterminator="\n"))
    elif format is Format.json:
        show_json(records(frame))
    else:
        print(*([title] if title else []), *_align(frame), sep="\n")


def show_json(value: object) -> None:
    """Print valid JSON in UTF-8, whatever the output's own encoding is."""
    _write_utf8(json.dumps(_finite(value), ensure_ascii=False, indent=2, default=str) + "\n")


def _finite(value: object) -> object:
    """Replace the floats that JSON lacks: NaN by null, and an infinity by text."""
    if isinstance(value, dict):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else "Infinity" if value > 0 else "-Infinity"
    return value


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


def _align(frame: pd.DataFrame) -> list[str]:
    """Whole values in padded columns: nothing is cut or wrapped, so that grep and copy work."""
    from pandas.api.types import is_bool_dtype, is_numeric_dtype

    columns, rule = [], "─" if _can_print("─") else "-"
    for name, values in frame.items():
        cells = [str(name), *map(_cell, values.astype(object).where(values.notna(), None))]
        width = max(map(len, cells))
        pad = str.rjust if is_numeric_dtype(values) and not is_bool_dtype(values) else str.ljust
        columns.append([pad(cell, width) for cell in (cells[0], rule * width, *cells[1:])])
    return ["  ".join(row).rstrip() for row in zip(*columns, strict=True)]


def _cell(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, float):
        return f"{value:.0f}" if abs(value) >= 1e4 else f"{value:.4g}"
    text = str(value)
    return text if text.isprintable() else repr(text)
