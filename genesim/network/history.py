"""The events of a network's history: their log, their table, and where two histories part."""

from __future__ import annotations

from itertools import zip_longest
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from genesim.network.provenance import (
    CHANGE,
    Entry,
    Provenance,
    change_settings,
    flatten_model,
    is_grown,
    model_records,
    recorded_events,
    settings_of,
)

if TYPE_CHECKING:
    from genesim.network.columns import Columns

GENOME_DUPLICATION = "duplicate-genome"


class _Node(NamedTuple):
    entry: Entry
    earlier: Any  # The node before, or None.


class Log:
    """The entries of a provenance as a linked list, with what follows from them.

    A log never changes, and the networks that evolve from one network share its entries. So an
    event costs the same however many came before it, and whether or not its result is kept.
    """

    __slots__ = ("_last", "count", "genome_duplications", "settings")

    def __init__(
        self, settings: Provenance, last: _Node | None = None, count: int = 0, duplications: int = 0
    ) -> None:
        self.settings = settings  # The model and the seed by which the network would go on.
        self.count = count
        self.genome_duplications = duplications
        self._last = last

    @classmethod
    def from_provenance(cls, provenance: Provenance) -> Log:
        log = cls(change_settings({}, provenance))
        for entry in recorded_events(provenance):
            log = log.add(entry)
        return log

    @property
    def last_step(self) -> int:
        return int(self._last.entry["last_step"]) if self._last else 0

    def add(self, entry: Entry) -> Log:
        """Give the log that has one more entry."""
        kind = entry["event"]
        return Log(
            change_settings(self.settings, entry) if kind == CHANGE else self.settings,
            _Node(entry, self._last),
            self.count + 1,
            self.genome_duplications + (kind == GENOME_DUPLICATION),
        )

    def since(self, count: int) -> list[Entry]:
        """List the entries that follow the first so many, oldest first."""
        entries, node = [], self._last
        for _ in range(self.count - count):
            assert node is not None
            entries.append(node.entry)
            node = node.earlier
        return entries[::-1]


def list_events(provenance: Provenance) -> list[dict[str, Any]]:
    """Give a row for each event, and for each stretch of growth between two entries."""
    if not is_grown(provenance):
        return []
    first, *later = model_records(provenance)
    model_changes = any(model != first for model in later)
    rows: list[dict[str, Any]] = []
    settings, step, genes = change_settings({}, provenance), 0, provenance["start"]["genes"]

    def add(event: str, first_step: int, last_step: int, own: Entry) -> None:
        row = {"event": event, "first_step": first_step, "last_step": last_step, **own}
        row["seed"] = settings["seed"]
        rows.append(row | flatten_model(settings["model"], row) if model_changes else row)

    for entry in [*recorded_events(provenance), None]:
        grown = entry["first_step"] - 1 - step if entry else provenance["genes"] - genes
        if grown > 0:
            genes += grown
            add("grow", step + 1, step + grown, {"genes": genes})
        if entry is None:
            break
        if entry["event"] == CHANGE:
            settings = change_settings(settings, entry)
        else:
            add(entry["event"], entry["first_step"], entry["last_step"], settings_of(entry))
        step, genes = entry["last_step"], genes + entry["new_genes"]
    return rows


def find_split(first: Columns, second: Columns) -> int | None:
    """Give the last step of the history that two networks share, or None if they share none."""
    step = find_recorded_split(first.provenance, second.provenance)
    if step is None:
        return None
    step = min(step, first.last_step, second.last_step)
    return step if _are_alike(first.at(step), second.at(step)) else None


def find_recorded_split(first: Provenance, second: Provenance) -> int | None:
    """Give the last step that two records share, if their starts turn out to be the same.

    The records decide, because two branches may by chance take the same step after they part.
    """
    grown = [record for record in (first, second) if is_grown(record)]
    if len(grown) == 2 and all(first[key] == second[key] for key in ("model", "seed")):
        step = min(map(_count_steps, grown))
        for ours, theirs in zip_longest(recorded_events(first), recorded_events(second)):
            if ours != theirs:
                return min(step, _last_shared_step(ours, theirs))
        return step
    # The genes of an imported start are real ones, whereas two stars are merely alike.
    return 0 if grown and all(record["start"]["kind"] == "network" for record in grown) else None


def _count_steps(provenance: Provenance) -> int:
    entries = recorded_events(provenance)
    grown = provenance["genes"] - provenance["start"]["genes"]
    spans = (entry["last_step"] + 1 - entry["first_step"] - entry["new_genes"] for entry in entries)
    return int(grown + sum(spans))


def _last_shared_step(first: Entry | None, second: Entry | None) -> int:
    """Give the step after which two histories part, from the first entries that differ."""
    if first and second:
        same_kind = all(first[key] == second[key] for key in ("event", "first_step"))
        if same_kind and settings_of(first) == settings_of(second):  # One of them was cut short.
            return int(min(first["last_step"], second["last_step"]))
    return int(min(entry["first_step"] for entry in (first, second) if entry)) - 1


def _are_alike(first: Columns, second: Columns) -> bool:
    founders = int(np.count_nonzero(first.genes.step == 0))
    same_names = first.names.between(0, founders) == second.names.between(0, founders)
    return same_names and first.has_same_lineage(second)
