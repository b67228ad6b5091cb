"""From a table in which a row lists the names of one gene to the aliases of a network's genes.

Public tables, such as NCBI's gene_info and SGD's features, also have columns that are no names,
and their synonyms are often the proper names of other genes.
"""

import re
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from genesim.errors import InputError
from genesim.network.annotations import Aliases
from genesim.network.matching import EXAMPLES, Lookup, match_names
from genesim.network.names import DATABASE_ID, MISSING_NAMES, split_names
from genesim.network.schema import NONE
from genesim.network.user_tables import distinct_names

NAME_HEADING = re.compile(
    r"(?i)name|symbol|alias|synonym|ids?\b|id_|orf|locus.?tag|accession|ensembl|entre?[yz]|uniprot"
    r"|refseq|xref|^(gene|locus|protein|hgnc|old|new)s?$"
)
_OTHER_HEADING = re.compile(
    r"(?i)group|family|type|pubmed|date|status|tax|species|chrom|parent|descr|start|length"
    r"|^source$"
)
_NARROW = 3  # A table of so few columns was made for the purpose, and is taken at its word.
_PROSE_WORD = re.compile(r"\b[A-Za-z][a-z]{4,}\b")
_NUMBER_OR_DATE = r"[-+]?\d[-\d./:]*(?:e[-+]?\d+)?"


def add_aliases(
    old: Aliases | None, frame: pd.DataFrame, rename: Mapping[str, str], lookup: Lookup, loose: bool
) -> tuple[Aliases | None, dict[str, Any], bool]:
    """Add a table's aliases. Also give its account, and whether anything was passed over."""
    headings = [str(rename.get(heading, heading)) for heading in frame.columns]
    chosen = any(rename.get(heading) == "alias" for heading in frame.columns)
    columns = {
        place: _list_names(frame.iloc[:, place], heading, lookup)
        for place, heading in enumerate(headings)
        if not chosen or heading in ("name", "alias")
    }
    if chosen and "name" not in headings:
        raise InputError("Say which column names the genes too, with --rename COLUMN=name.")
    every = [names["name"] for names in columns.values()]
    match = match_names("aliases", every, lookup, loose, lists=False)
    match.check_any()
    for names in columns.values():
        names["gene"] = match.ids_of(names["name"])
    # The column that names the most genes says which gene a row is about, and others fill its gaps.
    order = sorted(columns, key=lambda place: -_rate_as_key(columns[place], headings[place]))
    key = columns[order[0]]
    used = [
        place
        for place in order
        if place == order[0] or chosen or _holds_names(columns[place], headings, place, key)
    ]
    subjects = _find_subjects([columns[place] for place in used])
    names = pd.concat([columns[place][["row", "name"]] for place in used])
    rows = names.merge(subjects, on="row")[["name", "gene"]].drop_duplicates()
    rows = rows[rows["name"] != np.array(lookup.names, object)[rows["gene"]]]
    taken = rows["name"].isin(lookup.names)
    foreign = rows["name"].isin(names["name"][~names["row"].isin(subjects["row"])]) & ~taken
    kept = rows[~taken & ~foreign]
    before = old or Aliases((), np.empty(0, np.int32))
    aliases = Aliases.from_rows([*before.names, *kept["name"]], [*before.gene, *kept["gene"]])
    if len(headings) == 1 and rows.empty:
        raise InputError("The table of aliases has one name in each row. List all names of a gene.")

    held = pd.Series(aliases.names if aliases else (), dtype=object)
    shared = [*held[held.duplicated()], *rows["name"][foreign]]
    matched = subjects["row"].nunique()
    notes = [
        f"{matched:,} of the {len(frame):,} rows in the table of aliases name a gene of the "
        f"network, and give {kept['gene'].nunique():,} genes {len(kept):,} further names."
    ]
    if len(used) < len(headings):
        notes.append(
            f"They are from the columns {', '.join(headings[place] for place in sorted(used))}. To "
            "choose, pass --rename COLUMN=name for one and --rename COLUMN=alias for each other."
        )
    if match.loose_count and not loose:
        notes.append(f"{match.loose_count:,} more names would match with --loose-names.")
    doubts = [
        *_count("Aliases of several genes match none of them", shared),
        *_count("Aliases that are another gene's own name were left out", rows["name"][taken]),
    ]
    account = {"names": len(frame), "matched": matched, "notes": notes + doubts}
    return aliases, account, bool(doubts) or matched < len(frame)


def _count(what: str, names: Iterable[str]) -> list[str]:
    distinct = sorted(set(names))
    return [f"{what}: {len(distinct):,} ({', '.join(distinct[:EXAMPLES])})."] * bool(distinct)


def _list_names(cells: "pd.Series[Any]", heading: str, lookup: Lookup) -> pd.DataFrame:
    """Make a table with the `row` and the `name` of each name in a column."""
    cells = cells.reset_index(drop=True)
    if not isinstance(cells.dtype, pd.StringDtype):  # A DataFrame's cell may be a list.
        cells = cells.explode()
    codes, distinct = distinct_names(cells)
    lists = pd.Series([_split(cell, lookup) for cell in distinct], dtype=object)
    names = lists.take(codes).set_axis(cells.index).explode().dropna()
    if "xref" in heading.lower():  # NCBI puts the database in front, as in Ensembl:ENSG00000141510.
        names = names.str.replace(r"^[A-Za-z]+:(?=[A-Za-z])", "", regex=True)
    return pd.DataFrame({"row": names.index, "name": names.to_numpy(object)})


def _split(cell: str, lookup: Lookup) -> list[str]:
    """Split a cell into names. A phrase stays whole, and so does any name that the network has."""
    if cell in lookup.exact or re.fullmatch(rf"{DATABASE_ID}\S+", cell):
        return [cell]
    if whole := re.fullmatch(r"(\d+)\.0+", cell):  # pandas writes ids so if any is missing.
        return [whole[1]]
    names = []
    for piece in map(str.strip, re.split(r"\||;(?!\d)|///", cell)):
        is_one = piece in lookup.exact or (" " in piece and _is_phrase(piece))
        names += [piece] if is_one else split_names(piece)
    return [name for name in names if name not in MISSING_NAMES]


def _is_phrase(text: str) -> bool:
    return any(" " in part and _PROSE_WORD.search(part) for part in text.split(", "))


def _rate_as_key(names: pd.DataFrame, heading: str) -> float:
    """Count the genes that a column names. Synonyms count less, since many are other genes'."""
    are_synonyms = names["row"].duplicated().any() or re.search("(?i)alias|synonym|prev", heading)
    return len({*names["gene"]} - {NONE}) / (4 if are_synonyms else 1)


def _holds_names(names: pd.DataFrame, headings: list[str], place: int, key: pd.DataFrame) -> bool:
    """Tell a column of names from one of descriptions, positions or kinds of gene."""
    heading = headings[place]
    if len(headings) <= _NARROW:
        is_one_label = len(names) > 2 and names["name"].nunique() == 1
        return len(headings) <= 2 or not (is_one_label or _OTHER_HEADING.search(heading))
    is_named = bool(NAME_HEADING.search(heading)) and not _OTHER_HEADING.search(heading)
    if not (is_named or heading.isdecimal()):
        return False
    beside = names.merge(key.drop_duplicates("row"), on="row", suffixes=("", "_in_key"))
    found = beside[["name", "name_in_key"]].drop_duplicates()["name"]
    if found.empty:
        return is_named
    is_shared = found.duplicated(keep=False)
    is_measure = found.str.fullmatch(r"\d+\.\d+" if is_named else _NUMBER_OR_DATE)
    is_prose = found.str.contains(f" |^{_PROSE_WORD.pattern}$")
    # SGD lists descriptions among its aliases, so one name in five is enough.
    return bool((is_shared | is_measure).mean() <= 0.5 and is_prose.mean() < 0.8)


def _find_subjects(columns: list[pd.DataFrame]) -> pd.DataFrame:
    """Give each `row` with the `gene` that it is about, by the first column that names one."""
    subjects = columns[0].loc[columns[0]["gene"] != NONE, ["row", "gene"]]
    first_name = columns[0].drop_duplicates("row").set_index("row")["name"]
    for names in columns[1:]:
        is_free = ~names["row"].isin(subjects["row"]) & ~names["gene"].isin(subjects["gene"])
        found = names.loc[is_free & (names["gene"] != NONE), ["row", "gene"]]
        # A synonym that the rows of two different genes list identifies neither.
        claims = found["row"].map(first_name).groupby(found["gene"]).transform("nunique")
        subjects = pd.concat([subjects, found[claims <= 1]])
    return subjects
