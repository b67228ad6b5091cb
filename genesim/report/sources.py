"""What the page says about where a network came from, and what is doubtful about it.

A report is mailed to people who never saw the warnings of `import` and `annotate`, so it repeats
them from the provenance.
"""

from typing import Any

from genesim.errors import InputError
from genesim.network import Network
from genesim.network.columns import read_signs
from genesim.network.provenance import Provenance

_INCOMPLETE = "A link that is missing from real data may just not have been measured."


def describe_sources(record: Provenance) -> list[tuple[str, list[str]]]:
    """Give a title and some sentences for the network's file and for each table that was added."""
    links = [
        (
            f"Links from {imported.get('from')}",
            [*imported.get("notes", ()), *imported.get("warnings", ()), _INCOMPLETE],
        )
        for imported in _imports(record)
    ]
    return links + [
        (f"Table of {table.get('table')} from {table.get('from')}", _sentences(table))
        for table in _added_tables(record)
    ]


def paralog_account(record: Provenance) -> list[str]:
    """Repeat what `annotate` said of the latest table of paralogs, its doubts included."""
    tables = [table for table in _added_tables(record) if table.get("table") == "paralogs"]
    if not tables:
        return []
    return [f"The groups are from {tables[-1].get('from')}.", *_sentences(tables[-1])]


def list_doubts(summary: dict[str, Any], record: Provenance, network: Network) -> list[str]:
    """List what a reader should know before looking at the map."""
    doubts = []
    if summary["status"] == "unfinished":
        doubts.append("This run was unfinished when the report was made.")
    for imported in _imports(record):
        doubts += [f"A warning from the import: {text}" for text in imported.get("warnings", ())]
        if imported.get("seen", 1) < 1:
            share = f"{100 * imported['seen']:.3g}%"
            doubts.append(f"The links began as a random {share} of another network's.")
    if any(table.get("from") == "with_signs" for table in _added_tables(record)):
        doubts.append("Signs were drawn at random, and are no measurement.")
    try:
        read_signs(network.columns)
    except InputError as error:
        doubts.append(f"The links are drawn without signs. {error}")
    return doubts


def _records(record: Provenance) -> list[Provenance]:
    """Give the record, after those of the networks from which it started, oldest first."""
    origin = record.get("start", {}).get("origin")
    return [*_records(origin), record] if isinstance(origin, dict) else [record]


def _imports(record: Provenance) -> list[Provenance]:
    return [earlier["imported"] for earlier in _records(record) if earlier.get("imported")]


def _added_tables(record: Provenance) -> list[Provenance]:
    return [table for earlier in _records(record) for table in earlier.get("annotated", ())]


def _sentences(table: Provenance) -> list[str]:
    if table.get("from") == "with_signs":
        return [
            f"Signs were drawn at random, repressing with probability {table['repressing']:g}, "
            "for the links that had none and inherited none."
        ]
    return list(table.get("notes", ()))
