"""Running CRC-32 sums over all that has been written to a run, with which `verify` compares it.

A commit carries the sums on over its own rows alone, so they cost no more in a large run and do
not depend on the size of the batches. Stored runs depend on every byte that goes into them.
"""

import json
import zlib
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from genesim.network.schema import GENES, LINKS
from genesim.store.changes import Change, Table, count_rows
from genesim.store.header import Header

_ROWS_PER_BLOCK = 2**16
_ENCODER = json.JSONEncoder(sort_keys=True)


class Checksums(NamedTuple):
    """The sums over a run's first so many genes and links, in the order of their ids.

    genesim 0.1.0 leaves them as they are when it continues a run, and the counts then say which
    rows they still vouch for.
    """

    gene_count: int = 0
    link_count: int = 0
    genes: int = 0
    names: int = 0
    links: int = 0

    def extend(self, change: Change) -> "Checksums":
        """Carry the sums on over the genes and links that a change adds."""
        # The byte FF ends each name, because it never occurs in UTF-8.
        names = b"\xff".join([*map(str.encode, change.genes["name"]), b""])
        return Checksums(
            self.gene_count + count_rows(change.genes),
            self.link_count + count_rows(change.links),
            _sum_arrays([change.genes[name] for name in GENES.arrays_in(1)], self.genes),
            zlib.crc32(names, self.names),
            _sum_arrays([change.links[name] for name in LINKS.arrays_in(1)], self.links),
        )


def read_checksums(header: Header) -> Checksums:
    """Give the run's checksums. A run that has none is covered as far as no rows."""
    sums = header.checksums
    is_valid = isinstance(sums, list) and [*map(type, sums)] == [int] * len(Checksums._fields)
    return Checksums(*sums) if sums and is_valid else Checksums()


def sum_additions(change: Change, format: int, header: Header | None = None) -> dict[str, Any]:
    """Give the properties with the sums over what formats after the first add, up to `format`.

    They are carried on from `header` over the change. Format 2 has the genes' annotations, the
    links' attributes and the lost links. Format 3 has the aliases, the events, and the genes that
    come from genome duplications.
    """
    genes: dict[int, dict[str, Any]] = {
        row["id"]: row | {"groups": []} for row in _list_rows(change.gene_values)
    }
    for name, id in zip(*change.memberships.values(), strict=True):
        genes.setdefault(id, {"id": id, "values": {}, "groups": []})["groups"].append(name)
    copies = change.genes.get("genome_duplication", np.zeros(0))
    ohnologs = (
        [int(change.genes["id"][row]), int(copies[row])] for row in (copies > 0).nonzero()[0]
    )
    parts: dict[str, list[Iterable[Any]]] = {
        "format_2_checksums": [
            map(genes.get, sorted(genes)),
            _list_rows(change.link_values),
            _list_rows(change.losses),
        ],
        "format_3_checksums": [_list_rows(change.aliases), _list_rows(change.events), ohnologs],
    }
    return {
        name: [*map(_sum_json, tables, getattr(header, name, None) or (0, 0, 0))]
        for name, tables in [*parts.items()][: format - 1]
    }


def _sum_json(rows: Iterable[Any], checksum: int) -> int:
    for row in rows:
        checksum = zlib.crc32(_ENCODER.encode(row).encode(), checksum)
    return checksum


def _list_rows(table: Table) -> Iterable[dict[str, Any]]:
    return (dict(zip(table, row, strict=True)) for row in zip(*table.values(), strict=True))


def _sum_arrays(arrays: list[Any], checksum: int) -> int:
    for first in range(0, len(arrays[0]), _ROWS_PER_BLOCK):
        rows = np.array([array[first : first + _ROWS_PER_BLOCK] for array in arrays], "<i4").T
        checksum = zlib.crc32(rows.tobytes(), checksum)
    return checksum
