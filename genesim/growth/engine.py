"""The one loop that applies events to a network, and keeps the record from which they replay."""

from __future__ import annotations

from collections.abc import Sequence

from genesim.errors import InputError
from genesim.growth import workspace
from genesim.growth.budget import Budget
from genesim.growth.events import Event, make_event
from genesim.growth.kernel.stream import start_draws
from genesim.growth.workspace import Workspace
from genesim.model import Model, check_model, model_from_record, model_record, starts
from genesim.model.presets import Preset, model_of
from genesim.model.rules import is_built_in
from genesim.network import Network, provenance
from genesim.network.provenance import BY_HAND, CHANGE, MOST_BY_HAND, Entry, Provenance, make_entry
from genesim.runtime import checks
from genesim.runtime.fingerprints import fingerprint


def start_network(
    model: Model, start: starts.Start, seed: int | None, tfs: starts.Founders | None
) -> Network:
    """Make step 0 of a growth, with the provenance that says how it is to go on."""
    settings = describe_model(check_model(model))
    record, seed = starts.with_tfs(starts.start_record(start), tfs), checks.seed_or_random(seed)
    growth = provenance.growth_record(settings["model"], record, seed, record["genes"])
    return start_from_record(growth | settings)


def start_from_record(record: Provenance) -> Network:
    """Make step 0 of the growth that `record` describes."""
    return starts.build_start(record, lambda count: start_draws(record["seed"], count).tolist())


def check_size(genes: object, network: Network) -> int:
    """Return `genes` if that is a size that `network` can grow to, and refuse it otherwise."""
    return workspace.check_size(genes, network.gene_count, network.last_step > 0)


def describe_model(model: Model) -> Provenance:
    """Give the record of a model, and the fingerprint of its rule if a user wrote that."""
    rule = model.innovation
    if rule is None or is_built_in(type(rule)):
        return {"model": model_record(model)}
    return {"model": model_record(model), "rule_code": fingerprint(type(rule))}


class Engine:
    """Continues the history of a grown network.

    Do not use an engine again after it has raised an error. The networks that it gave stay valid.
    """

    def __init__(self, model: Model, network: Network, genes: int = 0) -> None:
        """Take over `network`, whose attempts must be known, with room for `genes` genes."""
        columns = network.columns
        provenance.check_stream(columns.record)
        self.annotations = columns.annotations
        self._record, self._log = dict(columns.record), columns.log
        self._key = "events" if "events" in self._record else "by_hand"
        self._names = columns.names.with_founders(self._record["start"]["genes"])
        self._workspace = Workspace(network, self._names, model, genes)
        self._attempts_after: list[tuple[int, int]] = []

    def network(self) -> Network:
        """Give the network as it is now. It shares the engine's arrays, which only gain rows."""
        genes, links = self._workspace.arrays()
        self.annotations = self.annotations.inherit(genes.parent, links.parent_link)
        record = self._record | {"genes": len(genes.step), self._key: self._log}
        attempts = self._workspace.attempts
        return Network(genes, links, self._names, record, attempts, self.annotations)

    def attempts_at(self, step: int) -> int:
        """Count the attempts up to a step that this engine has taken."""
        kept = self._workspace.attempts_by(step)
        return max([kept, *(attempts for last, attempts in self._attempts_after if last <= step)])

    def grow(self, genes: int, budget: Budget, progress: bool | None = False) -> None:
        """Let the model add genes until there are at least `genes`."""
        self._workspace.set_limits(budget, progress)
        if genes > self._workspace.gene_count:
            self._workspace.grow(genes)

    def change(self, model: Model | Preset | None, seed: int | None) -> None:
        """Go on with another model or seed. None, or the one in use, changes nothing."""
        settings = self._log.settings
        change: Provenance = {}
        if model is not None:
            described = describe_model(model := model_of(model))
            self._workspace.set_model(model)
            change |= {} if described.items() <= settings.items() else described
        if seed is not None and (seed := checks.seed_or_random(seed)) != settings["seed"]:
            self._workspace.set_seed(seed)
            change["seed"] = seed
        if change:
            self._add(make_entry(CHANGE, self._workspace.step, 0, 0, change))

    def evolve(
        self,
        events: Sequence[Event],
        budget: Budget,
        progress: bool | None = False,
        *,
        keep_format: bool = False,
    ) -> None:
        """Apply and record events. With `keep_format`, their number alone needs no newer format."""
        self._workspace.set_limits(budget, progress)
        for number, event in enumerate(events, 1):
            try:
                if entry := self._apply(event):
                    self._add(entry, keep_format)
            except InputError as error:
                if len(events) > 1:
                    error.args = (f"Event {number:,} of {len(events):,}, {event}: {error}",)
                raise

    def replay(self, record: Provenance, budget: Budget) -> None:
        """Repeat the history that a record describes, from its start."""
        network = self._workspace
        network.set_limits(budget, progress=False)
        for entry in provenance.recorded_events(record):
            if entry["first_step"] <= network.step:
                raise ValueError(f"the event at step {entry['first_step']} is out of order")
            network.grow(network.gene_count + entry["first_step"] - 1 - network.step)
            if entry["event"] == CHANGE:
                if "model" in entry:
                    network.set_model(model_from_record(entry["model"]))
                if "seed" in entry:
                    network.set_seed(checks.whole_number("seed", entry["seed"], least=0))
            else:
                network.final_step = entry["last_step"] if entry.get("cut_short") else None
                self._apply(make_event(entry["event"], provenance.settings_of(entry)))
            if network.step != entry["last_step"]:
                raise ValueError(f"the event at step {entry['first_step']} ends at another step")
            self._add(dict(entry), keep_format="by_hand" in record)
        network.final_step = None
        network.grow(record["genes"])

    def _apply(self, event: Event) -> Entry | None:
        """Apply one event, and give its entry if it has one."""
        network = self._workspace
        step, genes, attempts = network.step, network.gene_count, network.attempts
        if (recorded := event._apply(network)) is None:  # noqa: SLF001
            return None
        steps, copies = network.step - step, network.gene_count - genes
        if network.attempts > max(attempts, network.attempts_for(network.gene_count)):
            # A genome duplication can end with copies that are dropped.
            self._attempts_after.append((max(network.step, step + 1), network.attempts))
        return make_entry(event.name, step, steps, copies, vars(recorded))

    def _add(self, entry: Entry, keep_format: bool = False) -> None:
        self._log = self._log.add(entry)
        if entry["event"] not in BY_HAND or (self._log.count > MOST_BY_HAND and not keep_format):
            self._record.pop("by_hand", None)
            self._key = "events"
