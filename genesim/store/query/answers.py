"""What Neo4j sends back, in the forms that pandas users expect: rows, graphs, plans and notices."""

from __future__ import annotations

import html
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import fields
from difflib import get_close_matches
from typing import Any

import neo4j
import pandas as pd
from neo4j import graph, spatial, time

from genesim.model import PARAMETERS
from genesim.network.frames import TEXT
from genesim.network.schema import GENES, LINKS
from genesim.store.connection import Connection, Reply
from genesim.store.header import Header
from genesim.store.query.patterns import LABELS, TYPES

# The pandas type of a column with these Python types, without and with missing values.
_DTYPES: dict[frozenset[type], tuple[Any, Any]] = {
    frozenset({int}): ("int64", "Int64"),
    frozenset({bool}): ("bool", "boolean"),
    frozenset({float}): ("float64", "Float64"),
    frozenset({int, float}): ("float64", "Float64"),
    frozenset({str}): (TEXT, TEXT),
    frozenset(): (object, "Int64"),  # A column of nulls is most often an optional id.
}
_DECLARED_TYPES = {"integer": int, "float": float, "boolean": bool, "text": str}

# genesim's own names, by the status of Neo4j's notice that such a name does not exist. A young
# database may well lack one, so that is no sign of a mistake.
_OWN_NAMES = {
    "01N50": ("label", {*LABELS, "GenesimRun", "GenesimEnsemble"}),
    "01N51": ("relationship type", TYPES),
    "01N52": (
        "property",
        {column.name for column in GENES.columns + LINKS.columns} - {"source"}
        | {*PARAMETERS, *(field.name for field in fields(Header))}
        | {"run", "replicate", "innovation", "start", "seed", "measures"}
        | {"plan", "reached", "failed_rows", "errors"}
        | {"number", "event", "first_step", "last_step", "gene", "share", "retained"},
    ),
}
_NEVER_MATCHES = "01N63"


class Node(dict[str, Any]):
    """A node in the answer to a query: a dict of its properties that also knows its labels.

    Attributes
    ----------
    labels : frozenset of str
        Its labels, such as "Gene" and "TF".

    Examples
    --------
    >>> node = db.cypher("CREATE (n:Note {text: 'hi'}) RETURN n", write=True)["n"][0]
    >>> node, node.labels
    ({'text': 'hi'}, frozenset({'Note'}))
    """

    labels: frozenset[str] = frozenset()


class Relationship(dict[str, Any]):
    """A relationship in the answer to a query: a dict of its properties, with its type and ends.

    Attributes
    ----------
    type : str
        Its type, such as "REGULATES".
    start_node, end_node : Node
        The nodes that it leads from and to. One that the query deleted is empty.

    Examples
    --------
    >>> text = "CREATE ({name: 'crp'})-[r:BINDS {sites: 2}]->({name: 'lacZ'}) RETURN r"
    >>> link = db.cypher(text, write=True)["r"][0]
    >>> link, link.type, link.end_node["name"]
    ({'sites': 2}, 'BINDS', 'lacZ')
    """

    type: str
    start_node: Node
    end_node: Node


class GraphPath(list[Node]):
    """A path in the answer to a query: a list of its nodes that also knows its relationships.

    Attributes
    ----------
    relationships : list of Relationship
        The relationship between each node and the next. It may point either way.

    Examples
    --------
    >>> text = "CREATE p = ({name: 'crp'})-[:BINDS]->({name: 'lacZ'}) RETURN p"
    >>> path = db.cypher(text, write=True)["p"][0]
    >>> path, [link.type for link in path.relationships]
    ([{'name': 'crp'}, {'name': 'lacZ'}], ['BINDS'])
    """

    relationships: list[Relationship]


class _Report(pd.DataFrame):
    """An answer that shows its plan or what it changed. Whatever is made from it is plain."""

    def __repr__(self) -> str:
        return "\n\n".join([*([] if self.empty else [super().__repr__()]), *self._notes()])

    def _repr_html_(self) -> str:
        table = "" if self.empty else pd.DataFrame(self)._repr_html_()  # type: ignore[operator]
        return (table or "") + "".join(f"<pre>{html.escape(note)}</pre>" for note in self._notes())

    def _notes(self) -> list[str]:
        return [self.attrs[name] for name in ("plan", "summary") if name in self.attrs]


def combine_replies(
    connection: Connection, replies: Sequence[Reply], declared: Mapping[str, str]
) -> pd.DataFrame:
    """Put replies with the same columns one below the other, in one DataFrame."""
    ids = [node for reply in replies for node in _find_bare_ends(reply.graph)]
    ends = [row["node"] for row in connection.rows("find-nodes", ids=ids)] if ids else []
    rows = [row for reply in replies for row in reply.rows]
    return make_frame(replies[0].columns, rows, declared, ends)


def make_frame(
    columns: Sequence[str],
    rows: Sequence[Sequence[Any]],
    declared: Mapping[str, str] | None = None,
    ends: Iterable[graph.Node] = (),
) -> pd.DataFrame:
    """Turn rows into a DataFrame.

    The types that a query's header has `declared` serve where the values show none. `ends` are
    the nodes at the ends of the rows' relationships, with their properties.
    """
    nodes: dict[str, Node] = {}
    for node in ends:
        _convert_end(node, nodes)
    values = zip(*rows, strict=True) if rows else [()] * len(columns)
    return pd.DataFrame(
        {
            name: _make_column(column, (declared or {}).get(name, ""), nodes)
            for name, column in zip(columns, values, strict=True)
        }
    )


def _make_column(values: Sequence[Any], declared: str, nodes: dict[str, Node]) -> pd.Series[Any]:
    present = set(map(type, values))
    types = present - {type(None)}
    if declared and not types:
        types = {_DECLARED_TYPES.get(declared.rstrip("?"), object)}
    if dtypes := _DTYPES.get(frozenset(types)):
        return pd.Series(values, dtype=dtypes[type(None) in present or declared.endswith("?")])
    return pd.Series([_convert(value, nodes) for value in values], dtype=None if values else object)


def _convert(value: Any, nodes: dict[str, Node]) -> Any:
    """Replace the driver's classes by plain ones, which can be compared, printed and pickled."""
    if value is None or type(value) in (int, str, float, bool):
        return value
    if isinstance(value, graph.Entity | dict):
        return _convert_map(value, nodes)
    if isinstance(value, graph.Path):
        path = GraphPath(_convert_end(node, nodes) for node in value.nodes)
        path.relationships = [_convert(link, nodes) for link in value.relationships]
        return path
    if isinstance(value, time.Date | time.Time | time.DateTime):
        return value.to_native()
    if isinstance(value, time.Duration):
        return value.iso_format()
    if isinstance(value, list | spatial.Point):
        return [_convert(item, nodes) for item in value]
    return value


def _convert_map(value: Any, nodes: dict[str, Node]) -> dict[str, Any]:
    properties = {key: _convert(item, nodes) for key, item in value.items()}
    if isinstance(value, graph.Node):
        node = Node(properties)
        node.labels = value.labels
        return node
    if isinstance(value, graph.Relationship):
        link = Relationship(properties)
        link.type = value.type
        link.start_node, link.end_node = (_convert_end(end, nodes) for end in value.nodes)
        return link
    return properties


def _convert_end(node: Any, nodes: dict[str, Node]) -> Node:
    """Convert a node once, however many relationships and paths it is part of."""
    if node.element_id not in nodes:
        nodes[node.element_id] = _convert(node, nodes)
    return nodes[node.element_id]


def _find_bare_ends(found: graph.Graph) -> list[str]:
    """Give the ids of the nodes that Neo4j only mentioned, as the ends of relationships."""
    ends = {end for link in found.relationships for end in link.nodes if end is not None}
    return [end.element_id for end in ends if not end.labels and not len(end)]


def add_report(
    frame: pd.DataFrame, summaries: Sequence[neo4j.ResultSummary], write: bool
) -> pd.DataFrame:
    """Note in `attrs` the plan of an EXPLAIN or PROFILE, and what a write changed."""
    plans = [plan for summary in summaries if (plan := summary.profile or summary.plan)]
    if plans or (write and frame.columns.empty):
        frame = _Report(frame)
    if plans:
        texts = (plan["args"].get("string-representation", str(plan)) for plan in plans)
        frame.attrs["plan"] = "\n".join(texts).strip()
    if write:
        changes = {
            name: count
            for name in _COUNTERS
            if (count := sum(getattr(summary.counters, name) for summary in summaries))
        }
        words = ", ".join(_describe_change(*change) for change in changes.items())
        frame.attrs.update(changes=changes, summary=f"{words or 'Nothing changed'}.")
    return frame


_COUNTERS = (
    *("nodes_created", "nodes_deleted", "relationships_created", "relationships_deleted"),
    *("properties_set", "labels_added", "labels_removed", "indexes_added", "indexes_removed"),
    *("constraints_added", "constraints_removed", "system_updates"),
)


def _describe_change(counter: str, count: int) -> str:
    things, _, done = counter.replace("system_updates", "system updates_made").partition("_")
    one = {"properties": "property", "indexes": "index"}.get(things, things[:-1])
    return f"{count:,} {one if count == 1 else things} {done}"


def describe_notices(summary: neo4j.ResultSummary) -> Iterator[str]:
    """Word those of Neo4j's notices that explain why a query may have found nothing."""
    # Driver 5 warns of a preview when `gql_status_objects` is used, and 6 of the older forms.
    for notice in summary.metadata.get("statuses", ()):
        status, description = notice.get("gql_status"), notice.get("status_description", "")
        if status == _NEVER_MATCHES:
            yield f"Neo4j notes: {description.partition('. ')[2]}"
        elif status in _OWN_NAMES and (quoted := re.search("`(.+?)`", description)):
            kind, ours = _OWN_NAMES[status]
            if (name := quoted[1]) not in ours:
                by_folded = {own.casefold(): own for own in ours}
                nearest = get_close_matches(name.casefold(), by_folded, n=1, cutoff=0.7)
                advice = f'Did you mean "{by_folded[nearest[0]]}"?' if nearest else ""
                yield (
                    f'The query uses the {kind} "{name}", which does not exist in this database. '
                    f"{advice or 'Check its spelling.'}"
                )
