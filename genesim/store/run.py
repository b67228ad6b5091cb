"""One network in the database."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from genesim.errors import ConflictError, DamagedRunError
from genesim.network import Network, check_step, provenance
from genesim.runtime.display import summary_html
from genesim.store import arguments, catalogue, deleting, loading, tables
from genesim.store import header as headers
from genesim.store.connection import Connection
from genesim.store.header import Header, Phase

if TYPE_CHECKING:
    import pandas as pd

    from genesim.store.growing import Event, Grower


class Run:
    """A handle on a stored network. It holds no data: every call looks at the database."""

    def __init__(self, connection: Connection, name: str) -> None:
        self._connection = connection
        self._name = name
        self._grower: Grower | None = None

    @property
    def name(self) -> str:
        """The name that its genes carry as `run`."""
        return self._name

    @property
    def provenance(self) -> provenance.Provenance:
        """Where the network came from, as plain JSON."""
        return self._header().record

    def summary(self) -> dict[str, Any]:
        """Status, size, TFs, families, link origins and settings."""
        header = self._header()
        facts = {"name": header.name, "status": header.status, "genes": header.genes}
        if header.status == "unfinished":
            facts["target"] = header.target
        facts |= {"links": header.links, "step": header.step, "attempts": header.attempts}
        if header.phase == Phase.READY:
            facts |= self._connection.rows("summarise-run", run=self.name, step=header.step)[
                0
            ].data()
        return facts | provenance.describe_provenance(header.record)

    def query(self, query: str, /, **parameters: Any) -> pd.DataFrame:
        """Answer a question from the catalogue. Give a gene by its id or by its name."""
        question = catalogue.question(query)
        header = self._whole()
        values = arguments.bound(self._connection, header, question, parameters)
        with self._undisturbed(header):
            return tables.frame(*self._connection.users_query(question.text, values, write=False))

    def load(self, step: int | None = None, *, progress: bool | None = None) -> Network:
        """The network as it is now, or as it was after `step`."""
        header = self._whole()
        step = header.step if step is None else check_step(step, header.step)
        with self._undisturbed(header):
            return loading.load(self._connection, header, step, progress)

    def grow(
        self,
        genes: int | None = None,
        *,
        batch: int | None = None,
        max_links: int | None = None,
        max_attempts: int | None = None,
        progress: bool | None = None,
    ) -> Run:
        """Grow on to `genes` genes; by default, to the size and with the batch last asked for."""
        with self._growing(progress) as grower:
            grower.grow(genes, batch, max_links, max_attempts, progress)
        return self

    def step(self) -> Event:
        """Commit the model's next gene, in one transaction."""
        with self._growing() as grower:
            return grower.step()

    def duplicate(self, gene: int | str) -> Event:
        """Commit a partial duplication of `gene`, without innovation, in one transaction.

        As in growth, an inert copy counts as an attempt and is dropped, and the next one is tried.
        """
        with self._growing() as grower:
            return grower.duplicate(gene)

    def innovate(self, source: int | str, target: int | str) -> Event:
        """Commit a new link from `source` to `target`, in one transaction."""
        with self._growing() as grower:
            return grower.innovate(source, target)

    def verify(self, *, progress: bool | None = None) -> None:
        """Raise `DamagedRunError`, with what is wrong, unless the run is as genesim wrote it."""
        from genesim.store import verifying

        header = self._whole()
        with self._undisturbed(header):
            network = loading.load(self._connection, header, header.step, progress)
            if found := verifying.problems(self._connection, header, network):
                raise loading.damaged(header, found)

    def delete(self, *, detach: bool = False, progress: bool | None = None) -> None:
        """Remove the run. If users have linked things to it, only `detach` lets those links go."""
        header = headers.get(self._connection, self.name)
        deleting.delete(self._connection, header, detach=detach, progress=progress)

    def _header(self) -> Header:
        header = headers.between_commits(self._connection, self.name)
        return deleting.settled(self._connection, header)

    def _whole(self) -> Header:
        header = self._header()
        if header.phase != Phase.READY:
            raise DamagedRunError(header.not_whole)
        return header

    @contextmanager
    def _undisturbed(self, header: Header) -> Iterator[None]:
        """Distrust whatever was read while the run was being deleted or replaced."""
        try:
            yield
        except DamagedRunError:
            self._check_same_run(header)
            raise
        self._check_same_run(header)

    def _check_same_run(self, header: Header) -> None:
        now = headers.find(self._connection, self.name)
        if now is None or (now.created, now.phase) != (header.created, header.phase):
            raise ConflictError(
                f'Run "{self.name}" was deleted or replaced while it was being read. Try again.'
            )

    @contextmanager
    def _growing(self, progress: bool | None = None) -> Iterator[Grower]:
        """The kernel's state is kept between events, for as long as nobody else writes."""
        from genesim.store.growing import Grower

        header, grower = self._whole(), self._grower
        self._grower = None
        if grower is None or grower.header.revision != header.revision:
            with self._undisturbed(header):
                grower = Grower(self._connection, header, progress)
        yield grower
        self._grower = grower

    def __repr__(self) -> str:
        return f"<Run {self.name!r}>"

    def _repr_html_(self) -> str:
        return summary_html("Run", self.summary())
