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
from genesim.network.user_tables import typed_values
from genesim.store import changes, deleting, loading, migration, saving
from genesim.store.changes import Change, Cut
from genesim.store.checksums import sum_additions
from genesim.store.connection import Connection
from genesim.store.header import Header

Stored = dict[str, list[Any]]  # For each property, its values in Neo4j in the order of ids.


def annotate(
    connection: Connection, header: Header, add: Callable[[Network], Network], adopt: bool
) -> None:
    """Load the run, annotate its network with the function `add`, and store the difference.

    With `adopt`, the properties that users have set in Cypher first become attributes.
    """
    [found] = connection.rows("list-properties", run=header.name)
    undeclared = {
        kind: sorted(set(found[kind]) - RESERVED_NAMES[kind] - declared.keys())
        for kind, declared in (("gene", header.gene_attributes), ("link", header.link_attributes))
    }
    if adopt:
        old, stored = _load_adopting(connection, header, undeclared)
    else:
        old = loading.load(connection, header, header.step, None)
        stored = [
            {name: values.tolist() for name, values in attributes.items()}
            for attributes in (old.columns.annotations.genes, old.columns.annotations.links)
        ]
    network = add(old)
    new = network.columns
    for kind, attributes in (("gene", new.annotations.genes), ("link", new.annotations.links)):
        for name in () if adopt else attributes.keys() & undeclared[kind]:
            raise InputError(
                f'The {kind}s of run "{header.name}" have a property "{name}" that was set in '
                "Cypher, and it would be overwritten. Give the column another name with --rename, "
                "or take that property over as well with --adopt (adopt=True)."
            )
    everything = changes.list_change(network, Cut(), changes.cut_after(network, header.step))
    annotated = dataclasses.replace(
        header,
        format=new.format,
        provenance=json.dumps(new.provenance),
        format_2_checksums=sum_additions(everything),
        **saving.describe_annotations(new.annotations),
    )
    migration.prepare_schema(connection)
    regroups = new.annotations.paralogs is not old.columns.annotations.paralogs
    if regroups:
        deleting.check_groups_removable(connection, [header])
    change = Change(
        drops_groups=regroups and header.groups > 0,
        gene_values=changes.tabulate_genes(_compare(stored[0], new.annotations.genes)),
        link_values=changes.tabulate_links(new.history, _compare(stored[1], new.annotations.links)),
        memberships=everything.memberships if regroups else {},
    )
    saving.commit_change(connection, header, annotated, change)


def _compare(stored: Stored, new: Attributes) -> changes.Values:
    """Give the new values that differ from the stored ones. None is one that is to be removed."""
    differing: changes.Values = {}
    for name, values in new.items():
        before = stored.get(name, [None] * len(values))
        for id, (was, value) in enumerate(zip(before, values.tolist(), strict=True)):
            if (type(was), was) != (type(value), value):
                differing.setdefault(id, {})[name] = value
    return differing


def _load_adopting(
    connection: Connection, header: Header, undeclared: dict[str, list[str]]
) -> tuple[Network, list[Stored]]:
    """Load a run with all its properties as attributes.

    Also give the values of genes and of links as Neo4j has them, since some may change their type.
    """
    bare = loading.load(connection, dataclasses.replace(header, attributes=None), header.step, None)
    found, typed, refused = [], [], list[str]()
    for kind, declared, size in (
        ("gene", header.gene_attributes, header.genes),
        ("link", header.link_attributes, header.links),
    ):
        names = [*declared, *undeclared[kind]]
        columns, _ = loading.read_properties(connection, header, kind, names, size)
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
