"""The record: what genesim's own files keep beside their genes and links.

It is plain JSON with the format's version, the counts, the attempts and the provenance. It also has
the lost links and every annotation that is not a column, so that other programs see only the
network as it is now. Attributes are ordinary columns, which people may edit. The record has the
type and a checksum of each, and those values for which the file has no cell.
"""

import json
import zlib
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from genesim.errors import InputError
from genesim.formats.grid import Mask
from genesim.formats.input_file import Input
from genesim.formats.output_file import NEWEST_FORMAT
from genesim.network import Network
from genesim.network.annotations import Values, list_values, type_of
from genesim.network.provenance import describe_provenance
from genesim.network.schema import LINKS, NONE

Record = dict[str, Any]
# Given "gene" or "link" and an attribute, this marks the values that the file has no cell for.
Unwritable = Callable[[str, str, Values], Mask | bool]

RECORD = "genesim"  # the name of the column, key or attribute that holds the record
# Every annotation but the attributes is kept under this key, which is named for the first of them.
OTHER_ANNOTATIONS = "paralogs"


class EditedError(Exception):
    """An export is no longer the network that was written."""


BROKEN = (ArithmeticError, AttributeError, LookupError, RecursionError, TypeError, ValueError)


def record_text(network: Network, unwritable: Unwritable, **more: object) -> str:
    """Make a network's record, with `more` entries that only one kind of file needs."""
    columns, annotations = network.columns, network.columns.annotations
    record: Record = {
        "format": columns.format,
        "genes": network.gene_count,
        "links": network.link_count,
        "named": min(len(columns.names.given), network.gene_count),
        "attempts": network.attempts,
        "provenance": columns.provenance,
        **more,
    }
    if columns.format > 1:
        is_lost = columns.history.lost != NONE
        record["attributes"] = {
            kind: {
                name: _describe_attribute(values, gone | unwritable(kind, name, values))
                for name, values in getattr(annotations, f"{kind}s").items()
            }
            for kind, gone in (("gene", False), ("link", is_lost))
        }
        record["lost_links"] = {"id": np.flatnonzero(is_lost).tolist()} | {
            name: getattr(columns.history, name)[is_lost].tolist()
            for name in LINKS.arrays_in(columns.format)
        }
        record[OTHER_ANNOTATIONS] = replace(annotations, genes={}, links={}).record()
    return json.dumps(record, separators=(",", ":"))


def _describe_attribute(values: Values, without_cell: Mask | bool) -> Record:
    ids = np.flatnonzero(without_cell & np.asarray(values.is_valid()))
    kept = {"ids": ids.tolist(), "values": list_values(values.take(ids))}
    return {"type": type_of(values), "checksum": checksum(values), **kept}


def checksum(values: Values) -> int:
    """Give an attribute's checksum. Floats count to about seven digits, which any program keeps."""
    if type_of(values) == "float":
        values = pc.add(values.cast(pa.float32(), safe=False), pa.scalar(0, pa.float32()))
    return zlib.crc32(json.dumps(values.tolist()).encode())


def parse_record(text: str | bytes, refusal: Callable[[str], InputError]) -> Record:
    """Read and check a record. Whatever its format, the result has the entries of the newest."""
    record: Record = json.loads(text)
    if record["format"] > NEWEST_FORMAT:
        raise refusal(
            f"it has genesim's file format {record['format']}, and this version reads up to "
            f"{NEWEST_FORMAT}. Upgrade genesim, or read its links with --no-lineage."
        )
    describe_provenance(record["provenance"])
    if not all(type(record[count]) is int for count in ("format", "genes", "links", "named")):
        raise EditedError("Its counts are not whole numbers.")
    if not isinstance(record["attempts"], int | None):
        raise EditedError("Its attempts are not a whole number.")
    return record | nothing_more() if record["format"] <= 1 else record


def nothing_more() -> Record:
    """Give the entries that say that a network has no annotation and no lost link."""
    attributes: Record = {"gene": {}, "link": {}}
    return {"attributes": attributes, "lost_links": defaultdict(list), OTHER_ANNOTATIONS: None}


@contextmanager
def refusing_edits(file: Input) -> Iterator[None]:
    """Turn whatever an edit has broken into a refusal with the way out."""
    try:
        yield
    except InputError:
        raise
    except (EditedError, *BROKEN) as error:
        why = error if isinstance(error, EditedError) else f"Part of it is malformed ({error!r})."
        raise file.refusal(
            f"this genesim export has been changed, and its lineage no longer holds. {why} "
            "To read only its links, as founders, pass --no-lineage (lineage=False)."
        ) from error


def note_lineage_dropped(file: Input) -> None:
    """Warn that an export is read as a plain list of links, unless the user asked for that."""
    if file.options.lineage:
        file.doubt(
            "its lineage was left out and every gene is a founder, because options change its "
            "genes or links, or another program dropped genesim's record or a column. "
            "Pass --no-lineage if that is what you want."
        )
