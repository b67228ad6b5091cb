"""From Cypher's rows to a DataFrame with the types that pandas users expect."""

from collections.abc import Sequence
from typing import Any

import pandas as pd
from neo4j import graph, spatial, time

from genesim.network.frames import TEXT

# Without and with missing values.
_TYPES: dict[frozenset[type], tuple[Any, Any]] = {
    frozenset({int}): ("int64", "Int64"),
    frozenset({bool}): ("bool", "boolean"),
    frozenset({float}): ("float64", "Float64"),
    frozenset({int, float}): ("float64", "Float64"),
    frozenset({str}): (TEXT, TEXT),
    frozenset(): (object, "Int64"),  # a column of nulls is most often an optional id
}


def frame(columns: Sequence[str], rows: Sequence[Sequence[Any]]) -> pd.DataFrame:
    values = zip(*rows, strict=True) if rows else [()] * len(columns)
    return pd.DataFrame({name: _column(it) for name, it in zip(columns, values, strict=True)})


def _column(values: Sequence[Any]) -> "pd.Series[Any]":
    kinds = set(map(type, values))
    if types := _TYPES.get(frozenset(kinds - {type(None)})):
        return pd.Series(values, dtype=types[type(None) in kinds])
    return pd.Series([_plain(value) for value in values])


def _plain(value: Any) -> Any:
    """Nodes and relationships become dicts of their properties, and a path a list of nodes."""
    if isinstance(value, graph.Entity | dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, graph.Path):
        return [_plain(node) for node in value.nodes]
    if isinstance(value, time.Date | time.Time | time.DateTime):
        return value.to_native()
    if isinstance(value, time.Duration):
        return value.iso_format()
    if isinstance(value, list | spatial.Point):
        return [_plain(item) for item in value]
    return value
