"""Tables with a row a link, DREAM gold standards among them."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from genesim.formats.incoming import selection, vocabulary
from genesim.formats.incoming.assembly import Found
from genesim.formats.incoming.inputs import Input, quoted
from genesim.formats.incoming.options import WHITESPACE
from genesim.formats.tabular.columns import link_ends
from genesim.formats.tabular.grid import Mask, Texts, among, distinct, first, matching
from genesim.formats.tabular.headers import Table, column_position


def read(file: Input, table: Table) -> Found:
    file.facts.setdefault("format", "links")
    file.refuse_options("regulators", because="this is a list of links; use --source and --target")
    body, nothing = table.body, np.empty(0, np.int64)
    if not len(body):
        return Found(body.cells[:0], nothing, nothing, nothing)
    ends = link_ends(file, table)
    file.facts |= {"source": table.label(ends[0]), "target": table.label(ends[1])}
    source, target = (
        _filled(file, table, ends[0], "source"),
        _filled(file, table, ends[1], "target"),
    )
    _check_widths(file, table)
    _check_single_names(file, table, target, source)
    _check_single_names(file, table, source, target)

    others = [column for column in range(min(body.width, 200)) if column not in ends]
    rows = np.flatnonzero(_by_type(file, table, others) & _by_weight(file, table, others))
    in_turn = np.arange(2 * len(body)).reshape(2, -1).T.ravel()
    mentions = pa.concat_arrays([source, target]).take(in_turn)
    return Found(mentions, body.lines.repeat(2), 2 * rows, 2 * rows + 1)


def _filled(file: Input, table: Table, column: int, end: str) -> Texts:
    names = table.body.column(column)
    if (row := first(among(names, [""]))) is not None:
        advice = "Fill it in or delete the row."
        if table.body.width == 1:
            advice = "A link needs two columns: check the file, or give --separator."
        elif end == "target" and not table.header:
            advice += " If a row may name a gene alone, pass --format adjacency."
        raise file.refusal(f"the {end} is empty. {advice}", table.body.lines[row])
    return names


def _check_widths(file: Input, table: Table) -> None:
    """A row with a cell too many has a separator within a name, which shifts what follows."""
    body, options = table.body, file.options
    if all(str(end).isdecimal() for end in (options.source, options.target)):
        return
    expected = len(table.header) or int(np.bincount(body.widths).argmax())
    odd = body.widths > expected
    if body.separator == WHITESPACE:
        odd |= (body.widths < expected) & (expected > 3)
        odd[0] |= not table.header and body.widths[0] < expected  # a title, or the counts
    elif not table.header or body.separator is None:
        # Without a header, a note on some rows is harmless, but rows of many lengths are lists.
        odd &= not table.header and len(np.unique(body.widths)) > 3
    if (row := first(odd)) is not None:
        raise file.refusal(
            f"it has {body.widths[row]} cells where {expected} are expected. Put a name that "
            "holds the separator in double quotes. To ignore the other cells, give the columns "
            "by position (--source 1 --target 2); if they are targets, pass --format adjacency.",
            body.lines[row],
        )


def _check_single_names(file: Input, table: Table, names: Texts, others: Texts) -> None:
    """Refuse a column that lists several genes in each cell."""
    if file.options.format or file.facts["format"] != "links":
        return
    several = matching(names, r"\pL.*[,;|] ?\pL")
    if distinct(others) == len(others) and matching(names, " .* ").any():
        several |= matching(names, " ") & ~matching(others, " ").any()
    if (row := first(several)) is None or matching(others, "[,;|]").any():
        return
    problem = (
        f"{quoted(names[row].as_py())} looks like several genes. To split it, "
        "pass --format adjacency; to keep it as one name, --format links."
    )
    if several.mean() >= 0.5:
        raise file.refusal(problem, table.body.lines[row])
    file.doubt(problem, table.body.lines[row])


def _by_type(file: Input, table: Table, others: list[int]) -> Mask:
    named = [
        c for c in vocabulary.columns_named(table.header, vocabulary.INTERACTION) if c in others
    ]
    sampled = {column: table.body.sampled(column) for column in others}
    worded = [c for c, cells in sampled.items() if cells and all(map(vocabulary.is_effect, cells))]
    if wanted := file.options.interaction:
        kinds = [kind.lower() for kind in wanted]
        holding = (
            c for c in named + others if among(pc.utf8_lower(table.body.column(c)), kinds).any()
        )
        column = next(holding, next(iter(named + worded), None))
    else:
        column = next(iter(named + worded), None)
    if column is None:
        file.refuse_options("interaction", because="no column holds that type of link")
        return np.ones(len(table.body), bool)
    return selection.of_wanted_type(file, table.body.column(column))


def _by_weight(file: Input, table: Table, others: list[int]) -> Mask:
    body = table.body
    if file.options.weight is not None:
        column = column_position(file, table, file.options.weight, "weight")
    elif file.options.has_threshold or file.options.format == "dream":
        column = _weight_column(file, table, others)
    elif (marks := _gold_standard_column(table, others)) is not None:
        column = marks
    else:
        _doubt_unused_weights(file, table, others)
        return np.ones(len(body), bool)
    file.facts["weight"] = table.label(column)
    values = selection.check_numbers(file, body.column(column), body.lines)
    if (row := first(np.isnan(values))) is not None:
        file.doubt(f"{table.label(column)} has no value, so the row was skipped.", body.lines[row])
    return selection.passing(file, values, body.lines)


def _numeric(table: Table, columns: list[int]) -> list[int]:
    """Of these columns, those with numbers or truth values, the row numbers aside."""
    sampled = {column: table.body.sampled(column) for column in columns}
    return [
        column
        for column, cells in sampled.items()
        if cells
        and (vocabulary.are_flags(cells) or 2 * sum(map(vocabulary.is_number, cells)) >= len(cells))
        and (column > 0 or not _numbers_rows(cells))
    ]


def _numbers_rows(cells: list[str]) -> bool:
    return all(map(str.isdecimal, cells)) and len(set(cells)) == len(cells)


def _weight_column(file: Input, table: Table, others: list[int]) -> int:
    words = vocabulary.WEIGHT if file.options.p_below is None else vocabulary.P_VALUE
    numeric = _numeric(table, others)
    columns = [c for c in vocabulary.columns_named(table.header, words) if c in numeric] or numeric
    if len(columns) != 1:
        labels = ", ".join(map(table.label, columns[:12])) or "no column"
        raise file.refusal(
            f"choosing links needs one column of numbers, and {labels} may be it. "
            "Name it with --weight."
        )
    return columns[0]


def _gold_standard_column(table: Table, others: list[int]) -> int | None:
    """A column of nothing but 0 and 1 that is unnamed, or named for a link's presence."""
    named = vocabulary.columns_named(table.header, vocabulary.PRESENCE)
    numeric = _numeric(table, others)
    for column in numeric:
        if column in named or (not table.header and len(numeric) == 1):
            values, _ = selection.numbers(table.body.column(column))
            if np.isin(values[np.isfinite(values)], (0, 1)).all() and (values == 0).any():
                return column
    return None


def _doubt_unused_weights(file: Input, table: Table, others: list[int]) -> None:
    p_values = vocabulary.columns_named(table.header, vocabulary.P_VALUE)
    weights = vocabulary.columns_named(table.header, vocabulary.WEIGHT)
    numeric = _numeric(table, others)
    for column in numeric:
        values, _ = selection.numbers(table.body.column(column))
        label, zeros = table.label(column), values == 0
        if column in p_values:
            if (values > 0.05).any():
                file.doubt(
                    f"{label} has p-values up to {np.nanmax(values):g}, yet every row was read "
                    "as a link. Choose the links with --p-below."
                )
        elif zeros.any() and (column in weights or len(numeric) == 1):
            file.doubt(
                f"{label} is 0 in {zeros.sum():,} of the rows, which were read as links. "
                f"If 0 means no link, pass --weight {column + 1}."
            )
            return
