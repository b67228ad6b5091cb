"""docs/queries.md leads to every question of the catalogue."""

import re

from genesim.store.query.catalogue import questions


def test_the_guide_names_each_question_once(pytestconfig):
    page = (pytestconfig.rootpath / "docs" / "queries.md").read_text(encoding="utf-8")
    rows = re.findall(r"^\|.*", page.split("\n## Which question")[1].split("\n## ")[0], re.M)
    named = re.findall(r"`([\w-]+)`", "".join(rows))
    assert sorted(named) == sorted(query.name for query in questions())
