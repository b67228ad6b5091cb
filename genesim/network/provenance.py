"""The plain JSON that says where a network came from.

A grown network's record has the keys that `growth_record` writes, and `rule_code`, a fingerprint,
if it grew by a user's rule. Any other network has the key `imported`, whose `from` names its
source. Either may have `annotated`, with an account of each table that was added.
"""

from collections.abc import Collection
from typing import Any

from genesim.errors import GenesimError
from genesim.version import STREAM_VERSION, __version__

Provenance = dict[str, Any]

_IN_WORDS = ("innovation", "keep_inert")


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


def has_loss(provenance: Provenance) -> bool:
    """Tell whether a network grew by a model in which parents can lose links."""
    return "loss_in" in provenance.get("model", ())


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
    """Give the record of the same growth, stopped after `step` with that many genes."""
    if not is_grown(provenance):
        return provenance
    by_hand = [event for event in provenance["by_hand"] if event["step"] <= step]
    return provenance | {"genes": genes, "by_hand": by_hand}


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
    """Sum up the record in a few lines for people."""
    if not is_grown(provenance):
        return {"imported from": str(provenance.get("imported", {}).get("from", "unknown"))}
    model, start = provenance["model"], provenance["start"]
    facts = {
        **{name: f"{value:g}" for name, value in model.items() if name not in _IN_WORDS},
        "innovation": _innovation(model["innovation"]),
        "inert copies": "kept" if model["keep_inert"] else "dropped",
        "start": f"{start['kind']}, {start['genes']:,} genes",
        "seed": str(provenance["seed"]),
    }
    if provenance["by_hand"]:
        facts["events by hand"] = str(len(provenance["by_hand"]))
    return facts


def _innovation(rule: Provenance | None) -> str:
    if rule is None:
        return "none"
    return ", ".join([rule["rule"], *(f"{k} = {v:g}" for k, v in rule["parameters"].items())])
