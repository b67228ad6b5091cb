"""From users' own tables to a network's data: links, attributes and groups of paralogs.

Files are read into DataFrames first, so the same rules hold wherever a table came from.
"""

import re
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from genesim.errors import InputError, not_found, warn
from genesim.network import schema
from genesim.network.annotations import (
    Annotations,
    Attributes,
    Paralogs,
    Values,
    check_attribute_name,
    make_attribute,
    type_of,
)
from genesim.network.columns import Columns
from genesim.network.names import Names
from genesim.network.schema import NONE, Ids

# Which further columns to keep: all, none, some by name, or some with a new name for each.
Choice = bool | str | Sequence[str] | Mapping[str, str] | None

KEY_COLUMNS = {"genes": ("name",), "links": ("source", "target"), "paralogs": ("group", "gene")}
RENAMING = 'pass --rename OLD=NEW (rename={"OLD": "NEW"})'
_ENDS = KEY_COLUMNS["links"]
_EXAMPLES = 5
_DIGITS = re.compile(r"\d+")
_PUNCTUATION = re.compile(r"[\W_]+")
# For each of pandas' words for what a column holds, the type of attribute that it becomes.
_TYPE_OF_CONTENTS = {
    "boolean": "boolean",
    "integer": "integer",
    **dict.fromkeys(["floating", "mixed-integer-float", "decimal"], "float"),
    **dict.fromkeys(["string", "mixed", "mixed-integer"], "text"),
}


def network_from_links(frame: pd.DataFrame, attributes: Choice) -> Columns:
    """Make the founders and the distinct links that a table describes.

    Genes are numbered in order of appearance. If all are whole numbers they are numbered in
    ascending order instead, so that ids which count from 0 stay what they are.
    """
    _check_table("links", frame)
    for end in _ENDS:
        if (empty := frame[end].isna() | frame[end].eq("")).any():
            raise InputError(f"Row {empty.idxmax()!r}: the {end} is empty. Fill it in or drop it.")
    ends = frame[list(_ENDS)].convert_dtypes()  # A column that once had a gap holds 2.0 for 2.
    numbered = all(pd.api.types.is_integer_dtype(kind) for kind in ends.dtypes)
    if numbered:
        values = ends.to_numpy(np.int64)
    else:
        values = np.column_stack([names_as_text(ends[end]) for end in _ENDS])
    ids, names = pd.factorize(values.ravel(), sort=numbered)
    link_of_row, source, target = number_links(ids[0::2], ids[1::2])

    further = [name for name in frame.columns if name not in _ENDS]
    if attributes is None and further:
        warn(
            f"These columns were left out: {', '.join(map(str, further))}. Pass attributes=True to "
            "keep them, a list to keep some, or attributes=False to leave them out in silence."
        )
    chosen = choose_attributes("link", further, attributes)
    kept, disagreements = collect_attributes(frame, chosen, link_of_row, len(source))
    if disagreements:
        warn(" ".join(describe_disagreements("link", disagreements)))
    return Columns(
        *schema.founder_arrays(len(names), source, target),
        Names([str(name) for name in names]),
        {"imported": {"from": "a table of links"}},
        Annotations(links=kept),
    )


def number_links(source: NDArray[Any], target: NDArray[Any]) -> tuple[NDArray[Any], Ids, Ids]:
    """Give each row the id of its link, in order of appearance, and give each link's two ends."""
    link_of_row, pairs = pd.factorize(_pair_numbers(source, target))
    return link_of_row, (pairs >> 32).astype(np.int32), pairs.astype(np.int32)


def names_as_text(values: "pd.Series[Any]") -> NDArray[np.object_]:
    """Spell names as text, with "" for a missing one. The numbers 2 and 2.0 are both "2"."""
    codes, distinct = pd.factorize(values.astype(object))
    return np.array([*map(_as_text, distinct), ""], object)[codes]


def _as_text(value: object) -> str:
    is_whole = isinstance(value, float | np.floating) and float(value).is_integer()
    return str(int(value) if is_whole else value)  # type: ignore[call-overload]


def _pair_numbers(source: NDArray[Any], target: NDArray[Any]) -> Any:
    """Make one number of each pair of ids. It is negative if either id is `NONE`."""
    return source.astype(np.int64) << 32 | target.astype(np.int64)


def _check_table(table: str, frame: object) -> None:
    if not isinstance(frame, pd.DataFrame):
        raise InputError(f"The {table} are a {type(frame).__name__}, but they must be a DataFrame.")
    if any(list(frame.columns).count(key) != 1 for key in KEY_COLUMNS[table]):
        needed = " and ".join(f'one column "{key}"' for key in KEY_COLUMNS[table])
        raise InputError(
            f"The {table} need {needed}, but have {list(frame.columns)}. "
            "Name them with frame.rename(columns=…)."
        )


def choose_attributes(
    kind: str,
    headings: Sequence[Any],
    choice: Choice,
    renaming: str = 'pass attributes={"OLD": "NEW"}',
) -> dict[Any, str]:
    """Give the name of the attribute for each of the headings that the user has chosen."""
    if choice is None or isinstance(choice, bool):
        choice = headings if choice else []
    if not isinstance(choice, Collection):
        raise InputError(f"attributes is {choice!r}, but it must be True or a list of columns.")
    if not isinstance(choice, Mapping):
        choice = {heading: heading for heading in ([choice] if isinstance(choice, str) else choice)}
    for heading, name in choice.items():
        if heading not in headings:
            raise not_found("further column", heading, map(str, headings))
        check_attribute_name(kind, name, renaming)
        if list(headings).count(heading) > 1 or list(choice.values()).count(name) > 1:
            raise InputError(f"Two columns are named {name!r}. Give each a name of its own.")
    return dict(choice)


def collect_attributes(
    frame: pd.DataFrame, chosen: Mapping[Any, str], id_of_row: NDArray[Any], size: int
) -> tuple[dict[str, Values], dict[str, int]]:
    """Turn columns into attributes, and count for each the ids whose rows disagree."""
    merged = {
        name: merge_rows(typed_values(frame[heading]), id_of_row, size)
        for heading, name in chosen.items()
    }
    disagreements = {name: count for name, (_, count) in merged.items() if count}
    return {name: values for name, (values, _) in merged.items()}, disagreements


def typed_values(column: "pd.Series[Any]") -> Values:
    """Convert a column to one of the four types of attribute. NaN and empty text are missing."""
    plain = column.astype(object).where(column.notna(), None).tolist()
    plain = [None if isinstance(value, str) and not value else value for value in plain]
    if present := [value for value in plain if value is not None]:
        type = _TYPE_OF_CONTENTS.get(pd.api.types.infer_dtype(present))
    else:
        type = {"b": "boolean", "i": "integer", "f": "float"}.get(column.dtype.kind, "text")
    try:
        if type is not None and all(map(pd.api.types.is_scalar, plain)):
            convert: Any = {"text": _as_text, "float": float, "integer": int, "boolean": bool}[type]
            return make_attribute(
                [None if value is None else convert(value) for value in plain], type
            )
    except (OverflowError, UnicodeError):
        pass
    raise InputError(
        f"The column {column.name!r} holds something other than valid text, 64-bit numbers and "
        "booleans, which are what an attribute can be. Convert it, or leave it out."
    )


def merge_rows(values: Values, id_of_row: NDArray[Any], size: int) -> tuple[Values, int]:
    """Give one value for each of `size` ids, and count the ids whose rows disagree.

    Where rows disagree, the value is missing. A row without a value disagrees with none, and a row
    whose id is negative is ignored.
    """
    rows = np.flatnonzero((id_of_row >= 0) & np.asarray(values.is_valid()))
    ids, chosen_row = id_of_row[rows], np.full(size, NONE)
    chosen_row[ids] = rows
    differs = np.asarray(pc.not_equal(values.take(rows), values.take(chosen_row[ids])))
    disputed = np.unique(ids[differs])
    chosen_row[disputed] = NONE
    return values.take(pa.array(chosen_row, mask=chosen_row == NONE)), len(disputed)


def describe_disagreements(kind: str, disagreements: Mapping[str, int]) -> list[str]:
    """Say for each attribute how many genes or links got no value because their rows disagree."""
    return [
        f'The rows of {count:,} repeated {kind}{"s" * (count > 1)} disagree on "{name}", so it is '
        "missing there."
        for name, count in disagreements.items()
    ]


@dataclass
class _Match:
    """The names in one table, matched to a network's genes, and what to tell the user."""

    table: str
    ids: dict[str, int]  # The gene's id for each distinct name, or NONE.
    near_misses: dict[str, str]
    matched_loosely: int
    could_match_loosely: int
    notes: list[str] = field(default_factory=list)

    def ids_of(self, names: "pd.Series[Any]") -> NDArray[Any]:
        return np.array([self.ids.get(name, NONE) for name in names_as_text(names)], np.int64)

    @property
    def count(self) -> int:
        return sum(gene != NONE for gene in self.ids.values())

    def sentences(self) -> list[str]:
        loosely = f", {self.matched_loosely:,} of them loosely" if self.matched_loosely else ""
        told = [
            f"{self.count:,} of the {len(self.ids):,} names in the table of {self.table} are genes "
            f"of the network{loosely}."
        ]
        if self.near_misses:
            misses = (f'"{theirs}" for "{ours}"' for theirs, ours in self.near_misses.items())
            told.append(f"Near misses: {', '.join(misses)}.")
        elif missing := [name for name, gene in self.ids.items() if gene == NONE][:_EXAMPLES]:
            told.append(f"Among the others: {', '.join(missing)}.")
        if self.could_match_loosely:
            told.append(
                f"{self.could_match_loosely:,} more would match regardless of case and "
                "punctuation, with --loose-names (loose_names=True)."
            )
        return told + self.notes


def _match_names(table: str, columns: list[Any], genes: list[str], loose: bool) -> _Match:
    id_of = {name: gene for gene, name in enumerate(genes)}
    ids = {
        name: id_of.get(name, NONE) for column in columns for name in names_as_text(column) if name
    }
    ours, theirs = _by_loose_form(genes), _by_loose_form(list(ids))
    unmatched = [name for name, gene in ids.items() if gene == NONE]
    similar = {name: form for name in unmatched if (form := _loose_form(name)) and form in ours}
    # A loose match is taken only where neither side has a second name of the same form.
    certain = {
        name: ours[form][0]
        for name, form in similar.items()
        if len(ours[form]) == len(theirs[form]) == 1
    }
    if loose:
        ids |= certain
        unmatched = [name for name in unmatched if name not in certain]
    near = [(name, genes[ours[similar[name]][0]]) for name in unmatched if name in similar]
    near_misses = dict(near[:_EXAMPLES]) or _misspellings(unmatched, ids, genes)
    return _Match(table, ids, near_misses, len(certain) * loose, len(certain) * (not loose))


def _loose_form(name: str) -> str:
    return _PUNCTUATION.sub("", name.casefold())


def _by_loose_form(names: list[str]) -> dict[str, list[int]]:
    positions = defaultdict(list)
    for position, name in enumerate(names):
        positions[_loose_form(name)].append(position)
    return positions


def _misspellings(unmatched: list[str], ids: dict[str, int], genes: list[str]) -> dict[str, str]:
    """Pair a few unmatched names with similar genes that the table does not name."""
    if len(unmatched) > _EXAMPLES or len(genes) > 50_000:
        return {}  # Such a table is about other genes too, and whatever resembles them is chance.
    unnamed = [gene for gene in genes if gene not in ids]
    found = {name: get_close_matches(name, unnamed, n=1, cutoff=0.75) for name in unmatched}
    # Names that differ only in their digits, as YNL314W and YNL324W do, are those of other genes.
    return {
        name: nearest[0]
        for name, nearest in found.items()
        if nearest and _DIGITS.sub("0", name) != _DIGITS.sub("0", nearest[0])
    }


def annotate(
    columns: Columns,
    tables: Mapping[str, tuple[pd.DataFrame, str]],
    rename: Mapping[str, str],
    loose_names: bool,
) -> Columns:
    """Add what the tables of "genes", "links" and "paralogs" say. Each comes with its source.

    The provenance gains an account of each table, which is also a warning if rows were passed over.
    """
    headings = [str(heading) for frame, _ in tables.values() for heading in frame.columns]
    for heading in rename.keys() - set(headings):
        raise not_found("column to rename", heading, headings)
    genes = columns.names.between(0, len(columns.genes.step))
    annotations, accounts, doubts = columns.annotations, [], []
    for table, (given, source) in tables.items():
        frame = given.rename(columns=dict(rename))
        for old in (
            heading for heading in given.columns if rename.get(heading) in KEY_COLUMNS[table]
        ):
            if old in genes and not old.isdecimal():
                raise InputError(
                    f'The heading "{old}" is a gene, so the table seems to have no header, and its '
                    "first row would be lost. Give it one, or name its columns by position, as in "
                    "--rename 1=name --rename 2=symbol."
                )
        _check_table(table, frame)
        keys = [frame[key] for key in KEY_COLUMNS[table] if key != "group"]
        match = _match_names(table, keys, genes, loose_names)
        if not match.ids:
            raise InputError(f"The table of {table} names no gene. Check that it has its rows.")
        if not match.count:
            examples = ", ".join(genes[:_EXAMPLES])
            raise InputError(
                " ".join([*match.sentences(), f"Its genes have names like {examples}."])
            )
        add: Any = _add_paralogs if table == "paralogs" else _add_attributes
        annotations = replace(annotations, **{table: add(columns, frame, match)})
        if match.count < len(match.ids) or match.notes:
            doubts.append(" ".join(match.sentences()))
        counts = {"names": len(match.ids), "matched": match.count}
        accounts.append({"table": table, "from": source, **counts, "notes": match.sentences()})
    for doubt in doubts:
        warn(doubt)
    return columns.with_annotations(annotations, accounts)


def _add_paralogs(columns: Columns, frame: pd.DataFrame, match: _Match) -> Paralogs | None:
    groups, genes = names_as_text(frame["group"]), match.ids_of(frame["gene"])
    if ungrouped := int((groups == "").sum()):
        match.notes.append(f"Rows without a group were passed over: {ungrouped:,}.")
    if columns.annotations.paralogs is not None:
        match.notes.append("These groups replace the ones that the network had.")
    kept = (groups != "") & (genes != NONE)
    return Paralogs.from_memberships(groups[kept], genes[kept])


def _add_attributes(columns: Columns, frame: pd.DataFrame, match: _Match) -> Attributes:
    kind, keys = match.table.removesuffix("s"), KEY_COLUMNS[match.table]
    further = [heading for heading in frame.columns if heading not in keys]
    if not further:
        raise InputError(f"The table of {kind}s has only names. Add a column for each attribute.")
    chosen = choose_attributes(kind, further, True, RENAMING)
    if kind == "gene":
        ids, size = match.ids_of(frame["name"]), len(columns.genes.step)
        before = columns.annotations.genes
    else:
        ids, size = _link_ids(columns, frame, match), len(columns.history.step)
        before = columns.annotations.links
    added, disagreements = collect_attributes(frame, chosen, ids, size)
    match.notes += describe_disagreements(kind, disagreements)
    named = np.zeros(size, bool)
    named[ids[ids != NONE]] = True
    updated = {name: _update(name, before.get(name), new, named) for name, new in added.items()}
    return {**before, **updated}


def _link_ids(columns: Columns, frame: pd.DataFrame, match: _Match) -> NDArray[Any]:
    ours = pd.Index(_pair_numbers(columns.links.source, columns.links.target))
    source, target = (match.ids_of(frame[end]) for end in _ENDS)
    ids: NDArray[Any] = ours.get_indexer(pd.Index(_pair_numbers(source, target)))
    if (missing := ids == NONE).any():
        note = f"{missing.sum():,} of its {len(ids):,} rows are not links of the network"
        if reverse := np.isin(_pair_numbers(target, source)[missing], ours).sum():
            note += f", and {reverse:,} of those are links in the other direction"
        if missing.all():
            raise InputError(f"The table of links does not fit: {note}. Check its two columns.")
        match.notes.append(f"{note}.")
    return np.where(missing, NONE, columns.link_ids[ids])


def _update(name: str, old: Values | None, new: Values, named: NDArray[np.bool_]) -> Values:
    """Give the rows that a table names their new values, and leave the others as they were."""
    if old is None or not np.asarray(old.is_valid())[~named].any():
        return new
    if new.null_count == len(new):
        new = make_attribute(new.tolist(), type_of(old))
    if {type_of(old), type_of(new)} == {"integer", "float"}:
        old, new = (values.cast(pa.float64(), safe=False) for values in (old, new))
    if old.type != new.type:
        raise InputError(
            f'The attribute "{name}" has the type {type_of(old)}, but the new values have the type '
            f"{type_of(new)}. Convert them, or give them another name."
        )
    return pc.if_else(named, new, old)
