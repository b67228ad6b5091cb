"""Sweeps: ensembles of networks over a list or a grid of models, measured in memory."""

import dataclasses
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cached_property, partial
from itertools import islice
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa

from genesim.analysis.census import census
from genesim.errors import BudgetError, InputError, warn
from genesim.experiments.sweep_folder import SweepFolder
from genesim.growth.plan import (
    Measure,
    Models,
    Outcome,
    Plan,
    Record,
    collect_users_code,
    find_edited_code,
    fingerprint_code,
    make_plan,
    own_measures,
)
from genesim.growth.plan_table import TableLayout, join_rows, list_errors, warn_of_errors
from genesim.model import Model
from genesim.model.starts import Founders, Start
from genesim.network import Network
from genesim.runtime import checks
from genesim.runtime.atomic_files import PathLike
from genesim.runtime.display import summary_html
from genesim.runtime.workers import Workers

Parts = Callable[[], Iterable[pa.Table]]

_MIN_SECONDS_PER_GENE = 2e-7
_ROWS_PER_FILE = 20_000
_SAVE_SECONDS = (1, 60)  # The shortest and the longest time between two files.
_SHOWN = ["links", "innovated_share", "tfs", "max_in_degree", "max_out_degree", "clustering"]


class Sweep:
    """The measures of every network in a sweep. The networks themselves are grown on demand."""

    def __init__(self, plan: Plan, record: Record, parts: Parts, path: Path | None) -> None:
        self._plan = dataclasses.replace(plan, measures={})  # A lambda could not be pickled.
        self._record = record
        self._parts = parts
        self._path = path

    @property
    def models(self) -> list[Model]:
        """The models, at the positions that the table's `model` column gives."""
        return list(self._plan.models)

    @property
    def seed(self) -> int:
        """The seed that repeats the whole sweep."""
        return self._plan.seed

    @property
    def path(self) -> Path | None:
        """The folder of Parquet files, if one was asked for."""
        return self._path

    @cached_property
    def table(self) -> pd.DataFrame:
        """One row for each network, with its parameters, `seed`, measures and `error`."""
        return join_rows(self._parts())

    @cached_property
    def summary(self) -> pd.DataFrame:
        """One row for each model, with the `networks` that grew and each mean and its `…_se`.

        A measure that some of those networks lack also has `…_networks`, the number in its mean.
        """
        return _summarise(self.table, self._settings, self._record["measures"])

    def network(self, row: int) -> Network:
        """Grow the network of one row again.

        Parameters
        ----------
        row : int
            The index of the row in `table`. If you have sorted or renumbered that table in place,
            it is the index that the row has now.

        Returns
        -------
        Network
            The very network that the row measures.

        Raises
        ------
        InputError
            If the row's network did not grow, or its rule has been edited since the sweep.

        Examples
        --------
        >>> models = gs.grid(c_in=[0.2, 0.4], c_out=0.5)
        >>> result = gs.sweep(models, genes=100, replicates=3, seed=1)
        >>> result.network(4).link_count == int(result.table["links"][4])
        True
        """
        row = self._find_row(checks.whole_number("row", row, least=0, most=len(self._plan) - 1))
        code = fingerprint_code(collect_users_code([self._plan.model_of(row)]))
        if edited := find_edited_code(self._record, code):
            raise InputError(
                f"Row {row} cannot be grown again: {edited}. Undo the edit, or sweep again."
            )
        return self._plan.simulate(row)

    def _find_row(self, label: int) -> int:
        """Give the number in the plan of the row that has this label in `table`, by its seed."""
        table = vars(self).get("table")  # Until it has been handed out, nobody has changed it.
        if table is None:
            return label
        if "seed" not in table:
            warn(
                f"The table has lost its column seed, so row {label} is counted in the order in "
                "which the sweep made the rows. Keep that column if you sort the table in place."
            )
            return label
        if not pd.api.types.is_integer_dtype(table.index):  # Rows have no other numbers then.
            return label
        seeds = table["seed"]
        shown = {self._plan.find_row(seed) for seed in seeds[seeds.index == label].dropna()}
        # A row that was dropped keeps its number, unless the others have been renumbered.
        if not shown and [*map(self._plan.find_row, seeds.dropna())] == [*seeds.index]:
            return label
        if len(shown) != 1 or (row := shown.pop()) is None:
            raise InputError(
                f"The table has been edited, and it now has no single row {label} with a seed of "
                "this sweep. Give the index of one of its rows, or edit a copy of the table."
            )
        return row

    @property
    def _settings(self) -> list[str]:
        return list(TableLayout(self._record, census).settings)

    def __getstate__(self) -> dict[str, Any]:
        """Take the rows along, so that a copy still has them where the folder is out of reach."""
        return vars(self) | {"_parts": list(self._parts()).copy}

    def __repr__(self) -> str:
        plan = self._plan
        return (
            f"<Sweep: {len(plan.models):,} × {plan.replicates:,} networks "
            f"of {plan.genes:,} genes, seed {plan.seed}>"
        )

    def _repr_html_(self) -> str:
        plan, start = self._plan, self._record["start"]
        facts = {
            "models": f"{len(plan.models):,}",
            "replicates": f"{plan.replicates:,}",
            "genes": f"{plan.genes:,}",
            "start": f"{start['kind']}, {start['genes']:,} genes",
            "seed": plan.seed,
            "not grown": f"{self.table['error'].count():,}",
            **({"folder": self._path} if self._path else {}),
        }
        own = own_measures(self._record)
        means = self.summary[
            [*self._settings, *_SHOWN, *(name for name in own if name in self.summary)]
        ]
        return summary_html("Sweep", facts) + means.to_html(
            index=False, max_rows=20, na_rep="", float_format="{:.5g}".format
        )


def _summarise(table: pd.DataFrame, settings: list[str], measures: list[str]) -> pd.DataFrame:
    """Make `Sweep.summary`. A user's name for a measure never displaces another column."""
    by_model = table.astype(dict.fromkeys(measures, float)).groupby("model")
    networks, counts = by_model["genes"].count(), by_model[measures].count()
    incomplete = [name for name in measures if (counts[name] != networks).any()]
    derived = {"networks", *(f"{name}_se" for name in measures)}
    derived |= {f"{name}_networks" for name in incomplete}
    columns = {"networks": networks}
    for name in measures:
        label = name
        while label in derived or (label != name and label in measures):
            label += "_mean"
        if label != name:
            warn(f'The summary has its own column "{name}", so that measure\'s mean is "{label}".')
        columns |= {label: by_model[name].mean(), f"{name}_se": by_model[name].sem()}
        if name in incomplete:
            columns[f"{name}_networks"] = counts[name]
            warn(
                f'The measure "{name}" is missing for {(networks - counts[name]).sum():,} of '
                f'{networks.sum():,} networks. Its means leave them out, and "{name}_networks" '
                "counts the others."
            )
    lead = by_model[settings[1:]].first()
    lead = lead.rename(columns={name: f"innovation_{name}" for name in columns})
    return lead.join(pd.DataFrame(columns)).reset_index()


def sweep(
    models: Models,
    *,
    genes: int | None = None,
    start: Start | None = None,
    replicates: int = 100,
    seed: int | None = None,
    measures: Mapping[str, Measure] | None = None,
    out: PathLike | None = None,
    replace: bool = False,
    workers: int | None = None,
    scheduler: Any = None,
    tfs: Founders | None = None,
    max_links: int | None = None,
    max_attempts: int | None = None,
    progress: bool | None = None,
) -> Sweep:
    """Grow and measure many networks of each model, without a database.

    A network that cannot grow, or runs past a budget, does not end the sweep. Its row has the cause
    in `error` and no measures, and one warning counts such rows. But if the first 20 or so all
    fail, and they include every model, a larger sweep stops there.

    Parameters
    ----------
    models : Model, Preset or an iterable of them
        The models, such as those from `grid`.
    genes : int, optional
        The size of each network. It is required unless presets give it.
    start : str, RandomStart, StarStart, Network or Run, optional
        The start network, as in `simulate`. By default it is the presets', or else "random".
    replicates : int, default 100
        The number of networks for each model.
    seed : int, optional
        The seed that repeats the result. By default one is drawn, and the result has it.
    measures : dict, optional
        Further columns. Each has a name and a function from a network to a number or None.
    out : str or Path, optional
        A folder in which the rows are saved as Parquet as they come. The same call then resumes
        an interrupted sweep.
    replace : bool, default False
        Whether to start afresh if `out` already holds a sweep.
    workers : int, optional
        The number of processes. By default all cores are used once the work proves long.
    scheduler : str, Dask cluster or Dask client, optional
        A Dask cluster to work on, in place of `workers`. The result is the same everywhere.
    tfs : list of int or str, optional
        The founders that are transcription factors, as in `simulate`.
    max_links, max_attempts : int, optional
        The budgets that stop a network which runs away, as in `simulate`.
    progress : bool, optional
        Whether to show a progress bar. By default one appears in a terminal or a notebook.

    Returns
    -------
    Sweep
        Its `table` has a row for each network, with the seed that grows that network again.

    Raises
    ------
    InputError
        If a measure or a rule fails, or `out` holds a sweep with other settings or other code.
    BudgetError
        If none of the first networks grows. With `out`, the same call then goes on regardless.
    ConflictError
        If another sweep is writing to `out`.

    Examples
    --------
    >>> models = gs.grid(c_in=[0.2, 0.4], c_out=0.5)
    >>> result = gs.sweep(models, genes=100, replicates=3, seed=1)
    >>> result.table["c_in"].tolist()
    [0.2, 0.2, 0.2, 0.4, 0.4, 0.4]
    >>> density = {"density": lambda net: net.link_count / net.gene_count}
    >>> means = gs.sweep(models, genes=100, replicates=3, measures=density).summary["density"]
    """
    pool = Workers(workers=workers, scheduler=scheduler)
    folder = None if out is None else SweepFolder(out)
    if seed is None and folder is not None and not replace:
        seed = folder.recorded().get("seed")
    plan = make_plan(
        models,
        genes=genes,
        start=start,
        replicates=replicates,
        seed=seed,
        tfs=tfs,
        max_links=max_links,
        max_attempts=max_attempts,
        census=census,
        measures=measures,
    )
    record = plan.record()
    with pool:
        if folder is None:
            parts: list[pa.Table] = []
            _save(record, 0, _outcomes(plan, 0, pool, progress), lambda _, rows: parts.append(rows))
            warn_of_errors(list_errors(parts), len(plan))
            return Sweep(plan, record, parts.copy, None)
        with folder.claim(record, plan.users_code, replace=replace) as (record, done):
            _save(record, done, _outcomes(plan, done, pool, progress), folder.append)
            warn_of_errors(list_errors(folder.read(record, ["error"])), len(plan))
            return Sweep(plan, record, partial(folder.read, record), folder.path)


def _outcomes(plan: Plan, first: int, pool: Workers, progress: bool | None) -> Iterator[Outcome]:
    """Grow and measure the rows from `first` on. A new sweep stops if its trial rows all fail."""
    rows, run = range(first, len(plan)), partial(pool.map, plan.outcome, code=plan.users_code)
    outcomes = run(
        rows,
        seconds=len(rows) * plan.genes * _MIN_SECONDS_PER_GENE,
        label=f"Sweeping from row {first:,}" if first else "Sweeping",
        progress=progress,
    )
    trial = [] if first else plan.trial_rows
    causes = []
    # The first model's trial rows come first anyway. The others are tried only if those all fail.
    for outcome in islice(outcomes, len(trial) // len(plan.models)):
        causes.append(outcome.get("error"))
        yield outcome
    others = [row for row in trial if row >= plan.replicates] if all(causes) else []
    if causes and all(causes) and all("error" in outcome for outcome in run(others)):
        raise BudgetError(
            f"{plan.describe_failed_trial(str(causes[0]))} To try them all the same, give a folder "
            "with --out (out=) and run the sweep again after it stops."
        )
    yield from outcomes


def _save(
    record: Record,
    first: int,
    outcomes: Iterable[Outcome],
    keep: Callable[[int, pa.Table], None],
) -> None:
    """Hand the rows to `keep` every so often, and the last ones however the sweep ends.

    The wait grows with the time so far, so that a killed sweep loses about a twentieth of its work.
    """
    layout = TableLayout(record, census)
    waiting: list[Outcome] = []
    began = saved_at = time.monotonic()
    soonest, latest = _SAVE_SECONDS
    try:
        for outcome in outcomes:
            waiting.append(outcome)
            now = time.monotonic()
            due = now - saved_at > min(max((now - began) / 20, soonest), latest)
            if due or len(waiting) >= _ROWS_PER_FILE:
                ready, waiting, saved_at = waiting, [], now
                keep(first, layout.make_rows(range(first, first + len(ready)), ready))
                first += len(ready)
    finally:
        if waiting:
            keep(first, layout.make_rows(range(first, first + len(waiting)), waiting))
