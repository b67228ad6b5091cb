"""Which rows or cells are links: by their weight, their p-value or their type."""

from collections.abc import Sequence

import numpy as np
import pyarrow.compute as pc
from numpy.typing import NDArray

from genesim.formats.incoming import vocabulary
from genesim.formats.incoming.inputs import Input, listed, quoted
from genesim.formats.tabular.grid import Mask, Positions, Texts, among, first, mask, matching

Values = NDArray[np.float64]

_SPELLINGS = {"^(true|yes)$": "1", "^(false|no)$": "0", ",": ".", "−": "-", r"^\+": ""}
_UNDIRECTED_TYPES = ["pp", "ppi", "protein-protein", "in-complex-with", "interacts-with"]


def numbers(texts: Texts) -> tuple[Values, Mask]:
    """The texts as numbers, NaN for the others, and which of those are not even a missing value."""
    coded = texts.dictionary_encode()
    words = pc.utf8_lower(coded.dictionary)
    for spelling, usual in _SPELLINGS.items():
        words = pc.replace_substring_regex(words, spelling, usual)
    valid = matching(words, rf"^(?:{vocabulary.NUMBER}|-?inf(?:inity)?)$") & ~matching(
        words, r"^\+"
    )
    values = np.full(len(words), np.nan)
    values[valid] = words.filter(valid).cast("float64").to_numpy()
    wrong = ~valid & ~matching(words, f"^{vocabulary.MISSING}$")
    codes = coded.indices.to_numpy()
    return values[codes], wrong[codes]


def check_numbers(file: Input, texts: Texts, lines: Positions) -> Values:
    values, wrong = numbers(texts)
    if not file.options.has_threshold:  # a matrix of distances means no link by Inf
        wrong |= np.isinf(values)
    if (row := first(wrong)) is not None:
        raise file.refusal(
            f"{quoted(texts[row].as_py())} stands where a number should. Correct it or clear it.",
            lines[row],
        )
    return values


def passing(file: Input, values: Values, lines: Positions) -> Mask:
    """The values that make a link: those within the threshold, or else all but 0."""
    p_below, min_weight = file.options.p_below, file.options.min_weight
    missing = np.isnan(values)
    if p_below is not None:
        if (row := first((values < 0) | (values > 1))) is not None:
            raise file.refusal(
                f"{values[row]:g} is not a p-value. Choose the column with --weight, "
                "or use --min-weight for scores.",
                lines[row],
            )
        kept, reason = values < p_below, f"p is not below {p_below:g}"
    elif min_weight is not None:
        kept, reason = abs(values) >= min_weight, f"the weight's size is below {min_weight:g}"
    else:
        kept, reason = (values != 0) & ~missing, "0 means no link"
    file.note(int((~kept & ~missing).sum()), "skipped {} pair(s)", reason)
    file.note(int(missing.sum()), "skipped {} pair(s)", "the value is missing")
    return kept


def of_wanted_type(file: Input, types: Texts) -> Mask:
    """The links of the types that the user asked for, or all."""
    wanted = file.options.interaction
    folded = pc.utf8_lower(types)
    present = [kind for kind in pc.unique(folded).tolist() if kind]
    if wanted is None:
        _doubt_mixed_types(file, folded, present)
        return np.ones(len(types), bool)
    for kind in wanted:
        if kind.lower() not in present:
            raise file.refusal(
                f"no link has the type {quoted(kind)}. Give --interaction one of {listed(present)}."
            )
    kept = among(folded, [kind.lower() for kind in wanted])
    file.facts["interaction"] = ", ".join(wanted)
    others = pc.unique(types.filter(~kept))[:13].tolist()
    file.note(int((~kept).sum()), "skipped {} link(s) of another type", listed(others))
    return kept


def _doubt_mixed_types(file: Input, types: Texts, present: Sequence[str]) -> None:
    undirected = [kind for kind in present if kind in _UNDIRECTED_TYPES]
    if len(present) > 1:
        file.note(len(present), "kept all {} types of link", listed(present))
    if undirected:
        count = mask(pc.equal(types, undirected[0])).sum()
        file.doubt(
            f"{count:,} of its links have the type {quoted(undirected[0])}, which joins proteins "
            "and has no direction, yet all were read as regulation. "
            f"Choose with --interaction from {listed(present)}."
        )
