"""Changing a page of genes in transactions that the server has the memory for."""

from functools import partial
from typing import Any

from genesim.errors import ServerError
from genesim.store import failures
from genesim.store.connection import Connection, Transaction
from genesim.store.header import Header, holding

MOST_ROWS = 30_000  # genes or links in a transaction
_FEWEST_ROWS = 400


def fewer_rows(rows: int, error: ServerError) -> int:
    """The size to try after `error`, which is raised unless smaller transactions may help."""
    if rows <= _FEWEST_ROWS or not failures.lacks_memory(error.__cause__ or error):
        raise error
    return max(rows // 4, _FEWEST_ROWS)


class Portions:
    """Runs statements on a page, each until it is done, while the run is as `header` says.

    A statement changes at most `$most` rows, counts them, and does not find them again.
    """

    def __init__(
        self, connection: Connection, header: Header, statements: list[str], /, **parameters: Any
    ) -> None:
        self._holding = partial(holding, connection, header)
        self._statements = statements
        self._parameters = {"run": header.name, **parameters}
        self._most = MOST_ROWS

    def __call__(self, first: int, stop: int) -> int:
        """The number of rows that were changed."""
        rows = 0
        while True:
            try:
                counts = self._holding(partial(self._portion, first, stop))
            except ServerError as error:
                self._most = fewer_rows(self._most, error)
                continue
            rows += sum(counts)
            if counts[-1] < self._most:
                return rows

    def _portion(self, first: int, stop: int, transaction: Transaction) -> list[int]:
        page = {"first": first, "stop": stop, "most": self._most, **self._parameters}
        counts = []
        for statement in self._statements:
            counts.append(transaction.rows(statement, **page)[0]["rows"])
            if counts[-1] == self._most:
                break
        return counts
