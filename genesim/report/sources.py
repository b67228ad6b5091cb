"""What the page says about the files that a network came from.

A report is mailed to people who never saw the warnings of `import` and `annotate`, so it repeats
them from the provenance.
"""

from genesim.errors import InputError
from genesim.network import Network
from genesim.network.columns import read_signs
from genesim.network.provenance import Provenance


def _records(record: Provenance) -> list[Provenance]:
    """Give the record, after those of the networks from which it started, oldest first."""
    origin = record.get("start", {}).get("origin")
    return [*_records(origin), record] if isinstance(origin, dict) else [record]


def describe_sources(record: Provenance) -> list[tuple[str, list[str]]]:
    """Give a title and some sentences for the network's file and for each table that was added."""
    accounts = []
    for earlier in _records(record):
        if imported := earlier.get("imported"):
            notes = [*imported.get("notes", ()), *imported.get("warnings", ())]
            accounts.append((f"Links from {imported.get('from')}", [*notes, _INCOMPLETE]))
        accounts += [
            (f"Table of {table.get('table')} from {table.get('from')}", _sentences(table))
            for table in earlier.get("annotated", ())
        ]
    return accounts


_INCOMPLETE = "A link that is missing from real data may just not have been measured."


def _sentences(table: Provenance) -> list[str]:
    if table.get("from") == "with_signs":
        return [
            f"Signs were drawn at random, repressing with probability {table['repressing']:g}, "
            "for the links that had none and inherited none."
        ]
    return list(table.get("notes", ()))


def paralog_account(record: Provenance) -> list[str]:
    """Say how many names of the latest table of paralogs are genes of the network."""
    tables = [table for earlier in _records(record) for table in earlier.get("annotated", ())]
    return [
        f"Of the {table['names']:,} names in the table of paralogs ({table['from']}), "
        f"{table['matched']:,} were found in the network."
        for table in tables
        if table.get("table") == "paralogs" and "matched" in table
    ][-1:]


def list_doubts(record: Provenance, network: Network) -> list[str]:
    """List what a reader should know before looking at the map."""
    doubts = [
        f"A warning from the import: {warning}"
        for imported in (earlier.get("imported", {}) for earlier in _records(record))
        for warning in imported.get("warnings", ())
    ]
    if any(
        table.get("from") == "with_signs"
        for earlier in _records(record)
        for table in earlier.get("annotated", ())
    ):
        doubts.append("Signs were drawn at random, and are no measurement.")
    try:
        read_signs(network.columns)
    except InputError as error:
        doubts.append(f"The links are drawn without signs. {error}")
    return doubts
