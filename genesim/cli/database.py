"""The database as commands use it."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from genesim.cli.output import say

if TYPE_CHECKING:
    from genesim.store.database import Database


@contextmanager
def opened() -> Iterator[Database]:
    """Connect, showing any start of the private server, and after Ctrl-C say how to go on."""
    from genesim.store.database import connect

    try:
        with connect(progress=True) as db:
            yield db
    except KeyboardInterrupt as interruption:
        say(" ".join(["Interrupted.", *getattr(interruption, "__notes__", ())]))
        raise
