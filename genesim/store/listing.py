"""The table of all runs and ensembles in a database, with a row even for one that is damaged."""

from contextlib import suppress
from typing import Any

import pandas as pd

from genesim.errors import DamagedRunError, GenesimError, NotFoundError
from genesim.model import MODEL_PARAMETERS
from genesim.network.frames import TEXT
from genesim.network.provenance import describe_provenance, growth_record, is_grown
from genesim.store import header as headers
from genesim.store import members, migration, reading
from genesim.store.connection import Connection
from genesim.store.header import REPLACEMENT, SHOWN_REPLACEMENT

_NUMBERS = {
    name: parameter for name, parameter in MODEL_PARAMETERS.items() if not parameter.is_switch
}
# The columns of `Database.runs`. Numbers take the nullable type only where a value is missing.
_LISTED: dict[str, Any] = {
    "name": TEXT,
    "status": TEXT,
    "genes": "int64",
    "links": "int64",
    **{name: "float64" for name, parameter in _NUMBERS.items() if not parameter.group},
    "innovation": TEXT,
    "start": TEXT,
    "seed": "int64",
    "created": TEXT,
}
_LISTED_IF_USED: dict[str, Any] = {
    "members": "int64",
    **{name: "float64" for name in _NUMBERS if name not in _LISTED},
    "forked_from": TEXT,
}
_NULLABLE: dict[Any, Any] = {"int64": "Int64", "float64": "Float64", TEXT: TEXT}


def list_stored(connection: Connection, each_member: bool) -> pd.DataFrame:
    """Give the table that `Database.runs` describes."""
    nodes = [row["run"] for row in connection.rows("read-runs", members=each_member)]
    if any("grown" not in node for node in nodes):
        migration.upgrade_old_runs(connection)
    rows = [_list_run(node) for node in nodes]
    ensembles = [] if each_member else connection.rows("read-ensembles")
    rows += [_list_ensemble(**row.data()) for row in ensembles]
    _mark_damaged(connection, rows)
    rows.sort(key=_place_in_listing)
    columns = {}
    used = {
        name: kind
        for name, kind in _LISTED_IF_USED.items()
        if any(row.get(name) is not None for row in rows)
    }
    for name, kind in (_LISTED | used).items():
        values: list[Any] = [row.get(name) for row in rows]
        columns[name] = pd.Series(values, dtype=_NULLABLE[kind] if None in values else kind)
    return pd.DataFrame(columns)


def _mark_damaged(connection: Connection, rows: list[dict[str, Any]]) -> None:
    """Change the status of the runs that have wrong counts, and of their ensembles."""
    whole = [row for row in rows if row["status"] in ("complete", "unfinished")]
    owners = [(row["header"], row) for row in whole if "header" in row]
    if len(owners) < len(whole) and not reading.totals_agree(connection):
        for row in (row for row in whole if "members" in row):
            with suppress(NotFoundError):
                found = members.read_contents(connection, row["name"]).members
                owners += [(run, row) for run in found.values()]
    damaged = reading.find_wrong_counts(connection, [run for run, _ in owners])
    for run, row in owners:
        if run.name in damaged:
            row["status"] = "damaged"


def _list_run(node: dict[str, Any]) -> dict[str, Any]:
    try:
        header = headers.parse(node)
        record = header.record
    except GenesimError as error:
        return _list_unreadable(node, error)
    row = vars(header) | {"name": header.label, "status": header.status, "links": header.link_count}
    return row | _list_settings(record) | {"created": f"{header.created[:19]}Z", "header": header}


def _list_ensemble(ensemble: dict[str, Any], **totals: int) -> dict[str, Any]:
    try:
        header = members.parse(ensemble)
        plan = header.record
    except GenesimError as error:
        return _list_unreadable(ensemble, error)
    first, *others = (
        _list_settings(growth_record(model, plan["start"], plan["seed"], plan["genes"]))
        for model in plan["models"]
    )
    shared = {
        key: value
        for key, value in first.items()
        if all(value == other.get(key) for other in others)
    }
    row = {"name": header.label, "status": header.describe_status(totals["members"])}
    return row | totals | shared | {"created": f"{header.created[:19]}Z"}


def _list_unreadable(node: dict[str, Any], error: GenesimError) -> dict[str, Any]:
    """Give a row all the same, so that one run which cannot be read does not hide the others."""
    status = "damaged" if isinstance(error, DamagedRunError) else "newer format"
    return {"name": str(node.get("name")).replace(REPLACEMENT, SHOWN_REPLACEMENT), "status": status}


def _list_settings(record: dict[str, Any]) -> dict[str, Any]:
    if not is_grown(record):
        return {}
    words = {"innovation": describe_provenance(record)["innovation"]}
    return {**record["model"], **words, "start": record["start"]["kind"], "seed": record["seed"]}


def _place_in_listing(row: dict[str, Any]) -> tuple[str, int]:
    """Sort by name, and members by their rows.

    A replacement comes just before its run, so that deleting each listed name in turn works.
    """
    name: str = row["name"]
    if row["status"] == "replacement":
        return name.removesuffix(SHOWN_REPLACEMENT), -2
    number = name.rpartition("/")[2]
    if row.get("ensemble") and number.isdecimal():
        return name.removesuffix(number), int(number)
    return name, -1
