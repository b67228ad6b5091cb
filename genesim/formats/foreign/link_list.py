"""Tables with a row a link: which columns hold the genes, and which rows are links."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations, product

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from genesim.errors import InputError
from genesim.formats import limits
from genesim.formats.foreign import assembly, doubts, vocabulary
from genesim.formats.foreign.assembly import Found
from genesim.formats.foreign.headings import Table, column_position
from genesim.formats.foreign.vocabulary import Candidate, is_effect, is_number, is_value
from genesim.formats.grid import TEXT, Grid, Mask, Texts, among, distinct, first, matching
from genesim.formats.input_file import Input, listed, quoted
from genesim.formats.read_options import WHITESPACE

_LIST = r"^(?:\[.*\]|\{.*\}|c\(.*\)|\(['\"].*\))$"
_UNDIRECTED_CELLS = {
    **dict.fromkeys(["type", "edgetype", "direction"], "(?i)^(undirected|symmetric)$"),
    **dict.fromkeys(["directed", "isdirected"], r"(?i)^(0|0\.0|false|no|undirected)$"),
    **dict.fromkeys(["undirected", "symmetric"], "(?i)^(1|true|yes)$"),
}


def read(file: Input, table: Table) -> Found:
    file.facts.setdefault("format", "links")
    file.refuse_options("regulators", because="this is a list of links; use --source and --target")
    body, nothing = table.body, np.empty(0, np.int64)
    if not len(body):
        return Found(body.cells[:0], nothing, nothing, nothing)
    ends = link_ends(file, table)
    file.facts |= {"source": table.label(ends[0]), "target": table.label(ends[1])}
    _check_filled(file, table, ends)
    _check_widths(file, table, ends)
    for column in ends if file.options.format != "links" else ():
        table = _expand_lists(file, table, column)
    body = table.body
    source, target = body.column(ends[0]), body.column(ends[1])
    _check_single_names(file, table, target, source)
    _check_single_names(file, table, source, target)

    others = [column for column in range(min(body.width, 200)) if column not in ends]
    rows = np.flatnonzero(_by_type(file, table, others) & _by_weight(file, table, others))
    in_turn = np.arange(2 * len(body)).reshape(2, -1).T.ravel()
    mentions = pa.concat_arrays([source, target]).take(in_turn)
    kept = Table(table.header, body[rows])
    found = Found(mentions, body.lines.repeat(2), 2 * rows, 2 * rows + 1, link_rows=kept, ends=ends)
    return _follow_direction(file, found, kept, others)


def _follow_direction(file: Input, found: Found, table: Table, others: list[int]) -> Found:
    """Heed a column that says that a link is undirected, and an arrow between its genes."""
    body, arrows = table.body, None
    for column in others:
        heading = vocabulary.plain("".join(table.header[column : column + 1]))
        pattern = _UNDIRECTED_CELLS.get(heading)
        if pattern and (row := first(matching(body.column(column), pattern))) is not None:
            file.undirected_line = body.lines[row]
        if found.ends[0] < found.ends[1] and (
            heading == "arrow" or found.ends == (column - 1, column + 1)
        ):
            arrows = column
    if arrows is None:
        return found
    return assembly.follow_arrows(file, found, body.column(arrows), body.lines)


def holds_lists(cells: Texts) -> bool:
    """Tell whether every filled cell is a list in brackets."""
    return bool(matching(cells[:50], _LIST).any() and matching(cells, f"{_LIST}|^$").all())


def _expand_lists(file: Input, table: Table, column: int) -> Table:
    """Give each gene in a column of lists a row of its own. Weights in the lists get a column."""
    body = table.body
    if not holds_lists(cells := body.column(column)):
        return table
    lists = [vocabulary.split_list(cell) or [("", "")] * (not cell) for cell in cells.tolist()]
    file.check_size(sum(map(len, lists)), limits.ROWS, "links")
    file.note(len(lists), "split {} list(s) of genes")
    body = body[np.repeat(np.arange(len(body)), [*map(len, lists)])]
    width = min(max(body.width, len(table.header), column + 1), max(200, column + 1))
    names, weights = (
        pa.array([item[i] for items in lists for item in items], TEXT) for i in (0, 1)
    )
    # The column of lists itself is not repeated, which would take the square of their length.
    columns = [names if i == column else body.column(i) for i in range(width)]
    header = [*table.header, *[""] * width][:width]
    if not among(weights, [""]).all():
        header, columns = [*header, "weight"], [*columns, weights]
    rows = replace(Grid.of_columns(header, columns, body.lines)[1:], separator=body.separator)
    return Table(header if any(header) else [], rows)


def _check_filled(file: Input, table: Table, ends: tuple[int, int]) -> None:
    """Refuse empty targets that suggest another layout. `assembly` sees to all other gaps."""
    body = table.body
    if body.width == 1 and not table.header:
        advice = "A link needs two columns: check the file, or give --separator."
        raise file.refusal(f"the target is empty. {advice}", body.lines[0])
    row = None if table.header else first(among(body.column(ends[1]), [""]))
    if row is not None and not file.options.skip_unnamed:
        raise file.refusal(
            "the target is empty. Fill it in, or skip such rows with --skip-unnamed. "
            "If a row may name a gene alone, pass --format adjacency.",
            body.lines[row],
        )


def _check_widths(file: Input, table: Table, ends: tuple[int, int]) -> None:
    """Refuse a row with too many cells: a separator within a name would shift its columns."""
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
            f"by position ({doubts.advise_ends(file, *ends)}); "
            "if they are targets, pass --format adjacency.",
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
    return assembly.of_wanted_type(file, table.body.column(column))


def _by_weight(file: Input, table: Table, others: list[int]) -> Mask:
    body = table.body
    if file.options.weight is not None:
        column = column_position(file, table, file.options.weight, "weight")
    elif file.options.has_threshold or file.options.format == "dream":
        column = _weight_column(file, table, others)
    elif (marks := _gold_standard_column(table, others)) is not None:
        column = marks
        _doubt_gold_standard(file, table, column)
    else:
        _doubt_unused_weights(file, table, others)
        return np.ones(len(body), bool)
    file.facts["weight"] = table.label(column)
    values = assembly.check_numbers(file, body.column(column), body.lines)
    if (row := first(np.isnan(values))) is not None:
        file.doubt(f"{table.label(column)} has no value, so the row was skipped.", body.lines[row])
    return assembly.passing(file, values, body.lines)


def _numeric(table: Table, columns: list[int]) -> list[int]:
    """Choose the columns that hold numbers or truth values, other than row numbers."""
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
    """Find a column of 0 and 1 that says which pairs are links, as in DREAM's gold standards."""
    named = vocabulary.columns_named(table.header, vocabulary.PRESENCE)
    numeric = _numeric(table, others)
    for column in numeric:
        if column in named or (not table.header and len(numeric) == 1):
            values, _ = assembly.numbers(table.body.column(column))
            if np.isin(values[np.isfinite(values)], (0, 1)).all() and (values == 0).any():
                return column
    return None


def _doubt_gold_standard(file: Input, table: Table, column: int) -> None:
    """Warn unless the heading is clear, or all the 1s come first as in DREAM's own files."""
    if table.header:
        is_clear = not re.fullmatch(
            r".*weight|value|label|v3|2", vocabulary.plain(table.header[column])
        )
    else:
        is_clear = not (np.diff(assembly.numbers(table.body.column(column))[0]) > 0).any()
    if not is_clear:
        file.doubt(
            f"{table.label(column)} has only 0 and 1, so the rows with 0 were skipped. "
            f"Confirm with --weight {column + 1}, or keep them with --min-weight 0."
        )


def _doubt_unused_weights(file: Input, table: Table, others: list[int]) -> None:
    p_values = vocabulary.columns_named(table.header, vocabulary.P_VALUE)
    weights = vocabulary.columns_named(table.header, vocabulary.WEIGHT)
    # genesim's own links have a step and a parent link, which are counted from 0.
    own = vocabulary.columns_named(table.header, re.compile("step|parentlink"))
    numeric = _numeric(table, [column for column in others if column not in own])
    for column in numeric:
        values, _ = assembly.numbers(table.body.column(column))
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


_WIDEST = 30  # columns that are looked at when the header gives no hint


def link_ends(file: Input, table: Table) -> tuple[int, int]:
    """Find the regulators' and the targets' columns, by the options, headings or cells."""
    source, target = (
        None if column is None else column_position(file, table, column, option)
        for option, column in (("source", file.options.source), ("target", file.options.target))
    )
    if source is None or target is None:
        source, target = _completed(file, table, source, target)
    if source == target:
        raise file.refusal(f"--source and --target are both {table.label(source)}. Change one.")
    return source, target


def _completed(
    file: Input, table: Table, source: int | None, target: int | None
) -> tuple[int, int]:
    usual = _by_heading(file, table) or _by_values(file, table)
    given = target if source is None else source
    if given is None:
        return usual
    # Naming one of the two usual columns, in either role, leaves the other role to the other.
    other = usual[source is not None]
    if other == given:
        other = usual[source is None]
    return (other, given) if source is None else (given, other)


def _by_heading(file: Input, table: Table) -> tuple[int, int] | None:
    sources, targets = (_plausible(table, ends) for ends in vocabulary.end_candidates(table.header))
    numbered = vocabulary.numbered_ends(table.header)
    if numbered and not (sources and targets and sources[0].rank < vocabulary.VAGUE):
        return numbered
    if sources and targets:
        pairs = sorted(product(sources, targets), key=_preference)
        best = tuple(end.column for end in pairs[0])
        for rival in pairs[1:2]:
            if [end[:2] for end in rival] == [end[:2] for end in pairs[0]]:
                raise _ambiguity(file, table, "two columns have the same meaning", best)
        return best[0], best[1]
    # One telling heading settles the direction, if only one other column can hold genes.
    if known := sources or [end for end in targets if end.rank == 0]:
        column = known[0].column
        others = [other for other in _name_columns(table) if other != column]
        scores = [vocabulary.WEIGHT, vocabulary.P_VALUE]
        if not others and table.body.width > 2:
            return None
        if all(
            any(c in vocabulary.columns_named(table.header, words) for words in scores)
            for c in others
        ):
            raise file.refusal(
                f"it has no column of {'targets' if sources else 'regulators'}, only "
                f"{listed(table.header)}. A link needs two names."
            )
        if len(others) != 1:
            ends = (column, others[0]) if sources else (others[0], column)
            raise _ambiguity(file, table, f"only {table.label(column)} says which end it is", ends)
        return (column, others[0]) if sources else (others[0], column)
    return None


def _plausible(table: Table, ends: list[Candidate]) -> list[Candidate]:
    """Drop candidates that hold no genes, such as a "TF" of yes and no, or a numeric "start"."""
    cells = {end: table.body.sampled(end.column) for end in ends[:_WIDEST]}
    if len(table.header) > 3:
        cells = {e: c for e, c in cells.items() if e.rank < vocabulary.VAGUE or not _is_numeric(c)}
    return [end for end in cells if not vocabulary.are_flags(cells[end])] or list(cells)


def _preference(pair: tuple[Candidate, Candidate]) -> tuple[object, ...]:
    """Rank a pair of columns: clear headings first, then alike ones, then names before ids."""
    source, target = pair
    ids = sum("id" in end.qualifier for end in pair)
    alike = source.qualifier == target.qualifier
    return source.rank, target.rank, not alike, ids, len(source.qualifier + target.qualifier)


def _by_values(file: Input, table: Table) -> tuple[int, int]:
    columns = _name_columns(table)
    if len(columns) < 2 and table.body.width <= 2:
        return 0, 1
    if len(columns) > 2:
        columns = _two_of(file, table, columns)
    if len(columns) != 2:
        raise _ambiguity(
            file,
            table,
            "nothing says which columns hold the regulators and targets",
            _name_columns(table),
        )
    if table.header and not all(
        table.header[c:] and _is_automatic(table.header[c]) for c in columns
    ):
        file.doubt(
            f"the header does not say which end regulates, so {table.label(columns[0])} was "
            f"taken to regulate {table.label(columns[1])}. Confirm with --source and --target."
        )
    return columns[0], columns[1]


def _two_of(file: Input, table: Table, columns: list[int]) -> list[int]:
    signs = table.body.sampled(2)
    if columns[:2] == [0, 1] and signs and all(map(is_effect, signs)):
        return [0, 1]
    rest = [c for c in columns if not _reads_as_note(table.body.sampled(c), c == columns[0])]
    sharing = _sharing_names(table.body, columns)
    if len(rest) == 2 and sharing in ([], [rest]):
        return rest
    # An adjacency list gives each regulator one row, so a repeat rules it out.
    if len(sharing) != 1 or distinct(table.body.column(columns[0])) == len(table.body):
        return []
    if not table.header:
        file.doubt(
            f"columns {sharing[0][0] + 1} and {sharing[0][1] + 1} were read as the links, and the "
            "other names were ignored. Confirm with --source and --target, or if those are "
            "targets too, pass --format adjacency or sif."
        )
    return sharing[0]


def _is_automatic(heading: str) -> bool:
    return heading.lstrip("VX").isdecimal()


def _name_columns(table: Table) -> list[int]:
    """List the columns that can hold genes, which row numbers, weights and signs cannot."""
    body = table.body
    filled = [column for column in range(min(body.width, _WIDEST)) if body.sampled(column)]
    if len(filled) > 2 and table.header and table.header[filled[0] :][:1] in ([""], ["Unnamed: 0"]):
        filled = filled[1:]
    if len(filled) <= 2:
        return filled
    plausible = [column for column in filled if not all(map(is_effect, body.sampled(column)))]
    worded = [column for column in plausible if not _is_numeric(body.sampled(column))]
    if len(worded) >= 2:
        return worded
    whole = [column for column in plausible if all(map(str.isdecimal, body.sampled(column)))]
    # A name and two numbers may be a gene and an id, or a gene and two scores.
    if (worded and worded[0] < 2) or _may_be_numbered_rows(body, whole):
        return []
    # numpy.savetxt writes gene 3 as 3.000000000000000000e+00.
    cells = [cell for column in plausible[:2] for cell in body.sampled(column)]
    integral = all(is_number(cell) and vocabulary.as_float(cell).is_integer() for cell in cells)
    return plausible[:2] if integral and (len(body) < 3 or not vocabulary.are_signs(cells)) else []


def _may_be_numbered_rows(body: Grid, whole: list[int]) -> bool:
    if whole[:3] != [0, 1, 2] or len(set(body.sampled(2))) <= 3:
        return False
    numbers = body.sampled(0)
    return any(numbers == [str(n + start) for n in range(len(numbers))] for start in (0, 1))


def _is_numeric(cells: Sequence[str]) -> bool:
    return any(map(is_number, cells)) and sum(map(is_value, cells)) >= 0.9 * len(cells)


def _sharing_names(body: Grid, columns: list[int]) -> list[list[int]]:
    """List the pairs of columns that share a name, as regulators and targets mostly do."""
    names = {column: pc.utf8_lower(body[:100_000].column(column)).unique() for column in columns}
    names = {column: texts.filter(~among(texts, [""])) for column, texts in names.items()}
    return [[a, b] for a, b in combinations(columns, 2) if among(names[a], names[b]).any()]


def _reads_as_note(cells: Sequence[str], comes_first: bool) -> bool:
    """Tell whether a column holds notes: prose, signs, references, or one word throughout.

    One word throughout the first column of names may be the only regulator, so it is no note.
    """
    prose = sum(bool(re.search(r" |^\[|^[\d;,|]+$", cell)) or is_effect(cell) for cell in cells)
    return 2 * prose >= len(cells) or (len(cells) > 2 and len(set(cells)) == 1 and not comes_first)


def _ambiguity(file: Input, table: Table, reason: str, likely: Sequence[int]) -> InputError:
    source, target = likely[:2] if len(likely) > 1 else (0, 1)
    return file.refusal(
        f"{reason}: {listed(table.header or table.body.row(0))}. Give the columns, such as "
        f"--source {source + 1} --target {target + 1}, or the layout: "
        "--format adjacency, matrix or sif.",
        None if table.header else table.body.lines[0],
    )
