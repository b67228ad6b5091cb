"""Tables with a cell for every pair of genes: adjacency matrices, and matrices of p-values."""

import re
from collections.abc import Sequence
from itertools import takewhile
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from genesim.formats.foreign import assembly, vocabulary
from genesim.formats.foreign.assembly import Found, Values
from genesim.formats.foreign.headings import Table, column_position
from genesim.formats.foreign.vocabulary import is_number, is_value, plain
from genesim.formats.grid import TEXT, Grid, Mask, Positions, Texts, among, distinct, first
from genesim.formats.input_file import Input, listed
from genesim.formats.read_options import WHITESPACE


class Shape(NamedTuple):
    """The header rows, as wide as the body, and how many columns of text precede the values."""

    headers: list[list[str]]
    margin: int
    body: Grid


def is_matrix(file: Input, grid: Grid) -> bool:
    headers, margin, body = _shape(grid)
    if len(grid) and vocabulary.side_in_words(grid.row(0)[0]):
        return True
    values = [cell for row in body.sample for cell in row[margin:]]
    width = max([body.width, *map(len, headers)]) - margin
    filled = [cell for cell in values if cell]
    if width < 2 or not filled or sum(map(is_value, filled)) < 0.7 * len(filled):
        return False
    signs = vocabulary.are_signs([cell for cell in filled if is_value(cell)])
    if not margin:
        square = width == len(body)
        return (width > 3 and (square or signs)) or (
            square and signs and (width > 2 or bool(headers))
        )
    if len(headers) == 2:  # one of the rows repeats the same measures for each gene
        return any(2 * len(set(row[margin:])) <= width for row in headers)
    if not headers:
        return margin == 1 and width == len(body) and distinct(body.column(0)) == len(body)
    if margin > 1:  # or else a list of links with a few scores
        return width >= 10 and distinct(body.column(0)) > 0.9 * len(body)
    shared = among(body.column(0), headers[-1][margin:]).sum()
    if 2 * shared >= min(width, len(body)) and (signs or width == len(body) or width > 3):
        return True
    chosen = file.options.has_threshold or file.options.regulators is not None
    return distinct(body.column(0)) == len(body) and (signs or width > 3 or chosen)


def _shape(grid: Grid) -> Shape:
    def is_header(row: Sequence[str]) -> bool:
        last = [cell for cell in row[1:] if cell][-3:]
        return bool(last) and not any(map(is_value, last))

    count = len(list(takewhile(is_header, grid.sample[:2])))
    if not count and len(grid) > 1 and (grid.has_header or _counts_columns(grid)):
        count = 1
    headers, body = grid.sample[:count], grid[count:]
    if not len(body):
        return Shape(headers, 0, body)
    worded = (not _holds_values(body.sampled(column)) for column in range(min(body.width, 20)))
    margin = len(list(takewhile(bool, worded)))
    if count == 1 and len(headers[0]) == body.width - 1 and headers[0][0]:  # as R writes it
        headers = [["", *headers[0]]]
    if headers and not margin and (not headers[0][0] or len(body) != len(headers[0])):
        margin = 1  # genes that are numbered
    return Shape(headers, margin, body)


def _holds_values(cells: Sequence[str]) -> bool:
    return not cells or 2 * sum(map(is_value, cells)) > len(cells)


def _counts_columns(grid: Grid) -> bool:
    """Tell whether the first row heads the columns with numbers, as pandas does."""
    top = grid.row(0)
    if not top[0] or (not is_number(top[0]) and top[1:] == grid[1:].sampled(0)[: len(top) - 1]):
        return True
    return top == [
        str(number) for number in range(len(grid) - 1 if len(grid) == len(top) + 1 else 0)
    ]


def read(file: Input, grid: Grid, side: str | None = None) -> Found:
    """Read a matrix. `side` is the one that regulates, if the program that wrote it is known."""
    file.facts["format"] = "matrix"
    file.refuse_options("interaction", because="a matrix has no types of link")
    shape = headers, _, body = _shape(grid)
    if not len(body) or (headers and max(map(len, headers)) <= shape.margin):
        raise file.refusal("it has no links: there is no row of numbers. Check --format.")
    labels, columns = _value_columns(file, shape)
    row_names, names_column = _row_names(file, shape, labels)
    _check_shape(file, shape, len(labels))
    same = not headers or _are_renamed_by_r(labels, row_names)
    column_names = row_names if same else pa.array(labels, TEXT)

    cells, rows, positions = body.flattened()
    label_at = np.full(max(body.width, int(columns.max(initial=0)) + 1), -1)
    label_at[columns] = np.arange(len(columns))
    inside = label_at[positions] >= 0
    rows, positions, lines = rows[inside], label_at[positions[inside]], body.lines[rows[inside]]
    values = assembly.check_numbers(file, cells.filter(inside), lines)
    kept = _links_among(file, values, lines)

    square = bool(among(row_names, column_names).all() and len(labels) == len(body))
    ends = [rows[kept], positions[kept] + len(body)]
    if _regulating_side(file, shape, names_column, square, len(labels), side) == "columns":
        ends.reverse()
    mentions = pa.concat_arrays([row_names, column_names])
    all_lines = np.concatenate([body.lines, np.full(len(labels), grid.lines[0])])
    # A square matrix lists the network's genes; another lists all that were measured.
    return Found(mentions, all_lines, ends[0], ends[1], np.arange(len(body) if square else 0))


def _value_columns(file: Input, shape: Shape) -> tuple[list[str], Positions]:
    """Give the genes that head the columns of values, and the positions of those columns."""
    headers, margin, body = shape
    if not headers:
        return [""] * (body.width - margin), np.arange(margin, body.width)
    if len(headers) == 1:
        file.refuse_options("weight", because="the matrix has one value for each pair")
        return headers[0][margin:], np.arange(margin, len(headers[0]))
    # One row names the genes, and the other the measures that are repeated for each.
    width = max(map(len, headers))
    rows = [(row + [""] * (width - len(row)))[margin:] for row in headers]
    measures, genes = map(_filled_forward, sorted(rows, key=lambda row: len(set(row) - {""})))
    measure = _chosen_measure(file, list(dict.fromkeys(measures)))
    columns = [column for column, name in enumerate(measures) if name == measure]
    return [genes[column] for column in columns], np.array(columns, np.int64) + margin


def _filled_forward(headings: list[str]) -> list[str]:
    """Repeat each heading in the empty cells after it, which it spans."""
    filled: list[str] = []
    for heading in headings:
        filled.append(heading or "".join(filled[-1:]))
    return filled


def _chosen_measure(file: Input, measures: list[str]) -> str:
    options = file.options
    p_values = [name for name in measures if vocabulary.P_VALUE.fullmatch(plain(name))]
    if options.weight is not None:
        chosen = [name for name in measures if plain(name) == plain(str(options.weight))]
    else:
        chosen = [name for name in p_values if options.min_weight is None] or measures
    if len(chosen) != 1:
        raise file.refusal(f"it gives {listed(measures)} for each pair. Choose one with --weight.")
    if chosen[0] in p_values and not options.has_threshold:
        raise file.refusal(
            "it is a matrix of p-values. Say which are links, such as --p-below 0.001."
        )
    file.facts["weight"] = f"the columns headed {listed(chosen)}"
    return chosen[0]


def _row_names(file: Input, shape: Shape, labels: list[str]) -> tuple[Texts, int]:
    headers, margin, body = shape
    given = {end: getattr(file.options, end) for end in ("source", "target")}
    if None not in given.values() or (not margin and any(given.values())):
        raise file.refusal(
            "it is a matrix, so --source or --target can only choose the column that names the "
            "rows. For the direction, give --regulators rows or columns."
        )
    if not margin:
        numbers = [str(number + 1) for number in range(len(body))]
        return pa.array(labels if headers else numbers, TEXT), 0
    table = Table(headers[0][:margin] if headers else [], body)
    chosen = (column_position(file, table, c, end) for end, c in given.items() if c is not None)
    column = next(chosen, 0)
    file.facts["rows"] = f"named by {table.label(column)}"
    return body.column(column), column


def _are_renamed_by_r(labels: list[str], row_names: Texts) -> bool:
    """Tell whether the headings are the rows' names as R respells them: ARG5.6, X7 or V1."""
    if len(labels) != len(row_names):
        return False
    rows = row_names.tolist()
    spellings = ((row, re.sub(r"[^\w.]", ".", row), f"V{n}") for n, row in enumerate(rows, 1))
    return all(
        label in names or label == f"X{names[1]}"
        for label, names in zip(labels, spellings, strict=True)
    )


def _check_shape(file: Input, shape: Shape, width: int) -> None:
    headers, margin, body = shape
    if not (headers and margin) and width != len(body):
        raise file.refusal(
            f"it has {len(body):,} rows of {width:,} values, but a matrix must be square unless "
            "both its rows and its columns are named."
        )
    full = max(map(len, headers), default=body.width)
    odd = body.widths > full + (len(headers) > 1)
    # A row may end early where an empty cell means no link, but not where 0 does.
    cells = {cell for row in body.sample for cell in row}
    if body.separator == WHITESPACE or (len(headers) < 2 and "0" in cells and "" not in cells):
        odd |= body.widths < full
    if (row := first(odd)) is not None:
        raise file.refusal(
            f"it has {body.widths[row]:,} cells, but the matrix has {full:,} columns. "
            "Give every row a value for each column.",
            body.lines[row],
        )


def _links_among(file: Input, values: Values, lines: Positions) -> Mask:
    measured = values[~np.isnan(values)]
    graded = bool((measured != measured.round()).any() or (abs(measured) > 3).any())
    if (
        graded
        and not file.options.has_threshold
        and np.count_nonzero(measured) > 0.8 * len(measured)
    ):
        raise file.refusal(
            "it is a matrix of scores or p-values with hardly a 0. Say which are links, with "
            "--p-below or --min-weight. If a row is a link, pass --format links."
        )
    kept = assembly.passing(file, values, lines)
    return kept if file.options.p_below is not None else kept & (values != 0)


def _regulating_side(
    file: Input, shape: Shape, names_column: int, square: bool, width: int, known: str | None
) -> str:
    options = file.options
    corner = shape.headers[0][names_column:][:1] if shape.headers and shape.margin else []
    # In "TF/target", the first word is for the rows.
    words = [re.split(r"[/\\|]|(?i:(?<=tf).?(?=target))", heading)[0] for heading in corner]
    sources, targets = vocabulary.end_candidates(words)
    if options.regulators:
        side = options.regulators
    elif options.source or options.target:
        side = "rows" if options.source else "columns"
    elif stated := known or vocabulary.side_in_words("".join(corner)):
        side = stated
    elif sources or (targets and targets[0].rank == 0):
        side = "rows" if sources else "columns"
    else:
        side = "columns" if not square and 2 * width <= len(shape.body) else "rows"
        other = "rows" if side == "columns" else "columns"
        file.doubt(
            f"a matrix does not show its direction; it was taken that {side} regulate {other}. "
            f"Confirm with --regulators {side}, or reverse with --regulators {other}."
        )
    file.facts["regulators"] = side
    return side
