"""From the columns of users' own tables to a network's data: names, links and attributes."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from genesim.errors import InputError, not_found, warn
from genesim.network import schema, signs
from genesim.network.annotations import (
    Annotations,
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
_SEPARATOR = r"[,'\pZ]"
_NUMBER = rf"^[-+−]?(?:\d+(?:(?:\.|{_SEPARATOR})\d{{3}})?[.,]?\d*|\.\d+)(?:[eE][-+]?\d+)?$"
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
    check_table("links", frame)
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

    if attributes is not None and attributes is not False:
        frame, renames = with_sign_of_flags(
            frame, attributes if isinstance(attributes, dict) else {}
        )
        attributes = renames or attributes
    further = [name for name in frame.columns if name not in _ENDS]
    if attributes is None and further:
        warn(
            f"These columns were left out: {', '.join(map(str, further))}. Pass attributes=True to "
            "keep them, a list to keep some, or attributes=False to leave them out in silence."
        )
    chosen = choose_attributes("link", further, attributes)
    typed = {name: typed_values(frame[heading]) for heading, name in chosen.items()}
    kept, notes = merge_attributes("link", typed, link_of_row, len(source))
    if notes:
        warn(" ".join(notes))
    return Columns(
        *schema.founder_arrays(len(names), source, target),
        Names([str(name) for name in names]),
        {"imported": {"from": "a table of links"}},
        Annotations(links=kept),
    )


def number_links(source: NDArray[Any], target: NDArray[Any]) -> tuple[NDArray[Any], Ids, Ids]:
    """Give each row the id of its link, in order of appearance, and give each link's two ends."""
    link_of_row, pairs = pd.factorize(pair_numbers(source, target))
    return link_of_row, (pairs >> 32).astype(np.int32), pairs.astype(np.int32)


def names_as_text(values: "pd.Series[Any]") -> NDArray[np.object_]:
    """Spell names as text, with "" for a missing one. The numbers 2 and 2.0 are both "2"."""
    codes, distinct = distinct_names(values)
    return np.array(distinct, object).take(codes)


def distinct_names(values: "pd.Series[Any]") -> tuple[NDArray[Any], list[str]]:
    """Give each row's position among the distinct names, and those as `names_as_text` has them."""
    if isinstance(values.dtype, pd.StringDtype):
        codes, texts = pd.factorize(values.fillna(""))
        return codes, texts.tolist()
    codes, distinct = pd.factorize(values.astype(object))
    merged, spelled = pd.factorize(np.array([*map(_as_text, distinct), ""], object))
    return merged[codes], spelled.tolist()


def _as_text(value: object) -> str:
    is_whole = isinstance(value, float | np.floating) and float(value).is_integer()
    return str(int(value) if is_whole else value)  # type: ignore[call-overload]


def pair_numbers(source: NDArray[Any], target: NDArray[Any]) -> Any:
    """Make one number of each pair of ids. It is negative if either id is `NONE`."""
    return source.astype(np.int64) << 32 | target.astype(np.int64)


def check_table(table: str, frame: object) -> None:
    if not isinstance(frame, pd.DataFrame):
        raise InputError(f"The {table} are a {type(frame).__name__}, but they must be a DataFrame.")
    if any(list(frame.columns).count(key) != 1 for key in KEY_COLUMNS[table]):
        needed = " and ".join(f'one column "{key}"' for key in KEY_COLUMNS[table])
        pairs = (
            " For a pair in each row, pass frame[[FIRST, SECOND]].melt(value_name='gene', "
            "ignore_index=False).reset_index(names='group')."
        )
        raise InputError(
            f"The {table} need {needed}, but have {list(frame.columns)}. "
            f"Name them with frame.rename(columns=…).{pairs if table == 'paralogs' else ''}"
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


def with_sign_of_flags(
    frame: pd.DataFrame, rename: Mapping[str, str]
) -> tuple[pd.DataFrame, Mapping[str, str]]:
    """Add a column "sign" to a table that has two flags for it, and adjust the new names."""
    flags = signs.flag_columns(list(frame.columns), rename) if frame.columns.is_unique else []
    values = signs.signs_of_flags(*(typed_values(frame[flag]) for flag in flags)) if flags else None
    if values is None or "sign" in frame:
        return frame, rename
    renames = {("sign" if new == "sign" else old): new for old, new in rename.items()}
    return frame.assign(sign=values.tolist()), renames


def merge_attributes(
    kind: str, columns: Mapping[str, Values], id_of_row: NDArray[Any], size: int
) -> tuple[dict[str, Values], list[str]]:
    """Turn a table's columns into attributes of `size` genes or links, and give notes on them."""
    attributes, notes = {}, list[str]()
    for name, values in columns.items():
        merged = None
        if (kind, name) == ("link", "sign"):
            merged, doubts = signs.merge_signs(values, id_of_row, size)
            notes += doubts
        elif (kind, name.lower()) == ("link", "sign") and "sign" not in columns:
            notes.append(
                f'Only an attribute called "sign" gives links their signs, so "{name}" does not. '
                f'To make it that, pass --rename {name}=sign (rename={{"{name}": "sign"}}).'
            )
        if merged is None:
            merged, disputed = merge_rows(values, id_of_row, size)
            if disputed:
                notes.append(
                    f"The rows of {disputed:,} repeated {kind}{'s' * (disputed > 1)} disagree on "
                    f'"{name}", so it is missing there.'
                )
            notes += doubt_text_among_numbers(name, values)
        attributes[name] = merged
    return attributes, notes


def doubt_text_among_numbers(name: str, values: Values) -> list[str]:
    """Give a note if a few odd cells keep a column from being numeric."""
    if type_of(values) != "text":
        return []
    present = values.drop_null()
    odd = present.filter(pc.invert(pc.match_substring_regex(present, _NUMBER)))
    separated = present.filter(pc.match_substring_regex(present, _SEPARATOR))
    if len(separated) and not len(odd):
        mark = "comma" if "," in separated[0].as_py() else "separator"
        return [
            f'The column "{name}" was kept as text, since the {mark} in "{separated[0]}" may mark '
            "decimals, thousands or a list. To make it numeric, write its numbers with a decimal "
            "point and no other separator."
        ]
    if not 0 < len(odd) <= max(len(present) // 20, min(2, len(present) // 3)):
        return []
    return [
        f'The column "{name}" holds numbers but for {len(odd):,} of its cells, such as '
        f'"{odd[0].as_py()[:40]}", so it was kept as text. To make it numeric, write NA in those, '
        "or a plain number."
    ]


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
