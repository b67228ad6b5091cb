"""Excel workbooks: the sheet that holds the network, as rows of text."""

import datetime
import io
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

from genesim.errors import InputError, not_found
from genesim.formats import limits
from genesim.formats.incoming import vocabulary
from genesim.formats.incoming.inputs import Input, listed
from genesim.formats.tabular.grid import Grid

_SHEET_ROWS = 2**20  # Excel's own limit
_CELLS = limits.CELLS // 10  # a workbook's cells are read one by one


def is_workbook(file: Input) -> bool:
    return file.head.startswith(b"PK\x03\x04")


def read_grid(file: Input) -> Grid:
    import openpyxl

    file.refuse_options("separator", "encoding", because="this is a workbook")
    content = io.BytesIO(file.content())
    try:
        file.check_unpacked_size(
            sum(part.file_size for part in zipfile.ZipFile(content).infolist())
        )
        with warnings.catch_warnings(action="ignore"):  # about styles, which do not matter here
            book = openpyxl.load_workbook(content, read_only=True, data_only=True)
            name, grid = _chosen_sheet(file, {sheet.title: sheet for sheet in book.worksheets})
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its parsers raise
        raise file.refusal(
            f"it is not a whole xlsx workbook ({error}). Save it again, as xlsx or CSV."
        ) from error
    file.facts["sheet"], file.unit = name, "row"
    return grid


def _chosen_sheet(file: Input, sheets: dict[str, Any]) -> tuple[str, Grid]:
    if (wanted := file.options.sheet) is not None:
        by_position = {str(position): name for position, name in enumerate(sheets, 1)}
        name = wanted if wanted in sheets else by_position.get(str(wanted))
        if not isinstance(name, str):
            raise not_found("sheet", wanted, sheets)
        return name, Grid.of_rows(_rows(file, sheets[name]))
    shown = {name: sheet for name, sheet in sheets.items() if sheet.sheet_state == "visible"}
    grids = {name: Grid.of_rows(_rows(file, sheet)) for name, sheet in (shown or sheets).items()}
    tables = [name for name, grid in grids.items() if grid.width > 1]
    headed = [name for name in tables if _has_link_header(grids[name])]
    names = headed or tables or list(grids)[:1]
    if len(names) != 1:
        raise file.refusal(f"the network may be on any of {listed(names)}. Choose with --sheet.")
    others = [name for name in sheets if name != names[0]]
    file.note(len(others), "skipped {} other sheet(s)", listed(others))
    return names[0], grids[names[0]]


def _has_link_header(grid: Grid) -> bool:
    return any(vocabulary.names_both_ends(row[:200]) for row in grid.sample[:50])


def _rows(file: Input, sheet: Any) -> Iterator[tuple[int, list[str]]]:
    sheet.reset_dimensions()  # the stated size is often wrong, and would cut rows off
    cells = 0
    for number, row in enumerate(sheet.iter_rows(values_only=True), 1):
        file.check_size(number, _SHEET_ROWS, "rows in a sheet")
        file.check_size(cells := cells + len(row), _CELLS, "cells in a sheet")
        yield number, ["" if value is None else _text(value) for value in row]


def _text(value: object) -> str:
    if isinstance(value, datetime.date | datetime.time):
        # Excel turns SEPT2 into a date. Marked like an error, it is refused as a gene's name.
        return f"#DATE {value}".removesuffix(" 00:00:00")
    if isinstance(value, bool):
        return str(value).upper()
    return f"{value:.0f}" if isinstance(value, float) and value.is_integer() else str(value)
