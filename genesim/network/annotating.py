"""Adding users' tables to a network: attributes, groups of paralogs and aliases.

Files are read into DataFrames first, so the same rules hold wherever a table came from. A reader
can only guess what a file's columns hold. Here the network is known, so what came out is checked.
"""

import re
import shlex
from collections.abc import Mapping
from dataclasses import replace
from itertools import repeat
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from genesim.errors import InputError, not_found, warn
from genesim.network import user_tables
from genesim.network.alias_tables import add_aliases
from genesim.network.annotations import Attributes, Paralogs, Values, make_attribute, type_of
from genesim.network.columns import Columns, read_signs
from genesim.network.matching import Lookup, Match, match_names
from genesim.network.names import NO_FAMILY
from genesim.network.schema import NONE, Ids
from genesim.network.user_tables import KEY_COLUMNS, distinct_names, pair_numbers

_LARGE_GROUP = 6  # In a smaller table, it is no surprise if one group has most of the genes.
_LARGEST_GROUPS = 50  # A label for "no family" is sought among so many.
_TEXT = pa.large_string()


def annotate(
    columns: Columns, given: Mapping[str, Any], rename: Mapping[str, str] | None, loose_names: bool
) -> Columns:
    """Add the tables of "aliases", "genes", "links" and "paralogs", each a DataFrame, file or None.

    The provenance gains an account of each table, which is also a warning if there is any doubt.
    """
    if not isinstance(rename, Mapping | None):
        raise InputError(f'rename is {rename!r}, but it must be a dict like {{"ORF": "name"}}.')
    rename = rename or {}
    kinds = [kind for kind in ("aliases", *KEY_COLUMNS) if given.get(kind) is not None]
    if not kinds:
        raise InputError(
            "There is nothing to add. Give a table of genes, links, paralogs or aliases."
        )
    tables = {kind: _as_frame(kind, given[kind], rename) for kind in kinds}
    headings = [str(heading) for frame in tables.values() for heading in frame.columns]
    for heading in rename.keys() - set(headings):
        raise not_found("column to rename", heading, headings)
    doubts = []
    for kind, frame in tables.items():  # The aliases come first, and serve the other tables.
        if kind == "aliases":
            old, lookup = columns.annotations.aliases, Lookup(columns)
            added, account, is_doubtful = add_aliases(old, frame, rename, lookup, loose_names)
        else:
            added, account, is_doubtful = _add_table(columns, kind, frame, rename, loose_names)
        doubts += [" ".join(account["notes"])] * is_doubtful
        account = {"table": kind, "from": str(frame.attrs.get("from", "a DataFrame")), **account}
        changes: dict[str, Any] = {kind: added}
        columns = columns.with_annotations(replace(columns.annotations, **changes), [account])
    for doubt in doubts:
        warn(doubt)
    return columns


def _as_frame(kind: str, table: Any, rename: Mapping[str, str]) -> pd.DataFrame:
    if isinstance(table, pd.DataFrame):
        return table
    from genesim.formats import read_annotation_table

    return read_annotation_table(kind, table, rename)


def _add_table(
    columns: Columns, kind: str, given: pd.DataFrame, rename: Mapping[str, str], loose: bool
) -> tuple[Any, dict[str, Any], bool]:
    """Give the new attributes or groups, the table's account, and whether there is any doubt."""
    keys, lookup = KEY_COLUMNS[kind], Lookup(columns)
    if kind == "paralogs":  # Other new names are meant for the other tables.
        rename = {old: new for old, new in rename.items() if new in keys or old in rename.values()}
        rename = rename if {*rename.values()} & {*keys} else {}
    elif kind == "links":
        given, rename = user_tables.with_sign_of_flags(given, rename)
    for old in given.columns:
        if rename.get(old) in keys and old in lookup.exact and not old.isdecimal():
            raise InputError(
                f'The heading "{old}" is a gene, so the table seems to have no header, and its '
                "first row would be lost. Give it one, or name its columns by position, as in "
                "--rename 1=name --rename 2=symbol."
            )
    frame = given.rename(columns=dict(rename))
    user_tables.check_table(kind, frame)
    names = [frame[key] for key in keys if key != "group"]
    match = match_names(kind, names, lookup, loose, lists=kind == "paralogs")
    if 2 * match.count <= match.total:
        match.compare_columns(_other_columns(kind, given, rename))
    match.check_any()
    add: Any = _add_paralogs if kind == "paralogs" else _add_attributes
    added = add(columns, frame, match)
    account = {"names": match.total, "matched": match.count, "notes": match.sentences()}
    return added, account, match.count < match.total or bool(match.notes)


def _other_columns(kind: str, given: pd.DataFrame, rename: Mapping[str, str]) -> dict[str, Any]:
    """List the names in each column that was not taken for genes, by the advice on taking it."""
    others = {advice: names.split("\n") for advice, names in given.attrs.get("unused", {}).items()}
    key = "gene" if kind == "paralogs" else KEY_COLUMNS[kind][-1]
    for heading, cells in given.items():
        if rename.get(str(heading), heading) in KEY_COLUMNS[kind]:
            continue
        if not all(map(pd.api.types.is_scalar, cells.head())):
            continue
        renames = {str(heading): key} | ({key: f"other_{key}"} if key in given else {})
        flags = " ".join(f"--rename {shlex.quote(f'{old}={new}')}" for old, new in renames.items())
        advice = f'to use "{heading}", pass {flags} (rename={renames})'
        if kind == "links":
            advice = f'to use "{heading}" for one end, call it source or target with --rename'
        others[advice] = distinct_names(cells)[1]
    return others


def _add_paralogs(columns: Columns, frame: pd.DataFrame, match: Match) -> Paralogs | None:
    codes, labels = distinct_names(frame["group"])
    is_grouped = np.fromiter(map(bool, labels), bool)[codes]
    if ungrouped := int((~is_grouped).sum()):
        match.notes.append(f"Rows without a group were passed over: {ungrouped:,}.")
    if columns.annotations.paralogs is not None:
        match.notes.append("These groups replace the ones that the network had.")
    rows, genes = match.rows_and_ids(frame["gene"])
    kept = is_grouped[rows]
    paralogs = Paralogs.from_codes(labels, codes[rows[kept]], genes[kept])
    if paralogs is not None:
        doubt = _doubt_pairs(frame, codes, rows, match) or _doubt_groups(paralogs, match.lookup)
        match.notes += [doubt] * bool(doubt)
    return paralogs


def _doubt_pairs(
    frame: pd.DataFrame, group: NDArray[Any], matched_rows: NDArray[Any], match: Match
) -> str:
    """Notice genes and their families that were taken for pairs of genes."""
    sizes = np.bincount(group)
    matched = np.bincount(group[matched_rows], minlength=len(sizes))
    is_half = (sizes == 2) & (matched == 1)
    if 10 * (matched > 1).sum() >= is_half.sum():
        return ""
    names = frame["gene"][is_half[group]]
    is_gene = match.ids_of(names) != NONE
    partners = names[~is_gene].value_counts()
    if partners.empty or len(partners) > 0.7 * names[is_gene].nunique():
        return ""
    return (
        "In most pairs one name is no gene, and such names come again and again, as "
        f'"{partners.index[0]}" does. If they are families, name the two columns with --gene and '
        "--group (gene=, group=)."
    )


def _doubt_groups(paralogs: Paralogs, lookup: Lookup) -> str:
    """Notice groups that are genes or no families, and those that relate no genes or most."""
    names, group, gene = paralogs
    namesake = np.fromiter(map(lookup.exact.get, names, repeat(NONE)), np.int32)
    namesake[group[namesake[group] == gene]] = NONE  # A family may be called after a member.
    sizes, members = np.bincount(group), np.count_nonzero(np.bincount(gene))
    if 3 * (namesake >= 0).sum() > len(names):
        return (
            f'The groups, such as "{names[(namesake >= 0).argmax()]}", are genes of the network. '
            "If a row is a pair of paralogs, drop --group and give --gene for each of the two "
            "columns (gene=[1, 2]). If it is a whole family, pass --each-row alone."
        )
    if sizes.max() < 2:
        return (
            f'No group has two genes of the network, so none has a relative: "{names[0]}" has only '
            f'"{lookup.names[gene[0]]}". Check --gene and --group (gene=, group=). For lists of '
            "labels pass --each-label, and for names of different kinds, --aliases."
        )
    for large in np.argsort(-sizes)[:_LARGEST_GROUPS].tolist():
        if sizes[large] > 1 and re.fullmatch(NO_FAMILY, names[large]):
            return (
                f'The {sizes[large]:,} genes of the group "{names[large]}" now count as relatives. '
                "If it is no family, drop those rows, as read_paralogs does."
            )
    if sizes.max() >= _LARGE_GROUP and 2 * sizes.max() > members:
        return (
            f'The group "{names[sizes.argmax()][:60]}" holds {sizes.max():,} of the {members:,} '
            "genes that have a group. If it is no family, choose another column with --group "
            "(group=), or clear those cells."
        )
    return ""


def _add_attributes(columns: Columns, frame: pd.DataFrame, match: Match) -> Attributes:
    kind, keys = match.table.removesuffix("s"), KEY_COLUMNS[match.table]
    further = [heading for heading in frame.columns if heading not in keys]
    if not further:
        raise InputError(f"The table of {kind}s has only names. Add a column for each attribute.")
    chosen = user_tables.choose_attributes(kind, further, True, user_tables.RENAMING)
    if kind == "gene":
        ids, size = match.ids_of(frame["name"]), len(columns.genes.step)
        before = dict(columns.annotations.genes)
    else:
        ids, size = _link_ids(columns, frame, match), len(columns.history.step)
        before = dict(columns.annotations.links)
    values = {name: user_tables.typed_values(frame[name]) for name in chosen}
    added, notes = user_tables.merge_attributes(kind, values, ids, size)
    match.notes += notes
    named = np.zeros(size, bool)
    named[ids[ids != NONE]] = True
    if kind == "link" and "sign" in before and "sign" in added:
        before["sign"], added["sign"] = _spell_signs_alike(columns, before["sign"], added["sign"])
    return before | {name: _update(name, before.get(name), added[name], named) for name in added}


def _spell_signs_alike(columns: Columns, old: Values, new: Values) -> list[Values]:
    """Turn "+" and "-" into numbers if the other of two columns of signs has numbers."""
    if {type_of(old), type_of(new)} != {"text", "integer"}:
        return [old, new]
    each = (replace(columns.annotations, links={"sign": values}) for values in (old, new))
    try:
        signs = [read_signs(replace(columns, annotations=annotations)) for annotations in each]
    except InputError:
        return [old, new]
    return [pa.array(numbers, pa.int64(), mask=numbers == 0) for numbers in signs]


def _link_ids(columns: Columns, frame: pd.DataFrame, match: Match) -> NDArray[Any]:
    ours = pd.Index(pair_numbers(columns.links.source, columns.links.target))
    source, target = (match.ids_of(frame[end]) for end in KEY_COLUMNS["links"])
    ids: NDArray[Any] = ours.get_indexer(pd.Index(pair_numbers(source, target)))
    if (missing := ids == NONE).any():
        note = f"{missing.sum():,} of its {len(ids):,} rows are not links of the network"
        if reverse := np.isin(pair_numbers(target, source)[missing], ours).sum():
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


def match_pairs(
    columns: Columns, pairs: Any, loose_names: bool = False
) -> tuple[Ids, Ids, pd.DataFrame]:
    """Give the two genes in each row of a DataFrame or file of pairs, and its other columns.

    The genes are in the columns "gene" and "relative", or else in the two that name the most genes.
    Rows that do not name two different genes of the network are passed over with a warning.
    """
    frame, lookup = _as_frame("pairs", pairs, {}), Lookup(columns)
    places = _find_pair(frame, lookup, loose_names)
    cells = [frame.iloc[:, place] for place in places]
    match = match_names("pairs", cells, lookup, loose_names)
    match.check_any()
    gene, relative = map(match.ids_of, cells)
    kept = (gene != NONE) & (relative != NONE) & (gene != relative)
    where = " and ".join(f'"{column.name}"' for column in cells)
    if not kept.any():
        raise InputError(
            f"No row of the table of pairs names two genes of the network in {where}. Head their "
            'columns "gene" and "relative". For a table of groups, use annotate(paralogs=) instead.'
        )
    if not kept.all():
        passed = f"{(~kept).sum():,} of its {len(kept):,} rows do not name two genes in {where}"
        warn(" ".join([*match.sentences(), f"{passed}, and were passed over."]))
    others = [place for place in range(frame.shape[1]) if place not in places]
    further = frame.iloc[np.flatnonzero(kept), others].reset_index(drop=True)
    further.attrs = {}
    for name, column in further.items():
        if isinstance(column.dtype, pd.StringDtype):
            for note in user_tables.doubt_text_among_numbers(str(name), pa.array(column, _TEXT)):
                warn(note)
    return gene[kept].astype(np.int32), relative[kept].astype(np.int32), further


def _find_pair(frame: pd.DataFrame, lookup: Lookup, loose: bool) -> list[int]:
    headings = list(frame.columns)
    if len(headings) < 2:
        raise InputError(f"The table of pairs needs two columns of genes, but has {headings}.")
    if "gene" in headings and "relative" in headings:
        return [headings.index("gene"), headings.index("relative")]
    sample = frame.iloc[:: len(frame) // 20_000 + 1]
    ids = {
        place: match_names("pairs", [cells], lookup, loose).ids_of(cells)
        for place, (_, cells) in enumerate(sample.items())
        if all(map(pd.api.types.is_scalar, cells.head()))
    }

    def count_genes(place: int, other: Any = NONE) -> tuple[bool, int]:
        # Numbers, such as lengths, can be the names of numbered genes by chance.
        found = ids[place][(ids[place] != NONE) & (ids[place] != other)]
        return len(found) > 0 and sample.dtypes.iloc[place].kind != "f", len(np.unique(found))

    first = max(ids, key=count_genes)
    # The same gene under another kind of name is not its relative.
    second = max(sorted(ids.keys() - {first}), key=lambda place: count_genes(place, ids[first]))
    return sorted([first, second])
