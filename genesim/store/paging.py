"""Going through a run in pages of gene ids, so that no transaction or answer grows with the run."""

from collections.abc import Callable

from genesim.checks import LARGEST_SEED
from genesim.progress import Advance

_ROWS_A_PAGE = 50_000
_FIRST_PAGE = 500  # the oldest genes have the most links
_BEYOND_EVERY_ID = LARGEST_SEED


def through_genes(
    genes: int,
    visit: Callable[[int, int], int],
    advance: Advance = lambda _: None,
    *,
    and_beyond: bool = False,
) -> None:
    """Call `visit(first, stop)` for the ids below `genes`. Its count of rows sizes the next page.

    With `and_beyond`, the last page has no end, so it also covers genes that should not be there.
    """
    first, size = 0, _FIRST_PAGE
    while True:
        stop = min(first + size, genes)
        rows = visit(first, _BEYOND_EVERY_ID if and_beyond and stop == genes else stop)
        advance(stop - first)
        if stop == genes:
            return
        first, size = stop, max(1, min(8 * size, size * _ROWS_A_PAGE // max(rows, size)))
