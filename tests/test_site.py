"""The manual's site builds without a warning, has the whole reference, and needs no network."""

import re
import subprocess
import sys
from html import unescape

import pytest
import typer
from playwright.sync_api import expect

import genesim as gs
from genesim.cli.app import app
from tests.support.chromium import running_chromium
from tests.support.manual import ROOT

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    command = [sys.executable, "-m", "mkdocs", "build", "--strict", "--site-dir", folder]
    finished = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert finished.returncode == 0, finished.stderr
    return folder


@pytest.fixture(scope="module")
def chromium():
    with running_chromium() as browser:
        yield browser


@pytest.fixture
def page(chromium, site):
    """A page without a network. The test fails on an error, or on a request outside the site."""
    page, faults = chromium.new_page(offline=True), []
    inside = (site.as_uri(), "data:")
    page.on("request", lambda request: request.url.startswith(inside) or faults.append(request.url))
    page.on(
        "requestfailed", lambda request: "ABORTED" in request.failure or faults.append(request.url)
    )
    page.on("pageerror", lambda error: faults.append(str(error)))
    yield page
    page.close()
    assert faults == []


def sections(site, name):
    """The text under each heading of a page of the reference."""
    parts = re.split(r"<h[23] [^>]*>([^<]*)", (site / "reference" / name).read_text("utf-8"))
    texts = (unescape(re.sub(r"<[^>]*>", "", part)) for part in parts[2::2])
    return dict(zip(parts[1::2], texts, strict=True))


def test_every_command_is_there_with_its_options(site):
    found, commands = sections(site, "commands.html"), dict(typer.main.get_command(app).commands)
    commands |= {
        f"server {name}": command for name, command in commands.pop("server").commands.items()
    }
    assert found.keys() == {f"genesim {name}" for name in commands}
    for name, command in commands.items():
        flags = [flag for option in command.params for flag in option.opts if flag.startswith("--")]
        assert [flag for flag in flags if flag not in found[f"genesim {name}"]] == []


def test_every_public_name_is_there_with_its_docstring(site):
    found = sections(site, "python.html")
    names = {f"gs.{name}" for name in gs.__all__ if name != "__version__"}
    for kind in (gs.Network, gs.Database, gs.Run, gs.Ensemble):
        names |= {f"{kind.__name__}.{name}" for name in vars(kind) if not name.startswith("_")}
    assert (names | {"plots.degrees", "measures.summary"}) - found.keys() == set()
    for part in ("simulate(model, genes", "Parameters", "max_links", "Raises", ">>> "):
        assert part in found["gs.simulate"]


def test_every_question_is_there_with_its_cypher(site):
    found = sections(site, "catalogue.html")
    files = [file for file in ROOT.glob("cypher/*/*.cypher") if file.parent.name != "store"]
    assert len(files) > 30
    for file in files:
        assert file.read_text("utf-8").splitlines()[-1] in found[file.stem]


def test_every_page_opens_whole_without_a_network(site, page):
    for file in sorted(site.rglob("*.html")):
        page.goto(file.as_uri())
        expect(page.locator("h1")).to_have_count(1)
        assert page.evaluate("[...document.images].every(image => image.naturalWidth)"), file
        prose = "\n".join(page.locator("[role=main] p").all_inner_texts())
        assert not re.search(r"```|\|-+\||\]\(\w", prose), f"{file} has Markdown left in it"
    page.goto((site / "tutorial.html").as_uri())
    assert page.locator("[role=main] img").count() >= 2


@pytest.mark.parametrize(
    ("words", "leads_to"),
    [
        ("subfunctionalisation", "model.html#loss-by-the-parent"),
        ("--max-attempts grow", "reference/commands.html#genesim-grow"),
        ("GENESIM_HEAP", "server.html#settings"),
    ],
)
def test_search_works_from_a_file(site, page, words, leads_to):
    page.goto((site / "reference" / "catalogue.html").as_uri())
    page.locator("#rtd-search-form input").fill(words)
    page.keyboard.press("Enter")
    page.locator(f"#mkdocs-search-results a[href='{leads_to}']").click()
    expect(page.locator("#" + leads_to.split("#")[1])).to_be_in_viewport()
