"""The plan of an ensemble: which network each row stands for, and how it is measured.

Sweeps and stored ensembles share this module, so that they have the same networks and the same
table. Growth may not import analysis, so the callers pass in `census`, which gives the built-in
measures of a network as a named tuple.
"""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import asdict, dataclass
from functools import cached_property
from numbers import Real
from typing import Any, Self, get_type_hints

import numpy as np
import pandas as pd
import pyarrow as pa

from genesim.errors import BudgetError, InputError
from genesim.growth.budget import Budget
from genesim.growth.engine import check_size, start_from_record, start_network
from genesim.growth.simulation import simulate
from genesim.model import (
    Model,
    check_model,
    model_from_record,
    model_record,
)
from genesim.model.presets import Preset, unpack_preset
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
from genesim.network.provenance import growth_record
from genesim.runtime import checks
from genesim.runtime.fingerprints import differs, find_unchecked, fingerprint, has_same_python
from genesim.runtime.seeds import replicate_index, replicate_seed
from genesim.version import STREAM_VERSION

Measure = Callable[[Network], float]
Census = Callable[[Network], tuple[Any, ...]]
Outcome = dict[str, Any]  # A row's measures by name, or else its "error". It is plain data.
Record = dict[str, Any]
Models = Model | Preset | Iterable[Model | Preset]

CODE = "fingerprints"  # Records of the first release lack this key.

ROW_COLUMNS = ("model", "replicate", "seed")
_LAST_BUILT_IN = "attempts"  # In a record of any release, the user's own measures follow this one.
_TRIAL_NETWORKS = 20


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
            CODE: fingerprint_code(self.users_code),
        }

    def __len__(self) -> int:
        return len(self.models) * self.replicates

    def model_of(self, row: int) -> Model:
        return self.models[row // self.replicates]

    def seed_of(self, row: int) -> int:
        return row_seed(self.seed, len(self.models), self.replicates, row)

    def find_row(self, seed: int) -> int | None:
        """Give the row that has this seed, if one has."""
        replicate, model = divmod(replicate_index(self.seed, seed), len(self.models))
        return model * self.replicates + replicate if replicate < self.replicates else None

    @property
    def users_code(self) -> dict[str, object]:
        """The rules and measures that a user wrote, under names that suit a message."""
        return collect_users_code(self.models, self.measures)

    @property
    def trial_rows(self) -> list[int]:
        """The first few replicates of every model. If none of them grows, the rest is not tried.

        A plan that is hardly larger than that has no trial.
        """
        replicates = math.ceil(_TRIAL_NETWORKS / len(self.models))
        if self.replicates <= 2 * replicates:
            return []
        firsts = range(0, len(self), self.replicates)
        return [first + replicate for replicate in range(replicates) for first in firsts]

    def describe_failed_trial(self, cause: str) -> str:
        """Say why the work stops, given the cause for the first of `trial_rows`."""
        among = ", which include every model," if len(self.models) > 1 else ""
        tried = len(self.trial_rows)
        return (
            f"The first {tried:,} networks{among} all failed to grow, so the other "
            f"{len(self) - tried:,} were not tried. The first: {cause}"
        )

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
        if value is None or value is pd.NA or value is np.ma.masked:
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
    models: Models,
    *,
    genes: int | None,
    start: Start | None,
    replicates: int,
    seed: int | None,
    tfs: Founders | None,
    max_links: int | None,
    max_attempts: int | None,
    census: Census,
    measures: Mapping[str, Measure] | None = None,
) -> Plan:
    """Check the arguments of `sweep` or `grow_ensemble`, and draw a seed if none is given."""
    models, genes, start = _unpack_models(models, genes, start)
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
    # A later release may have more built-in measures. Rows keep those with which they began.
    recorded, current = (plan | {"measures": own_measures(plan)} for plan in (recorded, current))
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


def describe_unchecked(recorded: Record, code: Mapping[str, object]) -> str | None:
    """Say which rules and measures may have changed unnoticed since the record was made."""
    doubts = []
    for name, value in code.items():
        before = recorded.get(CODE, {}).get(name)
        if differs(before, fingerprint(value)) is None:
            is_older = before is None or has_same_python(before)
            maker = "an older genesim" if is_older else "another version of Python"
            doubts.append(
                f"Its rows were saved by {maker}, so genesim cannot tell whether {name} has been "
                "edited since."
            )
        elif unchecked := find_unchecked(value):
            doubts.append(
                f"genesim cannot tell whether {name} has changed since its rows were saved, "
                f"because it uses {' and '.join(unchecked)}."
            )
    way_out = "If so, start afresh with --replace (replace=True)."
    return " ".join([*doubts, way_out]) if doubts else None


def own_measures(record: Record) -> list[str]:
    """Name the measures that the user added to the built-in ones."""
    names = list(record.get("measures", ()))
    return names[names.index(_LAST_BUILT_IN) + 1 :] if _LAST_BUILT_IN in names else names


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
    kinds = get_type_hints(get_type_hints(census)["return"]) | {_LAST_BUILT_IN: int}
    return {name: pa.int64() if kind is int else pa.float64() for name, kind in kinds.items()}


def _unpack_models(
    models: Models, genes: int | None, start: Start | None
) -> tuple[tuple[Model, ...], int, Start]:
    """Check the models, and settle their one size and start, which presets may supply."""
    if isinstance(models, Mapping):
        raise InputError("The models are a dict. To make models of it, write grid(**that_dict).")
    given = [models] if isinstance(models, Preset) else as_list(models)
    if not given:
        raise InputError("There are no models to sweep. Give a Model, a list of them or a grid.")
    found, sizes, starts = zip(*(unpack_preset(one, genes, start) for one in given), strict=True)
    for name, chosen, values in (("genes", genes, sizes), ("start", start, starts)):
        if chosen is None and (other := next((v for v in values if v != values[0]), None)):
            raise InputError(
                f"The models have {name}={values[0]!r} and {name}={other!r}, but all the networks "
                f"of a sweep share that setting. Give {name}=, or sweep each preset by itself."
            )
    return tuple(map(check_model, found)), sizes[0], check_start(starts[0])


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
        if name in (*ROW_COLUMNS, *settings, *built_in_types(census), "error"):
            raise InputError(f'The table already has a column "{name}". Rename your measure.')
    return dict(measures)
