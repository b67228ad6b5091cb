"""The table of a sweep or an ensemble: a row for each network, with its settings and measures."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import fields
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from genesim.errors import warn
from genesim.growth.plan import ROW_COLUMNS, Census, Outcome, Record, built_in_types, row_seed
from genesim.model import PARAMETERS, Model
from genesim.network.frames import TEXT
from genesim.network.provenance import flatten_model


class TableLayout:
    """The columns of an ensemble's table. They need only the record, and no user's code."""

    def __init__(self, record: Record, census: Census) -> None:
        self._record = record
        kinds = built_in_types(census)
        measures = {name: kinds.get(name, pa.float64()) for name in record["measures"]}
        self._types = measures | {"error": pa.string()}

    @cached_property
    def settings(self) -> dict[str, list[Any]]:
        """The columns that describe the models, with a value for each model."""
        models = self._record["models"]
        # A parameter that only some of the models use has its default in the others.
        used = {name for model in models for name in model}
        names = [field.name for field in fields(Model) if field.name in used]
        defaults = {name: PARAMETERS[name].default for name in used - {"innovation"}}
        taken = {*ROW_COLUMNS, *self._types}
        rows = [flatten_model(defaults | model, taken) for model in models]
        of_rules = dict.fromkeys(name for row in rows for name in row if name not in used)
        after = names.index("innovation") + 1
        names[after:after] = of_rules
        columns = {name: [row.get(name) for row in rows] for name in names}
        return {"model": list(range(len(models))), **columns}

    def describe_rows(self, rows: Sequence[int]) -> pa.Table:
        """Give the model, its parameters and the replicate of the rows with these numbers."""
        models, replicates = np.divmod(np.asarray(rows, np.int64), self._record["replicates"])
        settings = {name: pa.array(values).take(models) for name, values in self.settings.items()}
        return pa.table(settings | {"replicate": replicates})

    def make_rows(self, rows: Sequence[int], outcomes: Sequence[Outcome]) -> pa.Table:
        """Make the rows with these numbers from their outcomes."""
        record = self._record
        shape = len(record["models"]), record["replicates"]
        seeds = pa.array([row_seed(record["seed"], *shape, row) for row in rows], pa.int64())
        table = self.describe_rows(rows).append_column("seed", seeds)
        for name, kind in self._types.items():
            values = pa.array([outcome.get(name) for outcome in outcomes], kind)
            table = table.append_column(name, values)
        return table


def join_rows(parts: Iterable[pa.Table]) -> pd.DataFrame:
    """Join tables from `make_rows` into the DataFrame that users see."""
    # Nullable integers keep counts whole beside the missing counts of a network that ran away.
    kinds = {pa.int64(): pd.Int64Dtype(), pa.string(): TEXT}
    table: pd.DataFrame = pa.concat_tables(parts).to_pandas(types_mapper=kinds.get)
    return table.astype(dict.fromkeys({*ROW_COLUMNS} & {*table}, "int64"))


def list_errors(parts: Iterable[pa.Table]) -> Iterator[str]:
    """Give the cause for each network of these tables that did not grow."""
    return (cause for part in parts for cause in part["error"].drop_null().to_pylist())


def warn_of_errors(causes: Iterable[str], total: int) -> None:
    """Warn if some of an ensemble's `total` networks did not grow."""
    causes = iter(causes)
    if first := next(causes, None):
        warn(
            f"{1 + sum(1 for _ in causes):,} of {total:,} networks did not grow; the "
            f'"error" column has each cause. The first: {first}'
        )
