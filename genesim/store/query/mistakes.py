"""Warnings for Cypher that runs without an error, but is not about what its author meant.

Neo4j does not know that a database holds many runs, and it finds that 7157 is not "7157" without
a word. Either gives a plausible wrong answer.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from genesim.errors import warn
from genesim.network.schema import GENES
from genesim.store.connection import Connection
from genesim.store.header import find
from genesim.store.query.patterns import Part, read_parts
from genesim.store.query.syntax import Statement

_PROPERTY_TYPES = {column.name: column.type for column in GENES.columns} | {"run": "text"}
_VALUE_TYPES = {str: "text", int: "integer", float: "integer", bool: "boolean"}
_NAMES_LOOKED_UP = 20


def warn_of_mistakes(
    connection: Connection,
    statements: Sequence[Statement],
    values: Mapping[str, Any],
    run: str | None,
) -> None:
    """Look over a user's script before it runs. `run` is the run that it was put to, if any."""
    parts = [part for statement in statements for part in read_parts(statement.text, values)]
    messages = [message for part in parts for message in describe_wrong_types(part)]
    names = sorted({name for part in parts for name in _find_texts(part, "run") if name != run})
    unconfined = [node for part in parts if run for node in part.find_unconfined()]
    if names or unconfined:
        [(absent, ensembles, runs)] = connection.rows("find-runs", names=names)
        messages += [_describe_absence(name, name in ensembles) for name in absent[:3]]
        if unconfined and runs > 1:
            messages.append(
                f"The query does not confine {unconfined[0]} to the run, so it looks at all "
                f"{runs:,} runs in the database. Give one gene of each pattern its run, as in "
                "(gene:Gene {run: $run}). To ask about all runs at once, use db.cypher, or "
                "`genesim cypher` without a name."
            )
    if isinstance(asked := values.get("run"), str):
        messages += _describe_aliases(connection, asked, parts)
    for message in dict.fromkeys(messages):
        warn(message)


def _find_texts(part: Part, key: str, *, of_genes: bool = False) -> Iterator[str]:
    """Give the texts that a property must equal."""
    for found in part.list_comparisons():
        if (
            found.key == key
            and found.operator in ("=", "IN")
            and (found.is_of_gene or not of_genes)
        ):
            yield from (text for text in part.evaluate(found.other) if isinstance(text, str))


def _describe_aliases(connection: Connection, run: str, parts: Sequence[Part]) -> list[str]:
    """Look for an alias among some of the texts that are compared with genes' own names."""
    if any(part.reads_aliases for part in parts):
        return []
    names = [name for part in parts for name in _find_texts(part, "name", of_genes=True)]
    if not names or (header := find(connection, run)) is None or not header.alias_count:
        return []
    for name in names[:: math.ceil(len(names) / _NAMES_LOOKED_UP)]:
        genes = connection.rows("find-gene-by-alias", run=run, name=name)
        if genes and not connection.rows("find-gene", run=run, name=name):
            return [
                f'The query compares the property name with "{name}". That never matches, because '
                f'it is an alias of the gene named "{genes[0]["name"]}". To find a gene by '
                "an alias, match (gene)-[:KNOWN_AS]->(alias:GeneAlias {run: $run}) and compare "
                "alias.name."
            ]
    return []


def _describe_absence(name: str, is_ensemble: bool) -> str:
    if not is_ensemble:
        return f'No gene has the run "{name}". `genesim runs` lists the runs that there are.'
    return (
        f'"{name}" is an ensemble and not a run, so it matches no gene. To ask each member, use '
        f'`genesim cypher NAME TEXT` (ens.cypher). To ask one, name it, as in "{name}/0".'
    )


def describe_wrong_types(part: Part) -> Iterator[str]:
    """Find values that cannot match any of the properties with which they are compared."""
    compared = defaultdict(list)
    for comparison in part.list_comparisons():
        compared[comparison.other].append(comparison.key)
    for other, keys in compared.items():
        if _PROPERTY_TYPES.keys() >= {*keys}:
            fitting = {None, *(_PROPERTY_TYPES[key] for key in keys)}
            for value in part.evaluate(other):
                if _VALUE_TYPES.get(type(value)) not in fitting:
                    yield _describe_wrong_type(keys[0], value)
                    break


def _describe_wrong_type(key: str, value: object) -> str:
    whole = int(value) if isinstance(value, float) and value.is_integer() else value
    advice = {
        "text": f'is text even if it looks like a number. Give it as text, such as "{whole}". '
        f"In pandas, use {'' if whole is value else '.astype(int)'}.astype(str)",
        "integer": "is a number. Give a number, or find a gene by its property name",
        "boolean": "is true or false. Give one of those",
    }
    return (
        f"The query compares the property {key} with {value!r}. That never matches, because the "
        f"property {advice[_PROPERTY_TYPES[key]]}."
    )
