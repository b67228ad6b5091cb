"""Checking the values that a user gives to a catalogued query. A parameter's name sets its kind."""

from typing import Any

from genesim.errors import InputError, NotFoundError, not_found
from genesim.network import check_step
from genesim.runtime import checks
from genesim.store.catalogue import Parameter, Query
from genesim.store.connection import Connection
from genesim.store.header import Header

_FOUNDER_PARAMETERS = {"founder", "family"}
_GENE_PARAMETERS = {"gene", "other", "source", "target", *_FOUNDER_PARAMETERS}


def bound(
    connection: Connection, header: Header, query: Query, given: dict[str, Any]
) -> dict[str, Any]:
    """A value for each of the query's parameters."""
    accepted = query.parameters.keys() - {"run"}
    for name in given.keys() - accepted:
        advice = f"{query.name} takes: {', '.join(sorted(accepted)) or 'none'}."
        raise not_found("parameter", name, accepted, advice)
    # The latest step is spelled out, so that a writer's later events stay out of the answer.
    values = {"run": header.name, "step": header.step}
    for name in accepted:
        parameter = query.parameters[name]
        if given.get(name) is not None:
            values[name] = _checked(connection, header, parameter, given[name])
        elif parameter.required:
            raise InputError(
                f"The query {query.name} needs the parameter {name}: {parameter.meaning}. "
                f"Give it as --param {name}=VALUE ({name}=)."
            )
        else:
            values.setdefault(name, parameter.default)
    return values


def _checked(connection: Connection, header: Header, parameter: Parameter, value: Any) -> Any:
    name = parameter.name
    if name in _GENE_PARAMETERS:
        gene = _gene_id(connection, header, name, value)
        if name in _FOUNDER_PARAMETERS:
            _check_founder(connection, header, name, gene, value)
        return gene
    if name == "step":
        return check_step(value, header.step)
    if name == "link":
        return _id("link", name, value, header.links)
    if isinstance(parameter.default, bool):
        if value not in (True, False):
            raise InputError(f"{name} is {value!r}, but it must be true or false.")
        return bool(value)
    if isinstance(parameter.default, int):
        return checks.whole_number(name, value, least=min(parameter.default, 1))
    return value


def _id(kind: str, name: str, value: object, count: int) -> int:
    found = checks.whole_number(name, value, least=0)
    if found >= count:
        raise NotFoundError(f"There is no {kind} {found}: ids go from 0 to {count - 1}.")
    return found


def _gene_id(connection: Connection, header: Header, name: str, gene: object) -> int:
    if not isinstance(gene, str):
        return _id("gene", name, gene, header.genes)
    for row in connection.rows("find-gene", run=header.name, name=gene):
        return int(row["id"])
    [similar] = connection.rows("sample-names", run=header.name, name=gene)
    raise not_found("gene", gene, similar["names"], "Give a gene's name, or its id as a number.")


def _check_founder(
    connection: Connection, header: Header, name: str, gene: int, given: object
) -> None:
    [found] = connection.rows("read-genes", run=header.name, first=gene, stop=gene + 1)
    for family in set(found["family"]) - {gene}:
        raise InputError(
            f"{name} is {given}, but that gene is a copy and not a founder. "
            f"Its family's founder is {family}: give {name}={family}."
        )
