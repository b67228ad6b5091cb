"""One network in the database."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from typing import TYPE_CHECKING, Any, TypeVar

from genesim.errors import ConflictError, DamagedRunError, GenesimError, InputError
from genesim.network import Network, check_step
from genesim.network.provenance import Provenance, describe_provenance
from genesim.runtime.display import summary_html
from genesim.store import header as headers
from genesim.store import loading, replacing
from genesim.store.connection import Connection, Transaction
from genesim.store.header import Header, OvertakenError
from genesim.store.query import asking

if TYPE_CHECKING:
    import pandas as pd

    from genesim.runtime.atomic_files import PathLike
    from genesim.store.growing import Event, Grower

Result = TypeVar("Result")

_READINGS_WITHOUT_LOCK = 5


class Run:
    """A handle on a stored network. Get it from `Database.grow`, `Database.save` or `Database.run`.

    The handle holds no data, so every call looks at the database. It can be pickled and sent to
    other processes.

    Examples
    --------
    >>> run = db.grow("small", gs.Model(0.4, 0.5), genes=20, seed=1)
    >>> run.grow(genes=30).gene_count
    30
    """

    def __init__(self, connection: Connection, name: str) -> None:
        self._connection = connection
        self._name = name
        self._grower: Grower | None = None

    @property
    def name(self) -> str:
        """The name that its genes carry as ``run``."""
        return self._name

    @property
    def provenance(self) -> Provenance:
        """Where the network came from, as plain JSON. `replay` grows it again from this."""
        return self._read_header().record

    @property
    def gene_count(self) -> int:
        """The number of genes that are stored."""
        return self._read_header().genes

    @property
    def link_count(self) -> int:
        """The number of links that exist."""
        return self._read_header().link_count

    def summary(self) -> dict[str, Any]:
        """Describe the run in a few facts.

        Returns
        -------
        dict
            Its status and size, its numbers of TFs, regulators and families, the origins of its
            links, and the settings with which it grew.

        Examples
        --------
        >>> facts = db.grow("small", gs.Model(0.4, 0.5), genes=20, seed=1).summary()
        >>> facts["status"], facts["families"]
        ('complete', 10)
        """
        header = self._read_header()
        facts = {"name": header.label, "status": header.status, "genes": header.genes}
        if header.status == "unfinished":
            facts["target"] = header.target
        facts |= {"links": header.link_count, "step": header.step, "attempts": header.attempts}
        if header.is_whole:
            [counts] = self._connection.rows("summarise-run", run=self.name, step=header.step)
            facts |= counts.data()
        added = {
            "lost links": header.lost_links,
            "gene attributes": ", ".join(header.gene_attributes),
            "link attributes": ", ".join(header.link_attributes),
            "paralog groups": header.groups,
        }
        facts |= {name: fact for name, fact in added.items() if fact}
        return facts | describe_provenance(header.record)

    def query(self, query: str | os.PathLike[str], /, **parameters: Any) -> pd.DataFrame:
        """Answer a question from the catalogue, or from a file of your own.

        Parameters
        ----------
        query : str or path
            The name of a question that `genesim.queries` lists, or a ``.cypher`` file.
        **parameters
            The question's parameters. Give a gene by its id as a number, or by its name as text.
            ``step`` asks about the past, and ``limit="all"`` lifts the limit of a listing.

        Returns
        -------
        pandas.DataFrame
            The answer.

        Raises
        ------
        InputError
            If there is no such question or gene, or a parameter is missing or wrong.
        ConflictError
            If the run was deleted or replaced while it was being read.

        Examples
        --------
        >>> run = db.grow("small", gs.Model(0.4, 0.5), genes=3, start="star:3")
        >>> run.query("targets", gene="g0")["name"].tolist()
        ['g0', 'g1', 'g2']
        """

        def ask(header: Header) -> pd.DataFrame:
            return asking.ask(self._connection, header, query, parameters)

        return self._read_one_state(ask, may_repeat=not parameters.get("write"))

    def cypher(
        self,
        text: str,
        values: Mapping[str, Any] | None = None,
        /,
        *,
        write: bool = False,
        **parameters: Any,
    ) -> pd.DataFrame:
        """Run any Cypher, with ``$run`` set to this run's name.

        Parameters
        ----------
        text : str
            The query.
        values : dict, optional
            Parameters by name, for those whose names cannot be keywords here.
        write : bool, default False
            Whether the query may change the database. If not, Neo4j refuses any change.
        **parameters
            The values of the query's other parameters.

        Returns
        -------
        pandas.DataFrame
            The answer, as `Database.cypher` gives it.

        Raises
        ------
        InputError
            If Neo4j refuses the query, or if the run no longer exists.

        Examples
        --------
        >>> run = db.grow("small", gs.Model(0.4, 0.5), genes=20, seed=1)
        >>> text = "MATCH (gene:Gene {run: $run}) WHERE gene.step > $after RETURN gene.id AS id"
        >>> sorted(run.cypher(text, after=8)["id"])
        [18, 19]
        """
        if not isinstance(values, Mapping | None):
            raise InputError(f'The parameters are {values!r}, not a dict like {{"gene": 7}}.')
        given = {"run": self._read_whole_header().name, **(values or {}), **parameters}
        return asking.run_cypher(self._connection, text, given, write=write)

    def load(self, step: int | None = None, *, progress: bool | None = None) -> Network:
        """Bring the network into memory.

        Parameters
        ----------
        step : int, optional
            Load the network as it was after this step. Step 0 is the start network.
        progress : bool, optional
            Whether to show a progress bar. By default a long load has one in a terminal.

        Returns
        -------
        Network
            The network. Whatever a writer adds during the load is left out.

        Raises
        ------
        DamagedRunError
            If the run is not whole, or if genes or links are missing or doubled.

        Examples
        --------
        >>> run = db.grow("small", gs.Model(0.4, 0.5), genes=20, seed=1)
        >>> run.load(step=5).gene_count
        15
        """

        def load(header: Header) -> Network:
            last = header.step if step is None else check_step(step, header.step)
            return loading.load(self._connection, header, last, progress)

        return self._read_one_state(load)

    def annotate(
        self,
        genes: pd.DataFrame | PathLike | None = None,
        links: pd.DataFrame | PathLike | None = None,
        paralogs: pd.DataFrame | PathLike | None = None,
        *,
        loose_names: bool = False,
        rename: Mapping[str, str] | None = None,
        adopt: bool = False,
    ) -> Run:
        """Add attributes or paralog groups to the run, as `Network.annotate` does to a network.

        It takes one transaction, so all of it happens or nothing does. Attributes become properties
        of genes and links, and genes join groups by ``IN_GROUP``. The copies that the run grows
        later inherit both.

        Parameters
        ----------
        genes, links, paralogs : pandas.DataFrame or path, optional
            The tables, as `Network.annotate` takes them.
        loose_names : bool, default False
            Whether to match names regardless of case and punctuation, where that is unambiguous.
        rename : dict, optional
            New names for the tables' columns.
        adopt : bool, default False
            First make attributes of the properties that you have set on its genes and links in
            Cypher, so that `load` and exports have them, and accept your changes to attributes.

        Returns
        -------
        Run
            This run. Its ``provenance["annotated"]`` has an account of each table.

        Raises
        ------
        InputError
            If no name matches, or a column would overwrite a property that is not an attribute.

        Examples
        --------
        >>> run = db.grow("small", gs.Model(0.5, 0.5), genes=20, seed=1)
        >>> _ = run.cypher("MATCH (g:Gene {run: $run, id: 0}) SET g.note = 'first'", write=True)
        >>> run.annotate(adopt=True).load().genes["note"].head(2).tolist()
        ['first', <NA>]
        """
        from genesim.store.annotating import annotate

        def add(network: Network) -> Network:
            if adopt and genes is None and links is None and paralogs is None:
                return network
            return network.annotate(genes, links, paralogs, loose_names=loose_names, rename=rename)

        header = self._read_whole_header()
        with self._watch_for_removal(header):
            annotate(self._connection, header, add, adopt)
        return self

    def grow(
        self,
        genes: int | None = None,
        *,
        batch: int | None = None,
        max_links: int | None = None,
        max_attempts: int | None = None,
        progress: bool | None = None,
    ) -> Run:
        """Grow the run further, or finish it after an interruption.

        The result is the network that one call would have given from the start.

        Parameters
        ----------
        genes : int, optional
            The size to reach. By default it is the size that was last asked for.
        batch : int, optional
            The events in one transaction. By default it is what was last asked for.
        max_links, max_attempts : int, optional
            The budgets that stop growth which runs away, as for `simulate`.
        progress : bool, optional
            Whether to show a progress bar. By default one appears in a terminal or a notebook.

        Returns
        -------
        Run
            This run.

        Raises
        ------
        InputError
            If the run was imported, is larger already, or grew by a rule that has been edited.
        BudgetError
            If the growth runs away. Nothing is added then.
        ConflictError
            If another writer changes the run meanwhile.

        Examples
        --------
        >>> db.grow("small", gs.Model(0.4, 0.5), genes=20, seed=1).grow(genes=50).gene_count
        50
        """
        grower = self._take_grower(self._read_whole_header(), progress)
        grower.grow(genes, batch, max_links, max_attempts, progress)
        self._grower = grower
        return self

    def step(self) -> Event:
        """Commit the model's next gene, in one transaction.

        Returns
        -------
        Event
            The new gene, its parent and the new links.

        Raises
        ------
        InputError
            If the run was imported, and so has no model.
        ConflictError
            If another writer changes the run at the same moment.

        Examples
        --------
        >>> db.grow("small", gs.Model(0.4, 0.5), genes=20, seed=1).step().gene
        20
        """
        return self._commit_event(lambda grower: grower.step())

    def duplicate(self, gene: int | str) -> Event:
        """Commit a partial duplication of one gene, without innovation, in one transaction.

        As in growth, a copy without links counts as an attempt and is dropped, and the next one is
        tried.

        Parameters
        ----------
        gene : int or str
            The id or the name of the gene to copy.

        Returns
        -------
        Event
            The copy, its parent and the links that it inherited.

        Raises
        ------
        InputError
            If there is no such gene, or if no copy of it can keep a link.

        Examples
        --------
        >>> db.grow("small", gs.Model(0.4, 0.5), genes=5, start="star:5").duplicate("g3")
        Event(step=1, gene=5, parent=3)
        """
        return self._commit_event(lambda grower: grower.duplicate(gene))

    def innovate(self, source: int | str, target: int | str) -> Event:
        """Commit one new link, in one transaction. It never makes its source a TF.

        Parameters
        ----------
        source, target : int or str
            The id or the name of the regulator, and of the gene that it is to regulate.

        Returns
        -------
        Event
            The step and the new link.

        Raises
        ------
        InputError
            If a gene does not exist or is inert, or if the link exists.

        Examples
        --------
        >>> db.grow("small", gs.Model(0.4, 0.5), genes=5, start="star:5").innovate(3, 4)
        Event(step=1, gene=None, parent=None)
        """
        return self._commit_event(lambda grower: grower.innovate(source, target))

    def verify(self, *, progress: bool | None = None) -> None:
        """Check that every gene and link is as genesim wrote it.

        Parameters
        ----------
        progress : bool, optional
            Whether to show a progress bar. By default a long load has one in a terminal.

        Raises
        ------
        DamagedRunError
            If anything has changed. The message says what.

        Warns
        -----
        IncompleteCheckWarning
            If an older genesim wrote rows that can be checked only in part.

        Examples
        --------
        >>> db.grow("small", gs.Model(0.4, 0.5), genes=20).verify()
        """
        from genesim.store.verifying import verify

        self._read_one_state(lambda header: verify(self._connection, header, progress))

    def delete(self, *, detach: bool = False, progress: bool | None = None) -> None:
        """Remove the run, with any properties and labels that you added to its genes.

        Parameters
        ----------
        detach : bool, default False
            Whether relationships that you attached to the run are deleted too.
        progress : bool, optional
            Whether to show a progress bar. By default one appears in a terminal or a notebook.

        Raises
        ------
        InputError
            If the run has relationships of your own and `detach` is false. Nothing is deleted.

        Examples
        --------
        >>> db.grow("small", gs.Model(0.4, 0.5), genes=20).delete()
        >>> len(db.runs())
        0
        """
        self._grower = None
        header = headers.get(self._connection, self.name)
        replacing.delete_run(self._connection, header, detach=detach, progress=progress)

    def _read_header(self) -> Header:
        header = headers.read_between_commits(self._connection, self.name)
        return replacing.finish_replacement(self._connection, header)

    def _read_whole_header(self) -> Header:
        header = self._read_header()
        if not header.is_whole:
            raise DamagedRunError(header.why_not_whole)
        return header

    def _read_one_state(self, read: Callable[[Header], Result], may_repeat: bool = True) -> Result:
        """Read the run as of one commit, whatever a writer does meanwhile.

        Neo4j has no snapshots. In format 1 a writer only adds, so `read` need only leave out the
        later steps. In format 2 it also retypes links and changes attributes. So a reading that
        meets a commit is repeated, and this time the run's lock keeps the writer waiting.
        """
        for _ in range(_READINGS_WITHOUT_LOCK):
            header, failure = self._read_whole_header(), None
            try:
                with self._watch_for_removal(header):
                    result = read(header)
            except GenesimError as error:
                failure = error
            is_safe = header.format == 1 or not may_repeat or isinstance(failure, ConflictError)
            if is_safe or self._read_header().revision == header.revision:
                if failure is not None:
                    raise failure
                return result
            if self._connection.peek("lock-run", run=self.name):
                return self._connection.transact(partial(self._read_under_lock, header, read))
        raise ConflictError(
            f'Run "{self.name}" changed each time that it was read, and a user who may not write '
            "cannot make its writer wait. Try again when that has finished."
        )

    def _read_under_lock(
        self, before: Header, read: Callable[[Header], Result], transaction: Transaction
    ) -> Result:
        rows = transaction.rows("lock-run", run=self.name)
        self._check_same_run(before)
        return read(headers.parse(rows[0]["run"]))

    @contextmanager
    def _watch_for_removal(self, header: Header) -> Iterator[None]:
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

    def _take_grower(self, header: Header, progress: bool | None = None) -> Grower:
        """Take the kernel's state, which is kept between events unless somebody else writes.

        The caller puts it back after success, because an error spoils it.
        """
        from genesim.store.growing import Grower

        grower, self._grower = self._grower, None
        if grower is not None and grower.header.revision == header.revision:
            return grower
        with self._watch_for_removal(header):
            return Grower(self._connection, header, progress)

    def _commit_event(self, add: Callable[[Grower], Event]) -> Event:
        """Try the kept state without reading the run first. The commit's guard checks it."""
        grower, self._grower = self._grower, None
        if grower is not None:
            revision = grower.header.revision
            try:
                event = add(grower)
            except (OvertakenError, InputError):
                if self._read_whole_header().revision == revision:
                    raise
            else:
                self._grower = grower
                return event
        grower = self._take_grower(self._read_whole_header())
        event = add(grower)
        self._grower = grower
        return event

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_grower": None}

    def __repr__(self) -> str:
        return f"<Run {self.name!r}>"

    def _repr_html_(self) -> str:
        return summary_html("Run", self.summary())
