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


@pytest.mark.parametrize("page", [it for it in PAGES if any(examples(it))], ids=lambda it: it.name)
def test_examples_run_and_print_what_is_shown(page, db, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    namespace = {"__name__": "manual"}
    for example in examples(page):
        printed = output(example, namespace)
        lines = (line.split() for line in printed.splitlines())
        # A page may leave lines out, and mark that with an ellipsis.
        for shown in example.shown.splitlines():
            assert "…" in shown or shown.split() in lines, f"{shown!r} is not in:\n{printed}"


@pytest.mark.parametrize("page", PAGES, ids=lambda it: it.name)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / file if file else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8").lower(), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", it).replace(" ", "-") for it in headings]


def test_the_readme_leads_to_every_page():
    assert [
        page.name for page in PAGES[1:] if f"docs/{page.name}" not in text_of("README.md")
    ] == []


def test_every_command_is_in_the_reference():
    documented = set(re.findall(r"^\| `([\w-]+)", text_of("docs/commands.md"), re.M))
    assert documented == set(typer.main.get_command(app).commands)


def test_every_flag_that_the_manual_gives_a_command_exists():
    commands = typer.main.get_command(app).commands
    for page in PAGES:
        for name, rest in re.findall(r"genesim (\w+)( [^`\n|#]*)", page.read_text("utf-8")):
            if name in commands and name != "server":
                options = {it for p in commands[name].params for it in p.opts + p.secondary_opts}
                assert set(re.findall(r" (--[\w-]+)", rest)) <= options | {"--help"}, page


def test_every_public_name_exists_and_is_in_the_reference():
    reference = text_of("docs/python.md")
    members = [name for kind in (gs.Network, gs.Database, gs.Run) for name in vars(kind)]
    public = [*gs.__all__, *(name for name in members if not name.startswith("_"))]
    assert [name for name in public if not re.search(rf"[`.]{name}\b", reference)] == []
    assert [name for name in gs.__all__ if not getattr(gs, name).__doc__] == []


def test_the_table_of_presets_has_their_values():
    for name, (model, genes, start) in PRESETS.items():
        row = rf"\| `{name}` \| {model.c_in} \| {model.c_out} \|.*\| `{start}` \| {genes:,} \|"
        assert re.search(row, text_of("docs/model.md"))


def test_the_citation_has_this_version():
    assert f"\nversion: {gs.__version__}\n" in text_of("CITATION.cff")


def test_the_tutorial_notebook_runs_and_shows_summaries_progress_and_a_figure(
    db, tmp_path, monkeypatch
):
    monkeypatch.delenv("MPLBACKEND")
    notebook = nbformat.read(ROOT / "docs" / "tutorial.ipynb", as_version=4)
    NotebookClient(notebook, timeout=300, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [it for cell in notebook.cells for it in cell.get("outputs", [])]
    html = "".join(it.get("data", {}).get("text/html", "") for it in outputs)
    for expected in ("<strong>Run</strong>", "<strong>Network</strong>", '<progress value="1'):
        assert expected in html
    assert any("image/png" in it.get("data", {}) for it in outputs)
    assert [it["text"] for it in outputs if it.get("name") == "stderr"] == []
