"""The .cypher files: questions that users ask, and the statements of the store itself.

A file's leading comment is its documentation: first what it does, then a line a parameter, as
`// $name: meaning` or `// $name = JSON default: meaning`.
"""

import json
import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from itertools import takewhile
from pathlib import Path
from typing import Any

from genesim.errors import GenesimError, not_found

_PACKAGE = Path(__file__).parent.parent
# Inside the package when installed from a wheel, and beside it in a clone.
_FOLDER = _PACKAGE / "cypher" if (_PACKAGE / "cypher").is_dir() else _PACKAGE.parent / "cypher"
_STORE = "store"
_PARAMETER = re.compile(r"\$(?P<name>\w+)(?: = (?P<default>.+?))?: (?P<meaning>.+)")


@dataclass(frozen=True)
class Parameter:
    name: str
    meaning: str
    required: bool
    default: Any


@dataclass(frozen=True)
class Query:
    name: str
    subject: str
    description: str
    parameters: dict[str, Parameter]
    text: str

    @property
    def summary(self) -> str:
        """The description's first sentence."""
        return re.split(r"(?<=\.) ", self.description)[0]

    def for_browser(self, values: Mapping[str, Any]) -> str:
        """A first line that sets the parameters in Neo4j Browser, run alone, and then the text.

        Browser's shorter form, `:param {…}`, would turn whole numbers into floats.
        """
        given = (
            f"{json.dumps(values.get(name, it.default), ensure_ascii=False)} AS {name}"
            for name, it in self.parameters.items()
        )
        names = ", ".join(self.parameters)
        return f":param [{{{names}}}] => {{RETURN {', '.join(given)}}}\n{self.text}"


def parsed(path: Path) -> Query:
    text = path.read_text(encoding="utf-8")
    header = [line[2:].strip() for line in takewhile(_is_comment, text.splitlines())]
    parameters = {
        match["name"]: Parameter(
            match["name"],
            match["meaning"],
            required=match["default"] is None,
            default=json.loads(match["default"] or "null"),
        )
        for match in filter(None, map(_PARAMETER.fullmatch, header))
    }
    used = set(re.findall(r"\$(\w+)", re.sub(r"//.*", "", text)))
    if used != parameters.keys():
        raise GenesimError(
            f"{path.name} uses the parameters {sorted(used)}, "
            f"but its header declares {sorted(parameters)}. Make them agree."
        )
    description = " ".join(line for line in header if not _PARAMETER.fullmatch(line))
    return Query(path.stem, path.parent.name, description, parameters, text)


def _is_comment(line: str) -> bool:
    return line.startswith("//")


@cache
def _question_files() -> dict[str, Path]:
    files: dict[str, Path] = {}
    for path in sorted(_FOLDER.glob("*/*.cypher")):
        if path.parent.name != _STORE and files.setdefault(path.stem, path) != path:
            raise GenesimError(f"{path} and {files[path.stem]} have one name. Rename one.")
    return files


def questions() -> list[Query]:
    """All the questions, by subject and then by name."""
    return [question(name) for name in _question_files()]


@cache
def question(name: str) -> Query:
    files = _question_files()
    if name not in files:
        raise not_found("query", name, files, "`genesim queries` lists them all.")
    return parsed(files[name])


@cache
def statement(name: str) -> str:
    """The text of one of the store's own statements."""
    return parsed(_FOLDER / _STORE / f"{name}.cypher").text
