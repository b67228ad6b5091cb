"""Growing an ensemble: a new one, the rest of an unfinished one, or one that replaces another."""

from __future__ import annotations

import json
from typing import TYPE_CHECKING

from genesim.errors import BudgetError, InputError, warn
from genesim.network import Network
from genesim.network.provenance import format_of
from genesim.store import ensemble_checks, member_replacing, member_writing, members
from genesim.store.connection import Connection
from genesim.store.failures import advising
from genesim.store.header import REPLACEMENT, Phase, advise_resuming, make_timestamp
from genesim.store.members import Contents, EnsembleHeader

if TYPE_CHECKING:
    from genesim.growth.plan import Plan


def grow(
    connection: Connection, name: str, plan: Plan, replace: bool, progress: bool | None
) -> None:
    """Store the networks of a plan under a name, which an ensemble may have already."""
    from genesim.growth.plan import find_difference

    old = member_replacing.find_settled(connection, name)
    if old is not None and not replace:
        old.check_whole()
        if difference := find_difference(old.record, plan.record()):
            raise InputError(
                f'Ensemble "{name}" already exists and is of another sweep ({difference}). '
                "Choose another name, or pass --replace (replace=True)."
            )
        resume(connection, members.read_contents(connection, name), plan, progress)
        return
    members.check_names_free(connection, name, len(plan), old.created if old else None)
    ensemble_checks.check_some_grow(plan)
    if old is not None and old.phase == Phase.READY:
        _replace(connection, old, plan, progress)
        return
    ensemble_checks.check_room(connection, plan, name, len(plan))
    if old is not None:  # Its deletion was interrupted.
        member_replacing.delete(connection, name, detach=False, progress=progress)
    _write(connection, _create(connection, name, plan), plan, progress)


def resume(connection: Connection, contents: Contents, plan: Plan, progress: bool | None) -> None:
    """Add the members that are missing, unless the plan or its user's code has changed."""
    from genesim.growth.plan import describe_unchecked, find_difference

    header = contents.header
    if difference := find_difference(header.record, plan.record()):
        raise InputError(
            f'Ensemble "{header.name}" cannot be finished as it was begun ({difference}), so '
            "nothing was added. Restore what has changed, or grow it again with --replace."
        )
    if caveat := describe_unchecked(header.record, plan.users_code):
        state = "being finished" if contents.missing_count else "stored already"
        warn(f'Ensemble "{header.name}" is {state}. {caveat}')
    members.check_names_free(connection, header.name, header.rows, header.created)
    if not contents.members:
        ensemble_checks.check_some_grow(plan)
    ensemble_checks.check_room(connection, plan, header.name, contents.missing_count)
    _write(connection, contents, plan, progress)


def _create(connection: Connection, name: str, plan: Plan) -> Contents:
    """Make an ensemble in the format of its members, so that an older genesim refuses it whole."""
    record = plan.record()
    formats = [format_of({"model": model}) for model in record["models"]]
    if isinstance(plan.start, Network):
        formats.append(plan.start.columns.annotations.format)
    header = EnsembleHeader(name, json.dumps(record), make_timestamp(), max(formats))
    return Contents(members.create(connection, header), {}, {}, [], {})


def _write(connection: Connection, contents: Contents, plan: Plan, progress: bool | None) -> None:
    with advising(advise_resuming(contents.header.name)):
        header = member_writing.write_missing(connection, contents, plan, progress)
    _warn_of_errors(header)


def _warn_of_errors(header: EnsembleHeader) -> None:
    from genesim.growth.plan_table import warn_of_errors

    warn_of_errors(header.errors, header.rows)


def _replace(
    connection: Connection, old: EnsembleHeader, plan: Plan, progress: bool | None
) -> None:
    """Write the new ensemble beside the old one, which stays as it is until then."""
    with advising(f'Ensemble "{old.name}" is unchanged.'):
        member_replacing.check_removable(connection, members.read_contents(connection, old.name))
        contents = _begin_replacement(connection, old.name, plan, progress)
    with advising(member_replacing.advise_on_replacement(contents.header)):
        new = member_writing.write_missing(connection, contents, plan, progress)
    if len(new.failed_rows) == new.rows:
        member_replacing.delete(connection, new.name, detach=False, progress=False)
        raise BudgetError(
            f'None of the {new.rows:,} networks grew, so ensemble "{old.name}" is unchanged. '
            f"The first: {new.errors[0]}"
        )
    member_replacing.swap(connection, old, new, progress)
    _warn_of_errors(new)


def _begin_replacement(
    connection: Connection, name: str, plan: Plan, progress: bool | None
) -> Contents:
    """Take up what an interrupted replacement has left if it is of this plan, or begin anew."""
    from genesim.growth.plan import describe_unchecked, find_difference

    if left := members.find(connection, name + REPLACEMENT):
        if left.phase == Phase.READY and not (
            find_difference(left.record, plan.record())
            or describe_unchecked(left.record, plan.users_code)
        ):
            contents = members.read_contents(connection, left.name)
            ensemble_checks.check_room(connection, plan, name, contents.missing_count)
            return contents
        member_replacing.delete(connection, left.name, detach=False, progress=progress)
    ensemble_checks.check_room(connection, plan, name, len(plan))
    return _create(connection, name + REPLACEMENT, plan)
