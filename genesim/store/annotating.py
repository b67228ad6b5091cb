"""Annotating a stored run. All of an annotation happens or nothing does, however large it is."""

import dataclasses
from collections.abc import Callable
from typing import Any

import pandas as pd

from genesim.errors import InputError, warn
from genesim.network import Network, network_of
from genesim.network.annotations import (
    RESERVED_NAMES,
    Aliases,
    Attributes,
    Values,
    make_attribute,
)
from genesim.network.schema import GENES
from genesim.network.user_tables import typed_values
from genesim.store import changes, deleting, failures, journal, loading, migration, saving
from genesim.store.changes import Change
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
    found = connection.rows("list-properties", run=header.name)[0].data()
    if header.event_count:  # Only then are the columns of format 3 genesim's own.
        found["gene"] = {*found["gene"]} - {column.name for column in GENES.columns}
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
    everything = changes.list_everything(network, new.provenance)
    format = saving.choose_format(header, new)
    annotated = dataclasses.replace(
        header,
        format=format,
        provenance=saving.dump_provenance(new),
        **sum_additions(everything, format),
        **saving.describe_annotations(new.annotations),
    )
    migration.prepare_schema(connection, format)
    regroups = new.annotations.paralogs is not old.columns.annotations.paralogs
    has_first_aliases = annotated.alias_count > 0 and not header.alias_count
    if labels := ["ParalogGroup"] * regroups + ["GeneAlias"] * has_first_aliases:
        deleting.check_side_nodes(connection, [header], labels=labels)
    change = Change(
        drops_groups=regroups and header.groups > 0,
        gene_values=changes.tabulate_genes(_compare(stored[0], new.annotations.genes)),
        link_values=changes.tabulate_links(new.history, _compare(stored[1], new.annotations.links)),
        memberships=everything.memberships if regroups else {},
        aliases=_list_new_aliases(old.columns.annotations.aliases, new.annotations.aliases),
    )
    with failures.note_interruption(
        f'Run "{header.label}" has all of this annotation or none. Repeat it to be sure.'
    ):
        journal.commit_change(connection, header, annotated, change)


def _compare(stored: Stored, new: Attributes) -> changes.Values:
    """Give the new values that differ from the stored ones. None is one that is to be removed."""
    differing: changes.Values = {}
    for name, values in new.items():
        before = stored.get(name, [None] * len(values))
        for id, (was, value) in enumerate(zip(before, values.tolist(), strict=True)):
            if (type(was), was) != (type(value), value):
                differing.setdefault(id, {})[name] = value
    return differing


def _list_new_aliases(old: Aliases | None, new: Aliases | None) -> changes.Table:
    before, after = ({*zip(*aliases, strict=True)} if aliases else set() for aliases in (old, new))
    rows = sorted(after - before)
    return {"name": [name for name, _ in rows], "gene": [int(gene) for _, gene in rows]}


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
    annotations = dataclasses.replace(bare.columns.annotations, genes=typed[0], links=typed[1])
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
