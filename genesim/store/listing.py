"""The table of all runs."""

from typing import Any

import pandas as pd

from genesim.errors import DamagedRunError, GenesimError
from genesim.network.provenance import describe_provenance, is_grown
from genesim.store import tables
from genesim.store.header import parsed

_COLUMNS = [
    "name",
    "status",
    "genes",
    "links",
    "c_in",
    "c_out",
    "innovation",
    "start",
    "seed",
    "created",
]


def runs(nodes: list[dict[str, Any]]) -> pd.DataFrame:
    rows = map(_row, nodes)
    return tables.frame(_COLUMNS, [[row.get(column) for column in _COLUMNS] for row in rows])


def _row(node: dict[str, Any]) -> dict[str, Any]:
    """One run that this version cannot read does not hide the others."""
    try:
        header = parsed(node)
        record = header.record
    except GenesimError as error:
        status = "damaged" if isinstance(error, DamagedRunError) else "newer format"
        return {"name": node.get("name"), "status": status}
    row = vars(header) | {"status": header.status, "created": f"{header.created[:19]}Z"}
    if not is_grown(record):
        return row
    innovation = describe_provenance(record)["innovation"]
    grown = {"innovation": innovation, "start": record["start"]["kind"], "seed": record["seed"]}
    return {**row, **record["model"], **grown}
