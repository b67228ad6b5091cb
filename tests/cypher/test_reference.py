"""docs/queries.md says what the files' headers say."""

import json

import pytest

from genesim.store.catalogue import questions


@pytest.fixture(scope="module")
def page(pytestconfig):
    return (pytestconfig.rootpath / "docs" / "queries.md").read_text(encoding="utf-8")


def row(query):
    parameters = ", ".join(
        f"`{name}`" if it.required else f"`{name}={json.dumps(it.default)}`"
        for name, it in query.parameters.items()
        if name != "run"
    )
    return f"| `{query.name}` | {parameters} | {query.description} |"


@pytest.mark.parametrize("subject", sorted({query.subject for query in questions()}))
def test_each_subjects_table_has_the_headers_of_its_files(page, subject):
    section = page.split(f"\n## {subject.capitalize()}\n")[1].split("\n## ")[0]
    documented = [line for line in section.splitlines() if line.startswith("| `")]
    assert documented == [row(query) for query in questions() if query.subject == subject]


def test_every_parameter_is_explained(page):
    section = page.split("\n## Parameters\n")[1].split("\n## ")[0]
    used = {name for query in questions() for name in query.parameters}
    assert {name for name in used if f"`{name}`" not in section} == set()
