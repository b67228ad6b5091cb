"""The values that users give to queries: checked, completed, and put in forms that Neo4j takes."""

import re
from collections.abc import Mapping, Set, ValuesView
from contextlib import suppress
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from genesim.errors import InputError, NotFoundError, not_found, warn
from genesim.network import check_step
from genesim.network.names import ambiguous_alias
from genesim.runtime import checks
from genesim.store.connection import Connection
from genesim.store.header import Header
from genesim.store.query.query_file import Parameter, Query
from genesim.store.query.syntax import mask_text

NO_LIMIT = 2**31 - 2  # A listing asks for one row more, and Cypher slices lists with 32 bits.

_SCALARS = {int, float, str, bool, type(None)}


def bind_parameters(
    query: Query, given: Mapping[str, Any], connection: Connection, header: Header | None
) -> dict[str, Any]:
    """Give each of the query's parameters its value or its default. None asks for the default.

    With a run's `header`, `run` is filled in, and genes and steps are checked against that run.
    """
    values: dict[str, Any] = {} if header is None else {"run": header.name}
    accepted = [name for name in query.parameters if name not in values]
    for name in given.keys() - accepted:
        advice = f"{query.name} takes: {', '.join(sorted(accepted)) or 'none'}."
        raise not_found("parameter", name, accepted, advice)
    needed = _choose_alternative(query, given)
    for name in accepted:
        parameter = query.parameters[name]
        if given.get(name) is None and (parameter.required or name in needed):
            raise _describe_missing(query, parameter)
        value = parameter.default if given.get(name) is None else given[name]
        if header is not None and name == "step":
            # The latest step is spelled out, so that a writer's later events stay out.
            value = header.step if value is None else check_step(value, header.step)
        elif value is None:
            pass
        elif header is None or parameter.kind is None:
            value = _check_value(query, parameter, value)
        elif parameter.kind == "link":
            value = _check_link_id(header, name, value)
        elif given.get(name) is not None or isinstance(value, str):
            value = _find_gene(connection, header, parameter, value)
        values[name] = value
    return values


def _choose_alternative(query: Query, given: Mapping[str, Any]) -> tuple[str, ...]:
    """Give the one of the query's alternative sets of parameters that the user means."""
    begun = [names for names in query.either if any(given.get(name) is not None for name in names)]
    if len(begun) > 1:
        raise InputError(f"Give either {_list_alternatives(query)}, but not both.")
    return next(iter(begun or query.either), ())


def _list_alternatives(query: Query) -> str:
    return ", or ".join(" and ".join(names) for names in query.either)


def _describe_missing(query: Query, parameter: Parameter) -> InputError:
    name, meaning = parameter.name, f": {parameter.meaning}" if parameter.meaning else ""
    choice = "" if parameter.required else f" It takes either {_list_alternatives(query)}."
    return InputError(
        f"The query {query.name} needs the parameter {name}{meaning}. "
        f"Give it as --param {name}=VALUE ({name}=).{choice}"
    )


def _check_link_id(header: Header, name: str, given: Any) -> int:
    link = checks.whole_number(name, given, least=0)
    if link >= header.links:
        known = f"ids go from 0 to {header.links - 1}" if header.links else "the run has none"
        raise NotFoundError(f"There is no link {link}: {known}.")
    return link


def check_limit(limit: Any) -> int | None:
    """Give the most rows that a user wants, if there is such a wish."""
    if not isinstance(limit, str):
        return None if limit is None else min(checks.whole_number("limit", limit), NO_LIMIT)
    if limit.lower() != "all":
        raise InputError(f'limit is {limit!r}, but it must be a whole number, or "all".')
    return NO_LIMIT


def _check_value(query: Query, parameter: Parameter, value: Any) -> Any:
    """Refuse a value of another kind than the default, since Cypher would compare it in vain."""
    name, default = parameter.name, parameter.default
    if name == "limit" and isinstance(value, str):
        return check_limit(value)
    if isinstance(default, bool):
        if not isinstance(value, Real | np.bool_) or value not in (True, False):
            raise InputError(f"{name} is {value!r}, but it must be true or false.")
        return bool(value)
    if isinstance(default, int) and query.subject is not None:
        return min(checks.whole_number(name, value, least=min(default, 1)), NO_LIMIT)
    if isinstance(default, int | float) and (isinstance(value, bool | str)):
        raise InputError(f"{name} is {value!r}, but it must be a number, as its default is.")
    is_ours = query.subject is not None
    if (
        isinstance(default, str)
        and not isinstance(value, str)
        and (is_ours or isinstance(value, Real))
    ):
        raise InputError(
            f"{name} is {value!r}, but it must be text, as its default is. "
            f"Write {_as_text(name, value)}."
        )
    return value


def _as_text(name: str, value: object) -> str:
    return f'--param {name}=\'"{value}"\' ({name}="{value}")'


def _find_gene(connection: Connection, header: Header, parameter: Parameter, given: Any) -> int:
    """Give the id of a gene. A number is always an id, and text is always a name."""
    name = parameter.name
    if not isinstance(given, str):
        gene = _check_gene_id(connection, header, name, given)
    elif (named := _find_by_name(connection, header, given)) is not None:
        gene = named
    else:
        [similar] = connection.rows("sample-names", run=header.name, name=given)
        advice = "Give a gene's name, or its id as a number."
        raise not_found("gene", given, similar["names"], advice)
    if parameter.kind == "founder":
        [found] = connection.rows("find-gene-by-id", run=header.name, id=gene)
        if (family := found["family"]) != gene:
            raise InputError(
                f"{name} is {given}, but that gene is a copy and not a founder. "
                f"Its family's founder is {family}: give {name}={family}."
            )
    return gene


def _check_gene_id(connection: Connection, header: Header, name: str, given: Any) -> int:
    try:
        gene = checks.whole_number(name, given, least=0)
    except InputError as error:
        raise InputError(f"{error} For a gene's name, write {_as_text(name, 'NAME')}.") from None
    # A run that grew from a built-in start has made-up names only, and those are not numbers.
    start = header.record.get("start", {}) if header.provenance else {}
    made_up = start.get("kind") in ("random", "star")
    namesake = None
    if header.alias_count or not made_up:
        with suppress(NotFoundError):  # An alias of several genes stands for none.
            namesake = _find_by_name(connection, header, str(gene))
    way_out = f'For the gene named "{gene}", write {_as_text(name, gene)}.'
    if gene >= header.genes:
        missing = f"There is no gene {gene}: ids go from 0 to {header.genes - 1}."
        raise NotFoundError(missing if namesake is None else f"{missing} {way_out}")
    if namesake not in (None, gene):
        [found] = connection.rows("find-gene-by-id", run=header.name, id=gene)
        warn(
            f"{name}={gene} could mean two genes. It was taken as the id of the gene named "
            f'"{found["name"]}". {way_out}'
        )
    return gene


def _find_by_name(connection: Connection, header: Header, name: str) -> int | None:
    """Find the gene with a name of its own, or else the one gene that has it as an alias."""
    rows = connection.rows("find-gene", run=header.name, name=name)
    if not rows and header.alias_count:
        rows = connection.rows("find-gene-by-alias", run=header.name, name=name)
        if len(rows) > 1:
            raise ambiguous_alias(name, [row["name"] for row in rows])
    return int(rows[0]["id"]) if rows else None


def convert_parameters(text: str, parameters: Mapping[str, Any]) -> dict[str, Any]:
    """Turn pandas and numpy objects, sets and ranges into Cypher's lists and maps.

    A DataFrame becomes a list with a map for each row, and a Series a list. If the query looks
    inside one by name, as in `$table.column`, that one becomes a map instead.
    """
    converted = {}
    for name, value in parameters.items():
        if not isinstance(name, str):
            raise InputError(f"A parameter's name is {name!r}, but it must be text.")
        if isinstance(value, pd.DataFrame) and _is_used_as_map(text, name):
            value = dict(_with_index(value).items())
        elif isinstance(value, pd.Series) and _is_used_as_map(text, name):
            value = dict(zip(value.index, _convert(value), strict=True))
        try:
            converted[name] = _convert(value)
        except RecursionError:
            raise InputError(f"The parameter {name} contains itself. Give plain data.") from None
    return converted


def _is_used_as_map(text: str, name: str) -> bool:
    code, parameter = mask_text(text), rf"\${re.escape(name)}\b"
    renamed = re.findall(rf"(\bUNWIND\s++)?{parameter}\s++AS\s++(\w++)", code, re.IGNORECASE)
    names = "|".join([parameter, *(rf"\b{alias}\b" for unwound, alias in renamed if not unwound)])
    return bool(re.search(rf"""({names})\s*+(\.|\[\s*+['"])|keys\(\s*+({names})""", code))


def _convert(value: Any) -> Any:
    if type(value) in _SCALARS:
        return value
    if isinstance(value, Mapping):
        return {key: _convert(item) for key, item in value.items()}
    if isinstance(value, np.ndarray) and value.dtype.names:
        value = pd.DataFrame(value)
    if isinstance(value, pd.DataFrame):
        frame = _with_index(value)
        rows = zip(*(_convert(column) for _, column in frame.items()), strict=True)
        return [dict(zip(frame.columns, row, strict=True)) for row in rows]
    if isinstance(value, pd.Series | pd.Index | pd.api.extensions.ExtensionArray):
        # pandas writes a missing value as NaN, NaT or NA. In Cypher all of them are null.
        return [
            None if isinstance(cell, float) and cell != cell else _convert(cell) for cell in value
        ]
    if isinstance(value, np.ndarray | np.generic) and value.dtype.kind not in "mM":
        return value.tolist() if value.dtype.kind != "O" else _convert(value.tolist())
    if type(value) is tuple or isinstance(value, list | Set | range | ValuesView):
        return [_convert(item) for item in value]
    return None if value is pd.NA or value is pd.NaT else value


def _with_index(frame: pd.DataFrame) -> pd.DataFrame:
    """Make columns of the index's named levels, and check that Cypher can name every column."""
    if named := [name for name in frame.index.names if name is not None and name not in frame]:
        frame = frame.reset_index(named)
    if not frame.columns.is_unique or not all(isinstance(name, str) for name in frame.columns):
        raise InputError(
            f"A DataFrame has the columns {frame.columns.tolist()[:10]}, but as a parameter it "
            "needs column names that are text and all differ. Rename them."
        )
    return frame
