"""What the headers of the .cypher files say, in the catalogue and in users' files."""

import re
import warnings

import pytest

import genesim as gs
from genesim.store.query.catalogue import questions
from genesim.store.statements import CYPHER, STATEMENTS


@pytest.fixture
def read(tmp_path):
    def save_and_read(text):
        (tmp_path / "mine.cypher").write_text(text, encoding="utf-8")
        with warnings.catch_warnings(action="error"):
            return gs.read_query(tmp_path / "mine.cypher")

    return save_and_read


def kinds(query):
    return {name: parameter.kind for name, parameter in query.parameters.items() if parameter.kind}


def test_each_of_our_files_declares_just_the_parameters_that_it_uses():
    files = sorted(CYPHER.glob("*/*.cypher"))
    assert STATEMENTS in {file.parent for file in files}
    for file in files:
        text = file.read_text(encoding="utf-8")
        used = re.findall(r"\$(\w+)", re.sub("//.*", "", text))
        assert sorted(re.findall(r"^// \$(\w+)(?::| =)", text, re.M)) == sorted({*used}), file.name


@pytest.mark.parametrize("query", questions(), ids=lambda query: query.name)
def test_a_questions_header_is_understood_and_complete(query):
    assert not re.search(r"(^|\. )[A-Z]\w+( with loss)?: \S+(,|$)", query.description)
    ids = {name for name, found in query.parameters.items() if re.search(r"\bid\b", found.meaning)}
    assert kinds(query).keys() == ids
    assert ("// Answer: " in query.text) == ("limit" in query.parameters)
    assert query.columns


def test_the_guide_names_each_question_once(pytestconfig):
    page = (pytestconfig.rootpath / "docs" / "queries.md").read_text(encoding="utf-8")
    rows = re.findall(r"^\|.*", page.split("\n## Which question")[1].split("\n## ")[0], re.M)
    named = re.findall(r"`([\w-]+)`", "".join(rows))
    assert sorted(named) == sorted(query.name for query in questions())


def test_a_users_header_can_say_what_the_catalogues_do(read):
    query = read(
        "// Mine.\n// Genes: $tf, target\n// Founders: root\n// Needs: groups, signs\n"
        "// Expects: loss\n// Instead: hubs\n// Answer: ranking\nRETURN $tf, $target, $root, $gene"
    )
    assert kinds(query) == {"tf": "gene", "target": "gene", "root": "founder"}
    assert (query.needs, query.expects, query.instead) == (("groups", "signs"), ("loss",), "hubs")
    assert (query.is_ranking, query.description) == (True, "Mine.")


@pytest.mark.parametrize(
    "line",
    ["Needs: a run with loss", "Genes: lacZ, crp", "Instead: ask Ann", "Answer: 42", "Links:"],
)
def test_a_comment_that_only_looks_like_a_fact_stays_prose(read, line):
    query = read(f"// {line}\n// $gene: id of one\nRETURN $gene")
    assert (query.description, kinds(query), query.needs) == (line, {"gene": "gene"}, ())


def test_a_misspelt_fact_is_reported(read):
    with pytest.raises(UserWarning, match=r'line 2 .* Is "histroy" meant as "history"'):
        read("// Mine.\n// Needs: histroy\nRETURN 1")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("// $gene: its ID\n// $tf: an id\nRETURN $gene, $tf", {"gene": "gene"}),
        ("MATCH (g {id: $other}) WHERE g.family = $family", {"other": "gene", "family": "founder"}),
        ("// $gene: a valid name\nMATCH (g {name: $gene, id: $source.id})", {}),
        ("// $gene: id of a probe\n// Genes: none\nMATCH (p:Probe {id: $gene})", {}),
    ],
)
def test_a_file_that_does_not_name_its_genes_has_them_guessed(read, text, expected):
    assert kinds(read(text)) == expected
