"""The kernel's tuples and the Cypher files spell the columns out, and agree with the schema."""

import re
from pathlib import Path

import pytest

from genesim.network.schema import GENES, LINKS
from genesim.store.header import FORMAT

STATEMENTS = Path(__file__).parents[2] / "cypher" / "store"
NEWEST = max(column.since for table in (GENES, LINKS) for column in table.columns)
TABLES = pytest.mark.parametrize("table", [GENES, LINKS], ids=lambda table: table.kind)


@TABLES
def test_the_kernels_tuple_has_the_schemas_arrays(table):
    assert set(table.tuple_type._fields) == set(table.arrays_in(NEWEST))


@TABLES
def test_the_reading_statement_returns_every_array(table):
    text = (STATEMENTS / f"read-{table.kind}s.cypher").read_text(encoding="utf-8")
    returned = re.findall(r"\)\s+AS (\w+)", text.partition("\nRETURN")[2])
    assert {"id", *table.arrays_in(FORMAT)} <= set(returned)


@pytest.mark.parametrize(("table", "label"), [(GENES, "Gene"), (LINKS, "REGULATES")])
def test_the_writing_statement_makes_exactly_the_schemas_properties(table, label):
    text = (STATEMENTS / "write-events.cypher").read_text(encoding="utf-8")
    properties = re.search(rf"CREATE [^\n]*:{label} {{(.*?)}}", text, re.S)[1]
    written = set(re.findall(r"(\w+): ", properties)) - {"run"}
    assert written == {column.name for column in table.columns_in(FORMAT)} - {
        "source",
        "target",
        "lost",
    }
