"""Which columns of a list of links hold the regulators and the targets."""

import re
from collections.abc import Sequence
from itertools import combinations, product

import pyarrow.compute as pc

from genesim.errors import InputError
from genesim.formats.incoming import vocabulary
from genesim.formats.incoming.inputs import Input, listed
from genesim.formats.incoming.vocabulary import Candidate, is_effect, is_number, is_value
from genesim.formats.tabular.grid import Grid, among, distinct
from genesim.formats.tabular.headers import Table, column_position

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
    sources, targets = (_plausible(table, ends) for ends in vocabulary.end_candidates(table.header))
    numbered = vocabulary.numbered_ends(table.header)
    if numbered and not (sources and targets and sources[0].rank < vocabulary.VAGUE):
        return numbered
    if sources and targets:
        pairs = sorted(product(sources, targets), key=_preference)
        best = tuple(end.column for end in pairs[0])
        for rival in pairs[1:2]:
            if [end[:2] for end in rival] == [end[:2] for end in pairs[0]]:
                raise _ambiguity(file, table, "two columns have the same meaning")
        return best[0], best[1]
    # One telling heading settles the direction, if only one other column can hold genes.
    if known := sources or [end for end in targets if end.rank == 0]:
        column = known[0].column
        others = [other for other in _name_columns(table) if other != column]
        if len(others) != 1:
            raise _ambiguity(file, table, f"only {table.label(column)} says which end it is")
        return (column, others[0]) if sources else (others[0], column)
    return None


def _plausible(table: Table, ends: list[Candidate]) -> list[Candidate]:
    """Not a column "TF" of yes and no beside a better one, nor a "start" on a chromosome."""
    cells = {end: table.body.sampled(end.column) for end in ends[:_WIDEST]}
    if len(table.header) > 3:
        cells = {e: c for e, c in cells.items() if e.rank < vocabulary.VAGUE or not _is_numeric(c)}
    return [end for end in cells if not vocabulary.are_flags(cells[end])] or list(cells)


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
        columns = _two_of(file, table, columns)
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
    """The pairs of columns that have a name in common, as regulators and targets mostly do."""
    names = {column: pc.utf8_lower(body[:100_000].column(column)).unique() for column in columns}
    names = {column: texts.filter(~among(texts, [""])) for column, texts in names.items()}
    return [[a, b] for a, b in combinations(columns, 2) if among(names[a], names[b]).any()]


def _reads_as_note(cells: Sequence[str], comes_first: bool) -> bool:
    """Prose, signs, papers, or one word throughout. That word, coming first, may be a regulator."""
    prose = sum(bool(re.search(r" |^\[|^[\d;,|]+$", cell)) or is_effect(cell) for cell in cells)
    return 2 * prose >= len(cells) or (len(cells) > 2 and len(set(cells)) == 1 and not comes_first)


def _ambiguity(file: Input, table: Table, reason: str) -> InputError:
    return file.refusal(
        f"{reason}: {listed(table.header or table.body.row(0))}. Give the columns, such as "
        "--source 1 --target 2, or the layout: --format adjacency, matrix or sif.",
        None if table.header else table.body.lines[0],
    )
