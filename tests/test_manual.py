"""The README and the manual are true."""

import re

import nbformat
import pytest
import typer
from nbclient import NotebookClient

import genesim as gs
from genesim.cli.app import app
from genesim.model.presets import PRESETS
from tests.support.manual import PAGES, ROOT, examples, output


def text_of(name):
    return (ROOT / name).read_text(encoding="utf-8")


@pytest.mark.parametrize(
    "page", [page for page in PAGES if any(examples(page))], ids=lambda page: page.name
)
def test_examples_run_and_print_what_is_shown(page, db, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    namespace = {"__name__": "manual"}
    for example in examples(page):
        printed = output(example, namespace)
        lines = (line.split() for line in printed.splitlines())
        # A page may leave lines out, and mark that with an ellipsis.
        for shown in example.shown.splitlines():
            assert "…" in shown or shown.split() in lines, f"{shown!r} is not in:\n{printed}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    text = re.sub(r"<!-- site: .*", "", page.read_text("utf-8"))  # The site's build checks those.
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text):
        target = page.parent / file if file else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8").lower(), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", title).replace(" ", "-") for title in headings]


def test_the_readme_leads_to_every_page():
    assert [
        page.name for page in PAGES[1:] if f"docs/{page.name}" not in text_of("README.md")
    ] == []


def test_every_flag_that_the_manual_gives_a_command_exists():
    commands = typer.main.get_command(app).commands
    for page in PAGES:
        for name, rest in re.findall(r"genesim (\w+)( [^`\n|#]*)", page.read_text("utf-8")):
            if name in commands and name != "server":
                options = {
                    flag for p in commands[name].params for flag in p.opts + p.secondary_opts
                }
                assert set(re.findall(r" (--[\w-]+)", rest)) <= options | {"--help"}, page


def test_the_table_of_presets_has_their_values():
    for name, (model, genes, start) in PRESETS.items():
        row = rf"\| `{name}` \| {model.c_in} \| {model.c_out} \|.*\| `{start}` \| {genes:,} \|"
        assert re.search(row, text_of("docs/model.md"))


def test_the_citation_has_this_version():
    assert f"\nversion: {gs.__version__}\n" in text_of("CITATION.cff")


def results(outputs):
    """The words and numbers that cells print or end with. Spacing and figures may vary."""
    shown = (result for result in outputs if result.output_type in ("stream", "execute_result"))
    return [(result.get("text") or result.data["text/plain"]).split() for result in shown]


def test_the_tutorial_runs_and_gives_what_it_shows(db, tmp_path, monkeypatch):
    monkeypatch.delenv("MPLBACKEND")
    notebook = nbformat.read(ROOT / "docs" / "tutorial.ipynb", as_version=4)
    saved = results(result for cell in notebook.cells for result in cell.get("outputs", []))
    NotebookClient(notebook, timeout=300, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [result for cell in notebook.cells for result in cell.get("outputs", [])]
    assert results(outputs) == saved
    html = "".join(result.get("data", {}).get("text/html", "") for result in outputs)
    for expected in ("<strong>Run</strong>", "<strong>Network</strong>", '<progress value="1'):
        assert expected in html
    assert sum("image/png" in result.get("data", {}) for result in outputs) == 2
    assert [result["text"] for result in outputs if result.get("name") == "stderr"] == []
    # Its Cypher measures what it later calls the same overlap.
    overlap = gs.paralog_overlap(db.run("tutorial"), within=1).loc["regulators", "jaccard"]
    assert ["overlap:", f"{overlap:.3f}"] in results(outputs)
