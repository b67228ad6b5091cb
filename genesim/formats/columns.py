"""Which columns of a list of links hold the regulators and the targets."""

from collections.abc import Sequence
from itertools import combinations, product

import pyarrow as pa

from genesim.errors import InputError
from genesim.formats import vocabulary
from genesim.formats.grid import Grid, among, distinct
from genesim.formats.headers import Table, column_position
from genesim.formats.inputs import Input, listed
from genesim.formats.vocabulary import Candidate, is_effect, is_number, is_value

_WIDEST = 30  # columns that are looked at when the header gives no hint


def link_ends(file: Input, table: Table) -> tuple[int, int]:
    """The regulators' column and the targets': as given, as headed, or as the values suggest."""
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
    sources, targets = (
        [end for end in ends if not vocabulary.are_flags(table.body.sampled(end.column))] or ends
        for ends in (ends[:_WIDEST] for ends in vocabulary.end_candidates(table.header))
    )
    if sources and targets:
        pairs = sorted(product(sources, targets), key=_preference)
        best = tuple(end.column for end in pairs[0])
        for rival in pairs[1:2]:
            if [end[:2] for end in rival] == [end[:2] for end in pairs[0]]:
                raise _ambiguity(file, table, "two columns have the same meaning")
        return best[0], best[1]
    if numbered := vocabulary.numbered_ends(table.header):
        return numbered
    # One telling heading settles the direction, if only one other column can hold genes.
    if known := sources or [end for end in targets if end.rank == 0]:
        column = known[0].column
        others = [other for other in _name_columns(table) if other != column]
        if len(others) != 1:
            raise _ambiguity(file, table, f"only {table.label(column)} says which end it is")
        return (column, others[0]) if sources else (others[0], column)
    return None


def _preference(pair: tuple[Candidate, Candidate]) -> tuple[object, ...]:
    """Telling words first; then two columns that name genes alike; then names before ids."""
    source, target = pair
    ids = sum("id" in end.qualifier for end in pair)
    alike = source.qualifier == target.qualifier
    return source.rank, target.rank, not alike, ids, len(source.qualifier + target.qualifier)


def _by_values(file: Input, table: Table) -> tuple[int, int]:
    columns = _name_columns(table)
    if len(columns) < 2 and table.body.width <= 2:
        return 0, 1
    if len(columns) > 2:
        columns = _sharing_names(table.body, columns)
    if len(columns) != 2:
        raise _ambiguity(file, table, "nothing says which columns hold the regulators and targets")
    if table.header and not all(
        table.header[c:] and _is_automatic(table.header[c]) for c in columns
    ):
        file.doubt(
            f"the header does not say which end regulates, so {table.label(columns[0])} was "
            f"taken to regulate {table.label(columns[1])}. Confirm with --source and --target."
        )
    return columns[0], columns[1]


def _is_automatic(heading: str) -> bool:
    return heading.lstrip("VX").isdecimal()


def _name_columns(table: Table) -> list[int]:
    """The columns that can hold genes: not row numbers, weights or signs."""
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
    if worded and worded[0] < 2:  # a name beside a numeric id, or a name beside two scores?
        return worded
    return whole[:2] if whole[:2] == plausible[:2] else _as_floats(body, plausible[:2])


def _as_floats(body: Grid, columns: list[int]) -> list[int]:
    """numpy.savetxt writes gene 3 as 3.000000000000000000e+00."""
    cells = [cell.replace(",", ".").replace("−", "-") for c in columns for cell in body.sampled(c)]
    return columns if all(is_number(cell) and float(cell).is_integer() for cell in cells) else []


def _is_numeric(cells: Sequence[str]) -> bool:
    return any(map(is_number, cells)) and sum(map(is_value, cells)) >= 0.9 * len(cells)


def _sharing_names(body: Grid, columns: list[int]) -> list[int]:
    """Of three or more columns of text, the two that share names, if the rest are mere notes."""
    names = {column: body[:100_000].column(column).unique() for column in columns}
    names = {column: texts.filter(~among(texts, [""])) for column, texts in names.items()}
    sharing = [[a, b] for a, b in combinations(columns, 2) if among(names[a], names[b]).any()]
    notes = [column for column in columns if _reads_as_note(body.sampled(column))]
    rest = [column for column in columns if column not in notes]
    if len(rest) == 2 and sharing in ([], [rest]):
        return rest
    # An adjacency list gives each regulator one row, so a repeat rules it out.
    repeats = distinct(body.column(columns[0])) < len(body)
    return sharing[0] if len(sharing) == 1 and repeats else []


def _reads_as_note(cells: Sequence[str]) -> bool:
    prose = 2 * sum(" " in cell or is_effect(cell) for cell in cells) >= len(cells)
    return prose or (len(cells) > 2 and len(set(cells)) == 1)


def check_distinct_things(file: Input, table: Table, source: int, target: int) -> None:
    """Refuse two guessed columns that are one gene's id and name, as in RegulonDB's files."""
    if table.header or table.body.width < 4 or (file.options.source and file.options.target):
        return
    ends = [table.body.column(source), table.body.column(target)]
    pairs = pa.table(ends, ["source", "target"]).group_by(["source", "target"]).aggregate([])
    if distinct(ends[0]) == distinct(ends[1]) == len(pairs) < 0.8 * len(table.body):
        raise _ambiguity(file, table, f"columns {source + 1} and {target + 1} name the same genes")


def _ambiguity(file: Input, table: Table, reason: str) -> InputError:
    return file.refusal(
        f"{reason}: {listed(table.header or table.body.row(0))}. Give the columns, such as "
        "--source 1 --target 2, or the layout: --format adjacency, matrix or sif.",
        None if table.header else table.body.lines[0],
    )
