"""One network in the database."""

from __future__ import annotations

import os
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from genesim.errors import InputError, warn
from genesim.network import Network, check_step
from genesim.network.provenance import Provenance, describe_provenance
from genesim.runtime.display import summary_html
from genesim.store import header as headers
from genesim.store import loading, reading, replacing
from genesim.store.connection import Connection
from genesim.store.header import Header, OvertakenError
from genesim.store.query import asking

if TYPE_CHECKING:
    import pandas as pd

    from genesim.growth.events import Event as AnyEvent
    from genesim.model import Model
    from genesim.model.presets import Preset
    from genesim.runtime.atomic_files import PathLike
    from genesim.store.growing import Event, Grower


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
        return self._read_provenance(self._read_header())

    @property
    def events(self) -> pd.DataFrame:
        """The events of the run's history and its stretches of growth, as in `Network.events`."""
        from genesim.network.frames import event_frame

        return event_frame(self.provenance)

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
            links, and the settings with which it grew. The status is "damaged", with a warning, if
            it has other numbers of genes or links than were written.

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
        for problem in reading.find_wrong_counts(self._connection, [header]).values():
            facts["status"] = "damaged"
            warn(problem)
        facts |= {"links": header.link_count, "step": header.step, "attempts": header.attempts}
        if header.is_whole:
            [counts] = self._connection.rows("summarise-run", run=self.name, step=header.step)
            facts |= counts.data()
            if strays := facts.pop("strays"):
                facts["links of your own"] = f"{strays:,}, not counted: run.innovate adds links"
        added = {
            "lost links": header.lost_links,
            "gene attributes": ", ".join(header.gene_attributes),
            "link attributes": ", ".join(header.link_attributes),
            "paralog groups": header.groups,
            "aliases": header.alias_count,
        }
        facts |= {name: fact for name, fact in added.items() if fact}
        if header.forked_from is not None:
            facts |= {"forked from": header.forked_from, "forked at": header.forked_at}
        return facts | describe_provenance(self._read_provenance(header))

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
        DamagedRunError
            If the run has other numbers of genes or links than were written.

        Examples
        --------
        >>> run = db.grow("small", gs.Model(0.4, 0.5), genes=3, start="star:3")
        >>> run.query("targets", gene="g0")["name"].tolist()
        ['g0', 'g1', 'g2']
        """
        reads = not parameters.get("write")

        def ask(header: Header) -> pd.DataFrame:
            return asking.ask(self._connection, header, query, parameters)

        return reading.read_one_state(
            self._connection, self.name, ask, may_repeat=reads, counted=reads
        )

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

        The query sees the whole database, so write ``(gene:Gene {run: $run})``. It warns of a
        pattern that lacks this. If the run loses links while it is read, it is asked again.

        Parameters
        ----------
        text : str
            The query.
        values : dict, optional
            Parameters by name, for those whose names cannot be keywords here. This can also be
            given as ``parameters=``, as for `Database.cypher`.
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
        given = asking.merge_parameters(text, values, parameters)

        def ask(header: Header) -> pd.DataFrame:
            return asking.run_cypher(self._connection, text, given, write=write, run=header.name)

        if write:
            return ask(self._read_whole_header())
        return reading.read_one_state(self._connection, self.name, ask)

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

        return reading.read_one_state(self._connection, self.name, load)

    def annotate(
        self,
        genes: pd.DataFrame | PathLike | None = None,
        links: pd.DataFrame | PathLike | None = None,
        paralogs: pd.DataFrame | PathLike | None = None,
        *,
        aliases: pd.DataFrame | PathLike | None = None,
        loose_names: bool = False,
        rename: Mapping[str, str] | None = None,
        adopt: bool = False,
    ) -> Run:
        """Add attributes, paralog groups or aliases, as `Network.annotate` does to a network.

        All of it happens or nothing does, however large the tables are. Attributes become
        properties of genes and links, genes join groups by ``IN_GROUP``, and they reach their
        aliases by ``KNOWN_AS``. The copies that the run grows later inherit all but the aliases.

        Parameters
        ----------
        genes, links, paralogs, aliases : pandas.DataFrame or path, optional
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
            if adopt and all(table is None for table in (genes, links, paralogs, aliases)):
                return network
            return network.annotate(
                genes, links, paralogs, aliases=aliases, loose_names=loose_names, rename=rename
            )

        header = self._read_between_events()
        with reading.watch_for_rivals(self._connection, header):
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

        The result is the network that one call would have given from the start. If `evolve` was
        interrupted, its remaining events come first.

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
        from genesim.growth.budget import Budget
        from genesim.store.growing import check_batch

        budget, batch = Budget(max_links, max_attempts), check_batch(batch)
        grower = self._take_grower(self._read_whole_header(), progress)
        grower.grow(genes, batch, budget, progress)
        self._grower = grower
        return self

    def evolve(
        self,
        *events: AnyEvent,
        model: Model | Preset | None = None,
        seed: int | None = None,
        batch: int | None = None,
        max_links: int | None = None,
        max_attempts: int | None = None,
        progress: bool | None = None,
    ) -> Run:
        """Continue the run's history with some events, as `Network.evolve` does in memory.

        All the events are checked before the first is written. If the writing is interrupted, the
        run is valid and has the status "unfinished", and `grow` finishes it with the same result.

        Parameters
        ----------
        *events : event
            Values from `genesim.events`, in the order in which they are to happen.
        model : Model or Preset, optional
            The model that holds from here on. An imported run needs one, and its genes become the
            founders.
        seed : int, optional
            The seed that holds from here on. Without it the run goes on as it would have. For an
            imported run one is drawn.
        batch : int, optional
            The steps in one transaction. By default it is what was last asked for.
        max_links, max_attempts : int, optional
            The budgets that stop growth which runs away, as for `simulate`.
        progress : bool, optional
            Whether to show a progress bar. By default one appears in a terminal or a notebook.

        Returns
        -------
        Run
            This run. To keep it as it is, evolve a `fork` of it.

        Raises
        ------
        InputError
            If an event cannot happen, or the run is unfinished. Nothing is added then.
        BudgetError
            If the events need more links or attempts than the budget allows. Nothing is added.
        ConflictError
            If another writer changes the run meanwhile.

        Examples
        --------
        >>> from genesim.events import DuplicateGenome, Grow
        >>> run = db.grow("small", gs.Model(0.4, 0.5), genes=20, seed=1)
        >>> run.evolve(DuplicateGenome(0.5), Grow(40), seed=2).events["event"].tolist()
        ['grow', 'duplicate-genome', 'grow']
        """
        from genesim.growth.budget import Budget
        from genesim.growth.events import check_events
        from genesim.store.growing import check_batch

        checked = check_events(events)
        budget, batch = Budget(max_links, max_attempts), check_batch(batch)
        header = self._read_whole_header()
        if header.status == "unfinished":
            raise InputError(header.why_unfinished)
        grower = self._take_grower(header, progress, model, seed)
        grower.evolve(checked, model, seed, batch, budget, progress)
        self._grower = grower
        return self

    def fork(
        self,
        name: str,
        step: int | None = None,
        *,
        seed: int | None = None,
        replace: bool = False,
        progress: bool | None = None,
    ) -> Run:
        """Copy the run's history up to a step into a new run, which can then take its own course.

        The fork has the same ids, attributes, groups and aliases. It can be used only once all of
        it is there, and deleting either run leaves the other whole.

        Parameters
        ----------
        name : str
            The new run's name.
        step : int, optional
            The last step to copy. By default the whole history is copied.
        seed : int, optional
            The seed that holds from there on. If it is missing one is drawn and recorded, so that
            the fork does not repeat this run.
        replace : bool, default False
            Whether to replace a run of that name. It stays as it is until the fork is whole.
        progress : bool, optional
            Whether to show a progress bar. By default one appears in a terminal or a notebook.

        Returns
        -------
        Run
            The fork. Its `summary` says where it came from.

        Raises
        ------
        InputError
            If the run has no such step, or the name is taken and `replace` is false.

        Examples
        --------
        >>> run = db.grow("small", gs.Model(0.4, 0.5), genes=30, seed=1)
        >>> branch = run.fork("other", step=10, seed=2).grow(genes=30)
        >>> branch.load(10) == run.load(10), branch.load() == run.load()
        (True, False)
        """
        from genesim.store.forking import fork

        fork(self._connection, self.name, name, step, seed, replace, progress)
        return Run(self._connection, name)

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
        return self._take_step(None)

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
        from genesim.growth.events import Duplicate

        return self._take_step(Duplicate(gene))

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
        from genesim.growth.events import Innovate

        return self._take_step(Innovate(source, target))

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

        reading.read_one_state(
            self._connection, self.name, lambda header: verify(self._connection, header, progress)
        )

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
        return reading.read_header(self._connection, self.name)

    def _read_whole_header(self) -> Header:
        return reading.read_whole_header(self._connection, self.name)

    def _read_between_events(self) -> Header:
        """Refuse a run that is in the middle of the events that `evolve` was given."""
        header = self._read_whole_header()
        if header.target_step is not None:
            raise InputError(header.why_unfinished)
        return header

    def _read_provenance(self, header: Header) -> Provenance:
        if not header.is_whole:  # The nodes of its events may be missing.
            return header.record
        with reading.watch_for_rivals(self._connection, header):
            return loading.read_provenance(self._connection, header)

    def _take_grower(
        self,
        header: Header,
        progress: bool | None = None,
        model: Model | Preset | None = None,
        seed: int | None = None,
    ) -> Grower:
        """Take the kernel's state, which is kept between events unless somebody else writes.

        The caller puts it back after success, because an error spoils it.
        """
        from genesim.store.growing import Grower

        grower, self._grower = self._grower, None
        if grower is not None and grower.header.revision == header.revision:
            return grower
        with reading.watch_for_rivals(self._connection, header):
            return Grower(self._connection, header, progress, model, seed)

    def _take_step(self, step: AnyEvent | None) -> Event:
        """Try the kept state without reading the run first. The commit's guard checks it."""
        grower, self._grower = self._grower, None
        if grower is not None:
            revision = grower.header.revision
            try:
                event = grower.take_step(step)
            except (OvertakenError, InputError):
                if self._read_whole_header().revision == revision:
                    raise
            else:
                self._grower = grower
                return event
        grower = self._take_grower(self._read_between_events())
        event = grower.take_step(step)
        self._grower = grower
        return event

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_grower": None}

    def __repr__(self) -> str:
        return f"<Run {self.name!r}>"

    def _repr_html_(self) -> str:
        return summary_html("Run", self.summary())
