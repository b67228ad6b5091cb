"""Growth inside the database: the kernel decides the events, and the store commits them.

The kernel runs to the end before the first commit. It is hundreds of times faster than Neo4j, so
that costs little, and a setting that runs away is refused before any of it is stored.
"""

import dataclasses
import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

import pandas as pd

from genesim.errors import InputError, ServerError
from genesim.growth.budget import Budget
from genesim.growth.engine import Engine, check_size
from genesim.growth.simulation import regrow
from genesim.model import Model, model_from_record
from genesim.model.rules import is_built_in
from genesim.network import Network, invariants, network_of
from genesim.network.frames import link_frame
from genesim.network.provenance import check_stream, is_grown
from genesim.runtime import checks
from genesim.store import failures, loading, saving
from genesim.store.connection import Connection
from genesim.store.header import Header, commit, format_command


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


@contextmanager
def advise_resuming(name: str, has_start: Callable[[], bool] = lambda: True) -> Iterator[None]:
    """Add the way to go on to an error that interrupts growth. Resuming needs the whole start."""

    def advise() -> str:
        if has_start():
            return f"What was committed is kept: continue with {format_command('resume', name)}."
        return "Growth had not begun: grow the run again, with --replace (replace=True)."

    try:
        yield
    except ServerError as error:
        if failures.exceeds_quota(error):  # Trying again would meet the same limit.
            raise
        raise ServerError(f"{error}\n{advise()}") from error
    except KeyboardInterrupt as interruption:
        interruption.add_note(advise())
        raise


def _confirm_growth(header: Header, model: Model, network: Network) -> Network:
    """Give the stored network, with its attempts, if `model` is what grew it.

    One that was saved as a past state does not know its attempts, and a user's rule may have been
    edited since. Growing the network again settles both.
    """
    rule = model.innovation
    users_rule = None if rule is None or is_built_in(type(rule)) else rule
    if users_rule is None and network.attempts is not None:
        return network
    if (again := regrow(network)) is not None:
        return network_of(network.columns, again.attempts) if network.attempts is None else network
    if users_rule is None:
        raise loading.describe_damage(
            header, ["Its links are not those that its model and seed give."]
        )
    raise InputError(
        f'The rule "{users_rule.name}", as it is defined now, does not grow the network that run '
        f'"{header.name}" holds, so nothing was added. Define it as it was, with all randomness '
        "from attempt.random(), or grow the run again with replace=True."
    )


class Grower:
    """A stored run together with the kernel's state for it. Do not use it after an error."""

    def __init__(self, connection: Connection, header: Header, progress: bool | None) -> None:
        record = header.record
        if not is_grown(record):
            raise InputError(
                f'Run "{header.name}" was imported, so it has no model to grow by. Make it the '
                "start of a new run: genesim grow NEW --start run:NAME … (start=run.load())."
            )
        check_stream(record)
        model = model_from_record(record["model"])
        network = loading.load(connection, header, header.step, progress)
        if found := invariants.find_problems(network.columns.genes, network.columns.history):
            raise loading.describe_damage(header, found)
        self.header = header
        self._connection = connection
        self._engine = Engine(model, _confirm_growth(header, model, network))

    def grow(
        self,
        genes: int | None,
        batch: int | None,
        max_links: int | None,
        max_attempts: int | None,
        progress: bool | None,
    ) -> None:
        old = self.header
        budget = Budget(max_links, max_attempts)
        if genes is None:
            genes = old.target
            budget = Budget(max_links or old.max_links, max_attempts or old.max_attempts)
        settings: dict[str, Any] = {
            "target": check_size(genes, self._engine.network()),
            "batch": check_batch(batch) or old.batch,
            **dataclasses.asdict(budget),
        }
        self._engine.grow(settings["target"], budget, None if progress else progress)
        if (asked := dataclasses.replace(old, **settings)) != old:
            self.header = commit(self._connection, old, asked)
        with advise_resuming(old.name):
            self._write({}, asked.batch, progress)

    def step(self) -> Event:
        self._engine.grow(self.header.genes + 1, Budget())
        return self._commit_event(by_hand=False)

    def duplicate(self, gene: int | str) -> Event:
        self._engine.duplicate(gene, Budget())
        return self._commit_event(by_hand=True)

    def innovate(self, source: int | str, target: int | str) -> Event:
        self._engine.innovate(source, target)
        return self._commit_event(by_hand=True)

    def _commit_event(self, *, by_hand: bool) -> Event:
        old, network = self.header, self._engine.network()
        changes: dict[str, Any] = {"target": max(old.target, network.gene_count)}
        if by_hand:  # Otherwise the provenance, which may hold a large start, need not be sent.
            changes["provenance"] = json.dumps(network.columns.provenance)
        self._write(changes, batch=1, progress=False)
        links: Any = partial(link_frame, network.columns, slice(old.links, None))
        if network.gene_count == old.genes:
            return Event(network.last_step, None, None, links)
        parent, history = int(network.columns.genes.parent[-1]), network.columns.history
        originals = history.parent_link[old.links :].tolist()
        lost = tuple(
            link for link in originals if link >= 0 and history.lost[link] == network.last_step
        )
        return Event(network.last_step, old.genes, parent, links, lost)

    def _write(self, changes: dict[str, Any], batch: int | None, progress: bool | None) -> None:
        self.header = saving.write_history(
            self._connection,
            self.header,
            self._engine.network(),
            lambda cut: changes | {"attempts": self._engine.attempts_for(cut.genes)},
            progress,
            batch,
        )
