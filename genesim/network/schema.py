"""The columns of a network: the one table that describes them, and the arrays that hold them.

Inside genesim a network is numpy arrays, in which a row's position is its id and `NONE` stands for
a missing id. Users see columns that are derived from those arrays. `GENES` and `LINKS` say how, and
the DataFrames, the Arrow tables, the XML keys and the loading of files and runs all follow them.

`GeneArrays` and `LinkArrays` are spelled out because Numba compiles against them, and so are the
Cypher files because people read them. A test holds both to the table.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any, Generic, Literal, NamedTuple, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

Ids = NDArray[np.int32]
Codes = NDArray[np.int8]

NONE = -1

# The kinds of link, by how they arose. The three kinds of inherited link come last.
START, INNOVATED, INPUT, OUTPUT, SELF = range(5)
ORIGIN_OF_KIND = ("start", "innovated", "inherited", "inherited", "inherited")
INHERITED_AS_OF_KIND = (None, None, "input", "output", "self")


class GeneArrays(NamedTuple):
    family: Ids
    parent: Ids
    generation: Ids
    step: Ids
    tf_lineage: Ids
    genome_duplication: Ids  # Which one made this copy, counting from 1, or NONE.


class LinkArrays(NamedTuple):
    source: Ids
    target: Ids
    step: Ids
    parent_link: Ids
    kind: Codes
    root_kind: Codes  # START or INNOVATED
    lost: Ids  # The step at which the link was lost, or NONE while it exists.


Arrays = TypeVar("Arrays", GeneArrays, LinkArrays)


@dataclass(frozen=True)
class Column:
    """A column as users see it in a DataFrame, in a file and in the graph.

    An integer column shows its array. A boolean one is true where its array is not `NONE`. A text
    column has the word that `categories` gives for each code in its array.
    """

    name: str
    type: Literal["integer", "boolean", "text"]
    array: str | None  # The id and the name have no array.
    optional: bool = False  # Whether a value can be missing.
    categories: tuple[str | None, ...] = ()
    default: int = 0  # What the array holds for a founder or start link, and in an older format.
    since: int = 1  # The format version that introduced the column.


@dataclass(frozen=True)
class Table(Generic[Arrays]):
    """The columns of genes or of links, in the order in which users see them."""

    kind: str
    tuple_type: type[Arrays]
    columns: tuple[Column, ...]

    def columns_in(self, format: int) -> tuple[Column, ...]:
        """Give the columns that a file or a run of that format version has."""
        return tuple(column for column in self.columns if column.since <= format)

    def arrays_in(self, format: int) -> tuple[str, ...]:
        """Name the arrays that a file or a run of that format version holds."""
        return tuple(name for name, column in self._stored.items() if column.since <= format)

    def dtype(self, array: str) -> type[np.signedinteger[Any]]:
        """Give the numpy type of an array."""
        return np.int8 if self._stored[array].categories else np.int32

    def build(self, rows: int, given: Mapping[str, ArrayLike]) -> Arrays:
        """Make the tuple of arrays. One that is not given is filled with its default."""
        arrays = []
        for name, dtype, column in self._layout:
            if name in given:
                array = np.asarray(given[name], dtype)
            elif column.since > 1:  # Most networks never use it, so it should take no memory.
                array = constant(column.default, rows, dtype)
            else:
                (array := np.empty(rows, dtype)).fill(column.default)
            arrays.append(array)
        return self.tuple_type._make(arrays)

    def format_of(self, arrays: Arrays) -> int:
        """Give the oldest format version that can hold all that these arrays say."""
        used = (
            column.since
            for name, column in self._stored.items()
            if column.since > 1 and differs_from(getattr(arrays, name), column.default)
        )
        return max(used, default=1)

    @cached_property
    def _layout(self) -> list[tuple[str, Any, Column]]:
        return [(name, self.dtype(name), self._stored[name]) for name in self.tuple_type._fields]

    @cached_property
    def _stored(self) -> dict[str, Column]:
        """For each array, the first column that shows its values."""
        stored: dict[str, Column] = {}
        for column in self.columns:
            if column.array is not None and column.type != "boolean":
                stored.setdefault(column.array, column)
        return stored


GENES = Table(
    "gene",
    GeneArrays,
    (
        Column("id", "integer", None),
        Column("name", "text", None),
        Column("family", "integer", "family"),
        Column("parent", "integer", "parent", optional=True, default=NONE),
        Column("generation", "integer", "generation"),
        Column("step", "integer", "step"),
        Column("is_tf", "boolean", "tf_lineage"),
        Column("tf_lineage", "integer", "tf_lineage", optional=True, default=NONE),
        Column(
            "genome_duplication",
            "integer",
            "genome_duplication",
            optional=True,
            default=NONE,
            since=3,
        ),
    ),
)
LINKS = Table(
    "link",
    LinkArrays,
    (
        Column("id", "integer", None),
        Column("source", "integer", "source"),
        Column("target", "integer", "target"),
        Column("origin", "text", "kind", categories=ORIGIN_OF_KIND, default=START),
        Column("step", "integer", "step"),
        Column("inherited_as", "text", "kind", optional=True, categories=INHERITED_AS_OF_KIND),
        Column("parent_link", "integer", "parent_link", optional=True, default=NONE),
        Column("root_origin", "text", "root_kind", categories=ORIGIN_OF_KIND[:2], default=START),
        Column("lost", "integer", "lost", optional=True, default=NONE, since=2),
    ),
)


def founder_arrays(
    size: int, source: ArrayLike, target: ArrayLike, tfs: ArrayLike | None = None
) -> tuple[GeneArrays, LinkArrays]:
    """Make `size` founders and their distinct links. By default every regulator is a TF."""
    source = np.asarray(source, np.int32)
    links = LINKS.build(len(source), {"source": source, "target": target})
    tfs = source if tfs is None else np.asarray(tfs, np.int32)
    genes = GENES.build(size, {"family": np.arange(size, dtype=np.int32)})
    genes.tf_lineage[tfs] = tfs
    return genes, links


@lru_cache(maxsize=8)
def constant(value: int, rows: int, dtype: Any = np.int32) -> NDArray[Any]:
    """Make a read-only array that has one value in every row, and takes no memory."""
    return np.ndarray(rows, dtype, dtype(value).tobytes(), strides=0)


def differs_from(array: NDArray[Any], value: int) -> bool:
    """Tell whether any row has another value. For an array from `constant`, one row tells."""
    return bool(((array if array.strides[0] else array[:1]) != value).any())


def select_rows(arrays: Arrays, rows: slice | NDArray[Any]) -> Arrays:
    """Take the same rows of every array. A slice copies nothing."""
    return type(arrays)._make([array[rows] for array in arrays])


def count_born_by(steps: Ids, step: int) -> int:
    """Count the genes or links that exist after `step`, given the steps at which they were born."""
    # A bound of another integer type would make numpy convert the whole array.
    return int(steps.searchsorted(np.int32(min(step, 2**31 - 1)), side="right"))
