"""Going through a run in pages of gene ids, so that no transaction or answer grows with the run."""

import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

from genesim.runtime.checks import LARGEST_SEED
from genesim.runtime.progress import Advance

_ROWS_A_PAGE = 20_000
_FIRST_PAGE = 500  # the oldest genes have the most links
_BEYOND_EVERY_ID = LARGEST_SEED


def through_genes(
    genes: int,
    visit: Callable[[int, int], int],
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
                rows = visit(first, _BEYOND_EVERY_ID if and_beyond and stop == genes else stop)
                advance(stop - first)
                size = max(1, min(8 * size, size * _ROWS_A_PAGE // max(rows, size)))
        finally:
            with turn:
                done = True  # after an error or Ctrl-C, the other threads stop too

    with ThreadPoolExecutor() as pool:
        others = [pool.submit(take_pages) for _ in range(at_once - 1)]
        take_pages()
    for other in others:
        other.result()


def newest_first(genes: int, visit: Callable[[int, int], int], advance: Advance) -> None:
    """The same from the other end. The first page also covers genes that should not be there."""

    def mirrored(first: int, stop: int) -> int:
        return visit(genes - stop, genes - first if first else _BEYOND_EVERY_ID)

    through_genes(genes, mirrored, advance)
