"""What users add to a network: attributes of genes and links, and groups of paralogs.

An attribute is an Arrow array with one value for each gene or link, in the order of their ids.
Lost links have theirs too. Most networks have none, so Arrow is imported only where needed.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from genesim.errors import InputError
from genesim.network.schema import GENES, LINKS, NONE, Ids

Values = Any  # An Arrow array; pyarrow has no type annotations.
Attributes = Mapping[str, Values]

# The types that an attribute can have, with Arrow's name for each.
ATTRIBUTE_TYPES = {"text": "large_string", "integer": "int64", "float": "double", "boolean": "bool"}
RESERVED_NAMES = {
    "gene": frozenset({"run", *(column.name for column in GENES.columns)}),
    "link": frozenset(column.name for column in LINKS.columns),
}
_LONGEST_NAME = 1000


def type_of(values: Values) -> str:
    """Name an attribute's type: "text", "integer", "float" or "boolean"."""
    return next(name for name, arrow in ATTRIBUTE_TYPES.items() if arrow == str(values.type))


def make_attribute(values: Any, type: str) -> Values:
    """Make an attribute of a type that `type_of` names from Python values, with None if missing."""
    import pyarrow as pa

    if type == "float":
        values = [None if value is None else float(value) for value in values]
    return pa.array(values, pa.type_for_alias(ATTRIBUTE_TYPES[type]))


def list_values(values: Values) -> list[Any]:
    """List an attribute's values for JSON, which has no infinity, so that one becomes text."""
    return [str(value) if value in (math.inf, -math.inf) else value for value in values.tolist()]


def check_attribute_name(kind: str, name: object, renaming: str) -> str:
    """Return a name that an attribute of a "gene" or "link" may have, and refuse any other.

    `renaming` tells the user how to give another name, such as 'pass rename={OLD: NEW}'.
    """
    if not isinstance(name, str):
        problem = "an attribute's name must be text"
    elif name in RESERVED_NAMES[kind]:
        problem = f"genesim has a {kind} column of that name"
    elif not name.strip():
        problem = "an attribute needs a name"
    elif len(name) > _LONGEST_NAME or any(c == "\0" or "\ud800" <= c <= "\udfff" for c in name):
        problem = f"a name is at most {_LONGEST_NAME:,} characters of valid text"
    else:
        return name
    raise InputError(
        f"The column {name!r:.80} cannot be an attribute, because {problem}. "
        f"To give it another name, {renaming}."
    )


class Paralogs(NamedTuple):
    """Who belongs to which group: a row for each membership, sorted by group and then by gene."""

    names: tuple[str, ...]  # The groups' names, sorted. Every group has a member.
    group: Ids  # A position in `names`.
    gene: Ids

    @classmethod
    def from_memberships(cls, groups: ArrayLike, genes: ArrayLike) -> Self | None:
        """Collect pairs of a group's name and a gene's id, in any order and with any repeats."""
        names, positions = np.unique(np.array(groups, object), return_inverse=True)
        return cls._from_rows(tuple(names), positions, genes)

    @classmethod
    def _from_rows(cls, names: tuple[str, ...], group: ArrayLike, gene: ArrayLike) -> Self | None:
        pairs = np.unique(np.asarray(group, np.int64) << 32 | np.asarray(gene, np.int64))
        used, group = np.unique(pairs >> 32, return_inverse=True)
        columns = group.astype(np.int32), pairs.astype(np.int32)
        return cls(tuple(names[place] for place in used), *columns) if len(pairs) else None

    def select(self, genes: NDArray[Any]) -> Self | None:
        """Give the groups of a network whose gene i has the memberships of `genes[i]` here."""
        by_gene = self.gene.argsort(kind="stable")
        first, stop = (self.gene[by_gene].searchsorted(genes, side) for side in ("left", "right"))
        counts = stop - first
        rows = np.arange(counts.sum()) + np.repeat(stop - counts.cumsum(), counts)
        members = np.repeat(np.arange(len(genes)), counts)
        return self._from_rows(self.names, self.group[by_gene[rows]], members)


@dataclass(frozen=True, eq=False)
class Annotations:
    """The attributes and paralog groups of one network. It is false if there are none."""

    genes: Attributes = field(default_factory=dict)
    links: Attributes = field(default_factory=dict)
    paralogs: Paralogs | None = None
    size: tuple[int, int] = (0, 0)  # How many genes and links they describe; `Network` sets it.

    def __bool__(self) -> bool:
        return bool(self.genes or self.links or self.paralogs)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Annotations) and self.record() == other.record()

    def select(self, genes: NDArray[Any], links: NDArray[Any]) -> "Annotations":
        """Annotate another network, whose rows are these rows. A row of `NONE` gets nothing."""
        return Annotations(
            {name: _take(values, genes) for name, values in self.genes.items()},
            {name: _take(values, links) for name, values in self.links.items()},
            self.paralogs and self.paralogs.select(genes),
            (len(genes), len(links)),
        )

    def inherit(self, parent: Ids, parent_link: Ids) -> "Annotations":
        """Annotate the network as it has grown since. A copy takes what its original has."""
        if not self or self.size == (len(parent), len(parent_link)):
            return self
        genes, links = (
            nearest_marked_ancestors(parents, np.arange(len(parents)) < annotated)
            for parents, annotated in zip((parent, parent_link), self.size, strict=True)
        )
        return self.select(genes, links)

    def record(self) -> dict[str, Any]:
        """Describe the annotations as plain JSON."""
        record: dict[str, Any] = {"genes": _record(self.genes), "links": _record(self.links)}
        if self.paralogs is not None:
            names, group, gene = self.paralogs
            record["paralogs"] = {"group": [names[place] for place in group], "gene": gene.tolist()}
        return record

    @classmethod
    def from_record(cls, record: dict[str, Any] | None, genes: int, links: int) -> Self:
        """Restore what `record` described. An altered record raises one of Python's own errors."""
        if record is None:
            return cls()
        groups = record.get("paralogs", {"group": [], "gene": []})
        members = zip(groups["group"], groups["gene"], strict=True)
        if not all(isinstance(group, str) and 0 <= gene < genes for group, gene in members):
            raise ValueError("a paralog group has a member that is not a gene")
        return cls(
            _restore("gene", record["genes"], genes),
            _restore("link", record["links"], links),
            Paralogs.from_memberships(groups["group"], groups["gene"]),
        )


def nearest_marked_ancestors(parent: Ids, marked: NDArray[np.bool_]) -> NDArray[np.intp]:
    """Follow each row and its parents to the first that is marked, or to `NONE` if none is."""
    ancestor = np.where(marked, np.arange(len(parent)), parent)
    searching = np.flatnonzero(~marked)
    while len(searching):
        searching = searching[(ancestor[searching] != NONE) & ~marked[ancestor[searching]]]
        ancestor[searching] = ancestor[ancestor[searching]]  # Each round doubles the distance.
    return ancestor


def _take(values: Values, rows: NDArray[Any]) -> Values:
    import pyarrow as pa

    return values.take(pa.array(rows, mask=rows == NONE))


def _record(attributes: Attributes) -> dict[str, Any]:
    return {
        name: {"type": type_of(values), "values": list_values(values)}
        for name, values in attributes.items()
    }


def _restore(kind: str, record: dict[str, Any], rows: int) -> Attributes:
    attributes = {}
    for name, column in record.items():
        values = column["values"]
        if len(values) != rows or name in RESERVED_NAMES[kind]:
            raise ValueError(f"the attribute {name!r} does not fit the network's {kind}s")
        attributes[name] = make_attribute(values, column["type"])
    return attributes
