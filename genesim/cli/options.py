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
from dataclasses import dataclass, make_dataclass
from pathlib import Path
from typing import Annotated, Any, get_type_hints

import typer
from typer.core import TyperGroup

import genesim as gs
from genesim.cli.output import Format, say
from genesim.errors import InputError
from genesim.model import PARAMETERS, Parameter, make_model
from genesim.model.parameters import combine_values
from genesim.model.presets import PRESETS

RunName = Annotated[str, typer.Argument(metavar="NAME", help="The run's name.")]
TableFormat = Annotated[Format, typer.Option("--format", help="How to print the table.")]
Replace = Annotated[bool, typer.Option("--replace", help="Overwrite what is there.")]
Seed = Annotated[int | None, typer.Option(help="The random seed; drawn and shown if missing.")]
Step = Annotated[int | None, typer.Option(help="Take the network as it was after this step.")]


class Commands(TyperGroup):
    """All commands. Their help shows no type beside a switch, since that takes no value."""

    def parse_args(self, context: Any, args: list[str]) -> list[str]:
        _hide_types_of_switches(self, context)
        return super().parse_args(context, args)


def _hide_types_of_switches(command: Any, context: Any) -> None:
    for option in command.get_params(context):
        if getattr(option, "is_flag", False):
            option.metavar = ""
    for subcommand in getattr(command, "commands", {}).values():
        _hide_types_of_switches(subcommand, context)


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
            keys = [key for key in arguments if key.startswith(f"{name}__")]
            arguments[name] = group(**{key.partition("__")[2]: arguments.pop(key) for key in keys})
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


def model_option(flag: str, metavar: str | None, help: str) -> Any:
    return typer.Option(flag, metavar=metavar, help=help, rich_help_panel="Model")


# Numbers are taken as text, so that genesim's own checks can explain a value such as 0,3. A sweep
# uses every value of an option, and the other commands use the last one.
Numbers = list[str] | None
START_HELP = "random[:GENES[:LINKS]], star[:GENES], a network file, or run:NAME. Default: random."
Start = Annotated[str | None, model_option("--start", "START", START_HELP)]


Tfs = Annotated[
    list[str] | None,
    model_option(
        "--tf",
        "GENE",
        "A founder that is a TF, by id or name; repeat it. Default: all with an output.",
    ),
]


def _flag_for(parameter: Parameter) -> tuple[str, Any, Any]:
    """Make the field of a dataclass that is the option for one parameter."""
    option = model_option(parameter.flag, None if parameter.is_switch else "NUMBER", parameter.help)
    if parameter.is_switch:
        return parameter.name, Annotated[bool, option], False
    return parameter.name, Annotated[Numbers, option], None


_Flags: Any = make_dataclass(
    "_Flags", map(_flag_for, PARAMETERS.values()), bases=(OptionGroup,), frozen=True
)


@dataclass(frozen=True)
class ParameterOptions(_Flags):  # type: ignore[misc]
    """The model: a flag for each parameter in the table, and a preset."""

    preset: Annotated[
        str | None,
        model_option(
            "--preset",
            "NAME",
            f"One of the paper's settings, which other options override: {', '.join(PRESETS)}.",
        ),
    ] = None

    @property
    def names_a_model(self) -> bool:
        """Whether a parameter or a preset was given."""
        return any(getattr(self, name) for name in (*PARAMETERS, "preset"))

    def model(self, base: gs.Model | None = None) -> gs.Model:
        """Make the one model that the options describe. What they leave open comes from `base`."""
        last = {
            name: True if parameter.is_switch else given[-1]
            for name, parameter in PARAMETERS.items()
            if (given := getattr(self, name))
        }
        return self._model(last, base)

    def grid(self) -> list[gs.Model]:
        """Make a model for every combination of the values, in the order of `gs.grid`."""
        values = {name: self._values(name) for name in PARAMETERS if getattr(self, name)}
        return [self._model(settings) for settings in combine_values(values)]

    def size(self, genes: int | None) -> int:
        """Give the size that --genes or the preset asks for."""
        if genes is not None:
            return genes
        if self.preset is None:
            raise InputError("The network needs a size. Give one, such as --genes 2000.")
        return gs.preset(self.preset).genes

    def _values(self, name: str) -> list[Any]:
        if PARAMETERS[name].is_switch:
            return [True]
        for text in getattr(self, name):
            if re.fullmatch(r"0,\d+", text):
                raise InputError(
                    f"{PARAMETERS[name].flag} is {text}, but commas separate values. "
                    f"For a decimal, write a point: {text.replace(',', '.')}."
                )
        return [value for text in getattr(self, name) for value in text.split(",")]

    def _model(self, texts: dict[str, Any], base: gs.Model | None = None) -> gs.Model:
        if self.preset is not None:
            base = gs.preset(self.preset).model
        settings = {name: PARAMETERS[name].check(text) for name, text in texts.items()}
        if base is None and not {"c_in", "c_out"} <= settings.keys():
            raise InputError(
                "The model needs both --c-in and --c-out, such as --c-in 0.2 --c-out 0.5. "
                "Or take one of the paper's settings, such as --preset yeast."
            )
        return make_model(settings, base)


@dataclass(frozen=True)
class ModelOptions(ParameterOptions):
    """The model and its start network."""

    start: Start = None

    def start_network(self) -> str | gs.Network:
        """Give the start that --start or the preset names."""
        if self.start is None and self.preset is not None:
            return gs.preset(self.preset).start
        return load_start(self.start)


def find_tfs(texts: list[str] | None, start: str | gs.Network) -> list[int | str] | None:
    """Turn the values of --tf into founders of the start, by id or name."""
    if not texts:
        return None
    names = [] if isinstance(start, str) else start.genes["name"].tolist()
    return [_find_founder(text, names) for text in texts]


def _find_founder(text: str, names: list[str]) -> int | str:
    """Take digits for an id, unless a founder has them for its name. Warn if they could be both."""
    if not text.isdecimal():
        return text
    if text not in names:
        return int(text)
    if int(text) < len(names) and (other := names[int(text)]) != text:
        say(
            f'Warning: --tf {text} is taken as the founder named "{text}", whose id is '
            f'{names.index(text)}. For the one with the id {int(text)}, give its name, "{other}".'
        )
    return text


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
