"""The .cypher files: the catalogue's questions, and users' own.

A file's leading comment is its header. It says what the file does, and has these lines:

    // $name: meaning                       a parameter that must be given
    // $name = JSON: meaning                a parameter with a default
    // Columns: id integer, parent integer? the answer's types; ? marks one that may be null
"""

from __future__ import annotations

import json
import os
import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from itertools import takewhile
from pathlib import Path
from typing import TYPE_CHECKING, Any

from genesim.errors import GenesimError, InputError, NotFoundError, not_found, warn
from genesim.store.statements import CYPHER, STATEMENTS

if TYPE_CHECKING:
    import pandas as pd

_SUFFIXES = (".cypher", ".cql", ".cyp")

_DECLARATION = re.compile(r"\$(\w++)\s*+(?:=\s*+(?P<default>.*)|:(?P<meaning>.*)|$)")
_COLUMN = re.compile(r"(\w++) ((?:integer|float|boolean|text|list|node|relationship)\??)")
# One that is never closed runs to the end of the text, which keeps the search linear.
_COMMENT_OR_QUOTE = re.compile(
    r"""//[^\n]*+ | /\*.*?(?:\*/|\Z) | '(?:[^'\\]|\\.)*+'? | "(?:[^"\\]|\\.)*+"? | `[^`]*+`?""",
    re.DOTALL | re.VERBOSE,
)


@dataclass(frozen=True)
class Parameter:
    """A parameter of a query, as the file's header declares it."""

    name: str
    meaning: str = ""
    required: bool = True
    default: Any = None


@dataclass(frozen=True)
class Query:
    """A question in Cypher, from the catalogue or from a file of yours. `read_query` gives one.

    Attributes
    ----------
    name : str
        The file's name without its ending.
    subject : str or None
        The catalogue's folder, such as "motifs". It is None for a file of yours.
    description : str
        What the header says about the answer.
    parameters : dict
        For each name, an object with `meaning`, `required` and `default`.
    columns : dict
        The type of each column of the answer, if the header declares them.
    text : str
        The whole file.

    Examples
    --------
    >>> hubs = gs.read_query("hubs")
    >>> hubs.subject, hubs.parameters["limit"].default
    ('structure', 20)
    """

    name: str
    subject: str | None
    description: str
    parameters: dict[str, Parameter]
    columns: dict[str, str]
    text: str

    def for_browser(self, values: Mapping[str, Any]) -> str:
        """Give the query in the form in which Neo4j Browser takes it.

        Parameters
        ----------
        values : mapping
            The values of the parameters. The others keep their defaults.

        Returns
        -------
        str
            A first line that sets the parameters, which Browser must run alone, and then the text.

        Examples
        --------
        >>> print(gs.read_query("families").for_browser({"run": "yeast"}).splitlines()[0])
        :param [{run, step}] => {RETURN "yeast" AS run, null AS step}
        """
        # Browser's shorter form, `:param {…}`, would turn whole numbers into floats.
        given = (
            f"{json.dumps(values.get(name, it.default), ensure_ascii=False)} AS {name}"
            for name, it in self.parameters.items()
        )
        names = ", ".join(self.parameters)
        return f":param [{{{names}}}] => {{RETURN {', '.join(given)}}}\n{self.text}"


def queries() -> pd.DataFrame:
    """List the ready-made questions that `Run.query` answers. This needs no database.

    Returns
    -------
    pandas.DataFrame
        A row for each question. `query` is its name, `subject` its group, `needs` the parameters
        that you must give, `takes` the optional ones with their defaults, and `answers` says what
        it finds.

    Examples
    --------
    >>> gs.queries().set_index("query").loc["targets", ["needs", "takes"]].tolist()
    ['gene', 'step=null']
    """
    import pandas as pd

    return pd.DataFrame(map(_describe, questions()))


def _describe(query: Query) -> dict[str, str | None]:
    own = [it for it in query.parameters.values() if it.name != "run"]
    return {
        "query": query.name,
        "subject": query.subject,
        "needs": " ".join(it.name for it in own if it.required),
        "takes": " ".join(f"{it.name}={json.dumps(it.default)}" for it in own if not it.required),
        "answers": re.split(r"(?<=\.) ", query.description)[0],
    }


def read_query(query: str | os.PathLike[str]) -> Query:
    """Read a question of the catalogue, or a file of yours, without running it.

    Parameters
    ----------
    query : str or path
        A name that `queries` lists, or the path of a file with Cypher.

    Returns
    -------
    Query
        Its text, its description and its parameters.

    Raises
    ------
    NotFoundError
        If there is no such question or file.
    InputError
        If the file cannot be read, or its header is wrong.

    Examples
    --------
    >>> gs.read_query("families").description
    'Genes and TFs in each family, largest family first.'
    """
    if not isinstance(query, str | os.PathLike):
        raise InputError(f'The query is {query!r}, but it must be a name or a file, like "hubs".')
    if isinstance(query, str) and query in _question_files():
        return question(query)
    if names_a_file(query):
        return _read_users_file(Path(query).expanduser())
    advice = "`genesim queries` lists them all."
    if len(str(query).split()) > 1:
        advice += " To run Cypher itself, use `genesim cypher` (run.cypher)."
    raise not_found("query", query, _question_files(), advice)


def names_a_file(query: str | os.PathLike[str]) -> bool:
    """Whether a user means a file. Cypher such as `RETURN n.cypher` ends like one, too."""
    if not isinstance(query, str) or os.path.isfile(query):  # noqa: PTH113 - it never raises
        return True
    is_cypher = re.search(r"\bRETURN\s", query, re.IGNORECASE) or "\n" in query
    return query.lower().endswith(_SUFFIXES) and not is_cypher


def questions() -> list[Query]:
    """Give all the questions of the catalogue, by subject and then by name."""
    return [question(name) for name in _question_files()]


@cache
def question(name: str) -> Query:
    """Give one question of the catalogue."""
    return _read_own_file(_question_files()[name])


@cache
def _question_files() -> dict[str, Path]:
    files: dict[str, Path] = {}
    for path in sorted(CYPHER.glob("*/*.cypher")):
        if path.parent != STATEMENTS and files.setdefault(path.stem, path) != path:
            raise GenesimError(f"{path} and {files[path.stem]} have one name. Rename one.")
    return files


def _read_own_file(path: Path) -> Query:
    query = _parse(path, path.read_text(encoding="utf-8"), path.parent.name)
    if (used := set(parameters_in(query.text))) != query.parameters.keys():
        raise GenesimError(
            f"{path.name} uses the parameters {sorted(used)}, "
            f"but its header declares {sorted(query.parameters)}. Make them agree."
        )
    return query


def _read_users_file(path: Path) -> Query:
    """Read a file whose header is optional: a parameter that it leaves out must be given."""
    try:
        content = path.read_bytes()
    except FileNotFoundError:
        known = path.stem in _question_files()
        advice = f'The ready-made query is called "{path.stem}".' if known else "Check its path."
        raise NotFoundError(f"There is no file {path.absolute()}. {advice}") from None
    except (OSError, ValueError) as error:
        reason = "it is a folder" if os.path.isdir(path) else getattr(error, "strerror", error)  # noqa: PTH112
        raise InputError(f"Cannot read the query in {path}: {reason}.") from error
    query = _parse(path, _decode(path, content), None)
    if not split_statements(query.text):
        raise InputError(f"{path} holds no Cypher. Write a query in it, such as RETURN 1.")
    used = parameters_in(query.text)
    for name in sorted(query.parameters.keys() - {"run", *used}):
        warn(f"{path} declares ${name} but does not use it. Check its spelling.")
    for name in used:
        query.parameters.setdefault(name, Parameter(name, required=name != "step"))
    return query


def _decode(path: Path, content: bytes) -> str:
    """Decode UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, or else Windows-1252."""
    try:
        text, is_guess = content.decode(json.detect_encoding(content)), False
    except UnicodeError:
        text, is_guess = content.decode("cp1252", "replace").removeprefix("ï»¿"), True
    if "\0" in text or text.startswith("{\\rtf"):
        raise InputError(f"{path} is not a plain text file. Save the query as plain text in UTF-8.")
    text = re.sub(r"\r\n?", "\n", text).lstrip("\ufeff")
    if is_guess and not strip_comments(text).isascii():
        warn(
            f"{path} is not in UTF-8, so it was read as Windows-1252. If that is wrong, its "
            "accented names match nothing. Save it as UTF-8."
        )
    return text


def _parse(path: Path, text: str, subject: str | None) -> Query:
    lines = (line.strip() for line in text.split("\n"))
    parameters: dict[str, Parameter] = {}
    columns: dict[str, str] = {}
    description = []
    for number, line in enumerate(takewhile(lambda it: it[:2] in ("//", ""), lines), 1):
        comment = line.lstrip("/").strip()
        if declared := _DECLARATION.fullmatch(comment):
            if declared[1] in parameters:
                raise InputError(f"{path}, line {number}: ${declared[1]} is declared twice.")
            parameters[declared[1]] = _parse_parameter(declared, f"{path}, line {number}")
        elif typed := _parse_columns(comment):
            columns |= typed
        elif comment:
            description.append(comment)
    return Query(path.stem, subject, " ".join(description), parameters, columns, text)


def _parse_parameter(declared: re.Match[str], place: str) -> Parameter:
    name, rest = declared[1], declared["default"]
    if rest is None:
        return Parameter(name, (declared["meaning"] or "").strip())
    try:
        default, end = json.JSONDecoder().raw_decode(rest)
        after, _, meaning = rest[end:].partition(":")
        if not after.strip():
            return Parameter(name, meaning.strip(), required=False, default=default)
    except (ValueError, RecursionError):
        pass
    raise InputError(
        f'{place}: the default of ${name} must be JSON, such as 5, 0.5, true, null, "lacZ" or '
        f"[1, 2]. Write the line as `// ${name} = 5: what it means`."
    )


def _parse_columns(comment: str) -> dict[str, str]:
    """Give the columns that a line declares. It declares none if it is ordinary prose."""
    if not comment.startswith("Columns: "):
        return {}
    found = [_COLUMN.fullmatch(it.strip()) for it in comment.partition(": ")[2].split(",")]
    return {it[1]: it[2] for it in found if it} if all(found) else {}


def strip_comments(text: str) -> str:
    """Replace each comment by a space."""
    return _COMMENT_OR_QUOTE.sub(lambda found: " " if found[0][0] == "/" else found[0], text)


def mask_text(text: str) -> str:
    """Blank out the comments and what is between quotes. The code keeps its positions."""

    def blank(found: re.Match[str]) -> str:
        return ("" if found[0][0] == "/" else found[0][0]).ljust(len(found[0]))

    return _COMMENT_OR_QUOTE.sub(blank, text)


def parameters_in(text: str) -> list[str]:
    """Name the parameters that Cypher uses, in the order in which they first appear."""
    found = re.finditer(r"\$(\w+|`)", mask_text(text))
    names = (text[it.end() : text.find("`", it.end())] if it[1] == "`" else it[1] for it in found)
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
