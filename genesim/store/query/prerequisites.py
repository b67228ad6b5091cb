"""What a run must have before a question of the catalogue means anything, and how to get it.

A real network has no history, and often no paralog groups or signs. An empty table would leave its
owner guessing, so genesim says what is missing and which question serves instead.
"""

import shlex
from collections.abc import Mapping, Sequence
from typing import Any

from genesim.errors import InputError, warn
from genesim.network.provenance import is_grown
from genesim.store.connection import Connection
from genesim.store.header import Header
from genesim.store.query.catalogue import Query

# The questions that need a history, under the one that serves a run without any.
_NEED_A_HISTORY = {
    "relatives": ("ancestors", "common-ancestor", "descendants", "paralogs"),
    "paralog-groups": ("families", "family-members", "families-over-time"),
    "group-regulation": ("family-regulation",),
    "paralogous-tfs": ("draw-tf-lineage", "lost-tf-status", "tf-divergence", "tf-lineage"),
    "homologous-links": ("link-history",),
    "homologous-link-counts": (
        *("link-origins", "origins-by-family", "origins-by-tf", "origins-over-time"),
        "top-innovations",
    ),
    "hubs": ("tfs-over-time",),
    "shared-targets": ("divided-targets",),
    "targets": ("lost-links",),
}
_INSTEAD = {name: other for other, names in _NEED_A_HISTORY.items() for name in names}
# The others only warn, because programs rely on the answers that they have always given.
_REFUSED_WITHOUT_A_HISTORY = {"divided-targets", "lost-links"}
# The questions that need paralog groups, each with its counterpart for families.
_NEED_GROUPS = {"paralog-groups": "families", "group-regulation": "family-regulation"}
_ABOUT_RELATIVES = {
    *("relatives", "paralogous-tfs", "paralog-overlap"),
    *("homologous-links", "homologous-link-counts"),
}


def check_prerequisites(
    connection: Connection, headers: Sequence[Header], question: Query, values: Mapping[str, Any]
) -> None:
    """Refuse or warn if the runs lack what a question is about. They must share their start."""
    name, header = question.name, max(headers, key=lambda it: it.step)
    if question.subject is None:
        return
    if name in _INSTEAD and not _has_history(header):
        _explain_missing_history(name, header)
    elif name == "lost-links" and not any(it.lost_links for it in headers):
        warn(
            f"{_title(header)} has lost no link. Parents lose links only in a run that was grown "
            "with --loss-in or --loss-out (loss_in=, loss_out=)."
        )
    elif name in _NEED_GROUPS and not header.groups:
        other = f" For its families, ask {_NEED_GROUPS[name]}." if _has_history(header) else ""
        raise InputError(
            f"{_title(header)} has no paralog groups. {_how_to_add_groups(header)}{other}"
        )
    elif name in _ABOUT_RELATIVES and not header.groups and not _has_history(header):
        raise InputError(
            f"{_title(header)} has neither paralog groups nor a history, so none of its genes are "
            f"known to be related. {_how_to_add_groups(header)}"
        )
    elif "sign" in values:
        _check_signs(connection, header, values["sign"])


def _has_history(header: Header) -> bool:
    return header.step > 0 or header.ensemble is not None or is_grown(header.record)


def _explain_missing_history(name: str, header: Header) -> None:
    instead = _INSTEAD[name]
    message = (
        f"{_title(header)} has no history of duplications, which {name} needs. Each of its genes "
        f"counts as a founder, and each link as a start link. Ask {instead} instead."
    )
    if not header.groups and instead in {*_NEED_GROUPS, *_ABOUT_RELATIVES}:
        message += f" That needs paralog groups. {_how_to_add_groups(header)}"
    if name in _REFUSED_WITHOUT_A_HISTORY:
        raise InputError(message)
    warn(message)


def _check_signs(connection: Connection, header: Header, attribute: str) -> None:
    """Look at the links themselves, since a sign that was set in Cypher serves as well."""
    if connection.rows("find-sign", run=header.name, sign=attribute):
        return
    if attribute in header.link_attributes:
        warn(
            f'The attribute "{attribute}" is never 1, -1, "+" or "-", so every sign is unknown. '
            "Convert its values to those, or name another with --param sign=NAME (sign=)."
        )
        return
    known = ", ".join(f'"{it}"' for it in header.link_attributes)
    other = f" If they are in one of its attributes ({known}), give --param sign=NAME (sign=)."
    raise InputError(
        f'{_title(header)} has no signs in an attribute "{attribute}" of its links.'
        f"{other if known else ''} {_how_to_add_signs(header)}"
    )


def _title(header: Header) -> str:
    if not header.provenance:  # Members are read without it when a whole ensemble is asked.
        return f'Ensemble "{header.ensemble}"'
    return f'Run "{header.label}"'


def _how_to_add_groups(header: Header) -> str:
    return (
        f"Add them with `genesim annotate {shlex.quote(header.label)} --paralogs FILE` "
        "(run.annotate(paralogs=))."
    )


def _how_to_add_signs(header: Header) -> str:
    advice = (
        f"Add them with `genesim annotate {shlex.quote(header.label)} --links FILE` "
        "(run.annotate(links=)), from a table with the columns source, target and sign."
    )
    if _has_history(header):
        return f"{advice} To draw signs that follow the lineage, save run.load().with_signs()."
    return f"{advice} If the network's own file has them, import it with --attribute COLUMN."
