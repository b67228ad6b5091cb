"""The data of a network, as the rest of the package sees it through `Network.columns`."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from genesim.errors import InputError
from genesim.network import schema
from genesim.network.annotations import (
    Annotations,
    make_attribute,
    nearest_marked_ancestors,
    type_of,
)
from genesim.network.history import Log
from genesim.network.names import Names
from genesim.network.provenance import Provenance, format_of, is_grown, provenance_at, with_events
from genesim.network.schema import GENES, LINKS, NONE, GeneArrays, LinkArrays

# Databases mark a link whose effect is unknown, or goes both ways, with 0, "?" or "+-".
_SIGNS = {1: 1, -1: -1, "+": 1, "-": -1, "−": -1, **dict.fromkeys([None, 0, "?", "+-"], 0)}


@dataclass(frozen=True, eq=False)
class Columns:
    """The arrays, names, provenance and annotations of one network. None of it may be changed.

    `history` has every link that was ever made, so a link's id is its position there, and that is
    what is stored. `links` has those that still exist, and is what is counted, measured and drawn.
    Unless a link has been lost, they are the same object.
    """

    genes: GeneArrays
    history: LinkArrays
    names: Names
    record: Provenance  # This is `provenance`, except that its list of events may be a `Log`.
    annotations: Annotations

    def __post_init__(self) -> None:
        _make_read_only(*self.genes, *self.history)
        if self.annotations:
            size = len(self.genes.step), len(self.history.step)
            object.__setattr__(self, "annotations", replace(self.annotations, size=size))
            self._check_attribute_names()

    def _check_attribute_names(self) -> None:
        """Refuse an attribute with the name of a column that only a newer format brings."""
        for column in GENES.columns:
            if column.name in self.annotations.genes and column.since <= self.format:
                raise InputError(
                    f'The genes have an attribute "{column.name}", but a network with events or '
                    "aliases has a column of that name itself. Give the attribute another name as "
                    f'you add it, with rename={{"{column.name}": NEW}} (--rename).'
                )

    def __reduce__(self) -> tuple[object, ...]:
        """Pickle through the constructor, so that the arrays come back read-only."""
        return Columns, (self.genes, self.history, self.names, self.provenance, self.annotations)

    @cached_property
    def provenance(self) -> Provenance:
        """The provenance as plain JSON. `Network.provenance` is a copy of it."""
        if not isinstance(self._events, Log):
            return self.record
        return with_events(self.record, self._events.since(0), by_hand="by_hand" in self.record)

    @cached_property
    def log(self) -> Log:
        """The provenance's entries, in the form that can be added to."""
        return self._events if isinstance(self._events, Log) else Log.from_provenance(self.record)

    @property
    def is_from_engine(self) -> bool:
        """Whether this process has made the network from its record, so that the two must agree."""
        return isinstance(self._events, Log)

    @property
    def _events(self) -> object:
        return self.record.get("events") or self.record.get("by_hand")

    @cached_property
    def last_step(self) -> int:
        """The step of the latest event, which need not have made or removed anything."""
        born = [steps.item(-1) for steps in (self.genes.step, self.history.step) if len(steps)]
        if is_grown(self.record):
            return int(max([self.log.last_step, *born]))
        return int(max([self.history.lost.max(initial=0), *born]))

    @cached_property
    def links(self) -> LinkArrays:
        """The links that exist. Their `parent_link` is an id, and so a position in `history`."""
        if not self.has_lost_links:
            return self.history
        links = schema.select_rows(self.history, self.link_ids)
        _make_read_only(*links)
        return links

    @cached_property
    def link_ids(self) -> NDArray[np.intp]:
        """The id of each of `links`."""
        return np.flatnonzero(self.history.lost == NONE)

    @cached_property
    def has_lost_links(self) -> bool:
        lost = self.history.lost
        if len(lost) and not lost.strides[0]:  # One row stands for all, as in most networks.
            return bool(lost.item(0) != NONE)
        return schema.differs_from(lost, NONE)

    @cached_property
    def format(self) -> int:
        """The oldest format version that can hold the network, and in which it is stored."""
        needed = max(self.annotations.format, format_of(self.record))
        return max(needed, GENES.format_of(self.genes), LINKS.format_of(self.history))

    def at(self, step: int) -> "Columns":
        """Give the data of the network as it was after `step`."""
        genes = schema.count_born_by(self.genes.step, step)
        links = schema.count_born_by(self.history.step, step)
        history = schema.select_rows(self.history, slice(links))
        if self.has_lost_links:
            history = history._replace(lost=np.where(history.lost > step, NONE, history.lost))
        return Columns(
            schema.select_rows(self.genes, slice(genes)),
            history,
            self.names,
            provenance_at(self.provenance, step, genes),
            self.annotations and self.annotations.select(np.arange(genes), np.arange(links)),
        )

    def with_annotations(self, annotations: Annotations, accounts: list[Provenance]) -> "Columns":
        """Give the same data with other annotations, and add their accounts to the provenance."""
        annotated = [*self.record.get("annotated", ()), *accounts]
        return replace(self, annotations=annotations, record=self.record | {"annotated": annotated})

    def has_same_lineage(self, other: "Columns") -> bool:
        """Tell whether two networks have the same genes and links, names and annotations aside."""
        pairs = zip((*self.genes, *self.history), (*other.genes, *other.history), strict=True)
        return all(np.array_equal(ours, theirs) for ours, theirs in pairs)  # type: ignore[arg-type]


def read_signs(columns: Columns) -> NDArray[np.int8]:
    """Give the sign of each link in `history` by its attribute "sign": 1, −1, or 0 if unknown."""
    values = columns.annotations.links.get("sign")
    if values is None:
        return np.zeros(len(columns.history.step), np.int8)
    if type_of(values) == "boolean" or not set(values.unique().tolist()) <= _SIGNS.keys():
        raise InputError(
            'The links have an attribute "sign" with values other than 1 and -1, or "+" and "-". '
            "Convert it to those, or give it another name."
        )
    return np.array([_SIGNS[value] for value in values.tolist()], np.int8)


def add_signs(columns: Columns, repressing: float, seed: int) -> Columns:
    """Give every link without a sign that of the link it was copied from, or else a random one."""
    parent, annotations, given = (
        columns.history.parent_link,
        columns.annotations,
        read_signs(columns),
    )
    # A link's number depends on its id alone, so a larger network keeps the signs of a smaller one.
    drawn = np.where(np.random.default_rng(seed).random(len(parent)) < repressing, -1, 1)
    decides = (parent == NONE) | (given != 0)
    signs = np.where(given != 0, given, drawn)[nearest_marked_ancestors(parent, decides)]
    links = {**annotations.links, "sign": make_attribute(signs.astype(np.int64), "integer")}
    account = {"table": "links", "from": "with_signs", "repressing": repressing, "seed": seed}
    return columns.with_annotations(replace(annotations, links=links), [account])


def _make_read_only(*arrays: NDArray[Any]) -> None:
    for array in arrays:
        # This is `write`, which takes three times as long to pass as a keyword.
        array.setflags(False)  # type: ignore[call-arg]
