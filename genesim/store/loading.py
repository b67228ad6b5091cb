"""From a stored run to a network in memory, page by page."""

import json
import threading
from array import array
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from genesim.errors import DamagedRunError
from genesim.network import Network, invariants
from genesim.network.annotations import Aliases, Annotations, Attributes, Paralogs, make_attribute
from genesim.network.names import Names
from genesim.network.provenance import Provenance, provenance_at
from genesim.network.schema import GENES, LINKS, Table, count_born_by
from genesim.runtime.progress import Advance, progress_bar
from genesim.store.batches import visit_pages
from genesim.store.changes import tabulate_events
from genesim.store.connection import Connection
from genesim.store.header import HOW_TO_EDIT, Header, format_command

_PAGES_AT_ONCE = 3
_LINKS_WORTH_A_BAR = 500_000
_PYTHON_TYPES: dict[str, Any] = {
    "text": [str],
    "integer": [int],
    "float": [float, int],
    "boolean": [bool],
}


class _Rows:
    """The arrays of a stored table, which are filled by id in whatever order the rows arrive."""

    def __init__(self, table: Table[Any], size: int, format: int) -> None:
        self._table = table
        self._seen = np.zeros(size, np.int32)
        self._strays = 0
        self.arrays = {name: np.zeros(size, table.dtype(name)) for name in table.arrays_in(format)}
        self.names = np.zeros(size if table is GENES else 0, object)

    def fill(self, page: Any) -> int:
        ids = _read_integers(page["id"], np.int64)
        known = (ids >= 0) & (ids < len(self._seen))
        self._strays += int((~known).sum())
        ids = ids[known]
        np.add.at(self._seen, ids, np.int32(1))
        for name, column in self.arrays.items():
            column[ids] = _read_integers(page[name], column.dtype)[known]
        if self._table is GENES:
            self.names[ids] = np.array(page["name"], object)[known]
        return len(known)

    def count_rows(self) -> int:
        """Count the rows up to the last one that arrived."""
        return len(np.trim_zeros(self._seen, "b"))

    def build(self, rows: int) -> Any:
        return self._table.build(rows, {name: array[:rows] for name, array in self.arrays.items()})

    def find_problems(self, rows: int) -> list[str]:
        kind = self._table.kind.capitalize()
        faults = {"missing": self._seen[:rows] == 0, "doubled": self._seen > 1}
        found = invariants.describe_faults(kind, iter(faults.items()))
        strays = f"{kind}s with an id that the run never gave out: {self._strays:,}."
        return found + [strays] * bool(self._strays)


def _read_integers(values: list[Any], dtype: Any) -> NDArray[Any]:
    """Convert a list strictly, whereas numpy alone would take 3.5 and "3" for 3."""
    return np.frombuffer(array(np.dtype(dtype).char, values), dtype)


def load(connection: Connection, header: Header, step: int, progress: bool | None) -> Network:
    """Load the run as it was after `step`. Whatever a writer adds meanwhile is left out."""
    # In a run without events, a property such as genome_duplication can only be a user's own.
    format = header.format if header.event_count else min(header.format, 2)
    genes, links = _Rows(GENES, header.genes, format), _Rows(LINKS, header.links, format)
    latest, filling = step == header.step, threading.Lock()

    def read(table: _Rows, statement: str, size: int, advance: Advance, **more: int) -> None:
        def visit(first: int, stop: int) -> int:
            [page] = connection.rows(statement, run=header.name, first=first, stop=stop, **more)
            try:
                with filling:
                    return table.fill(page)
            except (TypeError, ValueError, OverflowError) as error:
                problem = f"A property has a value it cannot have: {error}."
                raise describe_damage(header, [problem]) from error

        visit_pages(size, visit, advance, at_once=_PAGES_AT_ONCE)

    brief = header.links < _LINKS_WORTH_A_BAR
    with progress_bar(f"Loading {header.name}", 2 * header.genes, progress, brief=brief) as advance:
        read(genes, "read-genes", header.genes, advance, format=format)
        size = header.genes if latest else count_born_by(genes.arrays["step"], step)
        advance(header.genes - size)
        read(links, "read-links", size, advance, step=step, format=format)
    link_count = header.links if latest else links.count_rows()
    if found := genes.find_problems(header.genes) + links.find_problems(link_count):
        raise describe_damage(header, found)
    names, columns = (
        Names(genes.names[:size].tolist()),
        (genes.build(size), links.build(link_count)),
    )
    # Compiled code trusts these ids, so a wrong one must not get through.
    if found := invariants.find_fatal_problems(*columns):
        raise describe_damage(header, found)
    attempts = header.attempts if latest else None
    annotations = _load_annotations(connection, header, size, link_count)
    provenance = read_provenance(connection, header)
    return Network(
        *columns,
        names,
        provenance if latest else provenance_at(provenance, step, size),
        attempts,
        annotations,
    )


def read_provenance(connection: Connection, header: Header) -> Provenance:
    """Give the provenance of the network as far as it is stored."""
    planned = read_plan(connection, header)
    if header.target_step is None:
        return planned
    return provenance_at(planned, header.step, header.genes)


def read_plan(connection: Connection, header: Header) -> Provenance:
    """Give the provenance with all its events, even those that the run has yet to reach."""
    if not header.event_count:
        return header.record
    rows = connection.rows("read-events", run=header.name, count=header.event_count)
    with suppress(LookupError, TypeError, ValueError, AttributeError):
        entries = [json.loads(row["event"]["record"]) for row in rows]
        nodes = zip(tabulate_events(entries)["values"], rows, strict=True)
        if len(rows) == header.event_count and all(
            written.items() <= row["event"].items() for written, row in nodes
        ):
            return header.record | {"events": entries}
    raise describe_damage(header, ["A GenesimEvent node is missing or has been changed."])


def read_properties(
    connection: Connection, header: Header, kind: str, names: Sequence[str], size: int
) -> tuple[dict[str, list[Any]], Annotations]:
    """Read properties of the first `size` genes or links as they are.

    The annotations that come with them hold only those genes' groups and aliases.
    """
    table = np.full((size, len(names)), None, object)
    counts = {"groups": header.groups, "aliases": header.alias_count} if kind == "gene" else {}
    listed = {what: (list[str](), list[int]()) for what, count in counts.items() if count}

    def visit(first: int, stop: int) -> int:
        page = {"run": header.name, "first": first, "stop": stop, "names": [*names]}
        [found] = connection.rows(f"read-{kind}-annotations", **page)
        for row, (id, values) in enumerate(zip(found["id"], found["values"], strict=True)):
            if isinstance(id, int) and 0 <= id < size:
                for place, value in enumerate(values):
                    table[id, place] = value
                for what, (texts, genes) in listed.items():
                    texts += map(str, found[what][row])
                    genes += [id] * len(found[what][row])
        return len(found["id"]) + sum(len(texts) for what in listed for texts in found[what])

    if names or listed:
        visit_pages(header.genes, visit)
    return dict(zip(names, table.T.tolist(), strict=True)), Annotations(
        paralogs=Paralogs.from_memberships(*listed["groups"]) if "groups" in listed else None,
        aliases=Aliases.from_rows(*listed["aliases"]) if "aliases" in listed else None,
    )


def _load_annotations(
    connection: Connection, header: Header, genes: int, links: int
) -> Annotations:
    """Load the annotations of a run's first so many genes and links."""
    gene_types, link_types = header.gene_attributes, header.link_attributes
    of_genes, annotations = read_properties(connection, header, "gene", [*gene_types], genes)
    of_links, _ = read_properties(connection, header, "link", [*link_types], links)
    return replace(
        annotations,
        genes=_check_types(header, gene_types, of_genes),
        links=_check_types(header, link_types, of_links),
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


def describe_damage(header: Header, problems: list[str]) -> DamagedRunError:
    """Make the error that lists a run's problems, each on an indented line, and the way out."""
    remedy = f"Make it again with --replace; {header.command('show')} has its settings."
    if header.ensemble is not None:
        resume = format_command("resume", header.ensemble)
        remedy = f"Remove it with {header.command('delete')}; then {resume} grows it again."
    heading = "\n  ".join([f'Run "{header.name}" is damaged.', *problems])
    return DamagedRunError(f"{heading}\n{remedy}\n{HOW_TO_EDIT}")
