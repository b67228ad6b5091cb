"""Tables that say which genes are paralogs: a row is a pair, a gene and its label, or a family."""

import re
import unicodedata
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from genesim.errors import InputError
from genesim.formats.foreign import gene_columns, headings, vocabulary
from genesim.formats.foreign.gene_columns import GENE_HEADINGS, Listed, advise, find_heading
from genesim.formats.foreign.headings import Table, column_position
from genesim.formats.grid import TEXT, Grid, Texts, among, distinct, first, matching
from genesim.formats.input_file import Input, listed, quoted
from genesim.formats.read_options import Column
from genesim.network.annotations import distinct_pairs, matching_rows
from genesim.network.names import NO_FAMILY
from genesim.runtime.atomic_files import PathLike

# The distinct groups and each membership's position among them, and then the same for the genes.
Members = tuple[Texts, NDArray[Any], Texts, NDArray[Any]]

_GROUP_HEADINGS = (
    "group",
    r"(paralogu?e?|ortho)?group(id|name)?|(gene|tf)?family(id|name)?|hog|cluster(id)?",
    r"(crossreference)?pfam(id|s)?|domains?|label",
    r"genegroup(id|name)?|(protein|sub|super|paralogu?e?)?famil(y|ies)(id|name)?|dbds?|og|gfid",
)
_PARTNER = (
    r".*(paralog|ohnolog|homo?eolog|homolog|homologygene|duplicate|relative)(ue)?s?(associated"
    r"|ensembl|entrez|fbgn|stable|gene|name|symbol|id|orf|systematic|standard|version)*"
)
_NO_LABEL = re.compile(rf"{vocabulary.MISSING}|{NO_FAMILY}|\?|—|–")
# OrthoFinder writes "OG1: a b", and OrthoMCL that or "ORTHOMCL1(2 genes,1 taxa): a(x) b(x)".
_LABELLED_ROW = r"^(?P<label>[^\s:(]+)(?P<counts>\(\d+ genes,? *\d+ taxa\))? ?:\s+(?P<genes>.*)$"


def read_paralogs(
    path: PathLike,
    *,
    gene: Column | Sequence[Column] | None = None,
    group: Column | None = None,
    each_label: bool = False,
    each_row: bool = False,
    header: bool | None = None,
    separator: str | None = None,
    encoding: str | None = None,
    sheet: Column | None = None,
) -> pd.DataFrame:
    """Read a table that says which genes are paralogs.

    A row may hold a pair of genes, as in Ensembl BioMart's export; a gene and its family, as in
    CIS-BP; a gene and a list of domains, as in UniProt; or a whole family, as in MCL, OrthoMCL and
    OrthoFinder. A file that does not show its shape is refused.

    Parameters
    ----------
    path : str or path-like
        A text file, which may be packed, a workbook or a Parquet file.
    gene : str, int or list, optional
        The genes' column, as a heading or a position from 1. A cell may list several names. For
        pairs, give both columns. For OrthoFinder's table, give the species' column.
    group : str or int, optional
        The column of families, domains or groups. An empty cell is no group, and neither is a
        label such as "Unknown", "Others" or "not assigned".
    each_label : bool, default False
        Where a cell lists several labels, such as "PF00172;PF04082;", make a group of each label.
        By default a group is the genes that have the same whole set.
    each_row : bool, default False
        Make a group of the genes in each row: of all, or of those in the columns that `gene` gives.
        If a row starts with a label, add ``group=1``.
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
    if each_row and gene is not None and group is not None:
        raise InputError("--gene and --group say all that is needed. Drop --each-row.")
    file, grid = gene_columns.open_table(
        path, header=header, separator=separator, encoding=encoding, sheet=sheet
    )
    genes = [] if gene is None else [gene] if isinstance(gene, str | int) else list(gene)
    table = gene_columns.find_table(file, grid, is_header, [*genes, group])
    unused: dict[str, str] = {}
    members, understood = None, "a family in each row"
    if not genes and (each_row or not (table or group or header)):
        members = _read_rows(file, table, grid, group, forced=each_row)
    if members is None:
        table = table or gene_columns.guess_table(file, grid)
        if each_row:
            places = [column_position(file, table, column, "gene") for column in genes]
            members = _group_by_row(gene_columns.list_columns(file, table, places))
            understood += f" of {' and '.join(map(table.label, places))}"
        else:
            members, understood, unused = _read_columns(file, table, genes, group, each_label)
    groups, group_codes, names, name_codes = members
    rows = pd.unique(group_codes.astype(np.int64) << 32 | name_codes)
    if not len(rows):
        raise file.refusal("it puts no gene in a group. Check --gene and --group (gene=, group=).")
    columns = {"group": groups.take(rows >> 32), "gene": names.take(rows.astype(np.int32))}
    frame = pd.DataFrame({key: gene_columns.text_column(texts) for key, texts in columns.items()})
    return gene_columns.finish_frame(file, frame, understood=understood, unused=unused)


def is_header(row: Sequence[str]) -> bool:
    """Tell whether a row has the headings of groups or of pairs."""
    if find_heading(row, _GROUP_HEADINGS) is not None or gene_columns.find_halves(row):
        return True
    return any(re.fullmatch(_PARTNER, re.sub(r"[\W_]", "", cell[:200].lower())) for cell in row)


def _read_rows(
    file: Input, table: Table | None, grid: Grid, group: Column | None, *, forced: bool
) -> Members | None:
    """Read a family from each row. Unless `forced`, give None if the rows do not look like that."""
    if grid.has_header or file.options.header:
        table = table or headings.headed(file, grid)
    if table is None and (members := _read_labelled_lines(file, grid)):
        return members
    if table is None:
        table = Table([], grid if _starts_with_genes(grid) else headings.without_titles(file, grid))
    body = table.body
    if not forced and not _looks_like_families(body):
        return None
    label = None if group is None else column_position(file, table, group, "group")
    if label is None and _starts_with_labels(table):
        label = 0
    cells, rows, columns = body.flattened()
    genes = gene_columns.list_genes(file, cells.filter(columns != label), rows[columns != label])
    if not forced and len(genes.names) < 0.9 * len(genes.row):
        return None  # In families, a gene hardly ever comes again.
    if label is None:
        return _group_by_row(genes)
    return _group_by_label(file, genes, body.column(label), each_label=False)


def _starts_with_genes(grid: Grid) -> bool:
    """Tell whether the first row is a family. Unlike a title, it may be wider than all below it."""
    top = grid.row(0)
    is_names = len(top) > 1 and not any(re.search(r"\s|:$|^$", cell) for cell in top)
    return grid.width == 1 or (is_names and len(top) > grid.widths.min())


def _read_labelled_lines(file: Input, grid: Grid) -> Members | None:
    """Read lines in which a label and a colon stand before the genes."""
    rows = (" ".join(row) for row in grid.sample)
    if 2 * sum(bool(re.match(_LABELLED_ROW, row)) for row in rows) <= len(grid.sample):
        return None
    cells, row_of, _ = grid.flattened()
    parts = pc.extract_regex(_join(cells, row_of, " "), _LABELLED_ROW)
    is_labelled = np.asarray(parts.is_valid())
    label, counts, lists = (pc.struct_field(parts.drop_null(), field) for field in range(3))
    if (row := first(~is_labelled & (is_labelled.cumsum() > 0))) is not None:
        file.doubt("it has no label and genes like the others, and was skipped.", grid.lines[row])
    if not among(counts, [""]).all():
        lists = pc.replace_substring_regex(lists, r"\([^()]*\)(\s|$)", " ")
    genes = gene_columns.list_genes(file, lists, np.arange(len(lists)))
    return _group_by_label(file, genes, label, each_label=False)


def _looks_like_families(body: Grid) -> bool:
    """Tell whether the rows differ in length, and hold names rather than numbers or notes."""
    if body.width < 3 or body.widths.min() == body.width or not all(map(all, body.sample)):
        return False
    if headings.has_row_names(body.row(0), body[1:]):
        return False
    cells = [cell for row in body.sample for cell in row[2:]]
    if all(cell.isdecimal() for row in body.sample for cell in row[1:]):
        return all(map(str.isdecimal, body.sampled(0))) or len(np.unique(body.widths)) > 2
    notes = sum(vocabulary.is_value(cell) or " " in cell for cell in cells)
    return 10 * notes <= len(cells)


def _starts_with_labels(table: Table) -> bool:
    """Tell whether the first cells are numbered labels, such as OG1 and OG2, unlike the genes."""
    if find_heading(table.header[:1], _GROUP_HEADINGS) is not None:
        return True
    firsts = table.body.sampled(0)
    shapes = {re.sub(r"\d+", "0", cell) for cell in firsts}
    others = {re.sub(r"\d+", "0", cell) for row in table.body.sample for cell in row[1:]}
    counted = [str(number) for number in range(len(firsts) + 1)]
    is_series = len(firsts) > 1 and len(shapes) == 1 and not shapes & others
    return is_series or (len(firsts) > 2 and firsts in (counted[1:], counted[:-1]))


def _read_columns(
    file: Input, table: Table, given: list[Column], group: Column | None, each_label: bool
) -> tuple[Members, str, dict[str, str]]:
    """Give the memberships, what was understood, and names from the columns that were not used."""
    genes = [column_position(file, table, column, "gene") for column in given]
    label = None if group is None else column_position(file, table, group, "group")
    if label in genes:
        raise file.refusal(f"--gene and --group are both {table.label(label)}. Change one.")
    if pair := _find_pair(table, genes, label):
        members = _group_by_row(gene_columns.list_columns(file, table, pair))
        _doubt_denied_pairs(file, table)
        understood = f"pairs in {' and '.join(map(table.label, pair))}"
        if table.body.width > len(pair):
            understood += "; to keep its other columns, give it to `homology --pairs`"
        options = (
            (column, _find_pair(table, [column], None)) for column in range(table.body.width)
        )
        choices = {column: other for column, other in options if column in other}
    else:
        genes, label = _find_label(file, table, genes, label)
        labels = _without_catch_alls(table, label)
        members = _group_by_label(
            file, gene_columns.list_columns(file, table, genes), labels, each_label
        )
        understood = f"genes in {' and '.join(map(table.label, genes))}, grouped by "
        if not each_label and matching(labels, r"[;|]\s*\S").any():
            understood += "the whole set (not --each-label) in "
        understood += table.label(label)
        if catch_alls := labels.filter(matching(labels, f"^{NO_FAMILY}$")).unique().tolist():
            understood += f", where {listed(catch_alls)} is no group"
        choices = {column: [column] for column in range(table.body.width)}
    unused: dict[str, str] = {}
    for column in gene_columns.unused_name_columns(table, pair or [*genes, label]):
        if choice := choices.get(column):
            advice = advise("gene", *(gene_columns.as_option(table, other) for other in choice))
            sample = gene_columns.sample_names(table, column)
            unused.setdefault(f"to use {table.label(column)}, pass {advice}", sample)
    return members, understood, unused


def _find_pair(table: Table, genes: list[int], label: int | None) -> list[int]:
    """Give the columns whose genes make a group in each row, if the table has that shape."""
    header, body = table.header, table.body
    if label is not None:  # A column of paralogs is no label, even if the user calls it the group.
        partners = gene_columns.find_partner(table, _PARTNER, label)
        is_partner = partners[1:] == [label]
        return [*(genes or partners[:1]), label] if is_partner else []
    if len(genes) > 1:
        return genes
    if header:
        given = next(iter(genes), None)
        partners = gene_columns.find_partner(table, _PARTNER, given)
        is_bare = partners and not re.search("(?i)gene|id|name|symbol", header[partners[1]])
        if is_bare and find_heading(header, _GROUP_HEADINGS) is not None:
            partners = []
        return partners or _with_numbered_kin(header, gene_columns.find_halves(header, given))
    if genes:
        return []
    if matching(body.column(0), r"^\d+- *\d+:$").all():  # MCScanX numbers each pair in its block.
        return [1, 2]
    named = [
        column
        for column in range(body.width)
        if not all(map(vocabulary.is_value, body.sampled(column)))
    ]
    if not named and body.width == 2:  # The genes have numbers for names.
        return [0, 1]
    left, right = body.column(0), body.column(1)
    # MMseqs2 lists each gene once, beside the gene that stands for its cluster.
    leaders = left.filter(pc.equal(left, right))
    are_clusters = distinct(right) == len(body) and among(left, leaders).all()
    if named != [0, 1] or are_clusters or gene_columns.repeats_like_labels(left, right):
        return []
    return named


def _doubt_denied_pairs(file: Input, table: Table) -> None:
    """Warn if a column such as "is_paralog" says that some of the pairs are none."""
    for column in vocabulary.columns_named(table.header, re.compile(_PARTNER)):
        if vocabulary.are_flags(table.body.sampled(column)):
            denied = matching(table.body.column(column), r"(?i)^(0|0\.0|false|no)$").sum()
            if denied:
                file.doubt(
                    f"{table.label(column)} is false in {denied:,} of the rows, which were read as "
                    "pairs too. If they are no paralogs, remove those rows."
                )


def _with_numbered_kin(header: Sequence[str], pair: list[int]) -> list[int]:
    """Add gene3 to gene1 and gene2, and add the gene itself to its paralog1 and paralog2."""
    stem = vocabulary.plain(header[pair[0]]).removesuffix("1") if pair else ""
    own = "|gene(name|id|symbol)?|symbol|orf" * stem.startswith(("paralog", "ohno"))
    kin = vocabulary.columns_named(header, re.compile(rf"{stem}\d+{own}"))
    return kin if pair and {*pair} < {*kin} else pair


def _find_label(
    file: Input, table: Table, genes: list[int], label: int | None
) -> tuple[list[int], int]:
    """Give the genes' columns and the labels' column, or refuse a table that does not show them."""
    header, body = table.header, table.body
    if label is None:
        free = ["" if column in genes else name for column, name in enumerate(header)]
        label = find_heading(free, _GROUP_HEADINGS)
    others = [column for column in range(max(body.width, len(header))) if column != label]
    if not genes and label is not None:
        usable = [
            "" if column == label or gene_columns.is_prose(body.sampled(column)) else heading
            for column, heading in enumerate(header)
        ]
        column = find_heading(usable, GENE_HEADINGS)
        genes = [column] if column is not None else others if len(others) == 1 else []
    if label is None and len(genes) == 1 and len(others) == 2:
        label = 1 - genes[0]
    if genes and label is not None:
        return genes, label
    shown = listed(header or (body.row(0) if len(body) else []))
    if label is not None:
        advice = "Name the genes' column, or that of your species, with --gene (gene=)"
    elif len(genes) == 1:
        advice = (
            "Name the groups' column with --group (group=), or the paralogs' with a second --gene. "
            f"If each cell of {table.label(genes[0])} lists a family, add --each-row "
            "(each_row=True)"
        )
    else:
        pair = [1, 2] if header[:1] == [""] else [0, 1]  # Row numbers have no heading.
        ends = sorted(pair, key=lambda column: -distinct(body.column(column)))
        advice = (
            "For a gene and its group, name both columns with --gene and --group, as in "
            "--gene {0} --group {1} (gene={0}, group={1}). For pairs, give --gene for each of the "
            "two columns (gene={2}). For a family in each row, pass --each-row (each_row=True)"
        ).format(ends[0] + 1, ends[1] + 1, [column + 1 for column in pair])
    raise file.refusal(f"it is not clear what its columns hold: {shown}. {advice}.")


def _without_catch_alls(table: Table, label: int) -> Texts:
    """Give the labels. Where an id stands beside the name "Unknown", that takes its place."""
    labels = table.body.column(label)
    stems = [re.sub("(id|name)$", "", vocabulary.plain(heading)) for heading in table.header]
    for column, stem in enumerate(stems):
        if column != label and stem and [stem] == stems[label : label + 1]:
            names = table.body.column(column)
            labels = pc.if_else(matching(names, f"^{NO_FAMILY}$"), names, labels)
    return labels


def _group_by_row(genes: Listed) -> Members:
    """Make a group of each row that has two genes or more, named after its genes: "MSN2|MSN4"."""
    row, code = distinct_pairs(genes.row, genes.code)
    sizes = np.bincount(row)
    groups = _join(genes.names.take(code), row, "|").dictionary_encode()
    group_of_row = np.zeros(len(sizes), np.int32)
    group_of_row[sizes > 0] = groups.indices.to_numpy()
    kept = sizes[genes.row] > 1  # BioMart has a row also for a gene without a paralog.
    return groups.dictionary, group_of_row[genes.row[kept]], genes.names, genes.code[kept]


def _join(texts: Texts, rows: NDArray[Any], separator: str) -> Texts:
    """Join the texts of each row, given the ascending row of each text."""
    starts = np.append(np.flatnonzero(np.diff(rows, prepend=-1)), len(rows))
    return pc.binary_join(pa.LargeListArray.from_arrays(starts, texts), pa.scalar(separator, TEXT))


def _group_by_label(file: Input, genes: Listed, labels: Texts, each_label: bool) -> Members:
    codes, cells = gene_columns.decode_cells(file, labels)
    # Where a column has a better separator, a comma is part of a label: "Zinc fingers, C2H2 type".
    has_better = any(";" in cell or "|" in cell for cell in cells)
    separator = re.compile(";" if not each_label else "[;|]" if has_better else ",")
    lists = []
    for cell in cells:
        parts = sorted({part.strip() for part in separator.split(cell)})
        parts = [part for part in parts if not _NO_LABEL.fullmatch(part)]
        lists.append(parts if each_label or not parts else [";".join(parts)])
    groups = pa.array([group for parts in lists for group in parts], TEXT).dictionary_encode()
    _doubt_spellings(file, groups.dictionary.tolist())
    cell_of_group = np.repeat(np.arange(len(lists)), [*map(len, lists)])
    member, group = matching_rows(codes[genes.row], cell_of_group)
    order = np.lexsort((group, genes.row[member]))
    group_codes = groups.indices.to_numpy()[group[order]]
    return groups.dictionary, group_codes, genes.names, genes.code[member[order]]


def _doubt_spellings(file: Input, labels: list[str]) -> None:
    """Warn of one family that is split in two by how it was typed, as in "bZIP" and "bzip."."""
    spellings: dict[str, str] = {}
    for label in labels:
        form = unicodedata.normalize("NFKC", label).casefold().rstrip(".")
        if (other := spellings.setdefault(form, label)) != label:
            file.doubt(
                f"the groups {quoted(other)} and {quoted(label)} were kept apart. If they are one "
                "family, spell them alike."
            )
            return
