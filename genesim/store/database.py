"""The way in: a Neo4j database that holds runs and ensembles."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterable, Mapping
from contextlib import nullcontext
from typing import TYPE_CHECKING, Any, Self

from genesim.errors import InputError
from genesim.network import Network, check_network, warn_of_edits
from genesim.store import (
    ensemble_growing,
    failures,
    listing,
    member_replacing,
    members,
    migration,
    replacing,
    saving,
)
from genesim.store import header as headers
from genesim.store.changes import Cut, cut_after
from genesim.store.connection import Connection, open_connection
from genesim.store.endpoint import Auth
from genesim.store.ensemble import Ensemble
from genesim.store.header import REPLACEMENT, SHOWN_REPLACEMENT, Phase, check_name
from genesim.store.query import asking
from genesim.store.run import Run

if TYPE_CHECKING:
    import neo4j
    import pandas as pd

    from genesim.model import Model
    from genesim.model.presets import Preset
    from genesim.model.starts import Founders, Start


def connect(
    uri: str | neo4j.Driver | None = None,
    auth: Auth | None = None,
    *,
    database: str | None = None,
    progress: bool | None = None,
) -> Database:
    """Open a Neo4j database.

    Runs that an older genesim stored there gain their settings as plain properties, if the server
    lets this user write.

    Parameters
    ----------
    uri : str or neo4j.Driver, optional
        The server's address, such as ``"bolt://localhost:7687"``, or a driver that you opened. By
        default it is the address in ``NEO4J_URI``. Without that, genesim uses its private server,
        and starts it if need be.
    auth : (str, str), optional
        The user and the password. For the server in ``NEO4J_URI`` they default to
        ``NEO4J_USERNAME`` and ``NEO4J_PASSWORD``.
    database : str, optional
        Which of the server's databases to use. For the server in ``NEO4J_URI`` it defaults to
        ``NEO4J_DATABASE``.
    progress : bool, optional
        Whether to show the private server's start. By default it is shown in a terminal.

    Returns
    -------
    Database
        The open database. Close it, or use it in a ``with``.

    Raises
    ------
    ServerError
        If the server cannot be started, reached or logged in to.

    Examples
    --------
    >>> with gs.connect(db.uri, auth=db.auth) as second:
    ...     second.cypher("RETURN 6 * 7 AS answer")["answer"].tolist()
    [42]
    """
    connection = open_connection(uri, auth, database, progress)
    try:
        migration.upgrade_old_runs(connection)
    except BaseException:
        connection.close()
        raise
    return Database(connection)


class Database:
    """The runs and ensembles in one Neo4j database. Get it from `connect`.

    Close it, or use it in a ``with``. Threads may share it. It can also be pickled and sent to
    other processes, each of which opens its own connection; the pickle holds no password.

    Examples
    --------
    >>> db.grow("small", gs.Model(0.4, 0.5), genes=20, seed=1)
    <Run 'small'>
    >>> db.runs()["genes"].tolist()
    [20]
    """

    def __init__(self, connection: Connection) -> None:
        self._connection = connection

    @property
    def driver(self) -> neo4j.Driver:
        """The official driver, for whatever genesim does not offer."""
        return self._connection.endpoint.driver

    @property
    def uri(self) -> str | None:
        """The server's address. It is None if genesim was handed a driver."""
        return self._connection.endpoint.uri

    @property
    def auth(self) -> Auth | None:
        """The user and the password with which any other client can log in."""
        return self._connection.endpoint.auth

    def grow(
        self,
        name: str,
        model: Model | Preset,
        genes: int | None = None,
        *,
        start: Start | None = None,
        seed: int | None = None,
        tfs: Founders | None = None,
        batch: int | None = None,
        replace: bool = False,
        max_links: int | None = None,
        max_attempts: int | None = None,
        progress: bool | None = None,
    ) -> Run:
        """Grow a new run: the network that `simulate` gives for the same arguments.

        Parameters
        ----------
        name : str
            The run's name: one line of at most 200 characters.
        model : Model or Preset
            How the network grows. A preset also gives the size and the start, unless you do.
        genes : int
            The size to reach, founders included.
        start : str, RandomStart, StarStart, Network or Run, default "random"
            The start network, as for `simulate`.
        seed : int, optional
            The seed that decides the network. If it is missing, one is drawn and recorded.
        tfs : list of int or str, optional
            The founders that are TFs. By default they are all those with an output.
        batch : int, optional
            The events in one transaction, which does not change the network. By default each
            transaction writes about 30,000 genes and links.
        replace : bool, default False
            Whether to replace a run of that name. It stays as it is until the new one is whole.
        max_links, max_attempts : int, optional
            The budgets that stop growth which runs away, as for `simulate`.
        progress : bool, optional
            Whether to show a progress bar. By default one appears in a terminal or a notebook.

        Returns
        -------
        Run
            The new run.

        Raises
        ------
        InputError
            If an argument is wrong, or the name is taken and `replace` is false.
        BudgetError
            If the growth runs away. Nothing is stored then.
        ServerError
            If the server fails. What was committed is kept, and `Run.grow` finishes it.

        Examples
        --------
        >>> db.grow("small", gs.Model(c_in=0.4, c_out=0.5), genes=20, seed=1).gene_count
        20
        """
        from genesim.growth.budget import Budget
        from genesim.growth.simulation import grow_engine
        from genesim.store.growing import check_batch

        budget, batch = Budget(max_links, max_attempts), check_batch(batch)
        old = replacing.find_old_run(self._connection, check_name(name), replace)
        engine = grow_engine(model, genes, start, seed, tfs, budget, None if progress else progress)
        network = engine.network()
        header = saving.make_header(name, network, batch=batch, **dataclasses.asdict(budget))
        whole_start, has_start = cut_after(network, 0), False

        def describe(cut: Cut) -> dict[str, Any]:
            nonlocal has_start
            has_start = cut > whole_start  # The start ends a transaction, so it is committed.
            if cut < whole_start:
                return {}
            return {"phase": Phase.READY.value, "attempts": engine.attempts_at(cut.step)}

        def advise() -> str:
            again = "Growth had not begun: grow the run again, with --replace (replace=True)."
            return headers.advise_resuming(name) if has_start else again

        with failures.advising(advise) if old is None else nullcontext():
            replacing.create_run(self._connection, header, old, network, describe, progress)
        return Run(self._connection, name)

    def save(
        self, name: str, network: Network, *, replace: bool = False, progress: bool | None = None
    ) -> Run:
        """Store a network as a new run. It can be used only once all of it is there.

        Parameters
        ----------
        name : str
            The run's name: one line of at most 200 characters.
        network : Network
            The network, from `simulate`, `read` or `Network.from_links`.
        replace : bool, default False
            Whether to replace a run of that name. It stays as it is until the new one is whole.
        progress : bool, optional
            Whether to show a progress bar. By default one appears in a terminal or a notebook.

        Returns
        -------
        Run
            The new run.

        Raises
        ------
        InputError
            If the network is empty, or the name is taken and `replace` is false.

        Examples
        --------
        >>> db.save("small", gs.simulate(gs.Model(0.4, 0.5), genes=20, seed=1))
        <Run 'small'>
        """
        network = check_network(network)
        if network.gene_count == 0:
            raise InputError("The network has no genes, so there is nothing to save.")
        old = replacing.find_old_run(self._connection, check_name(name), replace)
        warn_of_edits(network, "save")
        replacing.save_run(
            self._connection, saving.make_header(name, network), old, network, progress
        )
        return Run(self._connection, name)

    def grow_ensemble(
        self,
        name: str,
        models: Model | Preset | Iterable[Model],
        genes: int | None = None,
        *,
        start: Start | None = None,
        replicates: int = 100,
        seed: int | None = None,
        tfs: Founders | None = None,
        replace: bool = False,
        max_links: int | None = None,
        max_attempts: int | None = None,
        progress: bool | None = None,
    ) -> Ensemble:
        """Grow and store an ensemble: the networks that `sweep` measures for the same arguments.

        Only a few networks are in memory at a time. After an interruption, the same call goes on
        where it stopped. Before a very large ensemble is written, a warning gives its size.

        Parameters
        ----------
        name : str
            The ensemble's name. Its members are runs with the names ``name/0``, ``name/1`` and
            so on.
        models : Model, Preset or list of Model
            The models, for instance from `grid`. A preset also gives the size and the start,
            unless you do.
        genes : int
            The size of each network.
        start : str, RandomStart, StarStart, Network or Run, default "random"
            The start network, as for `simulate`.
        replicates : int, default 100
            The number of networks for each model.
        seed : int, optional
            The seed that decides all the networks. If it is missing, one is drawn and recorded.
        tfs : list of int or str, optional
            The founders that are TFs. By default they are all those with an output.
        replace : bool, default False
            Whether to replace an ensemble of that name. It stays until the new one is whole.
        max_links, max_attempts : int, optional
            The budgets of each network. One that runs past them is not stored, and has the cause
            in the column ``error`` of the ensemble's table.
        progress : bool, optional
            Whether to show a progress bar. By default one appears in a terminal or a notebook.

        Returns
        -------
        Ensemble
            The stored ensemble.

        Raises
        ------
        InputError
            If an argument is wrong, if the name belongs to a run or to another sweep's ensemble,
            or if the ensemble would not fit on the database's disk.
        BudgetError
            If the first networks of a large ensemble all run away. Nothing is stored then.
        ServerError
            If the server fails. The members so far are kept, and `Ensemble.grow` adds the rest.

        Examples
        --------
        >>> models = gs.grid(c_in=0.4, c_out=[0.3, 0.6])
        >>> ens = db.grow_ensemble("study", models, genes=20, replicates=2, seed=1)
        >>> ens.table["c_out"].tolist()
        [0.3, 0.3, 0.6, 0.6]
        """
        from genesim.analysis.census import census
        from genesim.growth.plan import make_plan

        old = member_replacing.find_settled(self._connection, check_name(name, "ensemble"))
        plan = make_plan(
            models,
            genes=genes,
            start=start,
            replicates=replicates,
            seed=old.record["seed"] if seed is None and old and not replace else seed,
            tfs=tfs,
            max_links=max_links,
            max_attempts=max_attempts,
            census=census,
        )
        ensemble_growing.grow(self._connection, name, plan, replace, progress)
        return Ensemble(self._connection, name)

    def run(self, name: str) -> Run:
        """Open a stored run.

        Parameters
        ----------
        name : str
            The name of a run, or of an ensemble's member such as ``"study/17"``.

        Returns
        -------
        Run
            The run.

        Raises
        ------
        NotFoundError
            If no run has that name.

        Examples
        --------
        >>> _ = db.grow("small", gs.Model(0.4, 0.5), genes=20)
        >>> db.run("small")
        <Run 'small'>
        """
        if run := self._find_run(name):
            return run
        raise headers.explain_absence(self._connection, "run", name)

    def ensemble(self, name: str) -> Ensemble:
        """Open a stored ensemble.

        Parameters
        ----------
        name : str
            The ensemble's name.

        Returns
        -------
        Ensemble
            The ensemble.

        Raises
        ------
        NotFoundError
            If no ensemble has that name.

        Examples
        --------
        >>> _ = db.grow_ensemble("study", gs.Model(0.4, 0.5), genes=20, replicates=2)
        >>> db.ensemble("study")
        <Ensemble 'study'>
        """
        members.get(self._connection, check_name(name, "ensemble"))
        return Ensemble(self._connection, name)

    def find(self, name: str) -> Run | Ensemble:
        """Open whatever has a name in `runs`, be it a run or an ensemble.

        Parameters
        ----------
        name : str
            The name.

        Returns
        -------
        Run or Ensemble
            Both have ``query``, ``summary``, ``grow``, ``verify`` and ``delete``.

        Raises
        ------
        NotFoundError
            If nothing has that name.

        Examples
        --------
        >>> _ = db.grow_ensemble("study", gs.Model(0.4, 0.5), genes=20, replicates=2)
        >>> db.find("study"), db.find("study/1")
        (<Ensemble 'study'>, <Run 'study/1'>)
        """
        if run := self._find_run(name):
            return run
        if members.find_listed(self._connection, name):
            return Ensemble(self._connection, name)
        raise headers.explain_absence(self._connection, "run", name)

    def runs(self, *, members: bool = False) -> pd.DataFrame:
        """List what is stored.

        Parameters
        ----------
        members : bool, default False
            Whether to list each member of an ensemble, instead of one row for the ensemble.

        Returns
        -------
        pandas.DataFrame
            A row for each run, with its name, status and size, and the settings with which it
            began; `Run.events` has any later ones. A fork names its source in ``forked_from``. An
            ensemble's row has the total size, the settings that all its models share, and the
            number of its members in ``members``. The status is "damaged" if there are other
            numbers of genes or links than were written; ``verify`` then says what has changed.

        Examples
        --------
        >>> _ = db.grow_ensemble("study", gs.Model(0.4, 0.5), genes=20, replicates=2)
        >>> db.runs()["name"].tolist(), db.runs(members=True)["name"].tolist()
        (['study'], ['study/0', 'study/1'])
        """
        return listing.list_stored(self._connection, members)

    def cypher(
        self,
        text: str,
        parameters: Mapping[str, Any] | None = None,
        *,
        write: bool = False,
        **keywords: Any,
    ) -> pd.DataFrame:
        """Run any Cypher.

        Parameters
        ----------
        text : str
            The query.
        parameters : dict, optional
            The values of the query's parameters, by name.
        write : bool, default False
            Whether the query may change the database. If not, Neo4j refuses any change.
        **keywords
            Further parameters of the query.

        Returns
        -------
        pandas.DataFrame
            The answer, with nodes and relationships as dicts of their properties. After a write,
            ``attrs["changes"]`` counts what changed. After ``EXPLAIN`` or ``PROFILE``,
            ``attrs["plan"]`` holds the plan.

        Raises
        ------
        InputError
            If Neo4j refuses the query.

        Examples
        --------
        >>> _ = db.grow("small", gs.Model(0.4, 0.5), genes=20)
        >>> text = "MATCH (run:GenesimRun) WHERE run.c_in = $c_in RETURN run.name AS name"
        >>> db.cypher(text, {"c_in": 0.4})["name"].tolist()
        ['small']
        """
        given = asking.merge_parameters(text, parameters, keywords)
        return asking.run_cypher(self._connection, text, given, write=write)

    def close(self) -> None:
        """Close the driver, unless it was handed to `connect`. The private server stays up.

        Examples
        --------
        >>> gs.connect(db.uri, auth=db.auth).close()
        """
        self._connection.close()

    def _find_run(self, name: str) -> Run | None:
        """Find a run by the name under which it is listed."""
        shown = isinstance(name, str) and SHOWN_REPLACEMENT in name
        check_name(name.replace(SHOWN_REPLACEMENT, "") if shown else name)
        header = headers.find(self._connection, name)
        if "/" in name and (header is None or header.ensemble):  # Its ensemble may be changing.
            owner = name.rpartition("/")[0].removesuffix(SHOWN_REPLACEMENT)
            member_replacing.find_settled(self._connection, owner)
            header = headers.find(self._connection, name)
        if header is None and shown:
            stored = REPLACEMENT.join(name.rsplit(SHOWN_REPLACEMENT, 1))
            header = headers.find(self._connection, stored)
        if header is not None and header.grown is None:
            migration.upgrade_old_runs(self._connection)
        return None if header is None else Run(self._connection, header.name)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<Database at {self.uri}>" if self.uri else "<Database>"
