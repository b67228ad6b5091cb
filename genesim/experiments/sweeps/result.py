"""What a sweep returns."""

from collections.abc import Callable, Iterable
from functools import cached_property
from pathlib import Path

import pandas as pd
import pyarrow as pa

from genesim.growth.plan import Plan, TableLayout, join_rows
from genesim.model import Model
from genesim.network import Network
from genesim.runtime import checks
from genesim.runtime.display import summary_html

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
