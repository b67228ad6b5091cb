"""Storing a network's history in transactions of whole events, each with a new header."""

import dataclasses
import json
from collections.abc import Callable
from functools import partial
from typing import Any

from genesim.errors import ServerError
from genesim.network import Network
from genesim.network.annotations import Annotations, type_of
from genesim.network.columns import Columns
from genesim.runtime.progress import progress_bar
from genesim.store import batches, changes, failures, journal, migration
from genesim.store.changes import Change, Cut, cut_after
from genesim.store.checksums import read_checksums, sum_additions
from genesim.store.connection import Connection
from genesim.store.header import REPLACEMENT, Header, Phase, commit, make_timestamp

# Such a function gives the further properties of the run's node, once the run reaches a cut.
Describe = Callable[[Cut], dict[str, Any]]


def make_header(name: str, network: Network, **settings: Any) -> Header:
    """Describe a run that is to hold `network`, and holds nothing yet."""
    columns = network.columns
    settings.setdefault("created", make_timestamp())
    settings |= describe_annotations(columns.annotations)
    header = Header(name, dump_provenance(columns), target=network.gene_count, **settings)
    return dataclasses.replace(header, format=choose_format(header, columns))


def choose_format(header: Header, columns: Columns) -> int:
    """Give the oldest format that can hold a run with this network."""
    return columns.format if header.forked_from is None else max(columns.format, 3)


def dump_provenance(columns: Columns) -> str:
    """Give the provenance as a run's node holds it, without the events that have nodes."""
    record = columns.record
    return json.dumps(record | {"events": []} if "events" in record else columns.provenance)


def describe_annotations(annotations: Annotations) -> dict[str, Any]:
    """Give the properties by which a run's node declares its attributes, groups and aliases."""
    types = {
        kind: {name: type_of(values) for name, values in attributes.items()}
        for kind, attributes in (("gene", annotations.genes), ("link", annotations.links))
    }
    return {
        "attributes": json.dumps(types) if any(types.values()) else None,
        "groups": len(annotations.paralogs.names) if annotations.paralogs else 0,
        "alias_count": len(set(annotations.aliases.names)) if annotations.aliases else 0,
    }


def describe_saved(network: Network, cut: Cut) -> dict[str, Any]:
    """Mark a run as ready at the last cut, so that a part never passes for the whole network."""
    is_whole = cut == cut_after(network, network.last_step)
    return {"phase": Phase.READY.value, "attempts": network.attempts} if is_whole else {}


def advance_header(header: Header, change: Change, end: Cut, properties: dict[str, Any]) -> Header:
    """Describe the run as it will be after a change that takes its history to `end`."""
    new = dataclasses.replace(header, **end._asdict(), **properties)
    counted = sum_additions(change, new.format, header)
    counted["lost_links"] = header.lost_links + changes.count_rows(change.losses)
    counted["event_count"] = header.event_count + changes.count_rows(change.events)
    sums = read_checksums(header)
    if (sums.gene_count, sums.link_count) == (header.genes, header.links):
        counted["checksums"] = [*sums.extend(change)]
    return dataclasses.replace(new, **counted)


def write_history(
    connection: Connection,
    header: Header,
    network: Network,
    describe: Describe,
    progress: bool | None,
    batch: int | None = None,
) -> Header:
    """Store the part of `network` that `header` does not count yet.

    The first commit takes all new events of the provenance, so `resume` knows what is to come.
    """
    begin = Cut(header.step, header.genes, header.links)
    whole, rows = cut_after(network, network.last_step), batches.MOST_ROWS
    columns, known = network.columns, header.event_count
    entries = columns.log.since(known) if "events" in columns.record else []
    label = f"Writing {header.name.removesuffix(REPLACEMENT)}"
    total = whole.rows - begin.rows
    with progress_bar(label, total, progress if total else False) as advance:
        while begin != whole or entries:
            end = _find_next_cut(network, begin, batch, rows)
            change = changes.list_change(network, begin, end)
            if entries:
                change = dataclasses.replace(change, events=changes.tabulate_events(entries, known))
            new = advance_header(header, change, end, describe(end))
            is_users_batch = batch is not None and end.step > 0 and len(entries) <= rows
            # One step cannot be cut, and the cuts take no account of annotations or events.
            if end.step == begin.step + 1 or (change.rows > 3 * rows and not is_users_batch):
                header = journal.commit_change(connection, header, new, change)
            else:
                try:
                    work = partial(changes.write, {header.name: change})
                    header = commit(connection, header, new, work)
                except ServerError as error:
                    if is_users_batch and failures.lacks_memory(error):
                        raise ServerError(f"{error} Or use a smaller --batch (batch=).") from error
                    rows = batches.reduce_rows(min(rows, change.rows), error)
                    continue
            if begin.genes == 0:
                migration.refresh_statistics(connection)
            advance(end.rows - begin.rows)
            begin, entries = end, []
    return header


def _find_next_cut(network: Network, at: Cut, batch: int | None, rows: int) -> Cut:
    """Find where the next transaction ends. The start network is the only step that is split."""
    start = cut_after(network, 0)
    if at.rows < start.rows:
        genes = min(at.genes + rows, start.genes)
        return Cut(0, genes, min(at.rows + rows - genes, start.links))
    events = batch or _count_events_that_fit(network, at, rows)
    return cut_after(network, min(at.step + events, network.last_step))


def _count_events_that_fit(network: Network, at: Cut, rows: int) -> int:
    first_link_left_out = network.columns.history.step[at.links + rows :][:1]
    events = int(first_link_left_out[0]) - 1 - at.step if len(first_link_left_out) else rows
    return max(1, min(events, rows))
