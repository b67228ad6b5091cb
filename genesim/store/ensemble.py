"""Many networks in the database under one name: the stored form of a sweep."""

from __future__ import annotations

import json
import os
from collections.abc import Callable, Iterator, Mapping
from itertools import takewhile
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from genesim.errors import ConflictError, DamagedRunError, NotFoundError, warn
from genesim.network.frames import TEXT
from genesim.runtime import checks
from genesim.runtime.display import summary_html
from genesim.runtime.progress import progress_bar
from genesim.store import ensemble_growing, member_replacing, members, reading
from genesim.store import header as headers
from genesim.store.connection import Connection
from genesim.store.header import Header, Phase, format_command
from genesim.store.members import Contents, EnsembleHeader
from genesim.store.query import asking
from genesim.store.run import Run

if TYPE_CHECKING:
    from genesim.growth.plan_table import TableLayout

_EXAMPLES = 3


class Ensemble:
    """A handle on the stored networks of a sweep. Get it from `Database.grow_ensemble`.

    Each network is an ordinary run, which is named after its row in `table`: ``study/17``. Looping
    over an ensemble gives these runs in the order of their rows. The handle holds no data, so every
    call looks at the database, and it can be pickled and sent to other processes.

    Examples
    --------
    >>> models = gs.grid(c_in=0.4, c_out=[0.3, 0.6])
    >>> ens = db.grow_ensemble("study", models, genes=20, replicates=2, seed=1)
    >>> [run.name for run in ens]
    ['study/0', 'study/1', 'study/2', 'study/3']
    """

    def __init__(self, connection: Connection, name: str) -> None:
        self._connection = connection
        self._name = name

    @property
    def name(self) -> str:
        """The name that the nodes of its members carry as ``ensemble``."""
        return self._name

    @property
    def seed(self) -> int:
        """The seed that repeats the whole ensemble. Each member has its own in `table`."""
        return int(self.provenance["seed"])

    @property
    def provenance(self) -> dict[str, Any]:
        """All that decides the ensemble, as plain JSON: its models, size, start and seed."""
        return self._read_header().record

    @property
    def table(self) -> pd.DataFrame:
        """The table that `sweep` gives for the same arguments, led by a column ``run``.

        It has a row for each network, with its parameters, seed and measures. A network that ran
        away has the cause in ``error`` and no run. Rows that are not stored yet are left out.
        """
        from genesim.growth.plan_table import join_rows

        contents = self._read_for_study(measures=True)
        header = contents.header
        outcomes = {row: json.loads(text) for row, text in contents.measures.items()}
        failures = zip(header.failed_rows, header.errors, strict=True)
        outcomes |= {row: {"error": cause} for row, cause in failures}
        rows = sorted(outcomes)
        table = join_rows([_table_layout(header).make_rows(rows, [outcomes[row] for row in rows])])
        names = [header.name_row(row) if row in contents.members else None for row in rows]
        table.insert(0, "run", pd.Series(names, dtype=TEXT), allow_duplicates=True)
        return table if len(rows) == header.rows else table.set_axis(rows)

    def summary(self) -> dict[str, Any]:
        """Describe the ensemble in a few facts.

        Returns
        -------
        dict
            Its status, how many members it has and how many rows ran away or are still missing,
            the total numbers of genes and links, and the settings of the sweep.

        Examples
        --------
        >>> ens = db.grow_ensemble("study", gs.Model(0.4, 0.5), genes=20, replicates=3, seed=1)
        >>> ens.summary()["genes"]
        60
        """
        header, runs, *_ = members.read_contents(self._connection, self._read_header().name)
        record, failed = header.record, len(header.failed_rows)
        settings = pd.DataFrame(_table_layout(header).settings).drop(columns="model")
        damaged = [*reading.find_wrong_counts(self._connection, [*runs.values()]).values()]
        if damaged:
            warn(f'Ensemble "{header.label}" has damaged members ({len(damaged):,}). {damaged[0]}')
        return {
            "name": self.name,
            "status": "damaged" if damaged else header.describe_status(len(runs)),
            "members": len(runs),
            "not grown": failed,
            "missing": header.rows - len(runs) - failed,
            "genes": sum(run.genes for run in runs.values()),
            "links": sum(run.link_count for run in runs.values()),
            "models": len(record["models"]),
            "replicates": record["replicates"],
            "genes each": record["genes"],
            **{str(name): _list_values(values) for name, values in settings.items()},
            "start": f"{record['start']['kind']}, {record['start']['genes']:,} genes",
            "seed": str(record["seed"]),
        }

    def query(self, query: str | os.PathLike[str], /, **parameters: Any) -> pd.DataFrame:
        """Put one question to every member.

        Parameters
        ----------
        query : str or path
            The name of a question in the catalogue, or a ``.cypher`` file of your own.
        **parameters
            The question's parameters, as for `Run.query`. A ``limit`` applies to each member.

        Returns
        -------
        pandas.DataFrame
            The members' answers, one below the other. Each row is led by ``run``, ``model``,
            ``replicate`` and the model's parameters. A column of the answer that has one of those
            names gains the ending ``_answer``.

        Raises
        ------
        InputError
            If there is no such question, or a parameter is missing or wrong.
        ConflictError
            If members were deleted or replaced while they were being read.

        Examples
        --------
        >>> models = gs.grid(c_in=0.4, c_out=[0.3, 0.6])
        >>> ens = db.grow_ensemble("study", models, genes=20, replicates=2, seed=1)
        >>> ens.query("families").groupby("c_out")["genes"].sum().tolist()
        [40, 40]
        """
        return self._ask(lambda runs: asking.ask_all(self._connection, runs, query, parameters))

    def cypher(
        self,
        text: str,
        values: Mapping[str, Any] | None = None,
        /,
        *,
        write: bool = False,
        **parameters: Any,
    ) -> pd.DataFrame:
        """Run any Cypher for every member, with ``$run`` set to the member's name.

        Parameters
        ----------
        text : str
            The query.
        values : dict, optional
            Parameters by name, as for `Run.cypher`.
        write : bool, default False
            Whether the query may change the database. If it fails for one member, what it changed
            for the earlier ones is kept.
        **parameters
            The values of the query's other parameters.

        Returns
        -------
        pandas.DataFrame
            The members' answers, one below the other, and led by the same columns as in `query`.

        Raises
        ------
        InputError
            If Neo4j refuses the query.
        ConflictError
            If members were deleted or replaced while they were being read.

        Examples
        --------
        >>> ens = db.grow_ensemble("study", gs.Model(0.4, 0.5), genes=20, replicates=2, seed=1)
        >>> ens.cypher("MATCH (gene:Gene {run: $run}) RETURN count(gene) AS size")["size"].tolist()
        [20, 20]
        """
        given = asking.merge_parameters(text, values, parameters)
        return self._ask(
            lambda runs: asking.run_cypher_on_all(self._connection, runs, text, given, write=write)
        )

    def _ask(self, ask: Callable[[list[Header]], pd.DataFrame]) -> pd.DataFrame:
        """Ask the members, and lead each row of their answer with what tells its member apart."""
        header, runs, *_ = self._read_for_study()
        # Taking the lock waits until the last commit can be read whole, as it does for one run.
        self._connection.peek("lock-ensemble", name=self.name)
        answer = ask([*runs.values()])
        names = pd.Index([run.name for run in runs.values()])
        [now] = self._connection.rows("count-members", names=[*names], created=header.created)
        if now["members"] < len(runs):
            raise ConflictError(
                f'Members of ensemble "{self.name}" were deleted or replaced while they were being '
                "read. Try again."
            )
        places = names.get_indexer(answer.index)
        rows = np.array([*runs], np.int64)[places]
        lead = _describe_rows(header, rows)
        lead.insert(0, "run", pd.Series(names.astype(TEXT)[places]), allow_duplicates=True)
        clashes = {name: f"{name}_answer" for name in lead if name in answer}
        table = pd.concat([lead, answer.reset_index(drop=True).rename(columns=clashes)], axis=1)
        table.attrs.update(answer.attrs)
        return table

    def run(self, row: int) -> Run:
        """Give one member.

        Parameters
        ----------
        row : int
            The member's row in `table`, counted from 0.

        Returns
        -------
        Run
            The member, which is an ordinary run.

        Raises
        ------
        NotFoundError
            If that row's network ran away, or is not stored.

        Examples
        --------
        >>> ens = db.grow_ensemble("study", gs.Model(0.4, 0.5), genes=20, replicates=3, seed=1)
        >>> ens.run(2)
        <Run 'study/2'>
        """
        header = self._read_header()
        row = checks.whole_number("row", row, least=0, most=header.rows - 1)
        run = headers.find(self._connection, header.name_row(row))
        if run is not None and (run.ensemble, run.created) == (self.name, header.created):
            return Run(self._connection, run.name)
        why = f"It is not stored; {format_command('resume', self.name)} (ens.grow()) grows it."
        if row in header.failed_rows:
            why = header.errors[header.failed_rows.index(row)]
        raise NotFoundError(f'Row {row} of ensemble "{self.name}" has no network. {why}')

    def grow(self, *, progress: bool | None = None) -> Ensemble:
        """Grow and store the members that are missing, as after an interruption.

        The result is the same as if nothing had happened. A rule of your own must be defined.

        Parameters
        ----------
        progress : bool, optional
            Whether to show a progress bar. By default one appears in a terminal or a notebook.

        Returns
        -------
        Ensemble
            This ensemble.

        Raises
        ------
        InputError
            If a rule of your own is not defined, or has been edited since the first members grew.
        ConflictError
            If another process is writing to the ensemble.

        Examples
        --------
        >>> ens = db.grow_ensemble("study", gs.Model(0.4, 0.5), genes=20, replicates=3, seed=1)
        >>> ens.run(1).delete()
        >>> ens.grow().summary()["members"]
        3
        """
        from genesim.analysis.census import census
        from genesim.growth.plan import Plan

        contents = self._read()
        if contents.missing_count:
            plan = Plan.from_record(contents.header.record, census)
            ensemble_growing.resume(self._connection, contents, plan, progress)
        return self

    def verify(self, *, progress: bool | None = None) -> None:
        """Check that every member is as genesim wrote it, and is the network of its row.

        An ensemble that was interrupted passes, as long as the members that it has are sound.

        Parameters
        ----------
        progress : bool, optional
            Whether to show a progress bar. By default one appears in a terminal or a notebook.

        Raises
        ------
        DamagedRunError
            If a member is damaged, has been grown further, or has gone. The message says which.

        Examples
        --------
        >>> db.grow_ensemble("study", gs.Model(0.4, 0.5), genes=20, replicates=3).verify()
        """
        from genesim.growth.plan import row_seed

        contents = self._read()
        header, record = contents.header, contents.header.record
        lost = takewhile(lambda row: row < header.reached, contents.missing_rows)
        found = [f'Run "{header.name_row(row)}" is missing.' for row in lost]
        found += [f'Run "{name}" has been grown further.' for name in _find_altered(contents)]
        with progress_bar(f"Verifying {self.name}", len(contents.members), progress) as advance:
            for row in contents.members:
                seed = row_seed(record["seed"], len(record["models"]), record["replicates"], row)
                run = Run(self._connection, header.name_row(row))
                planned = {"model": record["models"][row // record["replicates"]], "seed": seed}
                try:
                    run.verify(progress=False)
                    if not (planned | {"start": record["start"]}).items() <= run.provenance.items():
                        found.append(f'Run "{run.name}" is not the network of its row.')
                except DamagedRunError as error:
                    heading, *lines = str(error).splitlines()
                    problems = [line.strip() for line in lines if line.startswith(" ")]
                    found.append(" ".join([heading, *problems]))
                advance(1)
        if found:
            more = [f"There are {len(found) - 10:,} more."] * (len(found) > 10)
            raise DamagedRunError(
                "\n  ".join([f'Ensemble "{self.name}" is damaged.', *found[:10], *more])
                + "\nDelete the members that are wrong; then "
                f"{format_command('resume', self.name)} grows them again."
            )

    def delete(self, *, detach: bool = False, progress: bool | None = None) -> None:
        """Remove the ensemble and all its members.

        Parameters
        ----------
        detach : bool, default False
            Whether relationships that you attached to the members are deleted too.
        progress : bool, optional
            Whether to show a progress bar. By default one appears in a terminal or a notebook.

        Raises
        ------
        InputError
            If a member has relationships of your own and `detach` is false. Nothing is deleted.

        Examples
        --------
        >>> db.grow_ensemble("study", gs.Model(0.4, 0.5), genes=20, replicates=3).delete()
        >>> len(db.runs(members=True))
        0
        """
        member_replacing.delete(self._connection, self.name, detach=detach, progress=progress)

    def _read_header(self) -> EnsembleHeader:
        header = members.get(self._connection, self.name)
        return member_replacing.finish_replacement(self._connection, header)

    def _read(self, *, measures: bool = False) -> Contents:
        contents = members.read_contents(self._connection, self.name, measures=measures)
        if contents.header.phase == Phase.CLEARING:
            member_replacing.finish_replacement(self._connection, contents.header)
            return self._read(measures=measures)
        contents.header.check_whole()
        return contents

    def _read_for_study(self, *, measures: bool = False) -> Contents:
        """Read the ensemble, and warn if its members are not all those of its sweep."""
        contents = self._read(measures=measures)
        if contents.missing_count:
            warn(
                f'Ensemble "{self.name}" is unfinished: it lacks {contents.missing_count:,} of its '
                f"{contents.header.rows:,} networks. Add them with "
                f"{format_command('resume', self.name)} (ens.grow())."
            )
        if altered := _find_altered(contents):
            warn(
                f'Members of ensemble "{self.name}", such as "{altered[0]}", have been grown '
                "further. Queries see them as they are now, and the table as they were stored."
            )
        return contents

    def __iter__(self) -> Iterator[Run]:
        return (Run(self._connection, run.name) for run in self._read_for_study().members.values())

    def __repr__(self) -> str:
        return f"<Ensemble {self.name!r}>"

    def _repr_html_(self) -> str:
        return summary_html("Ensemble", self.summary())


def _find_altered(contents: Contents) -> list[str]:
    """Name the members that have had events since they were stored."""
    record = contents.header.record
    steps = record["genes"] - record["start"]["genes"]
    return [run.name for run in contents.members.values() if run.step != steps]


def _table_layout(header: EnsembleHeader) -> TableLayout:
    from genesim.analysis.census import census
    from genesim.growth.plan_table import TableLayout

    return TableLayout(header.record, census)


def _describe_rows(header: EnsembleHeader, rows: Any) -> pd.DataFrame:
    """Give the model, the replicate and the parameters of each row, typed as in the table."""
    from genesim.growth.plan_table import join_rows

    table = join_rows([_table_layout(header).describe_rows(rows)])
    return table[["model", "replicate", *table.columns[1:-1]]]


def _list_values(values: pd.Series[Any]) -> str:
    words = [
        f"{value:g}" if isinstance(value, float) else str(value)
        for value in values.dropna().unique()
    ]
    if len(words) > 4 * _EXAMPLES:
        words = [*words[:_EXAMPLES], "…", f"{words[-1]} ({len(words):,} values)"]
    return ", ".join(words)
