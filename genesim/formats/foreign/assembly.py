"""From what a reader found to a network: choosing the links, naming the genes, and doubts."""

import unicodedata
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow.compute as pc
from numpy.typing import NDArray

from genesim.formats import limits
from genesim.formats.foreign import vocabulary
from genesim.formats.grid import TEXT, Mask, Positions, Texts, among, first, mask, matching
from genesim.formats.input_file import Input, listed, quoted
from genesim.formats.spreadsheet import unguarded_texts
from genesim.network import Network, schema
from genesim.network.names import Names
from genesim.network.schema import Ids

_MONTHS = "jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec"
_DATE = rf"(?i)^(\d\d?-({_MONTHS})|({_MONTHS})-0\d|\d{{4}}-\d\d-\d\d.*|\d\d?[/.]\d\d?[/.]\d{{4}})$"
_ENOUGH_LINKS = 20  # to judge a network's shape by


class Found(NamedTuple):
    """Every mention of a gene in a file. The other fields are positions among the mentions."""

    mentions: Texts
    lines: Positions
    source: Positions
    target: Positions
    declared: Positions = np.empty(0, np.int64)  # genes to keep even without a link


def assembled(file: Input, found: Found, name_map: Mapping[str, str]) -> Network:
    if not len(found.source):
        skipped = f" ({'; '.join(file.notes)})" if file.notes else ""
        raise file.refusal(f"it has no links{skipped}. A network needs at least one.")
    used = np.zeros(len(found.mentions), bool)
    used[found.source] = used[found.target] = used[found.declared] = True
    coded = found.mentions.filter(used).dictionary_encode()
    codes = coded.indices.to_numpy()
    # Codes count up in order of first mention, so each new maximum is a first mention.
    first_lines = found.lines[used][np.diff(np.maximum.accumulate(codes), prepend=-1) > 0]
    _check_names(file, coded.dictionary, first_lines)

    gene_of_code, names = _genes(file, coded.dictionary, name_map)
    gene_of_mention = np.zeros(len(used), np.int32)
    gene_of_mention[used] = gene_of_code[codes]
    source, target = _distinct(file, gene_of_mention[found.source], gene_of_mention[found.target])
    _doubt_shape(file, source, target, len(names))

    counts = {"genes": len(names), "links": len(source)}
    account = {"from": file.path.name, **file.facts, **counts, "notes": file.notes}
    provenance = {"imported": account | {"warnings": file.doubts}}
    return Network(*schema.founder_arrays(len(names), source, target), Names(names), provenance)


def _check_names(file: Input, names: Texts, lines: Positions) -> None:
    if (gene := first(pc.utf8_length(names).to_numpy() > limits.NAME_LENGTH)) is not None:
        raise file.refusal(
            f"the name {quoted(names[gene].as_py())} has more than {limits.NAME_LENGTH:,} "
            "characters. Check --separator and --format.",
            lines[gene],
        )
    faults = {
        "^$": "is empty. Fill it in",
        r"[\x00-\x1f]": "holds a tab, a line break or another control character. "
        "Look for a stray quote, or give --separator",
        f"^{vocabulary.SPREADSHEET_ERROR}": "is a spreadsheet's error or date, not a gene. "
        "Format the column as text and type the name again",
    }
    if file.guessed_encoding:
        faults[r"[^\x00-\x7f]{3}"] = (
            "is neither UTF-8 nor Western European text. "
            "Name the file's encoding, such as --encoding cp1251, gbk or shift_jis"
        )
    for pattern, fault in faults.items():
        if (gene := first(matching(names, pattern))) is not None:
            raise file.refusal(f"the name {quoted(names[gene].as_py())} {fault}.", lines[gene])
    doubts = {
        _DATE: "looks like a gene that a spreadsheet turned into a date. Check it",
        r"^[(\[]*'.+'[)\]]*$": "keeps its single quotes. If they are not part of it, remove them",
    }
    if file.guessed_encoding:
        doubts[r"[^\x00-\x7f]"] = "was read as Windows-1252. If it looks wrong, give --encoding"
    for pattern, doubt in doubts.items():
        if (gene := first(matching(names, pattern))) is not None:
            file.doubt(f"the name {quoted(names[gene].as_py())} {doubt}.", lines[gene])


def _genes(file: Input, spellings: Texts, name_map: Mapping[str, str]) -> tuple[Ids, list[str]]:
    """The gene that each spelling stands for, and the genes' names."""
    if "separator" in file.facts and file.facts["format"] != "sif":
        spellings = unguarded_texts(spellings)
    names = [unicodedata.normalize("NFC", name) for name in spellings.cast(TEXT).tolist()]
    if name_map:
        names = _renamed(file, names, name_map)
    names = _with_case_settled(file, names)
    genes = {name: gene for gene, name in enumerate(dict.fromkeys(names))}
    return np.array([genes[name] for name in names], np.int32), list(genes)


def _renamed(file: Input, names: list[str], name_map: Mapping[str, str]) -> list[str]:
    key = str.casefold if file.options.fold_case else str
    new_names = {key(old): new for old, new in name_map.items()}
    renamed = [new_names.get(key(name), name) for name in names]
    changed = sum(old != new for old, new in zip(names, renamed, strict=True))
    file.note(changed, "renamed {} gene(s) by the name map")
    file.note(len(set(names)) - len(set(renamed)), "merged {} gene(s) that then shared a name")
    if not changed:
        file.doubt("the name map renames no gene. Its first column must hold this file's names.")
    return renamed


def _with_case_settled(file: Input, names: list[str]) -> list[str]:
    usual: dict[str, str] = {}
    folded = [usual.setdefault(name.casefold(), name) for name in names]
    others = {name: kept for name, kept in zip(names, folded, strict=True) if name != kept}
    if file.options.fold_case:
        file.note(
            len(others), "merged {} name(s) that differ only in case", listed(list(others), 3)
        )
        return folded
    if others:
        name, kept = next(iter(others.items()))
        more = f", as do {len(others) - 1:,} more" if len(others) > 1 else ""
        file.doubt(
            f"{quoted(kept)} and {quoted(name)} differ only in case{more}, and were kept apart. "
            "If they are one gene, pass --fold-case (fold_case=True)."
        )
    return names


def _distinct(file: Input, source: Ids, target: Ids) -> tuple[Ids, Ids]:
    repeated = pd.Index(_pairs(source, target)).duplicated()
    file.note(int(repeated.sum()), "merged {} repeated link(s)")
    return source[~repeated], target[~repeated]


def _pairs(source: Ids, target: Ids) -> Positions:
    return source.astype(np.int64) << 32 | target


def _doubt_shape(file: Input, source: Ids, target: Ids, size: int) -> None:
    outputs, inputs = np.bincount(source, minlength=size), np.bincount(target, minlength=size)
    regulators, targets = int(np.count_nonzero(outputs)), int(np.count_nonzero(inputs))
    if regulators >= max(8, 2 * targets) and inputs.max() > outputs.max():
        way = "give the other --regulators" if "regulators" in file.facts else _SWAP
        file.doubt(
            f"the direction looks reversed: {regulators:,} regulators act on only {targets:,} "
            f"targets, and real networks have it the other way round. If so, {way}."
        )
    if len(source) < _ENOUGH_LINKS:
        return
    if regulators >= _ENOUGH_LINKS and np.count_nonzero(outputs * inputs) <= regulators / 25:
        file.doubt(
            "hardly a regulator is also a target, so loops and cascades are missing. If regulators "
            "and targets are named in different ways, join them with --name-map."
        )
    if (outputs == inputs).all() and np.isin(_pairs(target, source), _pairs(source, target)).all():
        file.doubt("every link also runs the other way, so the network may have no direction.")
    elif min(regulators, targets) > 3 and len(source) >= 0.99 * regulators * (targets - 1):
        file.doubt(
            "every regulator is linked to every target, as in a ranking of all pairs. "
            "Choose the links with --min-weight or --p-below."
        )


_SWAP = "swap the columns with --source and --target, such as --source 2 --target 1"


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
