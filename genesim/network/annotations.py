"""What users add to a network: attributes of genes and links, groups of paralogs, and aliases.

An attribute is an Arrow array with one value for each gene or link, in the order of their ids.
Lost links have theirs too. Most networks have none, so Arrow is imported only where needed.
"""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from genesim.errors import InputError
from genesim.network.schema import GENES, LINKS, NONE, Ids

Values = Any  # An Arrow array; pyarrow has no type annotations.
Attributes = Mapping[str, Values]

# The types that an attribute can have, with Arrow's name for each.
ATTRIBUTE_TYPES = {"text": "large_string", "integer": "int64", "float": "double", "boolean": "bool"}
# Later columns are not among these, since attributes of their names may have been stored.
RESERVED_NAMES = {
    "gene": frozenset({"run", *(column.name for column in GENES.columns_in(2))}),
    "link": frozenset(column.name for column in LINKS.columns_in(2)),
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
        import pandas as pd

        codes, names = pd.factorize(np.array(groups, object))
        return cls.from_codes(names.tolist(), codes, genes)

    @classmethod
    def from_codes(cls, names: list[str], codes: NDArray[Any], genes: ArrayLike) -> Self | None:
        """Collect memberships whose groups are positions among distinct names in any order."""
        order = sorted(range(len(names)), key=names.__getitem__)
        ranks = np.argsort(order)
        return cls._from_rows(tuple(map(names.__getitem__, order)), ranks[codes], genes)

    @classmethod
    def _from_rows(cls, names: tuple[str, ...], group: ArrayLike, gene: ArrayLike) -> Self | None:
        group, gene = distinct_pairs(group, gene)
        is_first = np.diff(group, prepend=NONE) > 0
        used = tuple(map(names.__getitem__, group[is_first].tolist()))
        return cls(used, is_first.cumsum(dtype=np.int32) - 1, gene) if used else None

    def select(self, genes: NDArray[Any]) -> Self | None:
        """Give the groups of a network whose gene i has the memberships of `genes[i]` here."""
        members, rows = matching_rows(genes, self.gene)
        return self._from_rows(self.names, self.group[rows], members)


class Aliases(NamedTuple):
    """Further names of genes: a row for each, sorted by gene and then by name.

    A gene's own name goes before any alias. An alias that several genes have is kept on each of
    them, but stands for none.
    """

    names: tuple[str, ...]
    gene: Ids

    @classmethod
    def from_rows(cls, names: Iterable[str], genes: ArrayLike) -> Self | None:
        """Collect pairs of an alias and a gene's id, in any order and with any repeats."""
        rows = sorted(set(zip(np.asarray(genes).tolist(), names, strict=True)))
        ids = np.array([gene for gene, _ in rows], np.int32)
        return cls(tuple(name for _, name in rows), ids) if rows else None

    def by_gene(self) -> dict[int, list[str]]:
        """List the aliases of each gene that has any."""
        lists: dict[int, list[str]] = {}
        for name, gene in zip(self.names, self.gene.tolist(), strict=True):
            lists.setdefault(gene, []).append(name)
        return lists

    def genes_called(self, name: str) -> list[int]:
        """List the genes that have this alias."""
        return [int(self.gene[row]) for row, alias in enumerate(self.names) if alias == name]

    def select(self, genes: NDArray[Any]) -> Self | None:
        """Give the aliases of a network whose gene i is `genes[i]` here."""
        members, rows = matching_rows(genes, self.gene)
        return self.from_rows(map(self.names.__getitem__, rows), members)


def distinct_pairs(first: ArrayLike, second: ArrayLike) -> tuple[Ids, Ids]:
    """Sort pairs of ids and drop the repeats. For millions, `np.unique` is many times slower."""
    pairs = np.sort(np.asarray(first, np.int64) << 32 | np.asarray(second, np.int64))
    pairs = pairs[np.diff(pairs, prepend=-1) > 0]
    return (pairs >> 32).astype(np.int32), pairs.astype(np.int32)


def matching_rows(left: NDArray[Any], right: NDArray[Any]) -> tuple[NDArray[Any], NDArray[Any]]:
    """Give every pair of positions at which two arrays of ids agree, in the left one's order."""
    order = right.argsort(kind="stable")
    # The place of each id is looked up, which is quicker than a search. NONE comes first.
    ends = np.bincount(right + 2, minlength=int(left.max(initial=0)) + 3).cumsum()
    first, stop = ends[left + 1], ends[left + 2]
    counts = stop - first
    rows = np.arange(counts.sum()) + np.repeat(stop - counts.cumsum(), counts)
    return np.repeat(np.arange(len(left)), counts), order[rows]


@dataclass(frozen=True, eq=False)
class Annotations:
    """The attributes, paralog groups and aliases of one network. It is false if there are none."""

    genes: Attributes = field(default_factory=dict)
    links: Attributes = field(default_factory=dict)
    paralogs: Paralogs | None = None
    size: tuple[int, int] = (0, 0)  # How many genes and links they describe; `Network` sets it.
    aliases: Aliases | None = None

    def __bool__(self) -> bool:
        return bool(self.genes or self.links or self.paralogs or self.aliases)

    @property
    def format(self) -> int:
        """The oldest format version that can hold the annotations."""
        return 3 if self.aliases else 2 if self else 1

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Annotations) and self.record() == other.record()

    def select(self, genes: NDArray[Any], links: NDArray[Any]) -> "Annotations":
        """Annotate another network, whose rows are these rows. A row of `NONE` gets nothing."""
        return Annotations(
            {name: _take(values, genes) for name, values in self.genes.items()},
            {name: _take(values, links) for name, values in self.links.items()},
            self.paralogs and self.paralogs.select(genes),
            (len(genes), len(links)),
            self.aliases and self.aliases.select(genes),
        )

    def inherit(self, parent: Ids, parent_link: Ids) -> "Annotations":
        """Annotate the network as it has grown since. A copy takes all but its original's names."""
        if not self or self.size == (len(parent), len(parent_link)):
            return self
        genes, links = (
            nearest_marked_ancestors(parents, np.arange(len(parents)) < annotated)
            for parents, annotated in zip((parent, parent_link), self.size, strict=True)
        )
        return replace(replace(self, aliases=None).select(genes, links), aliases=self.aliases)

    def record(self) -> dict[str, Any]:
        """Describe the annotations as plain JSON."""
        record: dict[str, Any] = {"genes": _record(self.genes), "links": _record(self.links)}
        if self.paralogs is not None:
            names, group, gene = self.paralogs
            record["paralogs"] = {"group": [names[place] for place in group], "gene": gene.tolist()}
        if self.aliases is not None:
            record["aliases"] = {"alias": [*self.aliases.names], "gene": self.aliases.gene.tolist()}
        return record

    @classmethod
    def from_record(cls, record: dict[str, Any] | None, genes: int, links: int) -> Self:
        """Restore what `record` described. An altered record raises one of Python's own errors."""
        if record is None:
            return cls()
        groups = _restore_rows(record.get("paralogs"), "group", genes)
        aliases = _restore_rows(record.get("aliases"), "alias", genes)
        return cls(
            _restore("gene", record["genes"], genes),
            _restore("link", record["links"], links),
            groups and Paralogs.from_memberships(*groups),
            aliases=aliases and Aliases.from_rows(*aliases),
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


def _restore_rows(
    rows: dict[str, Any] | None, kind: str, genes: int
) -> tuple[list[str], list[int]] | None:
    """Check and give the two columns of a record of groups or aliases."""
    if rows is None:
        return None
    for name, gene in zip(rows[kind], rows["gene"], strict=True):
        if not (isinstance(name, str) and 0 <= gene < genes):
            raise ValueError(f"the {kind} {name!r} belongs to no gene of the network")
    return rows[kind], rows["gene"]


def _restore(kind: str, record: dict[str, Any], rows: int) -> Attributes:
    attributes = {}
    for name, column in record.items():
        values = column["values"]
        if len(values) != rows or name in RESERVED_NAMES[kind]:
            raise ValueError(f"the attribute {name!r} does not fit the network's {kind}s")
        attributes[name] = make_attribute(values, column["type"])
    return attributes
