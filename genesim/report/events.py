"""The events of a run's history, as the page marks them on its time axes."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from genesim.analysis import style
from genesim.network.provenance import Provenance, is_grown, recorded_events

# What a legend calls each kind of event, and its colour. Any other kind is a step by hand.
_KINDS = {
    "duplicate-genome": ("genome duplication", style.ORANGE),
    "rewire": ("rewiring", style.PURPLE),
    "change": ("new model or seed", style.BLACK),
    "fork": ("fork", style.SKY),
}
_BY_HAND = ("step by hand", style.GREY)


class Event(NamedTuple):
    event: str
    first: int
    last: int  # An event that took no step lies after this one, and before `first`.
    text: str

    @property
    def label(self) -> str:
        return _KINDS.get(self.event, _BY_HAND)[0]

    @property
    def colour(self) -> str:
        return _KINDS.get(self.event, _BY_HAND)[1]


def find_events(record: Provenance, summary: dict[str, Any], names: Sequence[str]) -> list[Event]:
    """List what happened besides growth, up to the summary's step. `names` has the first genes'."""
    entries = recorded_events(record) if is_grown(record) else []
    events = [
        Event(entry["event"], entry["first_step"], entry["last_step"], _describe(entry, names))
        for entry in entries
        if entry["last_step"] <= summary["step"]
    ]
    if "forked from" in summary:
        step = summary["forked at"]
        events.append(Event("fork", step + 1, step, f"Forked from {summary['forked from']}"))
    return sorted(events, key=lambda event: (event.first, event.last, event.event != "fork"))


def _describe(entry: Provenance, names: Sequence[str]) -> str:
    def name(key: str) -> str:
        return names[entry[key]] if entry[key] < len(names) else f"gene {entry[key]}"

    match entry["event"]:
        case "duplicate-genome":
            return f"Genome duplication with {entry['new_genes']:,} copies"
        case "rewire":
            return f"Rewiring of about {100 * entry['share']:.3g}% of links"
        case "duplicate":
            return f"Duplication of {name('gene')}"
        case "innovate":
            return f"Innovation of {name('source')} → {name('target')}"
        case "remove-link":
            return f"Removal of {name('source')} → {name('target')}"
        case "change":
            return f"New {' and '.join(key for key in ('model', 'seed') if key in entry)}"
    return str(entry["event"]).replace("-", " ").capitalize()
