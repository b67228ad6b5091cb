"""Tables that say which genes of two species are orthologs."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from genesim.errors import InputError
from genesim.formats import limits
from genesim.formats.foreign import gene_columns, vocabulary
from genesim.formats.foreign.gene_columns import GENE_HEADINGS, Listed, find_heading
from genesim.formats.foreign.headings import Table, column_position
from genesim.formats.grid import among, distinct
from genesim.formats.input_file import Input, listed
from genesim.formats.read_options import Column
from genesim.network.annotations import matching_rows
from genesim.runtime.atomic_files import PathLike

_PARTNER = (
    r".+gene(stableid|name|id|symbol)|.*(ortholog|homolog)(ue)?s?"
    r"(associated|ensembl|stable|gene|name|symbol|id)*"
)
_GROUPS = "orthogroup|og|hog|genetreeparentclade"
_HEADING = (
    rf"{_GROUPS}|{_PARTNER}|{'|'.join(GENE_HEADINGS)}|first|second|species[12ab]"
    r"|(human|mouse|rat|zebrafish|fly|worm|yeast|hgnc|mgi)(gene|symbol|name|id)*"
)
# MGI's homology reports have a row for each gene, with its class and its organism.
_CLASS, _ORGANISM = ["dbclasskey|homologeneid"], ["commonorganismname"]


def read_orthologs(
    path: PathLike,
    *,
    columns: Sequence[Column] | None = None,
    header: bool | None = None,
    separator: str | None = None,
    encoding: str | None = None,
    sheet: Column | None = None,
) -> pd.DataFrame:
    """Read a table that says which genes of two species are orthologs.

    It has a column for each species, as the tables of Ensembl BioMart, MGI and OrthoFinder do. A
    cell may list several genes, and each is then an ortholog of every gene in the other cell.

    Parameters
    ----------
    path : str or path-like
        A text file, which may be packed, a workbook or a Parquet file.
    columns : pair of str or int, optional
        The columns of the first and of the second species, as headings or positions from 1. They
        are needed unless the file shows them. For MGI's homology reports, which have a row for each
        gene, name the two organisms, as in ``("human", "mouse")``.
    header : bool, optional
        Whether the first row names the columns.
    separator, encoding, sheet : optional
        As in `read`.

    Returns
    -------
    pandas.DataFrame
        A row for each distinct pair of names, in the columns ``first`` and ``second``, as
        `conserved_links` takes it. Its ``attrs["understood"]`` says which columns were used.

    Raises
    ------
    InputError
        If the file is broken or its columns are unclear.

    Examples
    --------
    >>> from pathlib import Path
    >>> _ = Path("orthologs.tsv").write_text("human\\tmouse\\nTP53\\tTrp53\\nINS\\tIns1, Ins2\\n")
    >>> gs.read_orthologs("orthologs.tsv").to_numpy().tolist()
    [['TP53', 'Trp53'], ['INS', 'Ins1'], ['INS', 'Ins2']]
    """
    if columns is not None and (not isinstance(columns, list | tuple) or len(columns) != 2):
        raise InputError(f"columns is {columns!r}, but it must be two columns, such as (1, 4).")
    file, grid = gene_columns.open_table(
        path, header=header, separator=separator, encoding=encoding, sheet=sheet
    )
    is_by_organism = any(find_heading(row, _ORGANISM) is not None for row in grid.sample[:10])
    table = gene_columns.find_table(file, grid, _is_header, () if is_by_organism else columns or ())
    table = table or gene_columns.guess_table(file, grid)
    unused = {}
    if is_by_organism and table.header:
        (left, right), understood = _list_by_organism(file, table, columns)
    else:
        pair = _find_columns(file, table, columns)
        left, right = (gene_columns.list_columns(file, table, [column]) for column in pair)
        understood = f"orthologs in {' and '.join(map(table.label, pair))}"
        for column in pair:
            _doubt_column(file, table, column)
        for column in gene_columns.unused_name_columns(table, pair):
            advice = f"to use {table.label(column)}, give it in --columns (columns=)"
            unused[advice] = gene_columns.sample_names(table, column)
    sizes = [np.bincount(genes.row, minlength=len(table.body)) for genes in (left, right)]
    file.check_size(int(sizes[0] @ sizes[1]), limits.ROWS, "pairs")
    of_left, of_right = matching_rows(left.row, right.row)
    pairs = pd.unique(left.code[of_left].astype(np.int64) << 32 | right.code[of_right])
    if not len(pairs):
        raise file.refusal(f"no row has {understood}. Check --columns (columns=).")
    names = left.names.take(pairs >> 32), right.names.take(pairs.astype(np.int32))
    first, second = map(gene_columns.text_column, names)
    frame = pd.DataFrame({"first": first, "second": second})
    return gene_columns.finish_frame(file, frame, understood=understood, unused=unused)


def _is_header(row: Sequence[str]) -> bool:
    headings = (re.sub(r"[\W_]", "", cell[:200].lower()) for cell in row)
    known = [heading for heading in headings if re.fullmatch(_HEADING, heading)]
    # TF and OG are genes too, so that one short word alone proves nothing.
    return (
        len(known) > 1
        or any(len(word) > 3 for word in known)
        or bool(gene_columns.find_halves(row))
    )


def _find_columns(file: Input, table: Table, given: Sequence[Column] | None) -> list[int]:
    if given is not None:
        pair = [column_position(file, table, column, "columns") for column in given]
        if pair[0] == pair[1]:
            raise file.refusal(f"--columns has {table.label(pair[0])} twice. Change one.")
        return pair
    header, body = table.header, table.body
    skipped = vocabulary.columns_named(header, re.compile(f"{_GROUPS}|.*(type|status)|unnamed0|"))
    names = [column for column in range(body.width) if column not in skipped]
    if len(names) > 2:
        names = [c for c in names if not all(map(vocabulary.is_value, body.sampled(c)))]
    if len(names) == 2:
        return names
    pair = gene_columns.find_partner(table, _PARTNER) or gene_columns.find_halves(header)
    partners = vocabulary.columns_named(header, re.compile(_PARTNER))
    species = {vocabulary.plain(header[column])[:4] for column in partners} - {"exte", "ense"}
    if pair and len(species) < 2:
        return pair
    raise file.refusal(
        f"it is not clear which columns hold the two species: {listed(header or body.row(0))}. "
        "Give their headings or positions, as in --columns 1,4 (columns=(1, 4))."
    )


def _doubt_column(file: Input, table: Table, column: int) -> None:
    """Warn of a column of descriptions, or of a few labels such as "ortholog_one2one"."""
    cells = table.body.column(column)
    cells = cells.filter(~among(cells, [""]))
    is_labels = len(cells) >= 20 and distinct(cells) <= min(5, len(cells) // 10)
    if is_labels or gene_columns.is_prose(table.body.sampled(column)):
        file.doubt(
            f"{table.label(column)} does not seem to hold genes: {listed(cells[:3].tolist())}. "
            "Check --columns (columns=)."
        )


def _list_by_organism(
    file: Input, table: Table, given: Sequence[Column] | None
) -> tuple[list[Listed], str]:
    """List the genes of two organisms, with the genes of one homology class in one row."""
    found = [find_heading(table.header, words) for words in (_CLASS, _ORGANISM, ["symbol"])]
    if None in found:
        raise file.refusal("it names organisms, but lacks MGI's columns for classes and symbols.")
    classes, organisms, symbols = (table.body.column(column or 0) for column in found)
    present = organisms.unique().tolist()
    chosen = [
        [name for name in present if name.lower().startswith(str(wanted).lower())]
        for wanted in given or ()
    ]
    if [*map(len, chosen)] != [1, 1]:
        example = [name.partition(",")[0] for name in present[:2]]
        raise file.refusal(
            f"it has a row for each gene of {listed(present)}. Name the first and the second "
            f"organism, as in --columns {','.join(example)} (columns={tuple(example)})."
        )
    rows = classes.dictionary_encode().indices.to_numpy()
    lists = [
        gene_columns.list_genes(file, symbols.filter(wanted), rows[wanted])
        for wanted in (among(organisms, names) for names in chosen)
    ]
    return lists, f"orthologs of {listed(chosen[0])} and {listed(chosen[1])}"
