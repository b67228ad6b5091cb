"""The rows and the plan that Neo4j gives for a question's file, and what they should be."""

from neo4j.graph import Node

from tests.support.answers import ANSWERS, as_of


def expected_rows(query, net, values):
    then = as_of(net, values.get("step"))
    if "other" not in values and (values.get("gene") or 0) >= len(then.genes):
        return []  # The gene is not born yet.
    rest = {name: value for name, value in values.items() if name != "step"}
    return [[*row.items()] for row in ANSWERS[query.name](then, **rest)]


def as_rows(records):
    return [[(column, _plain(value)) for column, value in row.items()] for row in records]


def _plain(value):
    """A gene as its id, and a relationship as its type."""
    return value["id"] if isinstance(value, Node) else getattr(value, "type", value)


def operators(plan):
    yield plan
    for child in plan.get("children", ()):
        yield from operators(child)


def assert_well_planned(query, summary):
    """The question scans no whole database, lists no paths and uses no deprecated syntax."""
    used = [operator["operatorType"] for operator in operators(summary.profile or summary.plan)]
    assert [operator for operator in used if "Scan" in operator] == []
    if query.name in ("downstream", "upstream"):
        assert any("Pruning,BFS" in operator for operator in used)
    statuses = summary.metadata["statuses"]
    kinds = [(status["diagnostic_record"].get("_classification"), status) for status in statuses]
    assert [status for kind, status in kinds if kind == "DEPRECATION"] == []
