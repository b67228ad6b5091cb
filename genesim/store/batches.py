"""Going through runs in pieces, so that no transaction and no answer grows with a run.

A large run is taken in pages of gene ids, and small runs are taken several at a time. A server
that runs out of memory gets smaller pieces.
"""

import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any, TypeVar

from genesim.errors import ServerError
from genesim.runtime.checks import LARGEST_SEED
from genesim.runtime.progress import Advance
from genesim.store import failures
from genesim.store.connection import Connection, Transaction
from genesim.store.header import Header, run_guarded

Item = TypeVar("Item")
Visit = Callable[[int, int], int]  # It takes a page's first id and its stop, and counts the rows.

MOST_ROWS = 30_000  # The genes or links in one transaction.
BEYOND_EVERY_ID = LARGEST_SEED

_FEWEST_ROWS = 400
_ROWS_PER_PAGE = 20_000
_FIRST_PAGE = 500  # The first page is small, because the oldest genes have the most links.


def visit_pages(
    genes: int,
    visit: Visit,
    advance: Advance = lambda _: None,
    *,
    and_beyond: bool = False,
    at_once: int = 1,
) -> None:
    """Call `visit(first, stop)` for the ids below `genes`. Its count of rows sizes the next page.

    With `and_beyond`, the last page has no end, so it also covers genes that should not be there.
    Neo4j gives a query one core, so `at_once` pages may be visited side by side.
    """
    taken, done, turn = 0, False, threading.Lock()

    def take_pages() -> None:
        nonlocal taken, done
        size = _FIRST_PAGE
        try:
            while True:
                with turn:
                    if done:
                        return
                    first, stop = taken, min(taken + size, genes)
                    taken, done = stop, stop == genes
                rows = visit(first, BEYOND_EVERY_ID if and_beyond and stop == genes else stop)
                advance(stop - first)
                size = max(1, min(8 * size, size * _ROWS_PER_PAGE // max(rows, size)))
        finally:
            with turn:
                done = True  # After an error or Ctrl-C, the other threads stop too.

    with ThreadPoolExecutor() as pool:
        others = [pool.submit(take_pages) for _ in range(at_once - 1)]
        take_pages()
    for other in others:
        other.result()


def visit_pages_backwards(genes: int, visit: Visit, advance: Advance) -> None:
    """Visit the newest genes first. The first page also covers genes that should not be there."""

    def mirrored(first: int, stop: int) -> int:
        return visit(genes - stop, genes - first if first else BEYOND_EVERY_ID)

    visit_pages(genes, mirrored, advance)


def change_pages(
    connection: Connection, header: Header, statements: list[str], /, **parameters: Any
) -> Visit:
    """Make a visitor that runs statements on a page, for as long as the run is as `header` says.

    Each statement is repeated until it is done. It must change at most `$most` rows, count them,
    and not find them again.
    """
    most = MOST_ROWS

    def change(first: int, stop: int, transaction: Transaction) -> list[int]:
        counts = []
        for statement in statements:
            [answer] = transaction.rows(statement, first=first, stop=stop, most=most, **parameters)
            counts.append(answer["rows"])
            if counts[-1] == most:
                break
        return counts

    def visit(first: int, stop: int) -> int:
        nonlocal most
        rows = 0
        while True:
            try:
                counts = run_guarded(connection, header, partial(change, first, stop))
            except ServerError as error:
                most = reduce_rows(most, error)
                continue
            rows += sum(counts)
            if counts[-1] < most:
                return rows

    return visit


def group_by_size(
    items: Iterable[Item], rows_of: Callable[[Item], int], most: int
) -> Iterator[list[Item]]:
    """Gather successive items into groups of at most `most` rows. A larger item goes alone."""
    group: list[Item] = []
    rows = 0
    for item in items:
        if group and rows + rows_of(item) > most:
            yield group
            group, rows = [], 0
        group.append(item)
        rows += rows_of(item)
    if group:
        yield group


def change_groups(
    items: Iterable[Item],
    rows_of: Callable[[Item], int],
    together: Callable[[list[Item]], None],
    alone: Callable[[Item], None],
    advance: Advance,
) -> None:
    """Pass the items that fit into one transaction to `together`, and each other one to `alone`."""
    most = MOST_ROWS

    def change(group: list[Item]) -> None:
        nonlocal most
        rows = sum(map(rows_of, group))
        if rows <= most:
            try:
                together(group)
                return advance(len(group))
            except ServerError as error:
                most = reduce_rows(rows, error)
        if len(group) == 1:
            alone(group[0])
            return advance(1)
        for smaller in group_by_size(group, rows_of, most):
            change(smaller)
        return None

    for group in group_by_size(items, rows_of, most):
        change(group)


def reduce_rows(rows: int, error: ServerError) -> int:
    """Give the size to try after `error`, which is raised unless smaller transactions may help."""
    if rows <= _FEWEST_ROWS or not failures.lacks_memory(error.__cause__ or error):
        raise error
    return max(rows // 4, _FEWEST_ROWS)
