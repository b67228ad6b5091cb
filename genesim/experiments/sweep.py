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
from genesim.errors import InputError
from genesim.experiments.sweep_folder import SweepFolder
from genesim.growth.plan import (
    Measure,
    Outcome,
    Plan,
    Record,
    TableLayout,
    as_list,
    built_in_types,
    collect_users_code,
    find_edited_code,
    fingerprint_code,
    join_rows,
    make_plan,
    warn_of_errors,
)
from genesim.model import MODEL_PARAMETERS, PARAMETERS, Model, make_model
from genesim.model.parameters import combine_values
from genesim.model.rules import Rule
from genesim.model.starts import Founders, Start
from genesim.network import Network
from genesim.runtime import checks
from genesim.runtime.atomic_files import PathLike
from genesim.runtime.display import summary_html
from genesim.runtime.workers import Workers

Parts = Callable[[], Iterable[pa.Table]]

Values = float | Iterable[float]

_MOST_MODELS = 1_000_000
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
        """One row for each model, with the `networks` that grew and each mean and its `…_se`."""
        settings, names = self._settings, self._record["measures"]
        by_model = self.table.astype(dict.fromkeys(names, float)).groupby("model")
        columns = {"networks": by_model["genes"].count()}
        for name in names:
            columns |= {name: by_model[name].mean(), f"{name}_se": by_model[name].sem()}
        return by_model[settings[1:]].first().join(pd.DataFrame(columns)).reset_index()

    def network(self, row: int) -> Network:
        """Grow the network of one row again.

        Parameters
        ----------
        row : int
            The index of the row in `table`.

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
        row = checks.whole_number("row", row, least=0, most=len(self._plan) - 1)
        code = fingerprint_code(collect_users_code([self._plan.model_of(row)]))
        if edited := find_edited_code(self._record, code):
            raise InputError(
                f"Row {row} cannot be grown again: {edited}. Undo the edit, or sweep again."
            )
        return self._plan.simulate(row)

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
        own = [name for name in self._record["measures"] if name not in built_in_types(census)]
        means = self.summary[[*self._settings, *_SHOWN, *own]]
        return summary_html("Sweep", facts) + means.to_html(
            index=False, max_rows=20, na_rep="", float_format="{:.5g}".format
        )


def grid(
    *,
    c_in: Values,
    c_out: Values,
    p: Values = (),
    n0: Values = (),
    innovation: Rule | Iterable[Rule | None] | None = (),
    keep_inert: bool | Iterable[bool] = False,
    loss_in: Values = 0.0,
    loss_out: Values = 0.0,
) -> list[Model]:
    """Make a model for every combination of the values, each given singly or as a list.

    The rules to try are those in `innovation`, one for each `p` and one for each `n0`.

    Parameters
    ----------
    c_in, c_out : float or list of float
        The probabilities that a copy keeps each input and each output.
    p : float or list of float, optional
        The probabilities of `Constant` innovation.
    n0 : float or list of float, optional
        The scales of `RichGetsRicher` innovation.
    innovation : Rule, None or a list of them, optional
        Any other rules. None stands for no innovation.
    keep_inert : bool or list of bool, default False
        Whether copies without a link are kept.
    loss_in, loss_out : float or list of float, default 0
        The probabilities that the parent loses an input, and an output, that its copy has kept.

    Returns
    -------
    list of Model
        The models. `c_in` varies slowest, then `c_out`, the rule, `keep_inert`, `loss_in` and
        `loss_out`.

    Examples
    --------
    >>> len(gs.grid(c_in=[0.1, 0.3, 0.5], c_out=0.5, p=[0.001, 0.01]))
    6
    """
    given = locals()
    values = {name: as_list(given[name]) for name in ("innovation", *PARAMETERS) if name in given}
    for name in MODEL_PARAMETERS:
        if values.get(name) == []:
            raise InputError(f"{name} is empty, so the grid has no model. Give it a value.")
    settings = list(islice(combine_values(values), _MOST_MODELS + 1))
    if len(settings) > _MOST_MODELS:
        raise InputError(f"The grid has more than {_MOST_MODELS:,} models. Take fewer values.")
    return [make_model(setting) for setting in settings]


def sweep(
    models: Model | Iterable[Model],
    *,
    genes: int,
    start: Start = "random",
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
    in `error` and no measures, and one warning counts such rows.

    Parameters
    ----------
    models : Model or iterable of Model
        The models, such as those from `grid`.
    genes : int
        The size of each network.
    start : str, RandomStart, StarStart or Network, default "random"
        The start network, as in `simulate`.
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
    layout = TableLayout(record, census)
    with pool:
        if folder is None:
            parts: list[pa.Table] = []
            _save(layout, 0, _outcomes(plan, 0, pool, progress), lambda _, rows: parts.append(rows))
            warn_of_errors(parts, len(plan))
            return Sweep(plan, record, parts.copy, None)
        with folder.claim(record, replace=replace) as done:
            _save(layout, done, _outcomes(plan, done, pool, progress), folder.append)
            warn_of_errors(folder.read(record, ["error"]), len(plan))
            return Sweep(plan, record, partial(folder.read, record), folder.path)


def _outcomes(plan: Plan, first: int, pool: Workers, progress: bool | None) -> Iterator[Outcome]:
    rows = range(first, len(plan))
    return pool.map(
        plan.outcome,
        rows,
        code=collect_users_code(plan.models, plan.measures),
        seconds=len(rows) * plan.genes * _MIN_SECONDS_PER_GENE,
        label=f"Sweeping from row {first:,}" if first else "Sweeping",
        progress=progress,
    )


def _save(
    layout: TableLayout,
    first: int,
    outcomes: Iterable[Outcome],
    keep: Callable[[int, pa.Table], None],
) -> None:
    """Hand the rows to `keep` every so often, and the last ones however the sweep ends.

    The wait grows with the time so far, so that a killed sweep loses about a twentieth of its work.
    """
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
