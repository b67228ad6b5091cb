"""What format 2 adds to a stored run: attributes, paralog groups and lost links.

They are written by statements of their own, in the transaction of the events that they belong to,
so a run without them pays nothing. They have three checksums, which are carried on from commit to
commit as those of the genes and links are.
"""

import json
import zlib
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from genesim.errors import DamagedRunError
from genesim.network.annotations import Annotations, Attributes, Paralogs, make_attribute, type_of
from genesim.network.columns import Columns
from genesim.network.schema import NONE
from genesim.store.batches import visit_pages
from genesim.store.connection import Connection, Transaction
from genesim.store.header import Header, format_command

Row = dict[str, Any]

_PYTHON_TYPES: dict[str, set[type]] = {
    "text": {str},
    "integer": {int},
    "float": {float, int},
    "boolean": {bool},
}


class Additions(NamedTuple):
    """The rows that the three statements take, each in an order that growth only extends."""

    genes: list[Row]
    links: list[Row]
    losses: list[Row]

    def extend_checksums(self, checksums: Sequence[int] | None) -> list[int]:
        """Carry on the sums of the rows before these."""
        return [
            zlib.crc32("".join(json.dumps(row, sort_keys=True) for row in rows).encode(), checksum)
            for rows, checksum in zip(self, checksums or (0, 0, 0), strict=True)
        ]


def describe_annotations(annotations: Annotations) -> dict[str, Any]:
    """Give the properties by which a run's node declares its attributes and groups."""
    types = {
        kind: {name: type_of(values) for name, values in attributes.items()}
        for kind, attributes in (("gene", annotations.genes), ("link", annotations.links))
    }
    return {
        "attributes": json.dumps(types) if any(types.values()) else None,
        "groups": len(annotations.paralogs.names) if annotations.paralogs else 0,
    }


def list_additions(columns: Columns, genes: range, links: range) -> Additions:
    """List the annotations of these genes and links, and the losses that these links caused."""
    annotations, history = columns.annotations, columns.history
    groups = list_groups(annotations.paralogs, genes)
    values = _list_values(annotations.genes, genes)
    gene_rows = [
        {"id": gene, "values": values.get(gene, {}), "groups": groups.get(gene, [])}
        for gene in sorted(values.keys() | groups.keys())
    ]
    values = _list_values(annotations.links, links)
    link_rows = locate_links(columns, [*values], values=values.values())
    # Each lost link has an heir that was born at that step, so the new links tell what was lost.
    originals, steps = (it[links.start : links.stop] for it in (history.parent_link, history.step))
    lost = originals[(originals != NONE) & (history.lost[originals] == steps)]
    losses = locate_links(columns, lost.tolist(), lost=history.lost[lost].tolist())
    return Additions(gene_rows, link_rows, losses)


def list_groups(paralogs: Paralogs | None, genes: range) -> dict[int, list[str]]:
    """Name the groups of each of these genes that is in any."""
    groups: dict[int, list[str]] = {}
    if paralogs is not None:
        rows = (paralogs.gene >= genes.start) & (paralogs.gene < genes.stop)
        for group, gene in zip(paralogs.group[rows], paralogs.gene[rows].tolist(), strict=True):
            groups.setdefault(gene, []).append(paralogs.names[group])
    return groups


def _list_values(attributes: Attributes, ids: range) -> dict[int, Row]:
    """Give the values of each id that has any."""
    columns = [values[ids.start : ids.stop].tolist() for values in attributes.values()]
    rows = (zip(attributes, row, strict=True) for row in zip(*columns, strict=True))
    present = ({name: value for name, value in row if value is not None} for row in rows)
    return {id: values for id, values in zip(ids, present, strict=False) if values}


def locate_links(columns: Columns, ids: list[int], **more: Iterable[Any]) -> list[Row]:
    """Make a row for each link, with the ends by which a statement finds it, and `more`."""
    ends = (it[ids].tolist() for it in (columns.history.source, columns.history.target))
    names = ("id", "source", "target", *more)
    return [
        dict(zip(names, row, strict=True)) for row in zip(ids, *ends, *more.values(), strict=True)
    ]


def write_additions(by_run: Mapping[str, Additions], transaction: Transaction) -> None:
    """Write the additions of runs whose genes and links are there."""
    statements = [("annotate-genes", "genes"), ("annotate-links", "links"), ("lose-links", "links")]
    for place, (statement, parameter) in enumerate(statements):
        rows = [row | {"run": run} for run, it in by_run.items() for row in it[place]]
        if rows and transaction.rows(statement, **{parameter: rows})[0]["rows"] != len(rows):
            run = rows[0]["run"]
            raise DamagedRunError(
                f'Run "{run}" has lost or doubled some of its {parameter}, so nothing was changed. '
                f"{format_command('verify', run)} says which."
            )


def read_properties(
    connection: Connection, header: Header, kind: str, names: Sequence[str], size: int
) -> tuple[dict[str, list[Any]], list[tuple[str, int]]]:
    """Read properties of the first `size` genes or links as they are, and the genes' groups."""
    table, memberships = np.full((size, len(names)), None, object), list[tuple[str, int]]()

    def visit(first: int, stop: int) -> int:
        page = {"run": header.name, "first": first, "stop": stop, "names": [*names]}
        [found] = connection.rows(f"read-{kind}-annotations", **page)
        groups = found.get("groups") or [()] * len(found["id"])
        for id, values, its_groups in zip(found["id"], found["values"], groups, strict=True):
            if isinstance(id, int) and 0 <= id < size:
                for place, value in enumerate(values):
                    table[id, place] = value
                memberships.extend((str(group), id) for group in its_groups)
        return len(found["id"])

    visit_pages(header.genes, visit)
    return dict(zip(names, table.T.tolist(), strict=True)), memberships


def load_annotations(connection: Connection, header: Header, genes: int, links: int) -> Annotations:
    """Load the attributes and groups of a run's first so many genes and links."""
    of_genes, of_links, memberships = dict[str, Any](), dict[str, Any](), list[tuple[str, int]]()
    if header.gene_attributes or header.groups:
        of_genes, memberships = read_properties(
            connection, header, "gene", [*header.gene_attributes], genes
        )
    if header.link_attributes:
        of_links, _ = read_properties(connection, header, "link", [*header.link_attributes], links)
    paralogs = None
    if header.groups and memberships:
        groups, members = [it[0] for it in memberships], [it[1] for it in memberships]
        paralogs = Paralogs.from_memberships(groups, members)
    return Annotations(
        _check_types(header, header.gene_attributes, of_genes),
        _check_types(header, header.link_attributes, of_links),
        paralogs,
    )


def _check_types(header: Header, types: dict[str, str], columns: dict[str, Any]) -> Attributes:
    for name, values in columns.items():
        if not set(map(type, values)) <= {type(None), *_PYTHON_TYPES[types[name]]}:
            raise DamagedRunError(
                f'The attribute "{name}" of run "{header.name}" has the type {types[name]}, but a '
                "value of another type was set in Cypher. Correct that value, or accept it with "
                f"{header.command('annotate --adopt')} (adopt=True)."
            )
    return {name: make_attribute(values, types[name]) for name, values in columns.items()}
