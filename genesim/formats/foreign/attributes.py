"""The further columns of a file as attributes: which are kept, and what type each has."""

import shlex
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from genesim.errors import not_found
from genesim.formats.foreign import vocabulary
from genesim.formats.foreign.headings import Table
from genesim.formats.grid import Texts, among, matching, trimmed
from genesim.formats.input_file import Input, listed
from genesim.formats.spreadsheet import unguarded_texts
from genesim.network import signs, user_tables
from genesim.network.annotations import Annotations, Values

_INTEGER = r"^[-+]?(?:0|[1-9]\d*)$"
_FLOAT = r"(?i)^[-+]?(?:(?:(?:0|[1-9]\d*)(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?|inf(?:inity)?)$"
_NOT_MEASURED = r"(?i:n\.[ad]\.?|n/d|--|–|—)|#(?:DIV/0|VALUE|NUM)!"
_ROW_NUMBERS = ("", "Unnamed: 0")


def further_columns(table: Table, used: Iterable[int]) -> list[tuple[str, int]]:
    """List the heading and the position of each column that is not `used`, and is no row number."""
    columns = []
    for column in sorted(set(range(max(table.body.width, len(table.header)))) - set(used)):
        heading = "".join(table.header[column : column + 1])
        if heading in _ROW_NUMBERS and (column == 0 or not table.body.sampled(column)):
            continue
        columns.append((heading or f"column_{column + 1}", column))
    headings = unguarded_texts(pa.array([heading for heading, _ in columns], pa.large_string()))
    return list(zip(headings.tolist(), (column for _, column in columns), strict=True))


def keep_attributes(
    file: Input,
    genes: tuple[Mapping[str, Texts], NDArray[Any], int],
    links: tuple[Table | None, Iterable[int], NDArray[Any], int],
) -> Annotations:
    """Keep the columns that the user has chosen, and note the others in the file's account.

    `genes` is their columns, the gene of each row and the number of genes. `links` is their table,
    the positions of its two ends, the link of each row and the number of links.
    """
    (of_genes, gene_ids, gene_count), (table, ends, link_ids, link_count) = genes, links
    of_links = [] if table is None else further_columns(table, ends)
    headings = [*of_genes, *(heading for heading, _ in of_links)]
    by_position = {str(column + 1): heading for heading, column in of_links}
    flags = signs.flag_columns([heading for heading, _ in of_links], {})
    offered = headings + ["sign"] * (bool(flags) and "sign" not in headings)
    names = _choose_names(file, offered, by_position)
    link_cells = [(name, table.body.column(at)) for name, at in of_links if table and name in names]
    if table and "sign" in names.values():
        link_cells, names = _with_sign_of_flags(table, dict(of_links), link_cells, names)
    if left_out := [heading for heading in dict.fromkeys(headings) if heading not in names]:
        file.notes.append(
            f"left out the column{'s' * (len(left_out) > 1)} {listed(left_out)}; keep one with "
            "--attribute NAME, or all with --all-attributes (attributes=)"
        )
    if table and "sign" not in names.values():
        worded = (name for name, at in of_links if signs.are_signs_in_words(table.body.sampled(at)))
        if column := next(iter(flags), None) or next(worded, None):
            file.notes.append(f"to keep its signs, pass --rename {shlex.quote(f'{column}=sign')}")
    file.note(len(names), "kept {} column(s) as attributes", listed([*names.values()]))
    gene_cells = [(name, trimmed(cells)) for name, cells in of_genes.items() if name in names]
    return Annotations(
        _collect(file, "gene", gene_cells, names, gene_ids, gene_count),
        _collect(file, "link", link_cells, names, link_ids, link_count),
    )


def _with_sign_of_flags(
    table: Table, places: dict[str, int], cells: list[tuple[str, Texts]], names: dict[str, str]
) -> tuple[list[tuple[str, Texts]], dict[str, str]]:
    """Make the column "sign" from two flags, if the table has those and no other sign is chosen."""
    flags = signs.flag_columns([*places], names)
    words = flags and signs.signs_of_flags(*(table.body.column(places[flag]) for flag in flags))
    if not words or "sign" in places:
        return cells, names
    others = {old: new for old, new in names.items() if new != "sign"}
    kept = [(heading, column) for heading, column in cells if heading in others]
    return [*kept, ("sign", words)], others | {"sign": "sign"}


def _choose_names(file: Input, headings: list[str], by_position: dict[str, str]) -> dict[str, str]:
    """Give the attribute's name for each heading that `attributes` and `rename` choose."""

    def find(column: object) -> str:
        alike = [
            name for name in headings if vocabulary.plain(name) == vocabulary.plain(str(column))
        ]
        for found in ([column] * (column in headings), alike, [by_position.get(str(column))]):
            if len(found) == 1 and found[0] is not None:
                return str(found[0])
        advice = "" if headings else f"{file.path.name} has nothing but its genes' names."
        raise not_found("further column", column, headings, advice)

    choice = file.options.attributes
    names = {find(name): find(name) for name in (headings if choice is True else choice or ())}
    return names | {find(old): new for old, new in (file.options.rename or {}).items()}


def _collect(
    file: Input,
    kind: str,
    columns: list[tuple[str, Texts]],
    names: Mapping[str, str],
    ids: NDArray[Any],
    size: int,
) -> dict[str, Values]:
    headings = [heading for heading, _ in columns]
    chosen = {heading: names[heading] for heading in headings}
    user_tables.choose_attributes(kind, headings, chosen, user_tables.RENAMING)
    typed = {names[heading]: typed_cells(file, heading, cells) for heading, cells in columns}
    attributes, notes = user_tables.merge_attributes(kind, typed, ids, size)
    for sentence in notes:
        file.doubt(sentence[0].lower() + sentence[1:])
    return attributes


def typed_cells(file: Input, heading: str, cells: Texts) -> Values:
    """Give a column the type that the file declares, or else the one that all of its cells have.

    A number with a leading zero, such as 007, is an identifier and makes the column text.
    """
    coded = cells.dictionary_encode()
    return _typed(file, heading, coded.dictionary).take(coded.indices)


def _typed(file: Input, heading: str, cells: Texts) -> Values:
    declared = file.declared_types.get(heading)
    present = ~matching(cells, f"^(?:{vocabulary.MISSING}|{_NOT_MEASURED})$")
    if declared != "text" and present.any():
        words = pc.if_else(present, _respell_numbers(file, cells), None)
        if among(pc.utf8_lower(words), ["true", "false"])[present].all():
            return pc.equal(pc.utf8_lower(words), "true")
        are_integers = matching(words, _INTEGER)[present].all()
        if declared == "boolean" and among(words, ["0", "1"])[present].all():
            return pc.equal(words, "1")
        if matching(words, _FLOAT)[present].all():
            numbers = pc.replace_substring_regex(words, r"^\+", "")
            _doubt_thousands(file, heading, cells)
            try:
                return numbers.cast("int64" if are_integers and declared != "float" else "float64")
            except pa.ArrowInvalid:  # Integers beyond 64 bits are identifiers too.
                pass
    if "separator" in file.facts:
        cells = unguarded_texts(cells)
    cells = pc.replace_substring_regex(cells, "^#DATE ", "")
    return pc.if_else(among(cells, ["", "#N/A"]), None, cells)


def _respell_numbers(file: Input, cells: Texts) -> Texts:
    """Use a plain minus sign, and a point where a comma can only be a decimal mark."""
    cells = pc.replace_substring(cells, "−", "-")
    # Elsewhere, 1,234 may be a thousand or a list of two numbers, and so it stays text.
    is_decimal = file.facts.get("separator") == "semicolons" or matching(cells, r"^-?0,\d").any()
    if is_decimal and not np.any(matching(cells, r"\d\.\d")):
        return pc.replace_substring(cells, ",", ".")
    return cells


def _doubt_thousands(file: Input, heading: str, cells: Texts) -> None:
    """Warn of 1.024 among semicolons, which a spreadsheet with decimal commas writes for 1024."""
    if file.facts.get("separator") != "semicolons":
        return
    with_point = pc.filter(cells, matching(cells, r"\."))
    if len(with_point) and matching(with_point, r"^[-+−]?[1-9]\d{0,2}\.\d{3}$").all():
        file.doubt(
            f'in the column "{heading}", the point in {with_point[0]} was read as a decimal mark. '
            "If it separates thousands, save the file again without such separators."
        )
