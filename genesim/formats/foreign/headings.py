"""Where a table's data begin: below the titles, and below the header if there is one."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import takewhile

import numpy as np

from genesim.formats.foreign import vocabulary
from genesim.formats.foreign.vocabulary import is_effect, is_heading, is_number, is_value, plain
from genesim.formats.grid import Grid, Positions, Texts, among, distinct, matching
from genesim.formats.input_file import Input, listed, quoted
from genesim.formats.read_options import WHITESPACE, Column

_TITLE_ROWS = 50
_GENES_LIKE_HEADINGS = {"SRC", "TG", "DST", "Src", "Tg", "Dst"}  # In humans and in mice.
_WIDEST_HEADER = 200  # the ends of a link are not sought among a matrix's thousands of columns


@dataclass(frozen=True)
class Table:
    """Data rows under their header, which is empty if the file has none."""

    header: Sequence[str]
    body: Grid

    def label(self, column: int) -> str:
        named = column < len(self.header) and self.header[column]
        return f"column {column + 1}" + (f" ({quoted(self.header[column])})" if named else "")


def make_table(columns: Mapping[str, Texts], lines: Positions) -> Table:
    """Put columns of equal length under their headings."""
    return Table([*columns], Grid.of_columns([*columns], [*columns.values()], lines)[1:])


def column_position(file: Input, table: Table, column: Column, option: str) -> int:
    """Give the position, from 0, of the column that a user gave by its heading or its position."""
    if isinstance(column, str):
        for spelling in (str, plain):
            found = [i for i, name in enumerate(table.header) if spelling(name) == spelling(column)]
            # Digits from a command line are a position, even above columns headed 0, 1, 2.
            if len(found) == 1 and not column.isdecimal():
                return found[0]
    width = max(table.body.width, len(table.header))
    if re.fullmatch(r"[0-9]{1,9}", str(column)) and 1 <= int(column) <= width:
        return int(column) - 1
    headings = f" or one of {listed(table.header)}" if table.header else ""
    raise file.refusal(
        f"--{option} is {column!r}, which is not one of its columns. "
        f"Give a position from 1 to {width}{headings}."
    )


def named_table(file: Input, grid: Grid) -> Table | None:
    """Find the row that heads the regulators' and the targets' columns, and give its table."""
    if file.options.header is False:
        return None
    rows = grid.sample[: 1 if grid.has_header else _TITLE_ROWS]
    named = [index for index, row in enumerate(rows) if _names_ends(file, row)]
    # A title such as "From TF to target" is told from the header by not fitting the rows below.
    fitting = [index for index in named if _fits(grid, index)]
    if not named:
        return _under_comment(file, grid)
    index = (fitting or named)[0]
    if _is_link_after_all(file, grid[index:]):
        file.options = replace(file.options, header=False)
        return _under_comment(file, grid)
    if index + 1 in fitting and "" in rows[index][1:]:  # it only groups the headings below it
        index += 1
    if (
        index
        and len(rows[index - 1]) == len(rows[index])
        and recurs(rows[index - 1], grid[index + 1 :])
    ):
        raise file.refusal(
            f"{listed(rows[index])} looks like a header, but links stand above it. "
            "Move it to the top, or if these are genes, pass --no-header.",
            grid.lines[index],
        )
    account_for_titles(file, grid[:index], grid[index + 1 :])
    return headed(file, grid[index:])


def _is_link_after_all(file: Input, grid: Grid) -> bool:
    """Judge a first row of headings that are also genes, as SRC, TG and DST are, and warn of it."""
    top, body = grid.row(0)[:_WIDEST_HEADER], grid[1:]
    if file.options.header or grid.has_header or _has_given_headings(file, top):
        return False
    if any(_heads_values(cell, body.sampled(column)) for column, cell in enumerate(top)):
        return False
    names = [cell for cell in top if not is_value(cell) and not is_effect(cell)]
    are_symbols = {*names} <= _GENES_LIKE_HEADINGS
    if not (are_symbols or recurs(top, body, least=2)):
        return False
    is_link = are_symbols and (
        len(names) < len(top)
        or names not in (["SRC", "DST"], ["Src", "Dst"])
        or recurs(top, body, least=2)
    )
    file.doubt(
        f"{listed(top)} could be headings or genes, and the row was read as a "
        f"{'link' if is_link else 'header'}. Say which with --header or --no-header.",
        grid.lines[0],
    )
    return is_link


def _names_ends(file: Input, row: Sequence[str]) -> bool:
    both_given = file.options.source is not None and file.options.target is not None
    return (both_given and _has_given_headings(file, row)) or vocabulary.names_both_ends(
        row[:_WIDEST_HEADER]
    )


def _has_given_headings(file: Input, row: Sequence[str]) -> bool:
    given = (file.options.source, file.options.target, file.options.weight)
    wanted = {plain(name) for name in given if isinstance(name, str) and not name.isdecimal()}
    return bool(wanted) and wanted <= set(map(plain, row))


def _fits(grid: Grid, index: int) -> bool:
    below = grid.widths[index + 1 : index + 20]
    return grid.separator != WHITESPACE or bool(np.isin(below - grid.widths[index], (0, 1)).any())


def _under_comment(file: Input, grid: Grid) -> Table | None:
    """A header may be written as a comment: "# target TF", or "# Columns: regulator, gene"."""
    comment = re.sub(r"(?i)^\W+((columns|fields|format)\s*:)?", "", grid.last_comment)
    for separator in (grid.separator, ",", None):
        header = [cell.strip() for cell in comment.split(separator)]
        spaced = separator in (None, WHITESPACE)
        if _names_ends(file, header) and (len(header) == grid.width or not spaced):
            return Table(header, grid) if len(header) >= grid.width else None
    return None


def headed(file: Input, grid: Grid) -> Table:
    """Make a table whose header is the grid's first row."""
    header, body = grid.row(0), grid[1:]
    if has_row_names(header, body):
        return Table(["", *header], body)
    if len(body) > 1 and body.row(0) != header and _is_subheading(body):
        file.doubt(f"{listed(body.row(0))} was skipped as more of the header.", body.lines[0])
        body = body[1:]
    repeats = body.widths == len(header)
    for column, heading in enumerate(header[:_WIDEST_HEADER]):
        if repeats.any():
            repeats[repeats] = among(body[repeats].column(column), [heading])
    file.note(int(repeats.sum()), "skipped {} repeat(s) of the header")
    return Table(header, body[~repeats])


def _is_subheading(body: Grid) -> bool:
    """Tell whether the first row continues the header, with units or words such as "name"."""
    top, second = ([cell for cell in body.row(row)[:_WIDEST_HEADER] if cell] for row in (0, 1))
    worded = all(is_heading(cell) or re.fullmatch(r"[(\[].*[)\]]", cell) for cell in top)
    alike = any(is_heading(cell) or cell[0] in "([" for cell in second)
    return (
        worded
        and not alike
        and not any(map(str.isdigit, "".join(top)))
        and not recurs(top, body[1:])
    )


def has_row_names(header: Sequence[str], body: Grid) -> bool:
    """Tell whether the rows start with names that have no heading, as R's write.table has them."""
    if not len(body) or body.width != len(header) + 1 or (body.widths <= len(header)).mean() > 0.5:
        return False
    names = body.column(0)
    counted = matching(names, r"^\d+$").all() and not all(map(is_number, body.sampled(1)))
    as_r_writes = body.is_quoted and (
        body.separator == WHITESPACE or matching(names, r"^\d+$").all()
    )
    return distinct(names) == len(body) and bool(counted or as_r_writes)


def without_titles(file: Input, grid: Grid) -> Grid:
    """Drop the titles and the notes that stand above a table."""
    if grid.has_header:
        return grid
    rows = grid.sample[: min(_TITLE_ROWS, len(grid) - 1)]
    count = len(list(takewhile(_is_title, rows)))
    gaps = np.flatnonzero(np.diff(grid.lines[: len(rows) + 1]) > 1) + 1
    for gap in gaps[gaps > count][:1]:
        above, below = grid.widths[count:gap], grid.widths[gap + 1 :]
        if len(below) and _stand_apart(above, below):
            count = gap
    count = max(count, _numbered_header(grid, rows))
    account_for_titles(file, grid[:count], grid[count:])
    return grid[count:]


def _numbered_header(grid: Grid, rows: Sequence[Sequence[str]]) -> int:
    """Give the row that has headings such as Gene1 and Gene2, or 0 if those seem to be genes."""
    numbered = (i for i, row in enumerate(rows) if vocabulary.numbered_ends(row[:_WIDEST_HEADER]))
    index = next(numbered, 0)
    below = grid[index + 1 :]
    if not index or len(rows[index]) < below.width or any(map(is_heading, rows[index - 1][1:2])):
        return 0
    return 0 if recurs(rows[index], below) or recurs(rows[index - 1], below) else index


def _stand_apart(above: Positions, below: Positions) -> bool:
    """Tell by their widths whether the rows above a blank line are no part of the table below."""
    if (above == 1).all():
        return bool(below.min() > 1)
    return bool(below.min() == below.max() and not np.isin(below[0] - above, (0, 1)).any())


def _is_title(row: Sequence[str]) -> bool:
    cells = [cell for cell in row if cell]
    return (len(cells) == 1 and " " in cells[0]) or (len(cells) == 2 and cells[0].endswith(":"))


def account_for_titles(file: Input, titles: Grid, body: Grid) -> None:
    """Note the rows that were skipped above a table, and warn if they may belong to it."""
    if len(titles):
        start = " ".join(filter(None, titles.row(0)))
        file.note(len(titles), "skipped {} row(s) above the table", quoted(start))
    if (titles.widths > 1).sum() > 10:
        file.doubt(
            f"{len(titles)} rows above the header were skipped. Check that none is {file.row}."
        )
    elif len(titles):
        genes = {cell for row in body.sample[1:] for cell in row[:3] if not is_value(cell)}
        for line, row in zip(titles.lines, titles.sample, strict=False):
            words = " ".join(row[:3]).split()
            if 1 < len(words) <= body.width and genes & {w for w in words if not is_heading(w)}:
                file.doubt(
                    f"{quoted(' '.join(row))} was skipped as a title, but may be {file.row}.", line
                )
                break


def guessed_table(file: Input, grid: Grid) -> Table:
    """Make a table of a grid without the usual headings, judging whether it has a header."""
    has_header = grid.has_header or file.options.header
    if has_header is None:
        has_header = len(grid) > 0 and _starts_with_header(file, grid)
    return headed(file, grid) if has_header and len(grid) else Table([], grid)


def _starts_with_header(file: Input, grid: Grid) -> bool:
    top, body = grid.row(0)[:_WIDEST_HEADER], grid[1:]
    if _has_given_headings(file, top) or (has_row_names(top, body) and grid.is_quoted):
        return True
    if not len(body):
        return all(map(is_heading, top))
    columns = [body.sampled(column) for column in range(len(top))]
    if _is_pandas_default(top, columns):
        return True
    pairs = [(cell, column) for cell, column in zip(top, columns, strict=True) if cell and column]
    if recurs(top, body) or all(
        vocabulary.is_numbered_alike(cell, column) for cell, column in pairs[:2]
    ):
        return False
    if any(_heads_values(cell, column) for cell, column in pairs):
        return True
    headings = [is_heading(cell) and not _is_one_of_series(cell, column) for cell, column in pairs]
    if sum(headings) >= min(2, len(pairs)) > 0:
        return True
    unlike = [_is_unlike(cell, column) for cell, column in pairs[:2]]
    if any(headings) or (unlike and all(unlike)):
        raise file.refusal(
            f"{listed(top)} may be a header or {file.row}. Say which with --header or --no-header.",
            grid.lines[0],
        )
    worded = not any(re.search(r"\d", cell) for cell in top[:2])
    connected = len(body) >= 5 and distinct(body.column(0)) < 0.7 * len(body)
    if worded and (connected or any(unlike)):
        file.doubt(
            f"{listed(top[:2])} was read as {file.row}, but neither name occurs again. "
            "If it is a header, pass --header.",
            grid.lines[0],
        )
    return False


def _is_pandas_default(top: Sequence[str], columns: Sequence[Sequence[str]]) -> bool:
    """Tell whether the first row is 0, 1, 2, which pandas writes above columns without names."""
    numbered = [cell for cell in top if cell]
    if len(numbered) < 2 or numbered != [str(number) for number in range(len(numbered))]:
        return False
    return not top[0] or not any(map(is_number, columns[0]))


def recurs(top: Sequence[str], body: Grid, least: int = 1) -> bool:
    """Tell whether `least` names of a row occur again below, as genes do and headings do not."""
    if not len(body):
        return False
    names = [cell for cell in top[:3] if cell and not is_effect(cell)]
    names = [cell for cell in names if not is_number(cell) or cell in top[:2]]
    columns = [body.column(column) for column in range(3)]
    repeats = np.all([among(columns[i], [cell]) for i, cell in enumerate(top[:3])], axis=0)
    found = (cells.filter(among(cells, names) & ~repeats).unique().tolist() for cells in columns)
    return len(set().union(*found)) >= least


def _is_one_of_series(cell: str, column: Sequence[str]) -> bool:
    """Tell whether a cell such as geneA or TF1 is a gene, since geneC or TF2 stands below it."""
    return any(is_heading(name) or name[:-1] == cell[:-1] for name in column)


def _heads_values(cell: str, column: Sequence[str]) -> bool:
    """Tell whether the cell is a word above a column of numbers or signs."""
    values = all(is_number(value) or is_effect(value) for value in column)
    return (
        values
        and not is_value(cell)
        and not is_effect(cell)
        and (len(column) > 1 or is_heading(cell))
    )


def _is_unlike(cell: str, column: Sequence[str]) -> bool:
    """Tell whether the cell reads as a word, above names that are all of another pattern."""
    if not re.fullmatch(r"[^\W\d]{2}[^\d]{2,}", cell) or len(column) < 2:
        return False
    numbered = all(re.search(r"\d", name) for name in column)
    capitals = not cell.isupper() and all(name.isupper() for name in column)
    short = len(cell) > 5 and all(len(name) < 5 for name in column)
    return numbered or capitals or short
