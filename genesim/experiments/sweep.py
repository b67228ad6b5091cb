"""Ensembles of networks over a list or a grid of models."""

import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cached_property, partial
from itertools import product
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
    TableLayout,
    as_list,
    join_rows,
    make_plan,
    warn_of_errors,
)
from genesim.model import Model
from genesim.model.rules import Constant, RichGetsRicher, Rule
from genesim.model.starts import Founders, Start
from genesim.network import Network
from genesim.runtime import checks
from genesim.runtime.atomic_files import PathLike
from genesim.runtime.display import summary_html
from genesim.runtime.workers import Workers

Parts = Callable[[], Iterable[pa.Table]]

_SHOWN = ["links", "innovated_share", "tfs", "max_in_degree", "max_out_degree", "clustering"]


class Sweep:
    """The measures of every network in a sweep. The networks themselves are grown on demand."""

    def __init__(self, plan: Plan, parts: Parts, path: Path | None) -> None:
        self._plan = plan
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
        """A row a network, by model and then replicate: parameters, `seed`, measures, `error`."""
        return join_rows(self._parts())

    @cached_property
    def summary(self) -> pd.DataFrame:
        """A row a model: parameters, the `networks` that grew, each measure's mean and `…_se`."""
        record = self._plan.record()
        settings, names = list(TableLayout(record, self._plan.census).settings), record["measures"]
        by_model = self.table.astype(dict.fromkeys(names, float)).groupby("model")
        columns = {"networks": by_model["genes"].count()}
        for name in names:
            columns |= {name: by_model[name].mean(), f"{name}_se": by_model[name].sem()}
        return by_model[settings[1:]].first().join(pd.DataFrame(columns)).reset_index()

    def network(self, row: int) -> Network:
        """Grow the network of the table's row with that index again."""
        return self._plan.simulate(
            checks.whole_number("row", row, least=0, most=len(self._plan) - 1)
        )

    def __repr__(self) -> str:
        plan = self._plan
        return (
            f"<Sweep: {len(plan.models):,} × {plan.replicates:,} networks "
            f"of {plan.genes:,} genes, seed {plan.seed}>"
        )

    def _repr_html_(self) -> str:
        plan, start = self._plan, self._plan.record()["start"]
        facts = {
            "models": f"{len(plan.models):,}",
            "replicates": f"{plan.replicates:,}",
            "genes": f"{plan.genes:,}",
            "start": f"{start['kind']}, {start['genes']:,} genes",
            "seed": plan.seed,
            "not grown": f"{self.table['error'].count():,}",
            **({"folder": self._path} if self._path else {}),
        }
        means = self.summary[
            [*TableLayout(plan.record(), plan.census).settings, *_SHOWN, *plan.measures]
        ]
        return summary_html("Sweep", facts) + means.to_html(
            index=False, max_rows=20, na_rep="", float_format="{:.5g}".format
        )


Values = float | Iterable[float]

_MOST_MODELS = 1_000_000
_LEAST_SECONDS_A_GENE = 2e-7
_ROWS_A_PART = 20_000
_SAVE_SECONDS = (1, 60)  # between these, an interruption loses a twentieth of the work at most


def grid(
    *,
    c_in: Values,
    c_out: Values,
    p: Values = (),
    n0: Values = (),
    innovation: Rule | Iterable[Rule | None] | None = (),
    keep_inert: bool | Iterable[bool] = False,
) -> list[Model]:
    """A model for every combination of the values, each given singly or as a list.

    The rules to try are those in `innovation` (None is no innovation), a `Constant` for each `p`
    and a `RichGetsRicher` for each `n0`. `c_in` varies slowest, then `c_out`, then the rule.
    """
    rules = [*as_list(innovation), *map(Constant, as_list(p)), *map(RichGetsRicher, as_list(n0))]
    axes = {
        "c_in": as_list(c_in),
        "c_out": as_list(c_out),
        "innovation": rules or [None],
        "keep_inert": as_list(keep_inert),
    }
    count = 1
    for name, values in axes.items():
        count *= len(values)
        if not values:
            raise InputError(f"{name} is empty, so the grid has no model. Give it a value.")
    if count > _MOST_MODELS:
        raise InputError(
            f"The grid has {count:,} models, but it can have {_MOST_MODELS:,}. Take fewer values."
        )
    return [Model(*values) for values in product(*axes.values())]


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
    """Grow and measure `replicates` networks of each model, without a database.

    The result's `table` has a row a network, with the seed from which `simulate` and `grow` make
    it again. `measures` adds columns: each is a name and a function from a network to a number.
    A network that cannot grow, or runs past a budget, has the cause in `error` and no measures.

    Long sweeps use all cores, or `workers` of them, or the Dask cluster whose address or client
    is `scheduler`. The table is the same everywhere. With `out`, a folder, rows are saved as
    Parquet as they come, and the same call resumes an interrupted sweep; `replace` starts afresh.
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
            return Sweep(plan, parts.copy, None)
        with folder.claimed(record, replace=replace) as done:
            _save(layout, done, _outcomes(plan, done, pool, progress), folder.append)
            warn_of_errors(folder.read(record, ["error"]), len(plan))
            return Sweep(plan, partial(folder.read, record), folder.path)


def _outcomes(plan: Plan, first: int, pool: Workers, progress: bool | None) -> Iterator[Outcome]:
    rows = range(first, len(plan))
    return pool.map(
        plan.outcome,
        rows,
        seconds=len(rows) * plan.genes * _LEAST_SECONDS_A_GENE,
        label=f"Sweeping from row {first:,}" if first else "Sweeping",
        progress=progress,
    )


def _save(
    layout: TableLayout,
    first: int,
    outcomes: Iterable[Outcome],
    keep: Callable[[int, pa.Table], None],
) -> None:
    """Hand the rows to `keep` every so often, and the last ones however the sweep ends."""
    waiting: list[Outcome] = []
    began = saved_at = time.monotonic()
    soonest, latest = _SAVE_SECONDS
    try:
        for outcome in outcomes:
            waiting.append(outcome)
            now = time.monotonic()
            due = now - saved_at > min(max((now - began) / 20, soonest), latest)
            if due or len(waiting) >= _ROWS_A_PART:
                ready, waiting, saved_at = waiting, [], now
                keep(first, layout.make_rows(range(first, first + len(ready)), ready))
                first += len(ready)
    finally:
        if waiting:
            keep(first, layout.make_rows(range(first, first + len(waiting)), waiting))
