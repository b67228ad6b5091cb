"""What a sweep is to do: which network each row stands for, and how the row is measured."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass
from functools import cached_property
from numbers import Real
from typing import Any, get_type_hints

import numpy as np
import pyarrow as pa

from genesim.analysis.census import Census, census
from genesim.errors import BudgetError, InputError
from genesim.growth.budget import Budget
from genesim.growth.simulation import simulate
from genesim.model import Model, check_model, model_record
from genesim.model.rules import parameters
from genesim.model.starts import Start, start_record, with_tfs
from genesim.network import Network
from genesim.runtime.seeds import replicate_seed
from genesim.version import STREAM_VERSION

Measure = Callable[[Network], float]
Outcome = tuple[Any, ...]  # a row's measures, then the cause that stopped it

_MODEL_COLUMNS = ("model", "c_in", "c_out", "innovation", "keep_inert")
_BUILT_IN = {
    name: pa.int64() if kind is int else pa.float64()
    for name, kind in (get_type_hints(Census) | {"attempts": int}).items()
}
_RESERVED = (*_MODEL_COLUMNS, "replicate", "seed", *_BUILT_IN, "error")


@dataclass(frozen=True)
class Plan:
    models: tuple[Model, ...]
    genes: int
    start: Start
    tfs: list[int | str] | None
    replicates: int
    seed: int
    measures: Mapping[str, Measure]
    budget: Budget

    def __len__(self) -> int:
        return len(self.models) * self.replicates

    def seed_of(self, row: int) -> int:
        """Seeds are dealt replicate by replicate, so more replicates only add networks."""
        model, replicate = divmod(row, self.replicates)
        return replicate_seed(self.seed, replicate * len(self.models) + model)

    def network(self, row: int) -> Network:
        return simulate(
            self.models[row // self.replicates],
            genes=self.genes,
            start=self.start,
            seed=self.seed_of(row),
            tfs=self.tfs,
            max_links=self.budget.max_links,
            max_attempts=self.budget.max_attempts,
            progress=False,
        )

    def outcome(self, row: int) -> Outcome:
        """Grow and measure one row's network. This is all that a worker does."""
        try:
            network = self.network(row)
        except InputError as error:
            if error.__cause__ and not isinstance(error, BudgetError):  # a fault in a user's rule
                raise InputError(f"{self._place(row)}: {error}") from error
            return (*[None] * (len(_BUILT_IN) + len(self.measures)), str(error))
        own = (self._measured(name, network, row) for name in self.measures)
        return (*census(network), network.attempts, *own, None)

    def _measured(self, name: str, network: Network, row: int) -> float:
        try:
            value: object = self.measures[name](network)
        except Exception as error:
            raise InputError(
                f'{self._place(row)}: the measure "{name}" raised {error!r}. '
                "Try it on that network, which simulate grows from the model and the seed."
            ) from error
        if value is None:
            return math.nan
        if not isinstance(value, Real | np.bool_):
            raise InputError(
                f'{self._place(row)}: the measure "{name}" gave a {type(value).__name__}, but a '
                "measure gives one number, or None. For several numbers, write a measure for each."
            )
        return float(value)

    def _place(self, row: int) -> str:
        return f"{self.models[row // self.replicates]}, seed {self.seed_of(row)}"

    @cached_property
    def settings(self) -> dict[str, list[Any]]:
        """The columns that describe the models, with a value for each model."""
        rules = [model.innovation for model in self.models]
        values = [{} if rule is None else parameters(rule) for rule in rules]
        taken = {*_RESERVED, *self.measures}
        return {
            "model": list(range(len(rules))),
            "c_in": [model.c_in for model in self.models],
            "c_out": [model.c_out for model in self.models],
            "innovation": ["none" if rule is None else rule.name for rule in rules],
            **{
                f"innovation_{name}" if name in taken else name: [v.get(name) for v in values]
                for name in dict.fromkeys(name for given in values for name in given)
            },
            "keep_inert": [model.keep_inert for model in self.models],
        }

    @property
    def measure_names(self) -> list[str]:
        return [*_BUILT_IN, *self.measures]

    def rows(self, first: int, outcomes: Sequence[Outcome]) -> pa.Table:
        """The part of the table that begins at row `first`."""
        rows = range(first, first + len(outcomes))
        models, replicates = np.divmod(rows, self.replicates)
        kinds = _BUILT_IN | dict.fromkeys(self.measures, pa.float64()) | {"error": pa.string()}
        measured = zip(kinds.items(), zip(*outcomes, strict=True), strict=True)
        return pa.table(
            {name: pa.array(values).take(models) for name, values in self.settings.items()}
            | {"replicate": replicates, "seed": pa.array(map(self.seed_of, rows), pa.int64())}
            | {name: pa.array(values, kind) for (name, kind), values in measured}
        )

    def record(self) -> dict[str, Any]:
        """All that decides the table, as plain JSON."""
        return {
            "models": [model_record(model) for model in self.models],
            "genes": self.genes,
            "start": with_tfs(start_record(self.start), self.tfs),
            "replicates": self.replicates,
            "seed": self.seed,
            "measures": self.measure_names,
            **asdict(self.budget),
            "random stream": STREAM_VERSION,
        }


def check_models(models: Model | Iterable[Model]) -> tuple[Model, ...]:
    if isinstance(models, Mapping):
        raise InputError("The models are a dict. To make models of it, write grid(**that_dict).")
    several = isinstance(models, Iterable) and not isinstance(models, str)
    checked = tuple(map(check_model, models if several else [models]))  # type: ignore[arg-type]
    if not checked:
        raise InputError("There are no models to sweep. Give a Model, a list of them or a grid.")
    return checked


def check_measures(measures: Mapping[str, Measure] | None) -> dict[str, Measure]:
    example = 'such as measures={"density": lambda net: net.link_count / net.gene_count}'
    if measures is None:
        return {}
    if not isinstance(measures, Mapping):
        raise InputError(
            f"measures is a {type(measures).__name__}, but it must be a dict from column names to "
            f"functions of a network, {example}."
        )
    for name, measure in measures.items():
        if not isinstance(name, str) or not name or not callable(measure):
            raise InputError(
                f"The measure {name!r} is {measure!r}, but each needs a name and a function of a "
                f"network, {example}."
            )
        if name in _RESERVED:
            raise InputError(f'The table already has a column "{name}". Rename your measure.')
    return dict(measures)
