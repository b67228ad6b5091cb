"""Annotating a stored run. It takes one transaction, so all of it happens or nothing does."""

import dataclasses
import json
from collections.abc import Callable
from typing import Any

import pandas as pd

from genesim.errors import InputError, warn
from genesim.network import Network, network_of
from genesim.network.annotations import (
    RESERVED_NAMES,
    Annotations,
    Attributes,
    Values,
    make_attribute,
)
from genesim.network.columns import Columns
from genesim.network.user_tables import typed_values
from genesim.store import deleting, format_2, loading, migration
from genesim.store.batches import BEYOND_EVERY_ID
from genesim.store.connection import Connection, Transaction
from genesim.store.format_2 import Additions, Row
from genesim.store.header import Header, commit

Lists = dict[str, list[Any]]  # The values of each property, as they are stored.


def annotate(
    connection: Connection, header: Header, add: Callable[[Network], Network], adopt: bool
) -> None:
    """Store what `add` adds to the run's network."""
    [found] = connection.rows("list-properties", run=header.name)
    undeclared = {
        kind: sorted(set(found[kind]) - RESERVED_NAMES[kind] - declared.keys())
        for kind, declared in (("gene", header.gene_attributes), ("link", header.link_attributes))
    }
    if adopt:
        old, stored = _load_adopting(connection, header, undeclared)
    else:
        old = loading.load(connection, header, header.step, None)
        annotations = old.columns.annotations
        stored = [
            {name: it.tolist() for name, it in of.items()}
            for of in (annotations.genes, annotations.links)
        ]
    new = add(old).columns
    for kind, attributes in (("gene", new.annotations.genes), ("link", new.annotations.links)):
        for name in () if adopt else attributes.keys() & undeclared[kind]:
            raise InputError(
                f'The {kind}s of run "{header.name}" have a property "{name}" that was set in '
                "Cypher, and it would be overwritten. Give the column another name with --rename, "
                "or take that property over as well with --adopt (adopt=True)."
            )
    everything = format_2.list_additions(new, range(header.genes), range(header.links))
    annotated = dataclasses.replace(
        header,
        format=new.format,
        provenance=json.dumps(new.provenance),
        format_2_checksums=everything.extend_checksums(None),
        **format_2.describe_annotations(new.annotations),
    )
    migration.prepare_schema(connection)
    regroups = new.annotations.paralogs is not old.columns.annotations.paralogs
    if regroups:
        deleting.check_groups_removable(connection, [header])
    commit(connection, header, annotated, _plan_changes(header, stored, new, regroups))


def _plan_changes(
    header: Header, stored: list[Lists], new: Columns, regroups: bool
) -> Callable[[Transaction], None]:
    """Give the work that turns the `stored` values of genes and of links into the new ones."""
    groups = format_2.list_groups(new.annotations.paralogs, range(header.genes)) if regroups else {}
    of_genes = _list_changes(stored[0], new.annotations.genes)
    of_links = _list_changes(stored[1], new.annotations.links)
    changes = Additions(
        [
            {"id": gene, "values": of_genes.get(gene, {}), "groups": groups.get(gene, [])}
            for gene in sorted(of_genes.keys() | groups.keys())
        ],
        format_2.locate_links(new, [*of_links], values=of_links.values()),
        [],
    )

    def work(transaction: Transaction) -> None:
        if regroups:
            runs = [{"name": header.name, "groups": header.groups}]
            transaction.change("delete-groups", runs=runs, most=BEYOND_EVERY_ID)
        format_2.write_additions({header.name: changes}, transaction)

    return work


def _list_changes(stored: Lists, new: Attributes) -> dict[int, Row]:
    """Give the values that differ for each id. None stands for one that is to be removed."""
    changes: dict[int, Row] = {}
    for name, values in new.items():
        before = stored.get(name, [None] * len(values))
        for id, (was, value) in enumerate(zip(before, values.tolist(), strict=True)):
            if (type(was), was) != (type(value), value):
                changes.setdefault(id, {})[name] = value
    return changes


def _load_adopting(
    connection: Connection, header: Header, undeclared: dict[str, list[str]]
) -> tuple[Network, list[Lists]]:
    """Load a run with all its properties as attributes. Give what is stored for them, too."""
    bare = loading.load(connection, dataclasses.replace(header, attributes=None), header.step, None)
    found, typed, refused = [], [], list[str]()
    for kind, declared, size in (
        ("gene", header.gene_attributes, header.genes),
        ("link", header.link_attributes, header.links),
    ):
        names = [*declared, *undeclared[kind]]
        columns, _ = format_2.read_properties(connection, header, kind, names, size)
        found.append(columns)
        converted = {name: _convert(name, values, declared) for name, values in columns.items()}
        typed.append({name: values for name, values in converted.items() if values is not None})
        refused += converted.keys() - typed[-1].keys()
    adopted = [name for names in undeclared.values() for name in names if name not in refused]
    notes = [f"Adopted the properties: {', '.join(adopted) or 'no new ones'}."]
    if refused:
        notes.append(
            f"These hold lists or dates, and stay in the database alone: {', '.join(refused)}."
        )
        warn(notes[-1])
    annotations = Annotations(typed[0], typed[1], bare.columns.annotations.paralogs)
    account = {"table": "properties", "from": "Cypher", "notes": notes}
    network = network_of(bare.columns.with_annotations(annotations, [account]), bare.attempts)
    return network, found


def _convert(name: str, values: list[Any], declared: dict[str, str]) -> Values | None:
    """Make an attribute of a property's values, or give None if they cannot be one."""
    if name in declared and all(value is None for value in values):
        return make_attribute(values, declared[name])
    try:
        return typed_values(pd.Series(values, dtype=object, name=name))
    except InputError:
        return None
