"""Text files and workbooks as rows of cells, with the comments set aside."""

import csv
import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from genesim.errors import InputError, not_found
from genesim.formats import limits
from genesim.formats.foreign import signatures, vocabulary
from genesim.formats.grid import SAMPLE_ROWS, TEXT, Grid, Positions, Texts, among, first, matching
from genesim.formats.input_file import Input, listed, quoted, utf8_content
from genesim.formats.read_options import WHITESPACE

SEPARATOR_NAMES = {"\t": "tabs", ";": "semicolons", ",": "commas", "|": "bars", " ": "spaces"}

_SEPARATORS = "\t;,|"  # in the order that settles a tie
_COMMENT = r'^\s*(?:[#!%]|//|>\s|"[#!%] |```|[-=|:+ ]*(?:---|===)[-=|:+\s]*$)'
# KONECT writes "% sym", and SNAP writes "# Undirected graph".
_SAYS_UNDIRECTED = r"(?i)^\W*(?:sym\s|(?:undirected|symmetric)\b|directed\W+(?:false|no)\b)"
_NETWORKX_ATTRIBUTES = r"\s\{(?:'.*)?\}\s*$"
_SAMPLE_LINE_LENGTH = 2_000


def _split_lines(file: Input) -> Texts:
    file.refuse_options("sheet", because="this is not a workbook")
    content = utf8_content(file)
    file.check_size(content.count(b"\n"), limits.ROWS, "lines")
    lines = pc.split_pattern(pa.array([content], TEXT), "\n").values
    if (long := first(pc.binary_length(lines).to_numpy() > limits.LINE_BYTES)) is not None:
        raise file.refusal(f"it is longer than the limit of {limits.LINE_BYTES:,} bytes.", long + 1)
    return lines


def read_lines(file: Input, keep: str = "") -> list[tuple[int, str]]:
    """Give the numbered lines that are neither blank nor comments, and those equal to `keep`."""
    lines = pc.utf8_trim_whitespace(_split_lines(file))
    file.check_size(lines.nbytes, limits.PARSED_BYTES, "bytes in this format")
    wanted = ~matching(lines, _COMMENT) | among(lines, [keep])
    rows = np.flatnonzero(wanted & matching(lines, r"\S"))
    return list(zip((rows + 1).tolist(), lines.take(rows).tolist(), strict=True))


def read_text(file: Input, *, sif: bool = False) -> Grid:
    signatures.check_is_table(file)
    lines = _split_lines(file)
    declared = re.fullmatch(r'"?sep=([\t -~])"?\W*', lines[0].as_py())
    comments = matching(lines, _COMMENT) & ~matching(lines, f"^{vocabulary.SPREADSHEET_ERROR}")
    if sif:  # has no comments of its own, so a whole link is a link
        comments &= ~matching(lines, r"^\S[^\t ]*\t[^\t]+\t")
    comments[0] |= bool(declared)
    rows = np.flatnonzero(~comments & matching(lines, r"\S"))
    data = lines.take(rows)

    separator = file.options.separator or (declared and declared[1]) or _separator(data, sif)
    file.facts["separator"] = SEPARATOR_NAMES.get(separator, separator)
    file.check_size(pc.sum(pc.count_substring(data, separator)).as_py() or 0, limits.CELLS, "cells")
    grid = _split(file, data, rows + 1, separator)
    above = _account_for_comments(file, lines, np.flatnonzero(comments), grid, separator)
    return replace(grid, separator=separator, last_comment=above)


def _account_for_comments(
    file: Input, lines: Texts, comments: Positions, grid: Grid, separator: str
) -> str:
    """Count and check the comments. Give the last one above the data, which may be a header."""
    file.note(len(comments), "skipped {} comment line(s)")
    above = int(comments.searchsorted(grid.lines[0] - 1)) if len(grid) else 0
    within = lines.take(comments[above:])
    if (row := first(matching(within, rf"^[#!%][^\s#].*\x{ord(separator):02x}."))) is not None:
        file.doubt(
            f"{quoted(within[row].as_py())} was skipped as a comment. "
            f"If it is {file.row}, put its first name in double quotes.",
            comments[above + row] + 1,
        )
    opening = lines.take(comments[:above])
    if (row := first(matching(opening, _SAYS_UNDIRECTED))) is not None:
        file.undirected_line = comments[row] + 1
    # RegulonDB describes each column in a line of its own: "# (1) Transcription Factor (TF) name".
    numbered = opening.filter(matching(opening, r"^#\s*\(\d+\) "))[:200].tolist()
    if len(numbered) >= max(grid.width, 2):
        return "# " + separator.join(map(vocabulary.shorten_description, numbered))
    worded = opening.filter(matching(opening, r"\pL"))
    return str(worded[-1].as_py()) if len(worded) else ""


def _separator(data: Texts, sif: bool) -> str:
    if sif and matching(data, r"\S *\t *\S").any():
        return "\t"
    sample = _telling_lines(data)
    for line, separator in product(sample[:50], _SEPARATORS):
        if vocabulary.names_both_ends(line.split(separator)):
            return separator
    best = max(_SEPARATORS, key=lambda separator: _fit(sample, separator))
    needed = len(sample) if sif else len(sample) / 2
    if not sample or _fit(sample, best)[0] < needed or _is_spaced(sample, best):
        return WHITESPACE
    return best


def _telling_lines(data: Texts) -> list[str]:
    """Give the first lines that have several cells, with separators inside quotes masked."""
    shortened = pc.utf8_slice_codeunits(data[:SAMPLE_ROWS], 0, _SAMPLE_LINE_LENGTH)
    lines = pc.replace_substring_regex(shortened, _NETWORKX_ATTRIBUTES, "").tolist()
    bare = (
        re.sub(r'"[^"]*"', lambda cell: re.sub(r"[\s,;|]", "_", cell[0]), line) for line in lines
    )
    return [line for line in bare if re.search(r"\S\s+\S|[,;|]", line)]


def _fit(sample: list[str], separator: str) -> tuple[int, int]:
    """Score a separator: the lines that it splits, and those whose first two cells are clean."""
    rows = [line.split(separator) for line in sample if separator in line]
    if separator == "|":  # also stands within identifiers
        rows = [row for row in rows if all(len(cell.split()) < 2 for cell in row)]
    # The semicolon in CYCD3;1 is no rival to a comma.
    clean = sum(not re.search(r"[\t,]|;(?!\d\d?\b)", f"{row[0]} {row[1]}") for row in rows)
    # A tab is never part of a name, so it needs to be on half of the lines only.
    return (len(rows) * 2, len(rows)) if separator == "\t" else (len(rows), clean)


def _is_spaced(sample: list[str], rival: str) -> bool:
    """Tell whether spaces explain the lines better than the separator that fits them best."""
    if all(re.match(r"[^\s,;]+: ", line) for line in sample):  # crp: lacZ, lacY
        return True
    if len({len(line.split()) for line in sample}) > 1:
        return False
    counts = [line.strip().count(rival) for line in sample]
    if rival == "\t":  # lined up by hand, rather than under a title
        return counts[0] > 0 and len(set(counts)) > 1
    # A comma within a name, as in ARG5,6, has no space beside it.
    return 0 in counts and not any(re.search(r"[,;|](\s|$)", line) for line in sample)


def _split(file: Input, data: Texts, lines: Positions, separator: str) -> Grid:
    if separator == WHITESPACE:
        data = pc.replace_substring_regex(data, rf"{_NETWORKX_ATTRIBUTES}|\s#\s.*", "")
        data = pc.utf8_trim_whitespace(data)
    if not matching(data, '"').any():
        return Grid.of_lists(_split_plainly(data, separator), lines)
    if separator == WHITESPACE:
        data = pc.replace_substring(data, "\t", " ")
    else:
        data = pc.replace_substring_regex(data, rf'" +(\x{ord(separator):02x}|$)', r'"\1')
        if (grid := _split_within_quotes(data, lines, separator)) is not None:
            return grid
    try:
        return replace(Grid.of_rows(_quoted_rows(data, lines, separator)), is_quoted=True)
    except csv.Error as error:
        if separator != "\t":
            raise file.refusal(
                "a double quote is not closed, or text follows it. "
                "Put the whole cell in quotes and double each quote within it.",
                error.args[0],
            ) from None
    # Most programs write tab-separated text without quoting, so a stray quote is just text.
    grid = Grid.of_lists(_split_plainly(data, separator), lines)
    return replace(grid, cells=pc.replace_substring_regex(grid.cells, '^"([^"]*)"$', r"\1"))


def _split_within_quotes(data: Texts, lines: Positions, separator: str) -> Grid | None:
    """Split quickly if no quoted cell holds a separator, a quote or a line break."""
    rows = _split_plainly(data, separator)
    quoted_cells = rows.values.filter(pc.match_substring(rows.values, '"'))
    if not matching(quoted_cells, r'^"[^"]*"$').all():
        return None
    rows = type(rows).from_arrays(rows.offsets, pc.utf8_trim(rows.values, '"'))
    return replace(Grid.of_lists(rows, lines), is_quoted=True)


def _split_plainly(data: Texts, separator: str) -> Any:
    if separator == WHITESPACE:
        return pc.utf8_split_whitespace(data)
    return pc.split_pattern(data, separator)


def _quoted_rows(data: Texts, lines: Positions, separator: str) -> Iterator[tuple[int, list[str]]]:
    batches = (data[start : start + 2**14].tolist() for start in range(0, len(data), 2**14))
    texts = (line + "\n" for batch in batches for line in batch)
    rows = csv.reader(texts, delimiter=separator, skipinitialspace=True, strict=True)
    # A cell may list thousands of targets. The limit is the whole process's, so it is put back.
    start, usual_limit = 0, csv.field_size_limit(limits.LINE_BYTES)
    try:
        for row in rows:
            yield lines[start], row
            start = rows.line_num
    except csv.Error:
        raise csv.Error(lines[start]) from None
    finally:
        csv.field_size_limit(usual_limit)


_SHEET_ROWS = 2**20  # Excel's own limit
_CELLS = limits.CELLS // 10  # a workbook's cells are read one by one


def is_workbook(file: Input) -> bool:
    return file.head.startswith(b"PK\x03\x04")


def read_workbook(file: Input) -> Grid:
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
    if "network" in tables and vocabulary.side_in_words(grids["network"].row(0)[0]):
        headed = ["network"]  # GRNsight's other sheets hold rates, weights and expression.
    names = headed or tables or list(grids)[:1]
    if len(names) != 1:
        raise file.refusal(f"the table may be on any of {listed(names)}. Choose with --sheet.")
    others = [name for name in sheets if name != names[0]]
    file.note(len(others), "skipped {} other sheet(s)", listed(others))
    width = grids[names[0]].width
    alike = [
        name
        for name in tables
        if name != names[0] and grids[name].width == width < len(grids[name])
    ]
    if alike and names != ["network"]:
        file.doubt(
            f"{listed(alike)} may hold more such rows, and was skipped. Choose with --sheet."
        )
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
