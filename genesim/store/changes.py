"""A change to a stored run: the one value that every write hands to Neo4j.

Growing, evolving, saving and an ensemble's members take their changes from a stretch of a network's
history, with `list_change`. Annotating makes one from the values that differ. `write` carries out
a change in one transaction, and journal.py one that is too large for that.
"""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
from neo4j.exceptions import ConstraintError
from numpy.typing import NDArray

from genesim.errors import DamagedRunError, InputError
from genesim.network import Network
from genesim.network.annotations import Aliases, Attributes, Paralogs
from genesim.network.provenance import Provenance, flatten_model
from genesim.network.schema import (
    INHERITED_AS_OF_KIND,
    NONE,
    ORIGIN_OF_KIND,
    LinkArrays,
    count_born_by,
)
from genesim.store.connection import Transaction
from genesim.store.header import HOW_TO_EDIT, format_command

Table = dict[str, Any]  # Columns of one length, as arrays or lists. It may have no columns at all.
Values = dict[int, dict[str, Any]]  # For the id of a gene or link, its properties by name.

_INDEX_KEY_BYTES = 8167 - 2 * 3  # Neo4j's limit, less what it needs for each of two texts.
_WIDEST_GAP = 8  # Reading on through so many genes costs Neo4j about as much as a new look-up.


class Cut(NamedTuple):
    """A place in a network's history, with the number of genes and links up to there."""

    step: int = 0
    genes: int = 0
    links: int = 0

    @property
    def rows(self) -> int:
        return self.genes + self.links


@dataclass(frozen=True)
class Change:
    """What is to be added to a run or altered in it, in the order in which that is done."""

    drops_groups: bool = False  # Whether its paralog groups go first. Only journal.py does that.
    genes: Table = field(default_factory=dict)
    links: Table = field(default_factory=dict)
    gene_values: Table = field(default_factory=dict)
    link_values: Table = field(default_factory=dict)
    memberships: Table = field(default_factory=dict)
    losses: Table = field(default_factory=dict)
    aliases: Table = field(default_factory=dict)
    events: Table = field(default_factory=dict)

    @property
    def rows(self) -> int:
        return sum(count_rows(getattr(self, name)) for name in _TABLES)

    def select(self, first: int, stop: int) -> "Change":
        """Give a part of the change, counting the rows of its tables one after the other."""
        tables = {}
        for name in _TABLES:
            table, rows = getattr(self, name), slice(max(first, 0), max(stop, 0))
            tables[name] = {column: values[rows] for column, values in table.items()}
            first, stop = first - count_rows(table), stop - count_rows(table)
        return Change(False, **tables)


# The statement that takes each table's columns. New genes and links share write-events.cypher.
_STATEMENTS = {
    "gene_values": "annotate-genes",
    "link_values": "annotate-links",
    "memberships": "join-groups",
    "losses": "lose-links",
    "aliases": "add-aliases",
    "events": "add-events",
}
_TABLES = ("genes", "links", *_STATEMENTS)


def count_rows(table: Table) -> int:
    return len(next(iter(table.values()), ()))


def cut_after(network: Network, step: int) -> Cut:
    genes, links = network.columns.genes.step, network.columns.history.step
    return Cut(step, count_born_by(genes, step), count_born_by(links, step))


def list_change(network: Network, begin: Cut, end: Cut) -> Change:
    """Give the change that takes a run from one place in the network's history to another."""
    columns = network.columns
    history, annotations = columns.history, columns.annotations
    genes, links = range(begin.genes, end.genes), range(begin.links, end.links)
    names = columns.names.between(begin.genes, end.genes)
    return Change(
        genes=_list_new_rows(columns.genes, genes) | {"name": names},
        links=_list_new_rows(history, links),
        gene_values=tabulate_genes(_list_values(annotations.genes, genes)),
        link_values=tabulate_links(history, _list_values(annotations.links, links)),
        memberships=_list_memberships(annotations.paralogs, genes),
        losses=_list_losses(history, begin, end) if columns.has_lost_links else {},
        aliases=_list_aliases(annotations.aliases, genes),
    )


def list_everything(network: Network, provenance: Provenance) -> Change:
    """Give all that has been written to a run that holds the network and this provenance."""
    rows = list_change(network, Cut(), cut_after(network, network.last_step))
    return replace(rows, events=tabulate_events(provenance.get("events", ())))


def _list_new_rows(arrays: Any, ids: range) -> Table:
    """Give the columns that are set when a gene or link is made, which is all but `lost`."""
    table = {name: array[ids.start : ids.stop] for name, array in arrays._asdict().items()}
    table.pop("lost", None)
    return table | {"id": np.arange(ids.start, ids.stop)}


def _list_values(attributes: Attributes, ids: range) -> Values:
    """Give the attributes of those genes or links that have any."""
    found: Values = {}
    for name, column in attributes.items():
        for id, value in zip(ids, column[ids.start : ids.stop].tolist(), strict=True):
            if value is not None:
                found.setdefault(id, {})[name] = value
    return found


def tabulate_genes(values: Values) -> Table:
    ids = sorted(values)
    return {"id": ids, "values": [values[id] for id in ids]}


def tabulate_links(history: LinkArrays, values: Values) -> Table:
    table = tabulate_genes(values)
    return table | _locate_links(history, table["id"]) if values else {}


def _locate_links(history: LinkArrays, ids: list[int]) -> Table:
    """Give links with their ends, by which a statement finds them."""
    return {
        "id": ids,
        "source": history.source[ids].tolist(),
        "target": history.target[ids].tolist(),
    }


def _list_memberships(paralogs: Paralogs | None, genes: range) -> Table:
    """List the paralog groups that these genes are in, sorted by the groups' names."""
    if paralogs is None:
        return {}
    rows = (paralogs.gene >= genes.start) & (paralogs.gene < genes.stop)
    names = [paralogs.names[group] for group in paralogs.group[rows].tolist()]
    return {"name": names, "gene": paralogs.gene[rows].tolist()}


def _list_aliases(aliases: Aliases | None, genes: range) -> Table:
    if aliases is None:
        return {}
    rows = slice(*aliases.gene.searchsorted([genes.start, genes.stop]))
    return {"name": aliases.names[rows], "gene": aliases.gene[rows].tolist()}


def tabulate_events(entries: Sequence[Provenance], first: int = 0) -> Table:
    """Give the properties of a node for each of a provenance's events, numbered from `first`."""
    nodes = []
    for number, entry in enumerate(entries, first):
        own = {"number": number, "record": json.dumps(entry)}
        plain = {name: entry[name] for name in entry.keys() - {"model", "rule_code"}}
        if "model" in entry:
            plain |= flatten_model(entry["model"], taken={"run", "seed", *own, *entry})
        nodes.append(plain | own)
    return {"values": nodes}


def _list_losses(history: LinkArrays, begin: Cut, end: Cut) -> Table:
    """List the links that were lost between two cuts.

    The checksums depend on the order: by step, and then by the heirs' ids if there are any.
    """
    originals = history.parent_link[begin.links : end.links]
    passed_on = history.lost[originals] == history.step[begin.links : end.links]
    with_heir = originals[passed_on & (originals != NONE)]
    lost = np.flatnonzero((history.lost > begin.step) & (history.lost <= end.step))
    ids = np.concatenate([with_heir, np.setdiff1d(lost, with_heir, assume_unique=True)])
    ids = ids[history.lost[ids].argsort(kind="stable")]
    return _locate_links(history, ids.tolist()) | {"lost": history.lost[ids].tolist()}


def write(changes: Mapping[str, Change], transaction: Transaction) -> None:
    """Carry out changes, given by their runs' names. Several runs must be new and of one size."""
    for run, change in changes.items():
        check_names(run, change)
    if any(count_rows(change.genes) or count_rows(change.links) for change in changes.values()):
        _add_genes_and_links(changes, transaction)
    for name, statement in _STATEMENTS.items():
        columns: dict[str, list[Any]] = {}
        for run, change in changes.items():
            table = getattr(change, name)
            for column, values in (table | {"run": [run] * count_rows(table)}).items():
                columns.setdefault(column, []).extend(values)
        rows = len(columns["run"])
        if rows and transaction.rows(statement, **columns)[0]["rows"] != rows:
            raise _describe_damage(columns["run"][0])


def check_names(run: str, change: Change) -> None:
    """Refuse a name that is too long for Neo4j's indexes, which hold it beside the run's name."""
    most = _INDEX_KEY_BYTES - len(run.encode())
    tables = {"gene": change.genes, "paralog group": change.memberships, "alias": change.aliases}
    for kind, table in tables.items():
        for name in table.get("name", ()):
            if 4 * len(name) > most and (size := len(name.encode())) > most:
                raise InputError(
                    f"The {kind} {name[:40]!r}… has a name of {size:,} bytes, but Neo4j's index "
                    f"takes at most {most:,} in this run. Shorten it. If it is a list of names or "
                    "a sequence, check the file's separator and columns."
                )


def _add_genes_and_links(changes: Mapping[str, Change], transaction: Transaction) -> None:
    runs, parameters = [*changes], pack_genes_and_links([*changes.values()])
    try:
        made = transaction.change("write-events", runs=runs, **parameters)
    except ConstraintError as error:
        if "`run`" not in error.message:
            raise InputError(
                f"A constraint that genesim did not make refuses these genes: {error.message}. "
                "Drop it, or keep runs in another database; unset NEO4J_URI for the private one."
            ) from error
        name = next((run for run in runs if f"'{run}'" in error.message), runs[0])
        raise InputError(
            f'Gene nodes that genesim did not make already have run = "{name}" and the ids '
            "that it needs. Choose another name for the run."
        ) from error
    expected = len(parameters["links"]["id"]) + len(parameters["copies"]["copy_at"])
    if made.relationships_created != expected:
        raise _describe_damage(runs[0])


def _describe_damage(run: str) -> DamagedRunError:
    return DamagedRunError(
        f'Run "{run}" has lost a gene or a link, or has one twice, so nothing was added. '
        f"{format_command('verify', run)} says which. {HOW_TO_EDIT}"
    )


def pack_genes_and_links(changes: Sequence[Change]) -> dict[str, Any]:
    """Turn the new genes and links of changes into the parameters of write-events.cypher."""
    size = count_rows(changes[0].genes)
    tables = [_give_positions(change, place * size) for place, change in enumerate(changes)]
    packed = {
        table: {name: _to_list([run[table][name] for run in tables]) for name in arrays}
        for table, arrays in tables[0].items()
    }
    packed["genes"]["name"] = [name for change in changes for name in change.genes["name"]]
    return packed | {
        "genes_each": size,
        "older": sum(packed["stretches"]["stop"]) - sum(packed["stretches"]["first"]),
        "origin": ORIGIN_OF_KIND,
        "inherited_as": INHERITED_AS_OF_KIND,
    }


def _give_positions(change: Change, offset: int) -> dict[str, Table]:
    """Refer to genes by their positions in a list: first the older ones, and then the new.

    The positions count from `offset`, because the genes of several runs may share the list.
    """
    genes = {name: np.asarray(change.genes[name], int) for name in change.genes.keys() - {"name"}}
    links = {name: np.asarray(column, int) for name, column in change.links.items()}
    source, target = links.pop("source"), links.pop("target")
    born, copied = genes["id"], genes["parent"] != NONE
    parents = genes["parent"][copied]
    touched = np.concatenate([parents, source, target])
    first, stop = _cover_with_stretches(
        np.sort(touched[touched < born[0]] if len(born) else touched)
    )
    lengths = stop - first
    older = np.arange(lengths.sum()) + np.repeat(stop - lengths.cumsum(), lengths)
    ids = np.concatenate([older, born])

    def locate(wanted: NDArray[Any]) -> NDArray[Any]:
        return ids.searchsorted(wanted) + offset

    links |= {"source_at": locate(source), "target_at": locate(target)}
    by_source = source.argsort(kind="stable")  # A gene's outputs then lie together on disk.
    return {
        "stretches": {"first": first, "stop": stop},
        "genes": genes,
        "tfs": {"at": locate(born[genes["tf_lineage"] != NONE])},
        "copies": {"copy_at": locate(born[copied]), "parent_at": locate(parents)},
        "links": {name: column[by_source] for name, column in links.items()},
    }


def _cover_with_stretches(ids: NDArray[Any]) -> tuple[NDArray[Any], NDArray[Any]]:
    """Give the first id of each stretch that covers some of the sorted `ids`, and its stop."""
    gaps = np.flatnonzero(ids[1:] - ids[:-1] > _WIDEST_GAP)
    return np.concatenate([ids[:1], ids[gaps + 1]]), np.concatenate([ids[gaps], ids[-1:]]) + 1


def _to_list(arrays: list[NDArray[Any]]) -> list[Any]:
    """Join arrays into one list, with None for what is missing."""
    column = arrays[0] if len(arrays) == 1 else np.concatenate(arrays)
    values: list[Any] = column.tolist()
    for row in (column == NONE).nonzero()[0].tolist():
        values[row] = None
    return values
