"""The attribute "sign", from the words, weights and flags in which people's tables give it."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from genesim.network.annotations import Values, type_of

# What rows say of a link, as bits, so that the rows of one link can be combined with "or".
_UNKNOWN, _ACTIVATES, _REPRESSES, _BOTH = range(4)
_WORDS = {
    _ACTIVATES: r"\+|-+>|→|act|pos|plus|up|promotes?|(activat|induc|stimulat|enhanc|increas)[a-z]*"
    r"|positive(ly)?( regulat.*)?|up ?regulat.*",
    _REPRESSES: r"[-−–]|-+\||⊣|rep|inh|neg|minus|down|(repress|inhibit|suppress|decreas)[a-z]*"
    r"|(silenc|inactivat|deactivat)[a-z]*|negative(ly)?( regulat.*)?|down ?regulat.*",
    _BOTH: r"\+[-−]|[-−]\+|±|dual|both|mixed|ambiguous",
    _UNKNOWN: r"|\?|\.|n ?[ad]|nan|none|null|unknown|undefined|unspecified|unsigned|unclear",
}
_SYMBOLS = frozenset(["+", "-", "−", "+-", "?"])  # These are stored as they are written.
_FLAGS = re.compile(r"(?i)(.*?)(stimulation|activation|inhibition|repression)")


def merge_signs(values: Values, id_of_row: NDArray[Any], size: int) -> tuple[Values, list[str]]:
    """Give each of `size` links the sign that its rows report, and notes for the user.

    A row of unknown sign cancels none that is known, and a link that is reported both ways has
    none. The signs are None if the values are no signs at all.
    """
    coded = values.dictionary_encode()
    distinct = coded.dictionary.tolist()
    meanings, notes = _interpret(distinct, type_of(values))
    if meanings is None:
        return None, notes
    rows = np.flatnonzero((id_of_row >= 0) & np.asarray(values.is_valid()))
    codes, ids = coded.indices.take(rows).to_numpy(), id_of_row[rows]
    said, of_link = np.array(meanings, np.int8)[codes], np.zeros(size, np.int8)
    np.bitwise_or.at(of_link, ids, said)
    known = {value for value, meaning in zip(distinct, meanings, strict=True) if meaning}
    if (known and known <= _SYMBOLS) or {*distinct} <= {1, -1, 0, "?"}:
        # A link takes the cell of a row that says all that is known, so "?" and "+-" remain.
        chosen, telling = np.full(size, -1), said == of_link[ids]
        telling &= np.array([value in known or value in (0, "?") for value in distinct])[codes]
        chosen[ids[telling]] = rows[telling]
        signs = values.take(pa.array(chosen, mask=chosen < 0))
        signs = signs if type_of(signs) == "text" else signs.cast(pa.int64())
    else:
        signs = pa.array([None, 1, -1, None], pa.int64()).take(of_link)
    is_dual = np.zeros(size, bool)
    is_dual[ids[said == _BOTH]] = True
    if count := int(((of_link == _BOTH) & ~is_dual).sum()):
        notes.append(
            f'The rows of {count:,} repeated link{"s" * (count > 1)} disagree on "sign", so it '
            "is missing there: each is reported both ways."
        )
    if count := int((is_dual & np.asarray(signs.is_null())).sum()):
        notes.append(f"Links that are said to act both ways have no sign: {count:,}.")
    return signs, notes


def _interpret(values: list[Any], type: str) -> tuple[list[int] | None, list[str]]:
    """Give the meaning of each distinct value, or None if they are no signs, and any doubts."""
    if type == "boolean" or not values:
        return None, []
    if type != "text":
        meanings = [_of_number(value) for value in values]
        if _REPRESSES in meanings or set(values) <= {0, 1}:
            return meanings, []
        if all(float(value).is_integer() for value in values):
            return None, [
                f'The column "sign" has codes such as {max(values):g} and no negative value, so it '
                "does not say which links repress. Write them as 1 and -1."
            ]
        return meanings, ['No weight in "sign" is negative, so all were taken for activation.']
    found = {value: _of_text(value) for value in values}
    if "+" not in found and {"-"} < found.keys() and not found.keys() <= _SYMBOLS:
        found["-"] = _UNKNOWN  # Among words, a dash marks an empty cell.
    strange = [f'"{value[:40]}"' for value, meaning in found.items() if meaning is None]
    if strange and not any(found.values()):
        return None, [
            f'The column "sign" has values such as {strange[0]}, which do not say whether a link '
            "activates or represses. Write them as 1 and -1, or as words."
        ]
    doubt = f"These values are no signs, and count as unknown: {', '.join(strange[:5])}."
    return [meaning or _UNKNOWN for meaning in found.values()], [doubt] * bool(strange)


def _of_number(number: float) -> int:
    return _ACTIVATES if number > 0 else _REPRESSES if number < 0 else _UNKNOWN


def _of_text(text: str) -> int | None:
    """Read a cell such as "Activation", "-0.5" or "up;down". Give None if it is not understood."""
    words = re.sub(r"(?<=[a-z])[-_./ ]+(?=[a-z])", " ", text[:200].lower().strip())
    words = re.sub(r"^transcriptional |(?<=[a-z]) ?\(.*\)$|(?<=[a-z])\.$", "", words)
    for meaning, pattern in _WORDS.items():
        if re.fullmatch(pattern, words):
            return meaning
    if re.fullmatch(r"[-+−]?\d+([.,]\d*)?(e[-+]?\d+)?", words):
        return _of_number(float(words.replace("−", "-").replace(",", ".")))
    parts = re.split(r"[;,|/]| and | or ", text[:200])
    known = [_of_text(part) for part in parts] if len(parts) > 1 else [None]
    return None if None in known else int(np.bitwise_or.reduce(np.array(known)))


def are_signs_in_words(cells: Sequence[str]) -> bool:
    """Tell whether a column seems to hold signs: most of its cells are words for them."""
    meanings = [_of_text(cell) for cell in cells if not re.search(r"\d", cell)]
    return any(meanings) and 2 * sum(meaning is not None for meaning in meanings) > len(cells)


def flag_columns(headings: Sequence[Any], rename: Mapping[Any, str]) -> list[str]:
    """Find the two flags that make a sign, such as OmniPath's is_stimulation and is_inhibition.

    They are the pair of which the user calls one "sign", or the first if no column is so named.
    """
    pairs: dict[str, dict[bool, str]] = {}
    for heading in headings:
        if flag := _FLAGS.fullmatch(str(heading)):
            represses = flag[2].lower() in ("inhibition", "repression")
            pairs.setdefault(flag[1], {})[represses] = heading
    named = {heading for heading in headings if rename.get(heading, heading) == "sign"}
    found = ([pair[False], pair[True]] for pair in pairs.values() if len(pair) == 2)
    return next((pair for pair in found if named <= set(pair)), [])


def signs_of_flags(activates: Values, represses: Values) -> Values:
    """Make one column of signs in words from two of flags. Give None if they are not flags."""
    true, false = {"1", "1.0", "true", "yes"}, {"0", "0.0", "false", "no"}
    columns = [pc.utf8_lower(flags.cast(pa.string())) for flags in (activates, represses)]
    if not all({*flags.unique().tolist()} & (true | false) for flags in columns):
        return None
    words = []
    for flags, word in zip(columns, ("up", "down"), strict=True):
        cells = pc.if_else(pc.is_in(flags, pa.array([*false])), "", flags.fill_null(""))
        words.append(pc.if_else(pc.is_in(flags, pa.array([*true])), word, cells))
    return pc.binary_join_element_wise(*words, ";").cast(pa.large_string())
