"""What genesim's own exports keep beside the genes and links, and how they are read back.

An export holds a record: plain JSON with its format's version, the counts, the attempts and the
provenance. A file may have been edited since, so nothing in it is trusted.
"""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, Protocol

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from genesim.errors import InputError
from genesim.formats.incoming.inputs import Input, quoted
from genesim.formats.tabular.grid import TEXT, Positions, Texts, distinct, first, matching, trimmed
from genesim.network import Network, invariants, schema
from genesim.network.names import Names
from genesim.network.provenance import describe_provenance
from genesim.network.schema import NONE, GeneArrays, Ids, LinkArrays

Record = dict[str, Any]

VERSION = 1
RECORD = "genesim"  # the name of the column, key or attribute that holds the record

LINK_WORDS = ("origin", "inherited_as", "root_origin")


class Columns(Protocol):
    """Arrow arrays by name, of numbers or of their text."""

    def __getitem__(self, name: str, /) -> Any: ...


class EditedError(Exception):
    """An export is no longer the network that was written."""


def record_text(network: Network, **more: object) -> str:
    record = {
        "format": VERSION,
        "genes": network.gene_count,
        "links": network.link_count,
        "named": min(len(network.columns.names.given), network.gene_count),
        "attempts": network.attempts,
        "provenance": network.columns.provenance,
    }
    return json.dumps(record | more, separators=(",", ":"))


@contextmanager
def restoring(file: Input) -> Iterator[None]:
    """Turn whatever an edit has broken into a refusal with the way out."""
    try:
        yield
    except InputError:
        raise
    except (EditedError, *_MALFORMED) as error:
        problem = (
            error if isinstance(error, EditedError) else f"Part of it is malformed ({error!r})."
        )
        raise file.refusal(
            f"this genesim export has been changed, and its lineage no longer holds. {problem} "
            "To read only its links, as founders, pass --no-lineage (lineage=False)."
        ) from error


_MALFORMED = (ArithmeticError, AttributeError, LookupError, RecursionError, TypeError, ValueError)


def parsed_record(file: Input, text: str | bytes) -> Record:
    record: Record = json.loads(text)
    if record["format"] > VERSION:
        raise file.refusal(
            f"it has genesim's file format {record['format']}, and this version reads up to "
            f"{VERSION}. Upgrade genesim, or read only its links with --no-lineage."
        )
    describe_provenance(record["provenance"])
    if not all(type(record[count]) is int for count in ("genes", "links", "named")):
        raise EditedError("Its counts are not whole numbers.")
    if not isinstance(record["attempts"], int | None):
        raise EditedError("Its attempts are not a whole number.")
    return record


def whole_numbers(column: Any) -> Ids:
    """With NONE for what is missing. pandas saves 3 as 3.0 in a column that has gaps."""
    if not pa.types.is_integer(column.type):
        texts = trimmed(column.cast(TEXT))
        column = pc.if_else(matching(texts, "^(NA)?$"), None, texts).cast(pa.float64())
    return np.asarray(column.cast(pa.int32()).fill_null(NONE), np.int32)


def check_count(kind: str, found: int, written: int) -> None:
    if found != written:
        raise EditedError(f"It was written with {written:,} {kind}s, and has {found:,}.")


def by_id(kind: str, ids: Ids, count: int) -> Positions:
    """The rows in the order of their ids, which must count from 0."""
    check_count(kind, len(ids), count)
    order = np.argsort(ids, kind="stable")
    if (missing := first(ids[order] != np.arange(count))) is not None:
        raise EditedError(f"The {kind}s' ids skip or repeat at {missing}.")
    return order


def link_arrays(columns: Columns, ends: tuple[str, str] = ("source", "target")) -> LinkArrays:
    """`ends` names the columns that hold the ids of the two genes."""
    numbers = (whole_numbers(columns[name]) for name in (*ends, "step", "parent_link"))
    source, target, step, parent_link = numbers
    origin = _codes(columns["origin"], ["start", "innovated", "inherited"])
    copied = _codes(columns["inherited_as"], ["input", "output", "self"])
    inherited = np.where(copied == NONE, NONE, schema.INPUT + copied)
    kind = np.where(origin == schema.INPUT, inherited, np.where(copied == NONE, origin, NONE))
    root_kind = _codes(columns["root_origin"], ["start", "innovated"])
    return LinkArrays(source, target, step, parent_link, kind.astype(np.int8), root_kind)


def _codes(column: Texts, words: list[str]) -> NDArray[np.int8]:
    return np.asarray(
        pc.index_in(trimmed(column.cast(TEXT)), pa.array(words, TEXT)).fill_null(NONE), np.int8
    )


def restored(record: Record, names: Texts, genes: GeneArrays, links: LinkArrays) -> Network:
    if problems := invariants.find_problems(genes, links):
        raise EditedError(" ".join(problems[:3]))
    # Made-up names stay made up, so that the network grows on as the original would.
    given = names[: record["named"]]
    if not Names(given.tolist()).column(len(names)).equals(names):
        given = names
    _check_names(given)
    return Network(genes, links, Names(given.tolist()), record["provenance"], record["attempts"])


def _check_names(names: Texts) -> None:
    if (gene := first(~matching(names, "(?s)."))) is not None:
        raise EditedError(f"Gene {gene} has no name.")
    if distinct(names) < len(names):
        counts = pc.value_counts(names)
        twice = counts.field("values").filter(pc.greater(counts.field("counts"), 1))[0].as_py()
        raise EditedError(f"Two genes are named {quoted(twice)}.")


def note_lineage_dropped(file: Input) -> None:
    """For an export that is read as a plain list of links."""
    if file.options.lineage:
        file.doubt(
            "its lineage was left out and every gene is a founder, because options change its "
            "genes or links, or another program dropped genesim's record or a column. "
            "Pass --no-lineage if that is what you want."
        )
