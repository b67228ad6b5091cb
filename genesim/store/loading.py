"""From a stored run to a network in memory, page by page."""

import threading
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from genesim.errors import DamagedRunError
from genesim.network import Network, invariants
from genesim.network.names import Names
from genesim.network.provenance import provenance_at
from genesim.network.schema import GeneArrays, LinkArrays, count_born_by
from genesim.runtime.progress import Advance, progress_bar
from genesim.store.batches import through_genes
from genesim.store.connection import Connection
from genesim.store.header import Header

_PAGES_AT_ONCE = 3
_LINKS_WORTH_A_BAR = 500_000
_TYPES: dict[str, Any] = {"name": object, "kind": np.int8, "root_kind": np.int8}  # the rest: int32


class _Table:
    """Columns that are filled by id, in whatever order the rows arrive."""

    def __init__(self, kind: str, size: int, columns: Sequence[str]) -> None:
        self._kind = kind
        self._seen = np.zeros(size, np.int32)
        self._strays = 0
        self.columns = {name: np.zeros(size, _TYPES.get(name, np.int32)) for name in columns}

    def fill(self, page: Any) -> int:
        ids = np.array(page["id"], np.int64)
        known = (ids >= 0) & (ids < len(self._seen))
        self._strays += int((~known).sum())
        ids = ids[known]
        np.add.at(self._seen, ids, np.int32(1))
        for name, column in self.columns.items():
            column[ids] = np.array(page[name], column.dtype)[known]
        return len(known)

    def extent(self) -> int:
        """The number of rows up to the last one that arrived."""
        return len(np.trim_zeros(self._seen, "b"))

    def first(self, rows: int) -> dict[str, NDArray[Any]]:
        return {name: column[:rows] for name, column in self.columns.items()}

    def problems(self, rows: int) -> list[str]:
        faults = {"missing": self._seen[:rows] == 0, "doubled": self._seen > 1}
        found = invariants.describe_faults(self._kind, iter(faults.items()))
        strays = f"{self._kind}s with an id that the run never gave out: {self._strays:,}."
        return found + [strays] * bool(self._strays)


def load(connection: Connection, header: Header, step: int, progress: bool | None) -> Network:
    """The run as it was after `step`. Whatever a writer adds meanwhile is left out."""
    genes = _Table("Gene", header.genes, ["name", *GeneArrays._fields])
    links = _Table("Link", header.links, LinkArrays._fields)
    latest, filling = step == header.step, threading.Lock()

    def read(table: _Table, statement: str, size: int, advance: Advance, **more: int) -> None:
        def visit(first: int, stop: int) -> int:
            [page] = connection.rows(statement, run=header.name, first=first, stop=stop, **more)
            try:
                with filling:
                    return table.fill(page)
            except (TypeError, ValueError, OverflowError) as error:
                raise damaged(
                    header, [f"A property has a value it cannot have: {error}."]
                ) from error

        through_genes(size, visit, advance, at_once=_PAGES_AT_ONCE)

    brief = header.links < _LINKS_WORTH_A_BAR
    with progress_bar(f"Loading {header.name}", 2 * header.genes, progress, brief=brief) as advance:
        read(genes, "read-genes", header.genes, advance)
        size = header.genes if latest else count_born_by(genes.columns["step"], step)
        advance(header.genes - size)
        read(links, "read-links", size, advance, step=step)
    link_count = header.links if latest else links.extent()
    if found := genes.problems(header.genes) + links.problems(link_count):
        raise damaged(header, found)
    gene_columns = genes.first(size)
    names = Names(gene_columns.pop("name").tolist())
    columns = GeneArrays(**gene_columns), LinkArrays(**links.first(link_count))
    # Compiled code trusts these ids, so a wrong one must not get through.
    if found := invariants.find_fatal_problems(*columns):
        raise damaged(header, found)
    attempts = header.attempts if latest else None
    return Network(*columns, names, provenance_at(header.record, step, size), attempts)


def damaged(header: Header, problems: list[str]) -> DamagedRunError:
    return DamagedRunError(
        "\n".join(
            [
                f'Run "{header.name}" is damaged.',
                *(f"  {problem}" for problem in problems),
                f"Make it again with --replace; {header.command('show')} has its settings.",
            ]
        )
    )
