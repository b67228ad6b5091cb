"""The options that several commands share, each declared once.

A group of options is a dataclass. A command takes the whole group as one parameter:

    @commands.command()
    @with_option_groups
    def grow(name: RunName, model: ModelOptions, budget: BudgetOptions) -> None:
        db.grow(name, model.model(), model.size(None), **budget.given())
"""

from __future__ import annotations

import functools
import inspect
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Annotated, Any, get_type_hints

import typer

import genesim as gs
from genesim.cli.output import Format, say
from genesim.errors import InputError
from genesim.model.presets import PRESETS
from genesim.runtime import checks

RunName = Annotated[str, typer.Argument(metavar="NAME", help="The run's name.")]
TableFormat = Annotated[Format, typer.Option("--format", help="How to print the table.")]
Replace = Annotated[bool, typer.Option("--replace", help="Overwrite what is there.")]
Seed = Annotated[int | None, typer.Option(help="The random seed; drawn and shown if missing.")]
Step = Annotated[int | None, typer.Option(help="Take the network as it was after this step.")]


@contextmanager
def open_database() -> Iterator[gs.Database]:
    """Connect, showing any start of the private server, and after Ctrl-C say how to go on."""
    try:
        with gs.connect(progress=True) as db:
            yield db
    except KeyboardInterrupt as interruption:
        say(" ".join(["Interrupted.", *getattr(interruption, "__notes__", ())]))
        raise


class OptionGroup:
    """The base of the dataclasses whose fields are options. Each field names its own flag."""

    def given(self) -> dict[str, Any]:
        """Collect the options that were given, as keywords for the call that they belong to."""
        return {name: value for name, value in vars(self).items() if value not in (None, [])}


def with_option_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Replace each parameter of a command that is an `OptionGroup` by the group's options."""
    groups: dict[str, type[OptionGroup]] = {}
    parameters: list[inspect.Parameter] = []
    for name, own in inspect.signature(command, eval_str=True).parameters.items():
        if isinstance(own.annotation, type) and issubclass(own.annotation, OptionGroup):
            groups[name] = own.annotation
            parameters += _parameters_of(name, own.annotation)
        else:
            parameters.append(own.replace(kind=own.KEYWORD_ONLY))

    @functools.wraps(command)
    def with_groups(**arguments: Any) -> None:
        for name, group in groups.items():
            options = [it for it in arguments if it.startswith(f"{name}__")]
            arguments[name] = group(**{it.partition("__")[2]: arguments.pop(it) for it in options})
        command(**arguments)

    with_groups.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    with_groups.__annotations__ = {each.name: each.annotation for each in parameters}
    return with_groups


def _parameters_of(name: str, group: type[OptionGroup]) -> Iterator[inspect.Parameter]:
    for field, annotation in get_type_hints(group, include_extras=True).items():
        yield inspect.Parameter(
            f"{name}__{field}",
            inspect.Parameter.KEYWORD_ONLY,
            default=getattr(group, field),
            annotation=annotation,
        )


def _model_option(flag: str, metavar: str | None, help: str) -> Any:
    return typer.Option(flag, metavar=metavar, help=help, rich_help_panel="Model")


# Numbers are taken as text, so that genesim's own checks can explain a value such as 0,3. A sweep
# uses every value of an option, and the other commands use the last one.
Numbers = list[str] | None
Start = Annotated[
    str | None,
    _model_option(
        "--start",
        "START",
        "random[:GENES[:LINKS]], star[:GENES], a network file, or run:NAME. Default: random.",
    ),
]


@dataclass(frozen=True)
class ModelOptions(OptionGroup):
    """The model and its start network."""

    c_in: Annotated[
        Numbers, _model_option("--c-in", "NUMBER", "Probability that a copy keeps an input.")
    ] = None
    c_out: Annotated[
        Numbers, _model_option("--c-out", "NUMBER", "Probability that a copy keeps an output.")
    ] = None
    p: Annotated[
        Numbers,
        _model_option("--p", "NUMBER", "Constant innovation, with this probability for each pair."),
    ] = None
    n0: Annotated[
        Numbers, _model_option("--n0", "NUMBER", "Rich-gets-richer innovation, with this scale.")
    ] = None
    loss_in: Annotated[
        Numbers,
        _model_option(
            "--loss-in", "NUMBER", "Probability that the parent loses an input that its copy kept."
        ),
    ] = None
    loss_out: Annotated[
        Numbers,
        _model_option(
            "--loss-out",
            "NUMBER",
            "Probability that the parent loses an output that its copy kept.",
        ),
    ] = None
    keep_inert: Annotated[
        bool, _model_option("--keep-inert", None, "Keep copies without links.")
    ] = False
    preset: Annotated[
        str | None,
        _model_option(
            "--preset",
            "NAME",
            f"One of the paper's settings, which other options override: {', '.join(PRESETS)}.",
        ),
    ] = None
    start: Start = None

    @property
    def names_a_model(self) -> bool:
        """Whether any option but the start was given."""
        return any(value for name, value in vars(self).items() if name != "start")

    def model(self) -> gs.Model:
        """Make the one model that the options describe."""
        last = {name: it[-1] for name, it in self.given().items() if isinstance(it, list)}
        return self._model(last)

    def grid(self) -> list[gs.Model]:
        """Make a model for every combination of the values, in the order of `gs.grid`."""
        rules = self._values("p") + self._values("n0")
        losses = map(self._values, ("loss_in", "loss_out"))
        axes = filter(None, (self._values("c_in"), self._values("c_out"), rules, *losses))
        return [self._model(dict(values)) for values in product(*axes)]

    def size(self, genes: int | None) -> int:
        """Give the size that --genes or the preset asks for."""
        if genes is not None:
            return genes
        if self.preset is None:
            raise InputError("The network needs a size. Give one, such as --genes 2000.")
        return gs.preset(self.preset).genes

    def start_network(self) -> str | gs.Network:
        """Give the start that --start or the preset names."""
        if self.start is None and self.preset is not None:
            return gs.preset(self.preset).start
        return load_start(self.start)

    def _values(self, name: str) -> list[tuple[str, str]]:
        lists = getattr(self, name) or ()
        for text in lists:
            if re.fullmatch(r"0,\d+", text):
                raise InputError(
                    f"--{name.replace('_', '-')} is {text}, but commas separate values. "
                    f"For a decimal, write a point: {text.replace(',', '.')}."
                )
        return [(name, value) for text in lists for value in text.split(",")]

    def _model(self, texts: dict[str, str]) -> gs.Model:
        settings: dict[str, Any] = {}
        if self.preset is not None:
            settings |= vars(gs.preset(self.preset).model)
        if rule := _innovation(texts.pop("p", None), texts.pop("n0", None)):
            settings["innovation"] = rule
        if self.keep_inert:
            settings["keep_inert"] = True
        settings |= {name: checks.probability(name, text) for name, text in texts.items()}
        if not {"c_in", "c_out"} <= settings.keys():
            raise InputError(
                "The model needs both --c-in and --c-out, such as --c-in 0.2 --c-out 0.5. "
                "Or take one of the paper's settings, such as --preset yeast."
            )
        return gs.Model(**settings)


def _innovation(p: str | None, n0: str | None) -> gs.Rule | None:
    if p is not None and n0 is not None:
        raise InputError(
            f"--p {p} selects constant innovation and --n0 {n0} rich-gets-richer, "
            "but a model has one rule. Drop one of them."
        )
    if p is not None:
        return gs.Constant(checks.number("p", p))
    return None if n0 is None else gs.RichGetsRicher(checks.number("n0", n0))


def load_start(start: str | None) -> str | gs.Network:
    """Turn the value of --start into a start, reading a file or loading a run if it names one."""
    if start is None:
        return "random"
    if start.startswith("run:"):
        with open_database() as db:
            return db.run(start.removeprefix("run:")).load()
    is_built_in = start.partition(":")[0] in ("random", "star")
    if not is_built_in and (Path(start).suffix or Path(start).is_file()):
        return gs.read(start)
    return start


@dataclass(frozen=True)
class BudgetOptions(OptionGroup):
    """The limits that stop growth which runs away."""

    max_links: Annotated[
        int | None, typer.Option("--max-links", help="Raise or lower the budget of links.")
    ] = None
    max_attempts: Annotated[
        int | None, typer.Option("--max-attempts", help="Raise or lower the budget of attempts.")
    ] = None


Workers = Annotated[
    int | None,
    typer.Option("--workers", help="Processes to use. Default: all cores, if the work is long."),
]


@dataclass(frozen=True)
class WorkerOptions(OptionGroup):
    """Where the networks of a study are grown."""

    workers: Workers = None
    scheduler: Annotated[
        str | None, typer.Option("--scheduler", metavar="ADDRESS", help="A Dask scheduler to use.")
    ] = None
