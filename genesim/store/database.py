"""The way in: a Neo4j database that holds runs."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping
from contextlib import nullcontext
from typing import TYPE_CHECKING, Any, Self

import neo4j

from genesim.errors import InputError
from genesim.network import Network, check_network
from genesim.store import failures, listing, replacing, tables
from genesim.store import header as headers
from genesim.store.connection import Connection
from genesim.store.endpoint import Auth, Endpoint
from genesim.store.header import Phase, check_name
from genesim.store.run import Run
from genesim.store.saving import Cut, cut_after

if TYPE_CHECKING:
    import pandas as pd

    from genesim.model import Model
    from genesim.model.starts import Founders, Start


def connect(
    uri: str | neo4j.Driver | None = None,
    auth: Auth | None = None,
    *,
    database: str | None = None,
    progress: bool | None = None,
) -> Database:
    """Open a database: at `uri`, through an existing driver, or else the one in NEO4J_URI.

    Without any of these, genesim uses its private server, and starts it if need be.
    """
    endpoint = Endpoint(uri, auth, database, progress)
    try:
        with (
            failures.explained(endpoint),
            endpoint.driver.session(database=endpoint.database) as it,
        ):
            it.begin_transaction().close()
    except BaseException:
        endpoint.close()
        raise
    return Database(endpoint)


class Database:
    """Runs in one Neo4j database. Get it from `connect`, and close it or use it in a `with`."""

    def __init__(self, endpoint: Endpoint) -> None:
        self._endpoint = endpoint
        self._connection = Connection(endpoint)

    @property
    def driver(self) -> neo4j.Driver:
        """The official driver, for whatever genesim does not offer."""
        return self._endpoint.driver

    @property
    def uri(self) -> str | None:
        """The server's address. None if genesim was handed a driver."""
        return self._endpoint.uri

    @property
    def auth(self) -> Auth | None:
        """The (user, password) with which any other client can log in."""
        return self._endpoint.auth

    def grow(
        self,
        name: str,
        model: Model,
        genes: int,
        *,
        start: Start = "random",
        seed: int | None = None,
        tfs: Founders | None = None,
        batch: int | None = None,
        replace: bool = False,
        max_links: int | None = None,
        max_attempts: int | None = None,
        progress: bool | None = None,
    ) -> Run:
        """Grow a new run: the network that `simulate` gives for the same arguments.

        A transaction holds `batch` events; by default, as many as make some 30,000 genes and links.
        """
        from genesim.growth.budget import Budget
        from genesim.growth.simulation import grow_engine
        from genesim.store.growing import check_batch, resumable

        budget, batch = Budget(max_links, max_attempts), check_batch(batch)
        old = replacing.old_run(self._connection, check_name(name), replace)
        engine = grow_engine(model, genes, start, seed, tfs, budget, None if progress else progress)
        network = engine.network()
        header = replacing.first_header(name, network, batch=batch, **dataclasses.asdict(budget))
        whole_start, has_start = cut_after(network, 0), False

        def describe(cut: Cut) -> dict[str, Any]:
            nonlocal has_start
            has_start = cut > whole_start  # the start ends a transaction, so it is committed
            if cut < whole_start:
                return {}
            return {"phase": Phase.READY.value, "attempts": engine.attempts_for(cut.genes)}

        with resumable(header, lambda: has_start) if old is None else nullcontext():
            replacing.create(self._connection, header, old, network, describe, progress)
        return Run(self._connection, name)

    def save(
        self, name: str, network: Network, *, replace: bool = False, progress: bool | None = None
    ) -> Run:
        """Store a network as a new run. It can be used only once all of it is there."""
        if check_network(network).gene_count == 0:
            raise InputError("The network has no genes, so there is nothing to save.")
        old = replacing.old_run(self._connection, check_name(name), replace)
        end = cut_after(network, network.last_step)

        def describe(cut: Cut) -> dict[str, Any]:
            return {"phase": Phase.READY.value, "attempts": network.attempts} if cut == end else {}

        header = replacing.first_header(name, network)
        replacing.create(self._connection, header, old, network, describe, progress)
        return Run(self._connection, name)

    def run(self, name: str) -> Run:
        """The stored run of that name."""
        return Run(self._connection, headers.get(self._connection, check_name(name)).name)

    def runs(self) -> pd.DataFrame:
        """A row a run, with its status, size and settings."""
        return listing.runs(headers.nodes(self._connection))

    def cypher(
        self, text: str, parameters: Mapping[str, Any] | None = None, *, write: bool = False
    ) -> pd.DataFrame:
        """Run any Cypher. Neo4j refuses it any change to the data, unless `write`."""
        if not isinstance(text, str) or not text.strip():
            raise InputError(f"The query is {text!r}, but it must be Cypher, such as RETURN 1.")
        if not isinstance(parameters, Mapping | None):
            raise InputError(
                f'The parameters are {parameters!r}, not a dict like {{"run": "yeast"}}.'
            )
        values = dict(parameters or {})
        return tables.frame(*self._connection.users_query(text, values, write=write))

    def close(self) -> None:
        """Close the driver, unless it was handed to `connect`. The private server stays up."""
        self._endpoint.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<Database at {self.uri}>" if self.uri else "<Database>"
