"""The words by which the readers recognise a column, in its heading or in its cells.

Patterns for headings are matched against `plain(heading)`, so they have no case or punctuation.
"""

import re
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

from genesim.network.names import split_names

# Headings of the regulators' and the targets' columns, in three ranks from the clearest to the
# vaguest. The clearest one wins: in a table that has a column "TF", "source" names a database.
_SOURCE_WORDS = (
    "tf|r[eé]gula[td](?:or|eur)|regulatory|regulating|regulatedby"
    "|transcription(?:al)?(?:factor|regulator)",
    "source|src|from|factor|reg|upstream|sigmafactor|mirna",
    "start|parent",
)
_TARGET_WORDS = (
    "target|tftarget|regulated|regulatee|regulates|tg|cible|ziel(?:gen)?",
    "to|dst|dest|destination|tgt|tar|downstream|sink",
    "end|child|gene|orf",
)
VAGUE = 2  # The last rank, whose words often mean something other than an end of a link.
# Words that only say how genes are named, such as "gene" and "symbol" in "target gene symbol".
_NAMING = (
    "(?:gene|name|symbol|id|identifier|node|vertex|protein|label|orf|locus|tag|operon|accession"
    "|uniprot|entrez|ensembl|ncbi|hgnc|systematic|standard|common|official|values)"
)
# Headings such as "gene1" and "node_b", which number the two ends.
_END = re.compile(r"(?:gene|node|protein|vertex|interactor|participant|symbol|name|id)([12ab])")

# Cypher heads a column with its expression: a.name, type(r), collect(b.name).
_CYPHER = re.compile(rf"(?i)(?:collect\((?:distinct )?)?(\w+)\.{_NAMING}{{1,3}}\)?|type\(\w+\)")
_VARIABLES = ("12", "ab", "nm", "st", "uv", "xy")  # The usual marks of a first and a second end.

LEFT_ARROW = r"(?i)^(?:<[-=]+|\|-+|←|[a-z]+ed[-_ ]by)$"
DOUBLE_ARROW = r"^(?:<[-=]+>|↔)$"

P_VALUE = re.compile(r"(adj(usted)?)?([pq](val(ue)?s?)?|fdr)(adj(usted)?)?")
INTERACTION = re.compile(
    r"(interaction|edge|link|relation(ship)?)?(type)?(?<=.)|sign|effect|mode|mor"
)
WEIGHT = re.compile(
    r"(edge|link|combined)?(weight|score)|importance|mi(values)?|strength|confidence|value"
)
# Headings under which a column of 0 and 1 says whether the pair is a link.
PRESENCE = re.compile(
    r"(is|has|true)?(edge|link|interaction|interacts|regulates|regulation|connected|bound)"
    r"|(edge)?weight|value|label|present|exists?|gold(standard)?|truth|v3|2"
)

# A heading is up to six of these words. Without that bound, matching could take exponential time.
_HEADING = re.compile(
    rf"(?:{_NAMING}|{'|'.join(_SOURCE_WORDS + _TARGET_WORDS)}|col|column|var|field|unnamed"
    r"|participant|interact(?:or|ion)|score|weight|type|sign|value|evidence|first|second|left|right"
    r"|head|tail|bait|prey){1,6}s?[0-9ab]?|[vx][0-9]"
)
_EFFECT = re.compile(
    r"[-+−?=<>|/→←↔⊣]{1,3}|p[pdrm]|g[li]|[cr][cr]|true|false|yes|no|up|down|dual|both|unknown|none"
    r"|positive|negative|strong|weak|confirmed"
    r"|(activat|repress|inhibit|regulat|interact|induc|stimulat|bind|control)[a-z_ -]*",
    re.IGNORECASE,
)
NUMBER = r"[-+−]?(?:[0-9]+(?:[.,][0-9]*)?|[.,][0-9]+)(?:[eE][-+−]?[0-9]+)?"
MISSING = r"(?i:|na|nan|n/a|#n/a|null|none|nd|-|\.)"
SPREADSHEET_ERROR = r"#(?:N/A|REF!|NAME\?|VALUE!|DIV/0!|NUM!|NULL!|DATE )"
_VALUE = re.compile(rf"{NUMBER}|{MISSING}|(?i:true|false)")
_FLAGS = {"0", "1", "true", "false", "yes", "no"}


class Candidate(NamedTuple):
    """A column that may hold the regulators, or the targets. The likeliest one sorts first."""

    rank: int
    qualifier: str  # The rest of the heading, such as "genesymbol".
    column: int


def plain(heading: str) -> str:
    """Drop a heading's case, punctuation and numbering: "2)Target_Gene" becomes "targetgene"."""
    folded = unicodedata.normalize("NFKC", heading[:60]).casefold()
    return re.sub(r"^\(?\d+\)|[\W_]", "", folded)


def _roles(words: Sequence[str]) -> list[re.Pattern[str]]:
    return [re.compile(rf"({_NAMING}*?)(?:{word})s?({_NAMING}*)s?") for word in words]


_SOURCES, _TARGETS = _roles(_SOURCE_WORDS), _roles(_TARGET_WORDS)


def end_candidates(header: Sequence[str]) -> tuple[list[Candidate], list[Candidate]]:
    """List the columns that may hold the regulators, and those that may hold the targets."""
    sources, targets = [], []
    for column, heading in enumerate(map(plain, header)):
        if found := _candidate(_SOURCES, heading, column):
            sources.append(found)
        elif found := _candidate(_TARGETS, heading, column):
            targets.append(found)
    return sorted(sources), sorted(targets)


def _candidate(roles: Sequence[re.Pattern[str]], heading: str, column: int) -> Candidate | None:
    for rank, role in enumerate(roles):
        if match := role.fullmatch(heading):
            return Candidate(rank, match[1] + match[2], column)
    return None


def names_both_ends(header: Sequence[str]) -> bool:
    return all(end_candidates(header))


def numbered_ends(header: Sequence[str]) -> tuple[int, int] | None:
    """Find two numbered headings, such as Gene1 and Gene2. Beware that those could be genes too."""
    marks = {m[1]: column for column, h in enumerate(header) if (m := _END.fullmatch(plain(h)))}
    for column, heading in enumerate(header):
        if variable := re.fullmatch(r"[a-z]?([12])|([a-z])", _find_variable(heading)):
            marks.setdefault(variable[1] or variable[2], column)
    return next(
        ((marks[a], marks[b]) for a, b in map(tuple, _VARIABLES) if a in marks and b in marks), None
    )


def _find_variable(heading: str) -> str:
    return (match[1] or "") if (match := _CYPHER.fullmatch(heading[:60])) else ""


def shorten_description(description: str) -> str:
    """Make a heading from a column's description, such as "(3) Gene ID regulated by the TF"."""
    words = re.findall(r"[a-z]+", description[:200].lower())
    ending = "Id" if {"id", "identifier"} & {*words[:5]} else "Name"
    if "regulated" in words[:4]:
        return f"regulated{ending}"
    return f"regulator{ending}" if words[:2] == ["transcription", "factor"] else "_".join(words[:2])


def side_in_words(corner: str) -> str | None:
    """Read which side of a matrix regulates from a note such as "cols regulators/rows targets"."""
    for part in re.split(r"[/\\|;,]", corner[:200].lower()):
        sides = re.findall(r"\b(row|col)(?:umn)?s?\b", part)
        regulates = bool(re.search(r"regulator|controlling|source|factor|\btfs?\b", part))
        if len(sides) == 1 and regulates != bool(re.search(r"target|affected|regulated", part)):
            return "rows" if (sides[0] == "row") == regulates else "columns"
    return None


def split_list(cell: str) -> list[tuple[str, str]]:
    """Give the names in a list as Python, R or Cypher prints it, each with its weight or ""."""
    inside = cell[cell.index("(") + 1 : -1] if cell.startswith("c(") else cell[1:-1]
    if inside.lstrip("( ").startswith(("'", '"', "np.str_(")):
        items = re.findall(_QUOTED_ITEM, inside)
        return [(single or double, weight) for single, double, weight in items if single or double]
    names = inside.split(", ") if ", " in inside else split_names(inside)
    return [(name.strip(), "") for name in names]


_QUOTED_ITEM = r"""(?:'([^']*+)'|"([^"]*+)")\)?(?:[,:] ?(?:np\.float\d\d\()?(-?\d[-+.\de]*+))?"""


def columns_named(header: Sequence[str], words: re.Pattern[str]) -> list[int]:
    return [column for column, heading in enumerate(header) if words.fullmatch(plain(heading))]


def is_heading(cell: str) -> bool:
    return bool(_HEADING.fullmatch(plain(cell)) or _CYPHER.fullmatch(cell[:60]))


def is_effect(cell: str) -> bool:
    """Tell whether a cell says how one gene acts on another: +, pd, repressor."""
    return bool(_EFFECT.fullmatch(cell))


def is_number(cell: str) -> bool:
    return len(cell) < 100 and bool(re.fullmatch(NUMBER, cell))


def is_value(cell: str) -> bool:
    """Tell whether a cell is a number, a truth value or a missing value, and so is no name."""
    return len(cell) < 100 and bool(_VALUE.fullmatch(cell))


def is_numbered_alike(cell: str, column: Sequence[str]) -> bool:
    """Tell whether a cell differs from a name in the column only in digits, as G92 and G232 do."""
    pattern = re.sub(r"\d+", "0", cell)
    return "0" in pattern and any(re.sub(r"\d+", "0", name) == pattern for name in column)


def are_signs(cells: Sequence[str]) -> bool:
    """Tell whether the cells hold only 0, 1 and -1, truth values and missing values."""
    numbers = {as_float(cell) for cell in set(cells) if is_number(cell)}
    return numbers <= {0, 1, -1} and all(is_value(cell) for cell in set(cells) if cell)


def as_float(number: str) -> float:
    return float(number.replace(",", ".").replace("−", "-"))


def are_flags(cells: Sequence[str]) -> bool:
    return {cell.lower().removesuffix(".0") for cell in cells} <= _FLAGS
