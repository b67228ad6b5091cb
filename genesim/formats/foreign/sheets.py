"""Text files as rows of cells: comments are set aside, and the separator is told from the lines."""

import csv
import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import product

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from genesim.formats import limits
from genesim.formats.incoming import vocabulary
from genesim.formats.incoming.decoding import opening_text, utf8_content
from genesim.formats.incoming.inputs import Input, quoted
from genesim.formats.incoming.options import WHITESPACE
from genesim.formats.tabular.grid import SAMPLE_ROWS, TEXT, Grid, Positions, Texts, first, matching

SEPARATOR_NAMES = {"\t": "tabs", ";": "semicolons", ",": "commas", "|": "bars", " ": "spaces"}

_SEPARATORS = "\t;,|"  # in the order that settles a tie
_COMMENT = r'^\s*(?:[#!%]|//|"[#!%] |```|[-=|:+ ]*(?:---|===)[-=|:+\s]*$)'
_NETWORKX_ATTRIBUTES = r"\s\{(?:'.*)?\}\s*$"
_SAMPLE_LINE_LENGTH = 2_000

# Without this check some of these would pass for a list of links.
_OTHER_FORMATS = {
    r'[\[{]\s*[\[{"]': "JSON",
    r"(?i)(%.*\s+)*\*(vertices|network)\b": "a Pajek network",
    r"(?m)((Creator|Version|#).*\s+)*graph\s*\[": "GML",
    r"(strict\s+)?(di)?graph\b[^\n,\t]*\{": "a Graphviz drawing",
    r"%%MatrixMarket": "a Matrix Market file",
    r"\(.*\)[^\s,]*;\s": "a Newick tree",
    r"%PDF": "a PDF document",
    r"version https://git-lfs": "a Git LFS pointer in place of the file itself",
    r"(?s).{257}ustar": "a tar archive",
    r"(?s)[^\x00-\x08]*([\x00-\x08][^\x00-\x08]{0,40}){12}": "binary data, such as an old .xls",
}


def read_grid(file: Input, *, sif: bool = False) -> Grid:
    file.refuse_options("sheet", because="this is not a workbook")
    _refuse_other_formats(file)
    content = utf8_content(file)
    file.check_size(content.count(b"\n"), limits.ROWS, "lines")
    lines = pc.split_pattern(pa.array([content], TEXT), "\n").values
    if (long := first(pc.binary_length(lines).to_numpy() > limits.LINE_BYTES)) is not None:
        raise file.refusal(f"it is longer than the limit of {limits.LINE_BYTES:,} bytes.", long + 1)

    declared = re.fullmatch(r'"?sep=([\t -~])"?\W*', lines[0].as_py())
    comments = matching(lines, _COMMENT) & ~matching(lines, f"^{vocabulary.SPREADSHEET_ERROR}")
    if sif:  # has no comments of its own, so a whole link is a link
        comments &= ~matching(lines, r"^\S[^\t ]*\t[^\t]+\t")
    comments[0] |= bool(declared)
    rows = np.flatnonzero(~comments & matching(lines, r"\S"))
    data = lines.take(rows)

    separator = file.options.separator or (declared and declared[1]) or _separator(data, sif)
    file.facts["separator"] = SEPARATOR_NAMES.get(separator, separator)
    file.check_size(content.count(separator.encode()), limits.CELLS, "cells")
    del content
    grid = _split(file, data, rows + 1, separator)
    above = _account_for_comments(file, lines, np.flatnonzero(comments), grid, separator)
    return replace(grid, separator=separator, last_comment=above)


def _refuse_other_formats(file: Input) -> None:
    text = pa.array([opening_text(file)[:2_000]], TEXT)
    for pattern, kind in _OTHER_FORMATS.items():
        if matching(text, rf"\A(?:{pattern})")[0]:  # Arrow's patterns never backtrack.
            raise file.refusal(
                f"this is {kind}, which genesim does not read. "
                "Save the network as CSV, xlsx, SIF or GraphML."
            )


def _account_for_comments(
    file: Input, lines: Texts, comments: Positions, grid: Grid, separator: str
) -> str:
    """Gives the comment right above the data, which may be a header."""
    file.note(len(comments), "skipped {} comment line(s)")
    above = int(comments.searchsorted(grid.lines[0] - 1)) if len(grid) else 0
    within = lines.take(comments[above:])
    if (row := first(matching(within, rf"^[#!%][^\s#].*\x{ord(separator):02x}."))) is not None:
        file.doubt(
            f"{quoted(within[row].as_py())} was skipped as a comment. "
            "If it is a link, put its first name in double quotes.",
            comments[above + row] + 1,
        )
    worded = lines.take(comments[:above]).filter(matching(lines.take(comments[:above]), r"\pL"))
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
    """The first lines that have more than one cell, with nothing in quotes that could mislead."""
    shortened = pc.utf8_slice_codeunits(data[:SAMPLE_ROWS], 0, _SAMPLE_LINE_LENGTH)
    lines = pc.replace_substring_regex(shortened, _NETWORKX_ATTRIBUTES, "").tolist()
    bare = (re.sub(r'"[^"]*"', lambda it: re.sub(r"[\s,;|]", "_", it[0]), line) for line in lines)
    return [line for line in bare if re.search(r"\S\s+\S|[,;|]", line)]


def _fit(sample: list[str], separator: str) -> tuple[int, int]:
    """How many lines it splits, and in how many the first two cells hold no other separator."""
    rows = [line.split(separator) for line in sample if separator in line]
    if separator == "|":  # also stands within identifiers
        rows = [row for row in rows if all(len(cell.split()) < 2 for cell in row)]
    clean = sum(not re.search(r"[\t;,]", row[0] + row[1]) for row in rows)
    # A tab is never part of a name, so it needs to be on half of the lines only.
    return (len(rows) * 2, len(rows)) if separator == "\t" else (len(rows), clean)


def _is_spaced(sample: list[str], rival: str) -> bool:
    """Whether spaces explain the lines better than the separator that fits them best."""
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


def _split_plainly(data: Texts, separator: str) -> object:
    if separator == WHITESPACE:
        return pc.utf8_split_whitespace(data)
    return pc.split_pattern(data, separator)


def _quoted_rows(data: Texts, lines: Positions, separator: str) -> Iterator[tuple[int, list[str]]]:
    batches = (data[start : start + 2**14].tolist() for start in range(0, len(data), 2**14))
    texts = (line + "\n" for batch in batches for line in batch)
    rows = csv.reader(texts, delimiter=separator, skipinitialspace=True, strict=True)
    start = 0
    try:
        for row in rows:
            yield lines[start], row
            start = rows.line_num
    except csv.Error:
        raise csv.Error(lines[start]) from None
