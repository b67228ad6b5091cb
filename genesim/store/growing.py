"""Growth and other events inside the database: the kernel decides them, and the store commits.

The kernel runs to the end before the first commit. It is hundreds of times faster than Neo4j, so
that costs little, and a setting that runs away is refused before any of it is stored.
"""

import dataclasses
from collections.abc import Sequence
from functools import partial
from typing import Any

import pandas as pd

from genesim.errors import InputError
from genesim.growth import events
from genesim.growth.budget import Budget
from genesim.growth.engine import check_size
from genesim.growth.simulation import finish, take_over
from genesim.model import Model
from genesim.model.presets import Preset
from genesim.network import Network, invariants
from genesim.network.frames import link_frame
from genesim.network.provenance import is_grown
from genesim.network.schema import GENES
from genesim.runtime import checks
from genesim.store import failures, loading, migration, saving
from genesim.store.changes import Cut
from genesim.store.connection import Connection
from genesim.store.header import FORMAT, Header, advise_resuming, commit


@dataclasses.dataclass(frozen=True)
class Event:
    """What one call of `Run.step`, `Run.duplicate` or `Run.innovate` added to a run.

    Attributes
    ----------
    step : int
        The event's place in the run's history. ``run.load(step)`` gives the network just after it.
    gene : int or None
        The id of the new gene. It is None if the event only added a link.
    parent : int or None
        The id of the gene that was copied, if one was.
    links : pandas.DataFrame
        The new links, with the columns of `Network.links`.
    lost : tuple of int
        The ids of the links that the parent lost, in a model with loss.

    Examples
    --------
    >>> run = db.grow("small", gs.Model(1, 1), genes=3, start="star:3", seed=1)
    >>> event = run.duplicate(2)
    >>> event
    Event(step=1, gene=3, parent=2)
    >>> event.links["source"].tolist()
    [0]
    """

    step: int
    gene: int | None
    parent: int | None
    links: pd.DataFrame = dataclasses.field(repr=False, compare=False)
    lost: tuple[int, ...] = dataclasses.field(default=(), repr=False)

    def __post_init__(self) -> None:
        # A DataFrame takes longer to make than the event, so `links` may be a function that does.
        if callable(self.links):
            vars(self)["_make_links"] = vars(self).pop("links")

    def __getattr__(self, name: str) -> Any:
        if name != "links":
            raise AttributeError(f"'Event' object has no attribute {name!r}")
        return vars(self).setdefault(name, vars(self)["_make_links"]())

    def __reduce__(self) -> tuple[Any, ...]:
        return Event, (self.step, self.gene, self.parent, self.links, self.lost)


def check_batch(batch: object) -> int | None:
    return None if batch is None else checks.whole_number("batch", batch)


def load_unbroken(
    connection: Connection, header: Header, step: int, progress: bool | None
) -> Network:
    """Load a network whose history is to go on, and refuse it if its lineage is broken."""
    network = loading.load(connection, header, step, progress)
    if found := invariants.find_problems(network.columns.genes, network.columns.history):
        raise loading.describe_damage(header, found)
    return network


class Grower:
    """A stored run together with the kernel's state for it. Do not use it after an error."""

    def __init__(
        self,
        connection: Connection,
        header: Header,
        progress: bool | None,
        model: Model | Preset | None = None,
        seed: int | None = None,
    ) -> None:
        """Load the run. An imported one needs a `model`, with which its history begins."""
        self._was_imported = not is_grown(header.record)
        if model is None and self._was_imported:
            raise InputError(
                f'Run "{header.name}" was imported, so it has no model to grow by. Give it one '
                "with `genesim evolve NAME … --c-in 0.2 --c-out 0.5` (run.evolve(…, model=)), or "
                "make it the start of a new run: genesim grow NEW --start run:NAME … (start=run)."
            )
        self.header, self._connection = header, connection
        network = load_unbroken(connection, header, header.step, progress)
        self._recorded = network.columns.log.count  # The run's provenance has so many events.
        if header.target_step is None:
            self._engine = take_over(network, model, seed)
        else:
            goal = loading.read_plan(connection, header) | {"genes": header.target}
            self._engine = finish(network, goal, Budget(header.max_links, header.max_attempts))

    def grow(
        self, genes: int | None, batch: int | None, budget: Budget, progress: bool | None
    ) -> None:
        """Finish what was begun, and go on to `genes` genes if that is given."""
        old = self.header
        if genes is None:
            genes = old.target
            budget = Budget(
                budget.max_links or old.max_links, budget.max_attempts or old.max_attempts
            )
        target = check_size(genes, self._engine.network())
        asked = dataclasses.replace(old, target=target, batch=batch or old.batch, **vars(budget))
        self._engine.grow(target, budget, None if progress else progress)
        if asked != old:
            self.header = commit(self._connection, old, asked)
        with failures.advising(advise_resuming(old.name)):
            self._write({}, asked.batch, progress)

    def evolve(
        self,
        happenings: Sequence[events.Event],
        model: Model | Preset | None,
        seed: int | None,
        batch: int | None,
        budget: Budget,
        progress: bool | None,
    ) -> None:
        """Apply all the events in memory, which checks them, and then store what they did."""
        old = self.header
        self._engine.change(model, seed)
        self._engine.evolve(happenings, budget, None if progress else progress)
        settings = {"batch": batch or old.batch, **vars(budget)}
        advice = (
            f'If {old.command("show")} gives the status "unfinished", {old.command("resume")} '
            f"completes the events. If it still gives the step {old.step}, repeat them."
        )
        with failures.advising(advice):
            self._write(settings, batch or old.batch, progress)

    def take_step(self, event: events.Event | None) -> Event:
        """Commit one event by hand, or else the model's next gene. The run keeps its format."""
        old = self.header
        self._engine.evolve([event or events.Grow(old.genes + 1)], Budget(), keep_format=True)
        network = self._write({}, batch=1, progress=False)
        links: Any = partial(link_frame, network.columns, slice(old.links, None))
        if network.gene_count == old.genes:
            return Event(network.last_step, None, None, links)
        parent, history = int(network.columns.genes.parent[-1]), network.columns.history
        originals = history.parent_link[old.links :].tolist()
        lost = [link for link in originals if link >= 0 and history.lost[link] == network.last_step]
        return Event(network.last_step, old.genes, parent, links, tuple(lost))

    def _write(self, settings: dict[str, Any], batch: int | None, progress: bool | None) -> Network:
        """Store whatever the engine has done beyond the stored run."""
        old, network = self.header, self._engine.network()
        columns, last = network.columns, network.last_step
        has_new_events = columns.log.count > self._recorded
        settings = settings | {"target": max(old.target, network.gene_count)}
        # The provenance may hold a large start, so it is sent only if it has to change.
        if self._was_imported or (has_new_events and not old.event_count):
            settings |= {"provenance": saving.dump_provenance(columns), "grown": True}
        if "events" in columns.record and not old.event_count:
            self._prepare_for_events()
        format = saving.choose_format(old, columns)
        done: dict[str, Any] = {"format": format, "attempts": network.attempts}

        def describe(cut: Cut) -> dict[str, Any]:
            if cut.step == last:
                return settings | done | {"target_step": None}
            planned = {"format": max(old.format, format)}
            if has_new_events:  # An older genesim would resume by growth alone, so it must refuse.
                planned = {"format": FORMAT, "target_step": last}
            return settings | planned | {"attempts": self._engine.attempts_at(cut.step)}

        self.header = saving.write_history(
            self._connection, old, network, describe, progress, batch
        )
        if self.header is old and "provenance" in settings:  # It has only been given a model.
            self.header = commit(
                self._connection, old, dataclasses.replace(old, **settings, **done)
            )
        self._recorded, self._was_imported = columns.log.count, False
        return network

    def _prepare_for_events(self) -> None:
        """Make the index of events, and see that no property of a user's is taken for a column."""
        migration.prepare_schema(self._connection, FORMAT)
        names = [column.name for column in GENES.columns if column.since > 2]
        bare = dataclasses.replace(self.header, groups=0, alias_count=0)
        found, _ = loading.read_properties(self._connection, bare, "gene", names, bare.genes)
        for name, values in found.items():
            if any(value is not None for value in values):
                raise InputError(
                    f'The genes of run "{bare.name}" have a property "{name}" that was set in '
                    "Cypher, but a run with events has a column of that name itself. Rename yours."
                )
