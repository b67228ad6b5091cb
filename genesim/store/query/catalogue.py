"""Finding and reading questions: the catalogue's files in `cypher/`, and users' own."""

from __future__ import annotations

import json
import os
import re
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

from genesim.errors import GenesimError, InputError, NotFoundError, not_found, warn
from genesim.store.query.query_file import Query, parse_query
from genesim.store.query.syntax import split_statements, strip_comments
from genesim.store.statements import CYPHER, STATEMENTS

if TYPE_CHECKING:
    import pandas as pd

__all__ = [
    "Query",
    "names_a_file",
    "queries",
    "question",
    "question_files",
    "questions",
    "read_query",
]

_SUFFIXES = (".cypher", ".cql", ".cyp")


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
    own = {name: parameter for name, parameter in query.parameters.items() if name != "run"}
    optional = [name for name in own if not own[name].required]
    sentence, stop, _ = query.description.partition(". ")
    return {
        "query": query.name,
        "subject": query.subject,
        "needs": " ".join(name for name in own if name not in optional),
        "takes": " ".join(f"{name}={json.dumps(own[name].default)}" for name in optional),
        "answers": sentence + stop.strip(),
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
        raise InputError(f"The query is {query!r}, but it must be the name of a query, or a file.")
    if isinstance(query, str) and query in question_files():
        return question(query)
    if names_a_file(query):
        return _read_users_file(Path(query).expanduser())
    advice = "`genesim queries` lists them all."
    if len(str(query).split()) > 1:
        advice += " To run Cypher itself, use `genesim cypher` (run.cypher)."
    raise not_found("query", query, question_files(), advice)


def names_a_file(query: str | os.PathLike[str]) -> bool:
    """Whether a user means a file. Cypher such as `RETURN n.cypher` ends like one, too."""
    if not isinstance(query, str) or os.path.isfile(query):  # noqa: PTH113 - it never raises
        return True
    is_cypher = re.search(r"\bRETURN\s", query, re.IGNORECASE) or "\n" in query
    return query.lower().endswith(_SUFFIXES) and not is_cypher


def questions() -> list[Query]:
    """Give all the questions of the catalogue, by subject and then by name."""
    return [question(name) for name in question_files()]


@cache
def question(name: str) -> Query:
    """Give one question of the catalogue."""
    path = question_files()[name]
    return parse_query(path, path.read_text(encoding="utf-8"), path.parent.name, question_files())


@cache
def question_files() -> dict[str, Path]:
    """Give the file of each question of the catalogue, by its name."""
    files: dict[str, Path] = {}
    for path in sorted(CYPHER.glob("*/*.cypher")):
        if path.parent != STATEMENTS and files.setdefault(path.stem, path) != path:
            raise GenesimError(f"{path} and {files[path.stem]} have one name. Rename one.")
    return files


def _read_users_file(path: Path) -> Query:
    """Read a file whose header is optional: a parameter that it leaves out must be given."""
    try:
        content = path.read_bytes()
    except FileNotFoundError:
        known = path.stem in question_files()
        advice = f'The ready-made query is called "{path.stem}".' if known else "Check its path."
        raise NotFoundError(f"There is no file {path.absolute()}. {advice}") from None
    except (OSError, ValueError) as error:
        reason = "it is a folder" if os.path.isdir(path) else getattr(error, "strerror", error)  # noqa: PTH112
        raise InputError(f"Cannot read the query in {path}: {reason}.") from error
    text = _decode(path, content)
    if not split_statements(text):
        raise InputError(f"{path} holds no Cypher. Write a query in it, such as RETURN 1.")
    return parse_query(path, text, None, question_files())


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
