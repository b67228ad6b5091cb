"""As much of Cypher's syntax as genesim must know: comments, quotes, parameters and statements."""

import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass

# A comment or quote that is never closed runs to the end of the text, so the search stays linear.
_COMMENT_OR_QUOTE = re.compile(
    r"""//[^\n]*+ | /\*.*?(?:\*/|\Z) | '(?:[^'\\]|\\.)*+'? | "(?:[^"\\]|\\.)*+"? | `[^`]*+`?""",
    re.DOTALL | re.VERBOSE,
)


def strip_comments(text: str) -> str:
    """Replace each comment by a space."""
    return _COMMENT_OR_QUOTE.sub(lambda found: " " if found[0][0] == "/" else found[0], text)


def mask_text(text: str) -> str:
    """Blank out the comments and what is between quotes. The code keeps its positions."""

    def blank(found: re.Match[str]) -> str:
        return ("" if found[0][0] == "/" else found[0][0]).ljust(len(found[0]))

    return _COMMENT_OR_QUOTE.sub(blank, text)


def replace_quotes(text: str) -> tuple[str, dict[str, str]]:
    """Give the code without comments and quotes, and the texts that it now has as parameters."""
    texts: dict[str, str] = {}

    def replace(found: re.Match[str]) -> str:
        mark, inside = found[0][0], found[0][1:-1]
        if mark in "/`":
            return " " if mark == "/" else re.sub(r"\W", "_", inside)
        name = f"_text{len(texts)}"
        if "\\" not in inside:  # Its escapes would have to be decoded, so it stays unknown.
            texts[name] = inside
        return f"${name if name in texts else '_unknown'}"

    return _COMMENT_OR_QUOTE.sub(replace, text), texts


def parameters_in(text: str) -> list[str]:
    """Name the parameters that Cypher uses, in the order in which they first appear."""
    names = (
        text[use.end() : text.find("`", use.end())] if use[1] == "`" else use[1]
        for use in re.finditer(r"\$(\w+|`)", mask_text(text))
    )
    return list(dict.fromkeys(names))


@dataclass(frozen=True)
class Statement:
    """One statement of a script, and the line of the script on which its text begins."""

    text: str
    line: int


def split_statements(text: str) -> list[Statement]:
    """Split Cypher at the semicolons that end its statements."""
    statements, start, line = [], 0, 1
    for code in mask_text(text).split(";"):
        piece = text[start : start + len(code)]
        if code.strip():
            statements.append(Statement(piece, line))
        start, line = start + len(code) + 1, line + piece.count("\n")
    return statements


def repeat_for_members(text: str, own: Collection[str], columns: Iterable[str]) -> str:
    """Make a query a subquery that runs once for each map in `$members`.

    One statement for many members is several times as fast as one for each. The parameters named
    in `own` come from the member's map, so every subquery, written `CALL (…) {`, imports that map.
    """
    pieces, done = [], 0
    for found in re.finditer(r"\$(\w+)|\bCALL\s*\(\s*(?=(\w)|\))", mask_text(text)):
        if found[1] is None:
            pieces += [text[done : found.end()], "member, " if found[2] else "member"]
        else:
            pieces += [text[done : found.start()], "member." if found[1] in own else "$", found[1]]
        done = found.end()
    return (
        f"UNWIND $members AS member\nCALL (member) {{\n{''.join(pieces)}{text[done:]}\n}}\n"
        f"RETURN member.run AS member, {', '.join(f'`{name}`' for name in columns)}"
    )
