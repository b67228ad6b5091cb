"""The options of `genesim.read`, for every command that takes a network file.

@commands.command()
@with_read_options
def compare(file: Path, reading: Reading) -> None:
    network = read(file, **reading)
"""

import functools
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

Reading = dict[str, Any]  # the options that were given, as keywords for `read`


def _option(kind: Any, flag: str, metavar: str | None, help: str) -> tuple[Any, str, Any]:
    return kind, flag, {"metavar": metavar, "help": help, "rich_help_panel": "Reading the file"}


_OPTIONS = {
    "source": _option(
        str, "--source", "COLUMN", "The regulators: a heading, or a position from 1."
    ),
    "target": _option(str, "--target", "COLUMN", "The targets: a heading, or a position from 1."),
    "fold_case": _option(bool, "--fold-case", None, "Merge names that differ only in case."),
    "name_map": _option(
        Path, "--name-map", "FILE", "Rename genes: a row is an old and a new name."
    ),
    "interaction": _option(
        list[str], "--interaction", "TYPE", "Keep this type of link; repeatable."
    ),
    "weight": _option(str, "--weight", "COLUMN", "The weights or p-values; alone, 0 is no link."),
    "min_weight": _option(str, "--min-weight", "NUMBER", "Keep links at least this strong."),
    "p_below": _option(str, "--p-below", "NUMBER", "Keep links with a p-value below this."),
    "regulators": _option(
        str, "--regulators", "rows|columns", "The side of a matrix that regulates."
    ),
    "format": _option(
        str, "--format", "FORMAT", "links, adjacency, matrix, sif, dream, gmt or graphml."
    ),
    "header": _option(bool, "--header/--no-header", None, "Whether the first row is a header."),
    "separator": _option(str, "--separator", "CHARACTER", "Between cells; or tab, or space."),
    "encoding": _option(str, "--encoding", "NAME", "The text's encoding, such as cp1251."),
    "sheet": _option(str, "--sheet", "SHEET", "A workbook's sheet: a name, or a position from 1."),
    "lineage": _option(bool, " /--no-lineage", None, "Read only the links of a genesim export."),
}


def with_read_options(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command a flag for each option, and gather those given in its parameter `reading`.

    Where the command has a --format of its own, the file's is --file-format.
    """
    own = dict(inspect.signature(command, eval_str=True).parameters)
    del own["reading"]
    added = [_parameter(name, has_format="format" in own) for name in _OPTIONS]

    @functools.wraps(command)
    def reading_command(**arguments: Any) -> None:
        values = {name: arguments.pop(f"read_{name}") for name in _OPTIONS}
        given = {name: value for name, value in values.items() if value not in (None, [])}
        command(**arguments, reading=given)

    parameters = [*own.values(), *added]
    reading_command.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    reading_command.__annotations__ = {each.name: each.annotation for each in parameters}
    return reading_command


def _parameter(name: str, *, has_format: bool) -> inspect.Parameter:
    kind, flag, looks = _OPTIONS[name]
    flag = "--file-format" if flag == "--format" and has_format else flag
    annotation = Annotated[kind | None, typer.Option(flag, show_default=False, **looks)]  # type: ignore[valid-type]
    return inspect.Parameter(
        f"read_{name}", inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation
    )
