"""Reading a run as of one commit while others may write, and noticing damage cheaply."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from typing import TypeVar

from genesim.errors import ConflictError, DamagedRunError, GenesimError, NotFoundError
from genesim.store import failures, replacing
from genesim.store import header as headers
from genesim.store.connection import Connection, Transaction
from genesim.store.header import Header, Phase

Result = TypeVar("Result")

_READINGS_WITHOUT_LOCK = 5
_ROWS_ALWAYS_COUNTED = 20_000  # Counting so many genes and links takes about 10 ms.


def read_header(connection: Connection, name: str) -> Header:
    """Read a run's node, after completing any replacement or large change that was decided."""
    return replacing.finish_decided(connection, headers.read_between_commits(connection, name))


def read_whole_header(connection: Connection, name: str) -> Header:
    """Read a run's node, and refuse a run that is on its way in or out."""
    header = read_header(connection, name)
    if not header.is_whole:
        raise DamagedRunError(header.why_not_whole)
    return header


def read_one_state(
    connection: Connection,
    name: str,
    read: Callable[[Header], Result],
    *,
    may_repeat: bool = True,
    counted: bool = False,
) -> Result:
    """Call `read` on the run as of one commit. With `counted`, refuse it if its counts are wrong.

    Neo4j has no snapshots. In format 1 a writer only adds, so `read` need only leave out the later
    steps. Otherwise it also retypes links and changes attributes. So a reading that meets a commit
    is repeated, and this time the run's lock keeps the writer waiting.
    """
    for _ in range(_READINGS_WITHOUT_LOCK):
        header, failure = read_whole_header(connection, name), None
        if counted:
            check_counts(connection, [header])
        try:
            result = read(header)
        except GenesimError as error:
            if isinstance(error.__cause__, failures.LOST):
                raise
            failure = error
        now = _read_again(connection, header)
        if now.revision == header.revision or now.format == 1 or not may_repeat:
            if failure is not None:
                raise failure
            return result
        if connection.peek("lock-run", run=name):
            for result in connection.transact(partial(_read_under_lock, header, read)):
                return result
    raise ConflictError(
        f'Run "{name}" changed each time that it was read, and a user who may not write '
        "cannot make its writer wait. Try again when that has finished."
    )


def _read_under_lock(
    before: Header, read: Callable[[Header], Result], transaction: Transaction
) -> list[Result]:
    """Give the result in a list, which is empty if a large change has to be completed first."""
    rows = transaction.rows("lock-run", run=before.name)
    now = _check_same_run(before, headers.parse(rows[0]["run"]) if rows else None)
    return [read(now)] if now.is_whole else []


def _read_again(connection: Connection, before: Header) -> Header:
    now = None
    with suppress(NotFoundError):
        now = headers.read_between_commits(connection, before.name)
    return _check_same_run(before, now)


def _check_same_run(before: Header, now: Header | None) -> Header:
    if now and now.created == before.created and now.phase in (Phase.READY, Phase.CHANGING):
        return now
    raise ConflictError(
        f'Run "{before.name}" was deleted or replaced while it was being read. Try again.'
    )


@contextmanager
def watch_for_rivals(connection: Connection, header: Header) -> Iterator[None]:
    """Let a writer that loads the run tell another writer's work from damage."""
    try:
        yield
    except DamagedRunError as error:
        if _read_again(connection, header).revision != header.revision:
            raise headers.describe_conflict(header.name) from error
        raise


def check_counts(connection: Connection, runs: Sequence[Header]) -> None:
    """Refuse if one of these runs has other numbers of genes or links than were written."""
    for problem in find_wrong_counts(connection, runs).values():
        raise DamagedRunError(problem)


def find_wrong_counts(connection: Connection, runs: Sequence[Header]) -> dict[str, str]:
    """Describe, by its name, each run that has other numbers of genes or links than were written.

    Large runs are counted only if the totals of the database are wrong.
    """
    runs = [run for run in runs if run.is_whole]
    rows = sum(run.genes + run.links for run in runs)
    if rows > _ROWS_ALWAYS_COUNTED and totals_agree(connection):
        return {}
    problems: dict[str, str] = {}
    for suspect in _count(connection, runs):
        # A commit that is under way looks like damage, so wait for it and count again.
        with suppress(NotFoundError):
            run = headers.read_between_commits(connection, suspect)
            found = _count(connection, [run]) if run.is_whole else {}
            if found and headers.read_between_commits(connection, suspect) == run:
                problems |= found
    return problems


def totals_agree(connection: Connection) -> bool:
    """Tell whether the database has just the genes and links of its runs. This counts nothing."""
    [totals] = connection.rows("count-everything")
    return bool(totals["found"] == totals["written"])


def _count(connection: Connection, runs: Sequence[Header]) -> dict[str, str]:
    sizes = [{"name": run.name, "genes": run.genes, "step": run.step} for run in runs]
    counts = {row["run"]: row for row in connection.rows("count-runs", runs=sizes)} if runs else {}
    problems = {}
    for run in runs:
        written = {"genes": run.genes, "links": run.link_count, "lost links": run.lost_links}
        if wrong := [
            f"{counts[run.name][what]:,} {what} where genesim wrote {count:,}"
            for what, count in written.items()
            if counts[run.name][what] != count
        ]:
            problems[run.name] = (
                f'Run "{run.name}" is damaged: it has {", and ".join(wrong)}. '
                f"{run.command('verify')} says which. {headers.HOW_TO_EDIT}"
            )
    return problems
