"""Tables that describe a network without being one: attributes of genes and links, and paralogs."""

import os
import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from genesim.errors import InputError, warn
from genesim.formats.foreign import attributes, headings, layouts, link_list, vocabulary
from genesim.formats.foreign.headings import Table, column_position
from genesim.formats.foreign.vocabulary import plain
from genesim.formats.grid import Grid, Texts, among, distinct, matching
from genesim.formats.input_file import Input, listed, open_input
from genesim.formats.read_options import Column, ReadOptions
from genesim.formats.spreadsheet import unguarded_texts
from genesim.network.annotations import type_of
from genesim.network.frames import ATTRIBUTE_DTYPES, TEXT
from genesim.network.names import NO_NAME, split_names
from genesim.runtime.atomic_files import PathLike

Memberships = Iterator[tuple[str, str]]  # The name of a group, and that of one of its genes.

_TITLE_ROWS = 50
# These match headings without their case and punctuation, and the most telling comes first.
_GENE_HEADINGS = ("name", "dbid", r"genes?(names?|ids?|symbol|stableid)?|symbol|orf|locus(tag)?|id")
_GROUP_HEADINGS = (
    "group",
    r"(paralogu?e?|ortho)?group(id|name)?|(gene|tf)?family(id|name)?|hog|cluster(id)?",
    r"(crossreference)?pfam(id)?|domains?|label",
)
_HALF_OF_PAIR = re.compile(
    r"(p|g|gene|orf|paralogu?e?|ohnologu?e?|protein|copy|name|id|symbol)?(name|id|symbol)?([12ab])"
)
_NO_LABEL = re.compile(rf"{vocabulary.MISSING}|(?i:unknown|unclassified|unassigned|\?|—|–)")


def read_paralogs(
    path: PathLike,
    *,
    gene: Column | Sequence[Column] | None = None,
    group: Column | None = None,
    each_label: bool = False,
    header: bool | None = None,
    separator: str | None = None,
    encoding: str | None = None,
    sheet: Column | None = None,
) -> pd.DataFrame:
    """Read a table that says which genes are paralogs.

    A row may hold a pair of genes, as in Ensembl BioMart's export; a gene and its family, as in
    CIS-BP; a gene and a list of domains, as in UniProt; or a group and its genes, as in
    OrthoFinder. The shape is told from the headings, and a file that does not tell is refused.

    Parameters
    ----------
    path : str or path-like
        A text file, which may be packed, a workbook or a Parquet file.
    gene : str, int or list, optional
        The genes' column, as a heading or a position from 1. A cell may list several names. For
        pairs, give both columns. For OrthoFinder, give the species' column.
    group : str or int, optional
        The column of families, domains or groups. An empty cell, or "Unknown", is no group.
    each_label : bool, default False
        Where a cell lists several labels, such as "PF00172;PF04082;", make a group of each label.
        By default a group is the genes that have the same whole set.
    header : bool, optional
        Whether the first row names the columns.
    separator, encoding, sheet : optional
        As in `read`.

    Returns
    -------
    pandas.DataFrame
        A row for each member of a group, with the columns ``group`` and ``gene``, as
        `Network.annotate` takes it. Its ``attrs["understood"]`` says which columns were used.

    Raises
    ------
    InputError
        If the file is broken or its shape is unclear. The message names the option that settles it.

    Examples
    --------
    >>> from pathlib import Path
    >>> _ = Path("pairs.csv").write_text("MSN2,MSN4\\nSWI5,ACE2\\n")
    >>> gs.read_paralogs("pairs.csv").to_numpy().tolist()
    [['MSN2|MSN4', 'MSN2'], ['MSN2|MSN4', 'MSN4'], ['ACE2|SWI5', 'SWI5'], ['ACE2|SWI5', 'ACE2']]
    """
    options = ReadOptions(header=header, separator=separator, encoding=encoding, sheet=sheet)
    file = open_input(path, options)
    genes = [] if gene is None else [gene] if isinstance(gene, str | int) else list(gene)
    table = _read_paralog_table(file, [*genes, *([] if group is None else [group])])
    columns = [column_position(file, table, column, "gene") for column in genes]
    label = None if group is None else column_position(file, table, group, "group")
    if label in columns:
        raise file.refusal(f"--gene and --group are both {table.label(label)}. Change one.")
    if label is None and (pair := _find_pair(file, table, columns)):
        memberships = _pairs(file, table, pair)
        understood = f"pairs in {' and '.join(map(table.label, pair))}"
    else:
        columns, label = _find_label(file, table, columns, label)
        memberships = _labelled(file, table, columns, label, each_label)
        understood = f"genes in {' and '.join(map(table.label, columns))}, grouped by "
        if not each_label and matching(table.body.column(label), r";\s*\S").any():
            understood += f"the whole set (not --each-label) in {table.label(label)}"
        else:
            understood += table.label(label)
    rows = [*dict.fromkeys(memberships)]
    if not rows:
        raise file.refusal("it puts no gene in a group. Check --gene and --group (gene=, group=).")
    for doubt in file.doubts:
        warn(doubt)
    frame = pd.DataFrame(rows, columns=["group", "gene"], dtype=TEXT)
    frame.attrs = {"from": file.path.name, "understood": understood}
    return frame


def _read_paralog_table(file: Input, given: list[Column]) -> Table:
    wanted = {plain(name) for name in given if isinstance(name, str) and not name.isdecimal()}
    grid = layouts.read_grid(file)
    if not len(grid):
        raise file.refusal("it is empty. Check that this is the file that you mean.")
    if file.options.header is not False:
        for index, row in enumerate(grid.sample[:_TITLE_ROWS]):
            is_known = _find_heading(row, _GROUP_HEADINGS) is not None or _partner_column(row)
            if wanted <= set(map(plain, row)) if wanted else is_known and _is_header(row, grid):
                return _headed_at(file, grid, index)
    grid = headings.without_titles(file, grid)
    if len(grid) and file.options.header is None and _halves(grid.row(0)):
        return headings.headed(file, grid)
    return headings.guessed_table(file, grid)


def _is_header(row: Sequence[str], grid: Grid) -> bool:
    return sum(map(bool, row)) > 1 and len(row) >= grid.width - 1


def _headed_at(file: Input, grid: Grid, index: int) -> Table:
    file.note(index, "skipped {} row(s) above the table")
    return headings.headed(file, grid[index:])


def _find_heading(header: Sequence[str], patterns: Sequence[str]) -> int | None:
    for pattern in patterns:
        if found := vocabulary.columns_named(header, re.compile(pattern)):
            return found[0]
    return None


def _halves(header: Sequence[str]) -> list[int]:
    """Find headings such as P1 and P2, or "Gene A" and "Gene B"."""
    matches = [(_HALF_OF_PAIR.fullmatch(plain(cell)), column) for column, cell in enumerate(header)]
    place: dict[Any, int] = {
        (half[1], half[2], half[3]): column
        for half, column in matches
        if half and (half[1] or half[2])
    }
    for (*stem, mark), column in place.items():
        if (other := place.get((*stem, {"1": "2", "a": "b"}.get(mark, "")))) is not None:
            return [column, other]
    return []


def _partner_column(header: Sequence[str], gene: int | None = None) -> list[int]:
    """Find BioMart's columns such as "Gene name" and "Human paralogue associated gene name"."""
    names = [re.sub(r"[\W_]", "", heading[:200].lower()) for heading in header[:200]]
    for column in range(len(names)) if gene is None else [gene]:
        own = re.sub(r"^(ensembl|external)|stable", "", "".join(names[column : column + 1]))
        for other, name in enumerate(names):
            kind = re.sub(
                r"^(ensembl|associated)|stable", "", re.split(r"paralog(?:ue)?", name)[-1]
            )
            if "paralog" in name and own in ("geneid", "genename") and kind in (own, own[:-2]):
                return [column, other]
    return []


def _find_pair(file: Input, table: Table, given: list[int]) -> list[int]:
    """Give the columns whose genes make a group in each row, if the table has that shape."""
    header, body = table.header, table.body
    if given:
        return given if len(given) > 1 else _partner_column(header, given[0])
    if header:
        return _partner_column(header) or _halves(header)
    named = [
        column
        for column in range(body.width)
        if not all(map(vocabulary.is_value, body.sampled(column)))
    ]
    if not named and body.width == 2:  # The genes have numbers for names.
        return [0, 1]
    if named != [0, 1]:
        return []
    first, second = body.column(0), body.column(1)
    few, many = sorted([distinct(first), distinct(second)])
    if many >= 10 and few < 0.6 * many and not among(first, second).any():
        return []  # One column is more likely to hold labels.
    return named


def _find_label(
    file: Input, table: Table, genes: list[int], label: int | None
) -> tuple[list[int], int]:
    header = table.header
    label = _find_heading(header, _GROUP_HEADINGS) if label is None else label
    others = [column for column in range(max(table.body.width, len(header))) if column != label]
    if not genes and label is not None:
        column = _find_heading(
            ["" if at == label else cell for at, cell in enumerate(header)], _GENE_HEADINGS
        )
        genes = [column] if column is not None else others if len(others) == 1 else []
    if label is None and len(genes) == 1 and len(others) == 2:
        label = 1 - genes[0]
    if genes and label is not None:
        return genes, label
    shown = listed(header or (table.body.row(0) if len(table.body) else []))
    if label is not None:
        advice = "Name the genes' column, or that of your species, with --gene (gene=)"
    else:
        advice = (
            "For a gene and its group, name both columns with --gene and --group (gene=, group=). "
            "For pairs, give --gene for each of the two columns (gene=[1, 2])"
        )
    raise file.refusal(f"it is not clear what its columns hold: {shown}. {advice}.")


def _names(file: Input, cells: Texts) -> list[str]:
    if file.guessed_encoding and matching(cells, r"[^\x00-\x7f]").any():
        file.doubt("it was read as Windows-1252. If names look wrong, give --encoding.")
    return [unicodedata.normalize("NFC", name) for name in unguarded_texts(cells).tolist()]


def _list_genes(file: Input, table: Table, columns: list[int]) -> Iterator[list[str]]:
    """Give the genes in these columns, row by row."""
    for cells in zip(*(_names(file, table.body.column(column)) for column in columns), strict=True):
        filled = (cell for cell in cells if cell not in NO_NAME)
        yield [name for cell in filled for name in split_names(cell)]


def _pairs(file: Input, table: Table, columns: list[int]) -> Memberships:
    for genes in _list_genes(file, table, columns):
        if len(set(genes)) > 1:  # BioMart has a row also for a gene without a paralog.
            group = "|".join(sorted(set(genes)))
            yield from ((group, gene) for gene in genes)


def _labelled(
    file: Input, table: Table, columns: list[int], label: int, each_label: bool
) -> Memberships:
    cells = _names(file, table.body.column(label))
    for cell, genes in zip(cells, _list_genes(file, table, columns), strict=True):
        labels = sorted({part.strip() for part in re.split("[;,|]" if each_label else ";", cell)})
        labels = [part for part in labels if not _NO_LABEL.fullmatch(part)]
        groups = labels if each_label or not labels else [";".join(labels)]
        yield from ((group, gene) for group in groups for gene in genes)


def read_annotation_table(
    table: str, path: PathLike, rename: Mapping[str, str]
) -> tuple[pd.DataFrame, str]:
    """Read the file of "genes", "links" or "paralogs" for `annotate`, and give its name too.

    The columns of names get the headings that `annotate` wants, unless `rename` gives them those.
    """
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"The {table} are a {type(path).__name__}. Give a DataFrame or a file.")
    old_name: dict[str, Any] = {new: old for old, new in rename.items()}
    if table == "paralogs":
        frame = read_paralogs(path, gene=old_name.get("gene"), group=old_name.get("group"))
        return frame.rename(columns=old_name), Path(path).name
    if table == "links":
        ends: dict[str, Any] = {end: old_name.get(end) for end in ("source", "target")}
        file = open_input(path, ReadOptions(header=True, **ends))
        rows = layouts.read_table(file)
        keys = dict(zip(ends, link_list.link_ends(file, rows), strict=True))
    else:
        file = open_input(path, ReadOptions(header=True))
        rows, column = _read_gene_table(file, old_name.get("name"))
        keys = {"name": column}
    columns = [
        pd.Series(_names(file, rows.body.column(column)), name=old_name.get(key, key), dtype=TEXT)
        for key, column in keys.items()
    ]
    for heading, column in attributes.further_columns(rows, keys.values()):
        values = attributes.typed_cells(file, heading, rows.body.column(column))
        dtype = ATTRIBUTE_DTYPES[type_of(values)]
        columns.append(pd.Series(dtype.__from_arrow__(pa.chunked_array([values])), name=heading))
    for doubt in file.doubts:
        warn(doubt)
    frame = pd.concat(columns, axis=1)
    if table == "genes" and plain(rows.header[keys["name"]]).endswith("names"):
        # UniProt's column "Gene names" lists all the names of a gene, and each gets a row.
        lists = [split_names(cell) for cell in columns[0]]
        frame = frame.iloc[np.repeat(np.arange(len(frame)), [*map(len, lists)])].copy()
        frame.iloc[:, 0] = [name for names in lists for name in names]
    return frame, file.path.name


def _read_gene_table(file: Input, heading: str | None) -> tuple[Table, int]:
    grid = layouts.read_grid(file)
    if heading is not None and heading.isdecimal():  # The columns go by position, without a header.
        body = headings.without_titles(file, grid)
        column = column_position(file, Table([], body), heading, "rename")
        return Table([str(position + 1) for position in range(body.width)], body), column
    patterns = _GENE_HEADINGS if heading is None else [re.escape(plain(heading))]
    for index, row in enumerate(grid.sample[:_TITLE_ROWS]):
        if _find_heading(row, patterns) is not None and (_is_header(row, grid) or grid.width == 1):
            table = _headed_at(file, grid, index)
            return table, int(_find_heading(table.header, patterns) or 0)
    found = listed(headings.without_titles(file, grid).row(0)) if len(grid) else "nothing"
    raise file.refusal(
        f'it has no column "{heading or "name"}" for the genes, but begins with {found}. Say which '
        'column that is with --rename COLUMN=name (rename={"COLUMN": "name"}). Without a header, '
        "give positions, as in --rename 1=name --rename 2=symbol."
    )
