"""The plain JSON that says where a network came from.

A grown network's record has the keys that `growth_record` writes, and `rule_code`, a fingerprint,
if it grew by a user's rule. Any other network has the key `imported`, whose `from` names its
source. Either may have `annotated`, with an account of each table that was added.

`model` and `seed` are those with which the history began. Every event but growth has an entry,
and growth fills the steps between them. An entry has the keys of `make_entry`, and its event's
settings. A change of the model or the seed is an entry too, which takes no step.

The entries are under `events`, which needs format 3. If they are only of the two kinds that the
first release knew, they are under `by_hand`, in that release's shorter form.
"""

from collections import Counter
from collections.abc import Collection
from typing import Any

from genesim.errors import GenesimError
from genesim.version import STREAM_VERSION, __version__

Provenance = dict[str, Any]
Entry = dict[str, Any]

CHANGE = "change"
SETTINGS = ("model", "seed", "rule_code")  # A change gives some of these new values.
BY_HAND = ("duplicate", "innovate")
MOST_BY_HAND = 1000  # The store rewrites `by_hand` for each event, but only appends to `events`.

_BOOKKEEPING = ("event", "first_step", "last_step", "new_genes", "cut_short")
_IN_WORDS = ("innovation", "keep_inert")
# The keys of a model that each older format knows. Any other key needs the newest.
_MODEL_IN_FORMAT_1 = frozenset({"c_in", "c_out", *_IN_WORDS})
_LOSSES = frozenset({"loss_in", "loss_out"})


def growth_record(model: Provenance, start: Provenance, seed: int, genes: int) -> Provenance:
    """Make the provenance of a network that grows from a model, a start and a seed."""
    return {
        "model": model,
        "start": start,
        "seed": seed,
        "genes": genes,
        "by_hand": [],
        "versions": {"genesim": __version__, "stream": STREAM_VERSION},
    }


def is_grown(provenance: Provenance) -> bool:
    return "model" in provenance


def make_entry(event: str, after: int, steps: int, new_genes: int, settings: Entry) -> Entry:
    """Record an event that took so many steps after the step `after`."""
    span = {"first_step": after + 1, "last_step": after + steps, "new_genes": new_genes}
    return {"event": event, **span, **settings}


def settings_of(entry: Entry) -> Entry:
    return {name: value for name, value in entry.items() if name not in _BOOKKEEPING}


def recorded_events(provenance: Provenance) -> list[Entry]:
    """Give the entries of a record of any format, in the form of `make_entry`."""
    if "events" in provenance:
        return list(provenance["events"])
    entries = []
    for short in provenance["by_hand"] if is_grown(provenance) else ():
        settings = {name: value for name, value in short.items() if name not in ("step", "event")}
        copies = int(short["event"] == "duplicate")
        entries.append(make_entry(short["event"], short["step"] - 1, 1, copies, settings))
    return entries


def with_events(provenance: Provenance, entries: list[Entry], *, by_hand: bool) -> Provenance:
    """Give the same record with these entries, in the one form or the other."""
    record = {key: value for key, value in provenance.items() if key not in ("by_hand", "events")}
    if not by_hand:
        return record | {"events": entries}
    short = [
        {"step": entry["first_step"], "event": entry["event"], **settings_of(entry)}
        for entry in entries
    ]
    return record | {"by_hand": short}


def plain_growth(provenance: Provenance) -> Provenance:
    """Give the record of growth to the same size by the first model, without any other event."""
    return with_events(provenance, [], by_hand=True)


def settings_in_turn(provenance: Provenance) -> list[Provenance]:
    """Give the model, the seed and any fingerprint at the beginning, and after each change."""
    if not is_grown(provenance):
        return []
    found = [change_settings({}, provenance)]
    for entry in provenance.get("events", ()):
        if entry["event"] == CHANGE:
            found.append(change_settings(found[-1], entry))
    return found


def change_settings(settings: Provenance, change: Entry) -> Provenance:
    """Apply a change. A fingerprint belongs to its model, and so goes with it."""
    kept = {"seed": settings.get("seed")} if "model" in change else settings
    return kept | {name: change[name] for name in SETTINGS if name in change}


def current_settings(provenance: Provenance) -> Provenance:
    """Give the `model` and the `seed` by which a grown network would go on."""
    return settings_in_turn(provenance)[-1]


def model_records(provenance: Provenance) -> list[Provenance]:
    """List the models that a history has had. An imported network has none."""
    changes = (entry for entry in provenance.get("events", ()) if entry["event"] == CHANGE)
    return [record["model"] for record in (provenance, *changes) if "model" in record]


def has_loss(provenance: Provenance) -> bool:
    """Tell whether a network grew by any model in which parents can lose links."""
    return any(_LOSSES & model.keys() for model in model_records(provenance))


def format_of(provenance: Provenance) -> int:
    """Give the oldest format whose genesim would grow this history again, and further, rightly."""
    newer = provenance.get("model", {}).keys() - _MODEL_IN_FORMAT_1
    return 3 if "events" in provenance or newer - _LOSSES else 2 if newer else 1


def check_stream(provenance: Provenance) -> None:
    """Refuse to continue or repeat a growth whose seed means something else here."""
    versions = provenance["versions"]
    if versions["stream"] != STREAM_VERSION:
        raise GenesimError(
            f"This network grew with random stream {versions['stream']}, but genesim {__version__} "
            f"has stream {STREAM_VERSION}. It can be read and queried; to grow or replay it, "
            f"install genesim {versions['genesim']}."
        )


def provenance_at(provenance: Provenance, step: int, genes: int) -> Provenance:
    """Give the record of the same history, stopped after `step` with that many genes.

    What was asked for after that step is left out, even if it took no step itself.
    """
    if not is_grown(provenance):
        return provenance
    if "events" not in provenance:
        by_hand = [short for short in provenance["by_hand"] if short["step"] <= step]
        return provenance | {"genes": genes, "by_hand": by_hand}
    entries = [entry for entry in provenance["events"] if entry["first_step"] <= step]
    if entries and (left_out := entries[-1]["last_step"] - step) > 0:
        made = entries[-1]["new_genes"] - left_out
        entries[-1] = entries[-1] | {"last_step": step, "new_genes": made, "cut_short": True}
    fits = len(entries) <= MOST_BY_HAND and all(entry["event"] in BY_HAND for entry in entries)
    return with_events(provenance | {"genes": genes}, entries, by_hand=fits)


def flatten_model(model: Provenance, taken: Collection[str] = ()) -> dict[str, Any]:
    """Give a model's record as plain columns, with the rule's name and then its parameters.

    A parameter of the rule is called innovation_NAME if its name is the model's own or `taken`.
    """
    rule = model["innovation"] or {"rule": "none", "parameters": {}}
    flat = {}
    for name, value in model.items():
        flat[name] = rule["rule"] if name == "innovation" else value
        if name == "innovation":
            for own, number in rule["parameters"].items():
                flat[f"innovation_{own}" if own in model or own in taken else own] = number
    return flat


def describe_provenance(provenance: Provenance) -> dict[str, str]:
    """Sum up the record in a few lines for people. A malformed one raises Python's own errors."""
    if not is_grown(provenance):
        return {"imported from": str(provenance.get("imported", {}).get("from", "unknown"))}
    start = provenance["start"]
    facts = _describe_model(provenance["model"])
    facts |= {"start": f"{start['kind']}, {start['genes']:,} genes"}
    facts |= {"seed": str(provenance["seed"])}
    if "events" in provenance:
        return facts | _describe_events(provenance["events"], facts)
    if provenance["by_hand"]:
        facts["events by hand"] = str(len(provenance["by_hand"]))
    return facts


def _describe_model(model: Provenance) -> dict[str, str]:
    rule = model["innovation"] or {"rule": "none", "parameters": {}}
    values = (f"{name} = {value:g}" for name, value in rule["parameters"].items())
    return {
        **{name: f"{value:g}" for name, value in model.items() if name not in _IN_WORDS},
        "innovation": ", ".join([rule["rule"], *values]),
        "inert copies": "kept" if model["keep_inert"] else "dropped",
    }


def _describe_events(entries: list[Entry], first: dict[str, str]) -> dict[str, str]:
    """Count the events by kind, and give the latest model and seed if they have changed."""
    counts = Counter[str]()
    latest: dict[str, Entry] = {}
    for entry in entries:
        if not all(type(entry[key]) is int for key in ("first_step", "last_step", "new_genes")):
            raise TypeError("an event's steps are not whole numbers")
        counts[entry["event"]] += 1
        if entry["event"] == CHANGE:
            latest |= dict.fromkeys(entry.keys() & {"model", "seed"}, entry)
    del counts[CHANGE]
    facts = {"events": ", ".join(f"{count:,} {kind}" for kind, count in counts.items())}
    if change := latest.get("model"):
        model = _describe_model(change["model"])
        changed = (f"{name}: {model.get(name, 'off')}" for name in {**first, **model})
        same = {f"{name}: {text}" for name, text in first.items()} | {"start: off", "seed: off"}
        text = "; ".join(fact for fact in changed if fact not in same) or "as at first"
        facts[f"model from step {change['first_step']:,}"] = text
    if change := latest.get("seed"):
        facts[f"seed from step {change['first_step']:,}"] = str(change["seed"])
    return {name: text for name, text in facts.items() if text}
