"""Checks on a network that was read, the same for every format: its names, and then its shape."""

import numpy as np
import pyarrow.compute as pc

from genesim.formats import limits
from genesim.formats.foreign import vocabulary
from genesim.formats.grid import Positions, Texts, among, first, mask, matching
from genesim.formats.input_file import Input, quoted
from genesim.formats.spreadsheet import unguarded_texts
from genesim.network.names import MAYBE_NO_NAME
from genesim.network.schema import Ids

_MONTHS = "jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec"
_DATE = rf"(?i)^(\d\d?-({_MONTHS})|({_MONTHS})-0\d|\d{{4}}-\d\d-\d\d.*|\d\d?[/.]\d\d?[/.]\d{{4}})$"
_ENOUGH_LINKS = 20  # to judge a network's shape by
_FRACTION = r"^[-+−]?(?:\d*[.,]\d*[1-9]\d*|[\d.,]+[eE]-\d+)$"
_HEADINGS = "source|target|regulator|regulated|weight|score|interaction|from|gene|name|factor"
_ODD_NAMES = {
    _DATE: "looks like a gene that a spreadsheet turned into a date. Check it",
    r"^[(\[]*'.+'[)\]]*$": "keeps its single quotes. If they are not part of it, remove them",
    r'^"|"$': "keeps a double quote. If that is not part of it, remove it",
    r"^[\[{].*[\]}]$|^\(.*\)$|.\([-+]\)$": "keeps its brackets. Check that it is one gene",
    r".[,;]$": "ends in a separator, so it may be part of a list. Check --separator and --format",
    r".=.": "looks like a note of the form key=value, not a gene. Check the columns",
    r"[&!]| [|+] |->|<-|-\|| (and|or|not) |. \(\w+\) .|^[-+<>|=]+$": "holds an operator, so it "
    "may be a formula, a sign or a whole link. For Boolean rules, pass --format bnet",
    rf"(?i)^({_HEADINGS})s?([ _.]?(gene|name|id|symbol)s?)?$|^\w+\.name$|^Unnamed: ": "looks like "
    "a heading, not a gene. If the first row is a header, pass --header",
    r"(?i)^(?:(?:grand|row|column) )?(?:totals?|sum)$": "looks like a line of totals, not a gene. "
    "If it is one, remove it",
    r"^chr\w+[:_-]\d+[-_]\d+$": "is a place on a chromosome. Give the genes' column as --target",
}


def check_names(file: Input, names: Texts, lines: Positions) -> None:
    """Refuse the names that cannot be genes, and warn of those that hardly can."""
    if (gene := first(pc.utf8_length(names).to_numpy() > limits.NAME_LENGTH)) is not None:
        raise file.refusal(
            f"the name {quoted(names[gene].as_py())} has more than {limits.NAME_LENGTH:,} "
            "characters. Check --separator and --format.",
            lines[gene],
        )
    faults = {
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
    _doubt_names(file, unguarded_texts(names), lines)


def _doubt_names(file: Input, names: Texts, lines: Positions) -> None:
    doubts = {doubt: matching(names, pattern) for pattern, doubt in _ODD_NAMES.items()}
    opening, closing = (pc.count_substring_regex(names, marks) for marks in (r"[(\[{]", r"[)\]}]"))
    doubts[
        "has an unpaired bracket, so it may be part of a list. Put each list in double quotes"
    ] = mask(pc.not_equal(opening, closing))
    if (fractions := matching(names, _FRACTION)).sum() > 1:
        doubts["looks like a weight, not a gene. Check --source and --target"] = fractions
    if (words := among(names, MAYBE_NO_NAME)).sum() == 1:
        doubts["may stand for a missing name. If so, pass --skip-unnamed"] = words
    twins = among(pc.replace_substring_regex(names, r"^(\d+)\.0$", r"\1"), names)
    doubts["also occurs as a whole number, which is another gene. Write them alike"] = (
        twins & matching(names, r"^\d+\.0$")
    )
    if file.guessed_encoding:
        guessed = matching(names, r"[^\x00-\x7f]")
        doubts["was read as Windows-1252. If it looks wrong, give --encoding"] = guessed
    for doubt, odd in doubts.items():
        if (gene := first(odd)) is not None:
            file.doubt(f"the name {quoted(names[gene].as_py())} {doubt}.", lines[gene])


def check_end(file: Input, end: str, names: Texts, others: Texts) -> None:
    """Refuse a column of scores that was taken for the sources or the targets."""
    if not vocabulary.is_number(names[0].as_py()):
        return
    if not matching(names := names.unique(), f"^(?:{vocabulary.NUMBER})$").all():
        return
    problem = f"each {end} is a number such as {quoted(names[0].as_py())}, which is not a gene."
    if matching(names, _FRACTION).mean() > 0.5 and not (
        file.options.source and file.options.target
    ):
        raise file.refusal(
            f"{problem} A link needs two names: give the columns of both, if it has them."
        )
    if among(names, ["0", "1", "-1"]).all() and matching(others, r"^\pL").all():
        file.doubt(f"{problem} Check --source and --target.")


def advise_ends(file: Input, source: int, target: int) -> str:
    """Give the flags that read these columns. Flags for both ends alone would mean a link a row."""
    format = file.facts.get("format")
    layout = f" --format {format}" if format in ("sif", "adjacency", "gmt") else ""
    return f"--source {source + 1} --target {target + 1}{layout}"


def pair_codes(source: Ids, target: Ids) -> Positions:
    return source.astype(np.int64) << 32 | target


def doubt_shape(file: Input, source: Ids, target: Ids, size: int, ends: tuple[int, int]) -> None:
    """Warn of a shape that a misreading explains best. `ends` are the columns that were read."""
    if (source == target).all():
        file.doubt("every link is a self-loop, as if both ends came from one column. Check them.")
        return
    outputs, inputs = np.bincount(source, minlength=size), np.bincount(target, minlength=size)
    regulators, targets = int(np.count_nonzero(outputs)), int(np.count_nonzero(inputs))
    if regulators >= max(8, 2 * targets) and inputs.max() > outputs.max():
        swap = f"swap the columns with {advise_ends(file, ends[1], ends[0])}"
        way = "give the other --regulators" if "regulators" in file.facts else swap
        file.doubt(
            f"the direction looks reversed: {regulators:,} regulators act on only {targets:,} "
            f"targets, and real networks have it the other way round. If so, {way}."
        )
    if len(source) < (6 if "regulators" in file.facts else _ENOUGH_LINKS):
        return
    if regulators >= _ENOUGH_LINKS and np.count_nonzero(outputs * inputs) <= regulators / 25:
        file.doubt(
            "hardly a regulator is also a target, so loops and cascades are missing. If regulators "
            "and targets are named in different ways, join them with --name-map."
        )
    if (outputs == inputs).all() and np.isin(
        pair_codes(target, source), pair_codes(source, target)
    ).all():
        file.doubt("every link also runs the other way, so the network may have no direction.")
    elif (
        len(source) >= _ENOUGH_LINKS
        and min(regulators, targets) > 3
        and len(source) >= 0.99 * regulators * (targets - 1)
    ):
        file.doubt(
            "every regulator is linked to every target, as in a ranking of all pairs. "
            "Choose the links with --min-weight or --p-below."
        )
