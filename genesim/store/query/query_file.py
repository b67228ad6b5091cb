"""A .cypher file, and what its header says about it.

The header is the leading comment. It describes the answer in prose, and may have these lines:

    // $name: meaning                        a parameter that must be given
    // $name = JSON: meaning                 a parameter with a default
    // Columns: id integer, parent integer?  the answer's types; ? marks one that may be null
    // Key: word, word                       a fact about the question; `_list_keys` has the keys

A line that only looks like one of the last two is prose, since users' files may say anything.
"""

import json
import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from difflib import get_close_matches
from itertools import takewhile
from pathlib import Path
from typing import Any

from genesim.errors import InputError, warn
from genesim.store.query.syntax import mask_text, parameters_in

# What a question can need of a run. prerequisites.py checks each.
FEATURES = ("history", "loss", "groups", "relatives", "signs", "genome duplication", "source")

_KINDS = {"Genes": "gene", "Founders": "founder", "Links": "link"}
_USUAL_KINDS = dict.fromkeys(("gene", "other", "source", "target"), "gene")
_USUAL_KINDS |= dict.fromkeys(("founder", "family"), "founder")
_DECLARATION = re.compile(r"\$(\w++)\s*+(?:=\s*+(?P<default>.*)|:(?P<meaning>.*)|$)")
_COLUMN = re.compile(r"(\w++) ((?:integer|float|boolean|text|list|node|relationship)\??)")


@dataclass(frozen=True)
class Parameter:
    """A parameter of a query, as the file's header declares it."""

    name: str
    meaning: str = ""
    required: bool = True
    default: Any = None
    kind: str | None = None  # "gene", "founder" or "link", if it stands for the id of one.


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
        For each name, an object with `meaning`, `required`, `default` and `kind`. The kind is
        "gene", "founder" or "link" if the parameter is the id of one, and else None.
    columns : dict
        The type of each column of the answer, if the header declares them.
    text : str
        The whole file.
    needs, expects : tuple of str
        What a run must have, such as "groups". If it lacks one of the first the question is
        refused, and if it lacks one of the second the answer comes with a warning.
    instead : str or None
        The question that serves such a run.
    either : tuple of tuple of str
        Two sets of parameters, of which just one must be given. Most questions have none.
    is_ranking : bool
        Whether the limit is part of the question, so that reaching it is no cause for a warning.
    loss_columns : tuple of str
        The columns that the answer has only for a run that has lost links.

    Examples
    --------
    >>> hubs = gs.read_query("hubs")
    >>> hubs.subject, hubs.parameters["limit"].default
    ('structure', 20)
    >>> paralogs = gs.read_query("paralogs")
    >>> paralogs.expects, paralogs.instead, paralogs.parameters["gene"].kind
    (('history',), 'relatives', 'gene')
    """

    name: str
    subject: str | None
    description: str
    parameters: dict[str, Parameter]
    columns: dict[str, str]
    text: str
    needs: tuple[str, ...] = ()
    expects: tuple[str, ...] = ()
    instead: str | None = None
    either: tuple[tuple[str, ...], ...] = ()
    is_ranking: bool = False
    loss_columns: tuple[str, ...] = ()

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
            f"{json.dumps(values.get(name, parameter.default), ensure_ascii=False)} AS {name}"
            for name, parameter in self.parameters.items()
        )
        names = ", ".join(self.parameters)
        return f":param [{{{names}}}] => {{RETURN {', '.join(given)}}}\n{self.text}"


def parse_query(path: Path, text: str, subject: str | None, questions: Collection[str]) -> Query:
    """Read a file's header. It may name one of the catalogue's `questions` to serve instead."""
    lines = (line.strip() for line in text.split("\n"))
    parameters: dict[str, Parameter] = {}
    columns: dict[str, str] = {}
    others: dict[str, str] = {}
    for number, line in enumerate(takewhile(lambda line: line[:2] in ("//", ""), lines), 1):
        comment, place = line.lstrip("/").strip(), f"{path}, line {number}"
        if declared := _DECLARATION.fullmatch(comment):
            if declared[1] in parameters:
                raise InputError(f"{place}: ${declared[1]} is declared twice.")
            parameters[declared[1]] = _parse_parameter(declared, place)
        elif typed := _parse_columns(comment):
            columns |= typed
        elif comment:
            others[place] = comment
    used = parameters_in(text)
    for name in sorted(parameters.keys() - {"run", *used}):
        warn(f"{path} declares ${name} but does not use it. Check its spelling.")
    for name in used:
        parameters.setdefault(name, Parameter(name, required=name != "step"))
    facts, prose = _parse_facts(others, _list_keys(parameters, columns, questions))
    kinds = {name: kind for key, kind in _KINDS.items() for name in facts.get(key, ())}
    if subject is None and not kinds:
        kinds = _guess_kinds(parameters, text)
    return Query(
        path.stem,
        subject,
        " ".join(prose),
        {name: replace(parameter, kind=kinds.get(name)) for name, parameter in parameters.items()},
        columns,
        text,
        needs=facts.get("Needs", ()),
        expects=facts.get("Expects", ()),
        instead=facts.get("Instead", [None])[0],
        either=tuple(facts[key] for key in ("Either", "Or") if {"Either", "Or"} <= facts.keys()),
        is_ranking="ranking" in facts.get("Answer", ()),
        loss_columns=facts.get("Only with loss", ()),
    )


def _list_keys(
    parameters: Collection[str], columns: Collection[str], questions: Collection[str]
) -> dict[str, Collection[str]]:
    """Give the keys with which a line can begin, each with the words that may follow it."""
    return {
        "Needs": FEATURES,
        "Expects": FEATURES,
        "Instead": questions,
        **{key: [*parameters, "none"] for key in _KINDS},
        "Either": parameters,
        "Or": parameters,
        "Answer": ("listing", "ranking"),
        "Only with loss": columns,
    }


def _parse_facts(
    lines: Mapping[str, str], keys: Mapping[str, Collection[str]]
) -> tuple[dict[str, tuple[str, ...]], list[str]]:
    """Divide lines into the words that follow each key, and prose."""
    facts: dict[str, tuple[str, ...]] = {}
    prose = []
    for place, line in lines.items():
        key, _, rest = line.partition(":")
        words = [word.strip().removeprefix("$") for word in rest.split(",")]
        unknown = [word for word in words if word not in keys.get(key, ())]
        if not unknown:
            facts[key] = (*facts.get(key, ()), *words)
            continue
        prose.append(line)
        if meant := get_close_matches(unknown[0], keys.get(key, ()), n=1, cutoff=0.8):
            warn(f'{place} was taken for a plain comment. Is "{unknown[0]}" meant as "{meant[0]}"?')
    return facts, prose


def _guess_kinds(parameters: Mapping[str, Parameter], text: str) -> dict[str, str]:
    """Find the genes among the parameters of a user's file whose header does not name them.

    Such a file may well take `$gene` for a name. So it counts as an id only if its meaning has the
    word "id", or if the query compares it with one.
    """
    comparison = r"\b(?:id|family|parent|tf_lineage)\s*+(?::|=|<>)\s*+\$(\w++)(?![.\[])"
    compared = re.findall(comparison, mask_text(text))
    return {
        name: kind
        for name, kind in _USUAL_KINDS.items()
        if name in parameters
        and (name in compared or "id" in re.split(r"\W", parameters[name].meaning.lower()))
    }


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
    found = [_COLUMN.fullmatch(part.strip()) for part in comment.partition(": ")[2].split(",")]
    return {column[1]: column[2] for column in found if column} if all(found) else {}
