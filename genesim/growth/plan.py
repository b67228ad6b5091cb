"""The plan of an ensemble: which network each row stands for, and the table of its measures.

Sweeps and stored ensembles share this module, so that they have the same networks and the same
table. Growth may not import analysis, so the callers pass in `census`, which gives the built-in
measures of a network as a named tuple.
"""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, fields
from functools import cached_property
from numbers import Real
from typing import Any, Self, get_type_hints

import numpy as np
import pandas as pd
import pyarrow as pa

from genesim.errors import BudgetError, InputError, warn
from genesim.growth.budget import Budget
from genesim.growth.engine import check_size, start_from_record, start_network
from genesim.growth.simulation import simulate
from genesim.model import (
    PARAMETERS,
    Model,
    check_model,
    flatten_model,
    model_from_record,
    model_record,
)
from genesim.model.rules import is_built_in
from genesim.model.starts import (
    Founders,
    RandomStart,
    StarStart,
    Start,
    check_start,
    start_record,
    with_tfs,
)
from genesim.network import Network
from genesim.network.frames import TEXT
from genesim.network.provenance import growth_record
from genesim.runtime import checks
from genesim.runtime.fingerprints import differs, fingerprint
from genesim.runtime.seeds import replicate_seed
from genesim.version import STREAM_VERSION

Measure = Callable[[Network], float]
Census = Callable[[Network], tuple[Any, ...]]
Outcome = dict[str, Any]  # A row's measures by name, or else its "error". It is plain data.
Record = dict[str, Any]

CODE = "fingerprints"  # Records of the first release lack this key.

_ROW_COLUMNS = ("model", "replicate", "seed")


@dataclass(frozen=True)
class Plan:
    """All that decides an ensemble. Its rows go by model, and within a model by replicate."""

    models: tuple[Model, ...]
    genes: int
    start: Start
    tfs: list[int | str] | None
    replicates: int
    seed: int
    budget: Budget
    census: Census
    measures: Mapping[str, Measure]

    @classmethod
    def from_record(
        cls, record: Record, census: Census, measures: Mapping[str, Measure] | None = None
    ) -> Self:
        """Rebuild a plan. A record holds no code, so a user's rules must be defined again."""
        start = record["start"]
        models = tuple(map(model_from_record, record["models"]))
        return cls(
            models=models,
            genes=record["genes"],
            start=_recorded_start(record),
            tfs=start.get("tfs"),
            replicates=record["replicates"],
            seed=record["seed"],
            budget=Budget(record["max_links"], record["max_attempts"]),
            census=census,
            measures=_check_measures(measures, census, models),
        )

    def record(self) -> Record:
        """Describe the plan as plain JSON."""
        return {
            "models": [model_record(model) for model in self.models],
            "genes": self.genes,
            "start": with_tfs(start_record(self.start), self.tfs),
            "replicates": self.replicates,
            "seed": self.seed,
            "measures": [*built_in_types(self.census), *self.measures],
            **asdict(self.budget),
            "random stream": STREAM_VERSION,
            CODE: fingerprint_code(collect_users_code(self.models, self.measures)),
        }

    def __len__(self) -> int:
        return len(self.models) * self.replicates

    def model_of(self, row: int) -> Model:
        return self.models[row // self.replicates]

    def seed_of(self, row: int) -> int:
        return row_seed(self.seed, len(self.models), self.replicates, row)

    def grow(self, row: int) -> Network | str:
        """Grow a row's network, or give the cause if it cannot grow or runs past its budget."""
        try:
            return self.simulate(row)
        except InputError as error:
            if error.__cause__ and not isinstance(error, BudgetError):  # A user's rule failed.
                raise InputError(f"{self._describe_row(row)}: {error}") from error
            return str(error)

    def simulate(self, row: int) -> Network:
        """Grow a row's network, and raise whatever stops it."""
        return simulate(
            self.model_of(row),
            genes=self.genes,
            start=self.start,
            seed=self.seed_of(row),
            tfs=self.tfs,
            max_links=self.budget.max_links,
            max_attempts=self.budget.max_attempts,
            progress=False,
        )

    def measure(self, row: int, grown: Network | str) -> Outcome:
        """Measure what `grow` gave for the row."""
        if isinstance(grown, str):
            return {"error": grown}
        built_in = zip(self._built_in_names, (*self.census(grown), grown.attempts), strict=True)
        return dict(built_in) | {name: self._apply(name, grown, row) for name in self.measures}

    def outcome(self, row: int) -> Outcome:
        """Grow and measure a row's network. This is all that a sweep's worker does."""
        return self.measure(row, self.grow(row))

    @cached_property
    def _built_in_names(self) -> list[str]:
        return list(built_in_types(self.census))

    def _apply(self, name: str, network: Network, row: int) -> float:
        try:
            value: object = self.measures[name](network)
        except Exception as error:
            raise InputError(
                f'{self._describe_row(row)}: the measure "{name}" raised {error!r}. '
                "Try it on that network, which simulate grows from the model and the seed."
            ) from error
        if value is None:
            return math.nan
        if not isinstance(value, Real | np.bool_):
            raise InputError(
                f'{self._describe_row(row)}: the measure "{name}" gave a {type(value).__name__}, '
                "but a measure gives one number, or None. For several numbers, write a measure "
                "for each."
            )
        return float(value)

    def _describe_row(self, row: int) -> str:
        return f"{self.model_of(row)}, seed {self.seed_of(row)}"


def make_plan(
    models: Model | Iterable[Model],
    *,
    genes: int,
    start: Start,
    replicates: int,
    seed: int | None,
    tfs: Founders | None,
    max_links: int | None,
    max_attempts: int | None,
    census: Census,
    measures: Mapping[str, Measure] | None = None,
) -> Plan:
    """Check the arguments of `sweep` or `grow_ensemble`, and draw a seed if none is given."""
    models, start = _check_models(models), check_start(start)
    tfs = None if tfs is None else as_list(tfs)
    return Plan(
        models=models,
        genes=check_size(genes, start_network(models[0], start, 0, tfs)),
        start=start,
        tfs=tfs,
        replicates=checks.whole_number("replicates", replicates, most=10**10 // len(models)),
        seed=checks.seed_or_random(seed),
        census=census,
        measures=_check_measures(measures, census, models),
        budget=Budget(max_links, max_attempts),
    )


def find_difference(recorded: Record, current: Record) -> str | None:
    """Say in a few words why rows of these two plans must not be mixed, if they must not."""
    for name, value in current.items():
        if name != CODE and (before := recorded.get(name)) != value:
            brief = not isinstance(value, list | dict)
            return f"{name} is {before} there and {value} here" if brief else f"other {name}"
    return find_edited_code(recorded, current[CODE])


def find_edited_code(recorded: Record, fingerprints: Mapping[str, str]) -> str | None:
    """Say which rule or measure has changed since the record was made, if any has."""
    for name, now in fingerprints.items():
        if differs(recorded.get(CODE, {}).get(name), now):
            return f"{name}, or a variable or function that it uses, has changed since"
    return None


def describe_unchecked(recorded: Record, current: Record) -> str | None:
    """Say which rules and measures may have changed unnoticed since the record was made."""
    before = recorded.get(CODE, {})
    names = [name for name, now in current[CODE].items() if differs(before.get(name), now) is None]
    maker = "another version of Python" if before else "an older genesim"
    caveat = (
        f"Its rows were saved by {maker}, so genesim cannot tell whether {' or '.join(names)} has "
        "been edited since. If so, start afresh with --replace (replace=True)."
    )
    return caveat if names else None


def fingerprint_code(code: Mapping[str, object]) -> dict[str, str]:
    return {name: fingerprint(value) for name, value in code.items()}


def collect_users_code(
    models: Iterable[Model], measures: Mapping[str, Measure] | None = None
) -> dict[str, object]:
    """Collect the rules and measures that a user wrote, under names that suit a message."""
    rules = dict.fromkeys(
        type(model.innovation) for model in models if model.innovation is not None
    )
    code: dict[str, object] = {}
    for rule in (rule for rule in rules if not is_built_in(rule)):
        name = f'the rule "{rule.name}"'
        code[name] = (code[name], rule) if name in code else rule  # Two classes may share a name.
    return code | {f'the measure "{name}"': measure for name, measure in (measures or {}).items()}


class TableLayout:
    """The columns of an ensemble's table. They need only the record, and no user's code."""

    def __init__(self, record: Record, census: Census) -> None:
        self._record = record
        own = dict.fromkeys(record["measures"], pa.float64())
        self._types = own | built_in_types(census) | {"error": pa.string()}

    @cached_property
    def settings(self) -> dict[str, list[Any]]:
        """The columns that describe the models, with a value for each model."""
        models = self._record["models"]
        # A parameter that only some of the models use has its default in the others.
        used = {name for model in models for name in model}
        names = [field.name for field in fields(Model) if field.name in used]
        defaults = {name: PARAMETERS[name].default for name in used - {"innovation"}}
        taken = {*_ROW_COLUMNS, *self._types}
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
    return table.astype(dict.fromkeys({*_ROW_COLUMNS} & {*table}, "int64"))


def warn_of_errors(parts: Iterable[pa.Table], total: int) -> None:
    """Warn if some of an ensemble's `total` networks did not grow."""
    count, example = 0, None
    for part in parts:
        causes = part["error"].drop_null()
        count += len(causes)
        example = example or next(iter(causes[:1].to_pylist()), None)
    if count:
        warn(
            f'{count:,} of {total:,} networks did not grow; the "error" column has each cause. '
            f"The first: {example}"
        )


def as_list(values: Any) -> list[Any]:
    """List the values of an argument that takes one value or several."""
    several = isinstance(values, Iterable) and not isinstance(values, str)
    return list(values) if several else [values]


def row_seed(seed: int, models: int, replicates: int, row: int) -> int:
    """Give a row's seed. Seeds are numbered by replicate, so more replicates only add networks."""
    model, replicate = divmod(row, replicates)
    return replicate_seed(seed, replicate * models + model)


def _recorded_start(record: Record) -> Start:
    start = record["start"]
    if start["kind"] == "random":
        return RandomStart(start["genes"], start["links"])
    if start["kind"] == "star":
        return StarStart(start["genes"])
    return start_from_record(growth_record(record["models"][0], start, 0, start["genes"]))


def built_in_types(census: Census) -> dict[str, pa.DataType]:
    kinds = get_type_hints(get_type_hints(census)["return"]) | {"attempts": int}
    return {name: pa.int64() if kind is int else pa.float64() for name, kind in kinds.items()}


def _check_models(models: Model | Iterable[Model]) -> tuple[Model, ...]:
    if isinstance(models, Mapping):
        raise InputError("The models are a dict. To make models of it, write grid(**that_dict).")
    checked = tuple(map(check_model, as_list(models)))
    if not checked:
        raise InputError("There are no models to sweep. Give a Model, a list of them or a grid.")
    return checked


def _check_measures(
    measures: Mapping[str, Measure] | None, census: Census, models: Iterable[Model]
) -> dict[str, Measure]:
    example = 'such as measures={"density": lambda net: net.link_count / net.gene_count}'
    if measures is None:
        return {}
    if not isinstance(measures, Mapping):
        raise InputError(
            f"measures is a {type(measures).__name__}, but it must be a dict from column names to "
            f"functions of a network, {example}."
        )
    settings = {name for model in models for name in model_record(model)}
    for name, measure in measures.items():
        if not isinstance(name, str) or not name or not callable(measure):
            raise InputError(
                f"The measure {name!r} is {measure!r}, but each needs a name and a function of a "
                f"network, {example}."
            )
        if name in (*_ROW_COLUMNS, *settings, *built_in_types(census), "error"):
            raise InputError(f'The table already has a column "{name}". Rename your measure.')
    return dict(measures)
