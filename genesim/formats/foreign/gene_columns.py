"""What the readers of tables about genes share: the header, the genes' columns and their names.

These tables are not networks. They give genes their attributes, aliases, paralogs or orthologs.
"""

import re
import shlex
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray

from genesim.errors import warn
from genesim.formats.foreign import headings, layouts, vocabulary
from genesim.formats.foreign.headings import Table
from genesim.formats.foreign.vocabulary import plain
from genesim.formats.grid import TEXT, Grid, Texts, among, distinct, matching
from genesim.formats.input_file import Input, listed, open_input
from genesim.formats.read_options import WHITESPACE, Column, ReadOptions
from genesim.formats.spreadsheet import unguarded_texts
from genesim.network.annotations import matching_rows
from genesim.network.names import MISSING_NAMES, split_names

# These match headings without their case and punctuation, and the clearest comes first.
GENE_HEADINGS = (
    "name",
    "dbid",
    r"genes?(names?|ids?|symbol|stableid)?|symbol|orf|locus(tag)?|id",
    r"(approved|hgnc|mgi|official|systematic|standard|tf|orf|externalgene)(symbol|name)|tf",
    r"(hgnc|tf|ensembl|entrez|locus|protein)(gene)?id|genestableidversion|genenamesprimary",
)
_TITLE_ROWS = 50
_WIDEST = 200
_NO_GENE = MISSING_NAMES | {"*"}  # Proteinortho writes a star.
_NAMES_REMEMBERED = 20_000
_HALF_OF_PAIR = re.compile(
    r"(p|g|gene|orf|paralogu?e?|ohno(?:logu?e?)?|protein|copy|duplicate|dup|seq|locus)?"
    r"(name|id|symbol)?([12abxy])(name|id|symbol)?"
)
_SEARCH = ("query(id|gene)?|qseqid|qacc(ver)?", "(hit|subject|target)(id|gene)?|sseqid|sacc(ver)?")


class Listed(NamedTuple):
    """The genes that some columns list, in the order of their rows."""

    row: NDArray[Any]
    code: NDArray[Any]  # A position in `names`.
    names: Texts  # These are distinct and sorted.


def open_table(path: object, **options: Any) -> tuple[Input, Grid]:
    """Open a table about genes, and read its cells."""
    file = open_input(path, ReadOptions(**options), row="a row of genes")
    grid = layouts.read_grid(file)
    if not len(grid):
        raise file.refusal("it is empty. Check that this is the file that you mean.")
    return file, grid


def find_table(
    file: Input, grid: Grid, is_known: Callable[[Sequence[str]], object], given: Iterable[Any] = ()
) -> Table | None:
    """Find the header by the headings that the user has `given`, or else by `is_known`.

    It may stand below titles, or in a comment.
    """
    if file.options.header is False:
        return None
    wanted = {plain(name) for name in given if isinstance(name, str) and not name.isdecimal()}

    def is_header(row: Sequence[str]) -> bool:
        if sum(map(bool, row)) < min(2, grid.width) or len(row) < grid.width - 1:
            return False
        return wanted <= set(map(plain, row)) if wanted else bool(is_known(row[:_WIDEST]))

    is_certain = wanted or file.options.header or grid.has_header
    for index, row in enumerate(grid.sample[:_TITLE_ROWS]):
        if not is_header(row) or not (is_certain or is_header(_without_repeats(grid, index))):
            continue
        if is_certain or not _belongs_to_body(file, grid, index):
            headings.account_for_titles(file, grid[:index], grid[index + 1 :])
            return headings.headed(file, grid[index:])
    separator = None if grid.separator == WHITESPACE else grid.separator
    comment = [cell.strip(' "') for cell in grid.last_comment.lstrip('#%! "').split(separator)]
    fits = len(comment) == grid.width or (separator and len(comment) > grid.width)
    return Table(comment, grid) if fits and is_header(comment) else None


def _without_repeats(grid: Grid, index: int) -> list[str]:
    """Mask the cells of a row that other rows repeat, as InterProScan's do the word "Pfam"."""
    row = grid.sample[index]
    others = (enumerate(other[:_WIDEST]) for other in grid.sample if other != row)
    uses = Counter(chain.from_iterable(others))
    return ["?" if cell and uses[column, cell] > 1 else cell for column, cell in enumerate(row)]


def _belongs_to_body(file: Input, grid: Grid, index: int) -> bool:
    """Tell whether a row only looks like a header: P1 can be a gene, and "Cluster" a family."""
    row, below = grid.row(index), grid[index + 1 : 100_000]
    above = grid.row(index - 1) if index else []
    if len(above) > 1 and all(cell and " " not in cell and cell[-1] != ":" for cell in above):
        return headings.recurs(row, below) or bool(re.search(r"\d", "".join(row)))
    pair = find_halves(row)
    is_alike = pair and all(vocabulary.is_numbered_alike(row[at], below.sampled(at)) for at in pair)
    scores = below.sampled(len(row) - 1)
    if len(row) > 2 and scores and all(map(vocabulary.is_number, scores)):
        return bool(is_alike) and vocabulary.is_number(row[-1])
    if is_alike or headings.recurs(row, below, least=2):
        file.doubt(
            f"{listed(row)} could be headings, but was read as genes like those below it. "
            "Say which with --header or --no-header.",
            grid.lines[index],
        )
        file.options = replace(file.options, header=False)
        return True
    return False


def guess_table(file: Input, grid: Grid) -> Table:
    """Make a table of a grid whose header, if it has one, is not in the usual words."""
    return headings.guessed_table(file, headings.without_titles(file, grid))


def find_heading(header: Sequence[str], patterns: Sequence[str]) -> int | None:
    """Give the first column whose heading matches a pattern, trying the patterns in turn."""
    for pattern in patterns:
        if found := vocabulary.columns_named(header, re.compile(pattern)):
            return found[0]
    return None


def find_halves(header: Sequence[str], given: int | None = None) -> list[int]:
    """Find two headings that belong together: P1 and P2, "Gene A" and "Gene B", Query and Hit."""
    places = {}
    for column, heading in enumerate(header[:_WIDEST]):
        half = _HALF_OF_PAIR.fullmatch(plain(heading))
        if half and (half[1] or half[2] or half[4]):
            places[half[1], half[2] or half[4], half[3]] = column
    second = {"1": "2", "a": "b", "x": "y"}
    pairs = [
        [column, places.get((stem, kind, second.get(mark, "")))]
        for (stem, kind, mark), column in places.items()
    ]
    pairs.append([find_heading(header, [pattern]) for pattern in _SEARCH])
    whole = ([column for column in pair if column is not None] for pair in pairs)
    return next((pair for pair in whole if len(pair) == 2 and given in (None, *pair)), [])


def find_partner(table: Table, pattern: str, given: int | None = None) -> list[int]:
    """Find a gene's column and its partner's, such as BioMart's "Mouse gene name".

    The partner's heading matches `pattern`. Two columns with the same kind of name come first.
    """
    header = [re.sub(r"[\W_]", "", heading[:200].lower()) for heading in table.header[:_WIDEST]]
    own = re.compile("|".join(GENE_HEADINGS))
    genes = [column for column, name in enumerate(header) if own.fullmatch(name)]
    partners = [
        column
        for column, name in enumerate(header)
        if re.fullmatch(pattern, name) and column not in genes
        if not (cells := table.body.sampled(column)) or not vocabulary.are_flags(cells)
    ]
    others = [column for column in range(len(header)) if column not in partners]
    if given is not None:
        genes, partners = (genes, [given]) if given in partners else ([given], partners)
    genes = genes or others * (len(others) == 1)

    def kind(column: int) -> list[bool]:
        name = "".join(header[column : column + 1])
        return [bool(re.search(word, name)) for word in ("id|ensembl", "version", "protein|pept")]

    pairs = [[gene, partner] for gene in genes for partner in partners]
    return min(pairs, key=lambda pair: kind(pair[0]) != kind(pair[1]), default=[])


def is_prose(cells: Sequence[str]) -> bool:
    """Tell whether most cells are descriptions, such as "tumor protein p53"."""
    phrases = sum(bool(re.search(r"\w [a-z]{5}|[a-z]{5} \w", cell)) for cell in cells)
    return 2 * phrases > len(cells)


def repeats_like_labels(first: Texts, second: Texts) -> bool:
    """Tell whether one of two columns has far fewer names than the other, and none of its names."""
    filled = ~among(first, [*MISSING_NAMES]) & ~among(second, [*MISSING_NAMES])
    first, second = first.filter(filled), second.filter(filled)
    few, many = sorted([distinct(first), distinct(second)])
    are_alike = matching(first, r"\p{Ll}").any() == matching(second, r"\p{Ll}").any()
    return few < 0.6 * many and (many >= 10 or not are_alike) and not among(first, second).any()


def decode_cells(file: Input, cells: Texts) -> tuple[NDArray[Any], list[str]]:
    """Give each cell's position among the distinct cells, and those as the user meant them."""
    coded = cells.dictionary_encode()
    if file.guessed_encoding and matching(coded.dictionary, r"[^\x00-\x7f]").any():
        file.doubt("it was read as Windows-1252. If names look wrong, give --encoding.")
    texts = unguarded_texts(coded.dictionary).tolist()
    return coded.indices.to_numpy(), [unicodedata.normalize("NFC", text) for text in texts]


def list_genes(file: Input, cells: Texts, rows: NDArray[Any]) -> Listed:
    """Split cells that may each list several genes. `rows` has the row of each cell."""
    codes, texts = decode_cells(file, cells)
    texts = ["" if text in _NO_GENE else text for text in texts]
    # If every name has as many bars, as in "sce|YMR037C", the network decides what is one name.
    bars = {word.count("|") for text in texts for word in re.findall(r"[^\s,;]+", text)}
    bar = "\0" if len(bars) == 1 and not any("| " in text for text in texts) else "|"
    lists = [
        [name.replace("\0", "|") for name in split_names(text.replace("|", bar))] for text in texts
    ]
    names = sorted({name for parts in lists for name in parts})
    code_of = {name: code for code, name in enumerate(names)}
    listed_codes = np.array([code_of[name] for parts in lists for name in parts], np.int32)
    cell, place = matching_rows(codes, np.repeat(np.arange(len(lists)), [*map(len, lists)]))
    order = rows[cell].argsort(kind="stable")
    return Listed(rows[cell[order]], listed_codes[place[order]], pa.array(names, TEXT))


def list_columns(file: Input, table: Table, columns: Sequence[int]) -> Listed:
    """List the genes in some columns of a table."""
    cells = pa.concat_arrays([table.body.column(column) for column in columns])
    return list_genes(
        file, cells, np.tile(np.arange(len(table.body), dtype=np.int32), len(columns))
    )


def as_option(table: Table, column: int) -> Column:
    """Give what a user types for a column: its heading if that is its own, or else its position."""
    heading = "".join(table.header[column : column + 1])
    is_usable = plain(heading) and not heading.isdecimal() and table.header.count(heading) == 1
    return heading if is_usable else column + 1


def advise(option: str, *values: Column) -> str:
    """Spell an option for a shell and for Python: --gene Symbol (gene='Symbol')."""
    flags = " ".join(f"--{option} {shlex.quote(str(value))}" for value in values)
    return f"{flags} ({option}={values[0] if len(values) == 1 else list(values)!r})"


class _Names(str):
    """Names, one a line. pandas copies a frame's `attrs` often, which costs little for one text."""

    def __repr__(self) -> str:
        return f"<{len(self.splitlines()):,} names>"


def sample_names(table: Table, column: int) -> str:
    """Remember names from an unused column, by which `annotate` can tell that it fits better."""
    cells = table.body[:: len(table.body) // (10 * _NAMES_REMEMBERED) + 1].column(column).unique()
    names = dict.fromkeys(name for cell in cells.tolist() for name in split_names(cell))
    return _Names("\n".join([*names][:: len(names) // (3 * _NAMES_REMEMBERED) + 1]))


def unused_name_columns(table: Table, used: Iterable[int | None]) -> list[int]:
    """List the other columns that could hold genes."""
    columns = sorted(set(range(min(table.body.width, 30))) - set(used))
    sampled = {column: table.body.sampled(column) for column in columns}
    return [
        column
        for column, cells in sampled.items()
        if not is_prose(cells) and not all(re.fullmatch(r"-?\d*[.,]\d+|\d", cell) for cell in cells)
    ]


def finish_frame(file: Input, frame: pd.DataFrame, **about: Any) -> pd.DataFrame:
    """Issue the reader's doubts, and record in the frame where it came from."""
    for doubt in dict.fromkeys(file.doubts):
        warn(doubt)
    frame.attrs.update({"from": file.path.name} | about)
    return frame


def text_column(texts: Texts) -> Any:
    return pd.arrays.ArrowStringArray(texts)
