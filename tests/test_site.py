"""The manual's site builds without a warning, has the whole reference, and needs no network."""

import inspect
import json
import re
import runpy
from html import unescape

import pytest
import typer
from playwright.sync_api import expect

import genesim as gs
from genesim.cli.app import app
from tests.support.chromium import running_chromium
from tests.support.manual import PAGES, ROOT

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::PendingDeprecationWarning")]

# What the manual's examples always mean by these variables.
CLASS_OF = {"db": "Database", "run": "Run", "net": "Network", "ens": "Ensemble"}


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    assert runpy.run_path(ROOT / "docs/site/build.py")["build"](folder) == 0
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
    page.on("request", lambda sent: sent.url.startswith(inside) or faults.append(sent.url))
    page.on("requestfailed", lambda sent: "ABORTED" in sent.failure or faults.append(sent.url))
    page.on("pageerror", lambda error: faults.append(str(error)))
    yield page
    page.close()
    assert faults == []


def entries(site, name, heading):
    """The text of each entry on a page of the reference, by the id that `heading` captures."""
    parts = re.split(heading, (site / "reference" / name).read_text("utf-8"))
    texts = (unescape(re.sub(r"<[^>]*>", "", part)) for part in parts[2::2])
    return dict(zip(parts[1::2], texts, strict=True))


def public_names():
    """The dotted names of what `gs` offers, of its modules' contents and its classes' members."""
    names = set(gs.__all__) - {"__version__"}
    for name in [*names]:
        whole = getattr(gs, name)
        if inspect.ismodule(whole):
            names |= {f"{name}.{part}" for part in whole.__all__}
        elif inspect.isclass(whole):
            methods = inspect.getmembers(whole, inspect.isroutine)
            ours = [part for part, method in methods if is_ours(method) and part[0] != "_"]
            names |= {f"{name}.{part}" for part in ours}
    return names


def is_ours(method):
    return getattr(method, "__module__", None) and method.__module__.startswith("genesim")


def test_every_command_is_there_with_its_options(site):
    found = entries(site, "commands.html", r'<section id="(genesim-[^"]*)">')
    commands = dict(typer.main.get_command(app).commands)
    commands |= {f"server-{name}": sub for name, sub in commands.pop("server").commands.items()}
    assert found.keys() == {f"genesim-{name}" for name in commands}
    for name, command in commands.items():
        flags = [flag for option in command.params for flag in option.opts if flag[:2] == "--"]
        assert [flag for flag in flags if flag not in found[f"genesim-{name}"]] == []


def test_every_public_name_is_there_with_its_docstring(site):
    found = entries(site, "python.html", r'<dt class="[^"]*" id="genesim\.([^"]*)">')
    names = public_names()
    for kind in (gs.Network, gs.Database, gs.Run, gs.Ensemble):
        names |= {f"{kind.__name__}.{name}" for name in vars(kind) if not name.startswith("_")}
    assert {"plots.degrees", "measures.summary", "Network.from_links"} < names
    assert names - found.keys() == set()
    for part in ("simulate(", "Parameters", "max_links", "Raises", ">>> "):
        assert part in found["simulate"]


def test_every_question_is_there_with_its_cypher(site):
    found = entries(site, "catalogue.html", r'<section id="([^"]*)">')
    files = [file for file in ROOT.glob("cypher/*/*.cypher") if file.parent.name != "store"]
    assert len(files) > 30
    for file in files:
        assert file.read_text("utf-8").splitlines()[-1] in found[file.stem]
    assert "without history. relatives serves there instead" in found["paralogs"]


def test_every_page_is_whole_and_needs_nothing_from_outside(site):
    files = set(site.rglob("*.html")) - {site / "search.html"}
    assert {site / page.with_suffix(".html").name for page in PAGES[1:]} < files
    for file in files:
        text = file.read_text("utf-8")
        needed = re.findall(r'<(?:img|script|link)\b[^>]* (?:src|href)="([^"?#]+)', text)
        assert [name for name in needed if not (file.parent / name).is_file()] == [], file
        assert text.count("<h1") == 1, file
        prose = "\n".join(re.findall(r"<p>(.*?)</p>", text, re.DOTALL))
        assert not re.search(r"``|\|-+\||\]\(\w", prose), f"{file} has markup left in it"
    assert (site / "tutorial.html").read_text("utf-8").count("<img ") >= 2


def test_a_reader_searches_from_a_file_and_finds_the_way_home(site, page):
    page.goto((site / "reference" / "commands.html").as_uri())
    expect(page.locator("[name=q]")).to_be_in_viewport()
    page.locator("[name=q]").fill("db.save")
    page.keyboard.press("Enter")
    page.locator("ul.search a").first.click()
    expect(page.locator("[id='genesim.Database.save']")).to_be_in_viewport()
    page.locator(".sidebar-brand").click()
    expect(page).to_have_url((site / "index.html").as_uri())


def first_hits(site, page, queries):
    """The addresses of the first three hits that the search page lists for each query."""
    page.goto((site / "search.html").as_uri())
    hits = page.evaluate(
        """queries => {
            window.setTimeout = (next, wait) => wait < 100 && next();  // It pauses between hits.
            const results = document.getElementById("search-results");
            return queries.map(query => {
                results.replaceChildren();
                document.querySelector("[name=q]").value = query;
                Search.performSearch(query);
                const links = [...results.querySelectorAll("li > a")].slice(0, 3);
                return links.map(link => link.getAttribute("href"));
            });
        }""",
        [*queries],
    )
    return dict(zip(queries, hits, strict=True))


def calls_in_the_manual():
    """Each call of ours in an example, as it is spelt there, with the entries that it can mean."""
    texts = [page.read_text("utf-8") for page in PAGES]
    code = [block for text in texts for block in re.findall(r"```py\w*\n(.*?)```", text, re.S)]
    notebook = json.loads((ROOT / "docs/tutorial.ipynb").read_text("utf-8"))
    code += ["".join(cell["source"]) for cell in notebook["cells"] if cell["cell_type"] == "code"]
    names, calls = public_names(), {}
    for call in re.findall(r"(?<![\w.])[A-Za-z_][\w.]*(?=\()", "\n".join(code)):
        owner, _, last = call.rpartition(".")
        if call.startswith("gs."):
            calls[call] = {call.removeprefix("gs.")}
        elif owner in CLASS_OF:
            calls[call] = {f"{CLASS_OF[owner]}.{last}"} & names
        elif "." not in owner:  # A name that was imported, or a method of some other variable.
            meant = {name for name in names if name.rpartition(".")[2] == last}
            calls[call] = {name for name in meant if is_method(name) == bool(owner)}
    return {call: meant for call, meant in calls.items() if meant}


def is_method(name):
    return "." in name and name[0].isupper()


def test_each_call_in_the_manual_finds_its_entry_among_the_first_three_hits(site, page):
    calls = calls_in_the_manual() | {"count_motifs()": {"count_motifs"}}
    assert {"db.save", "gs.plots.degrees", "gs.simulate"} < calls.keys()
    missed = {
        call: hits
        for call, hits in first_hits(site, page, calls).items()
        if not {f"reference/python.html#genesim.{name}" for name in calls[call]} & set(hits)
    }
    assert missed == {}


def test_ordinary_words_find_their_page_among_the_first_three_hits(site, page):
    pages = {
        "installation": "index.html",
        "repression": "families.html",
        "feedforward": "motifs.html",
        "subfunctionalisation": "model.html",
        "GENESIM_HEAP": "server.html",
        "--max-attempts": "reference/commands.html",
        "--each-label": "reference/commands.html",
        "c_in": "model.html",
        "genesim grow": "reference/commands.html",
    }
    missed = {
        words: hits
        for words, hits in first_hits(site, page, pages).items()
        if pages[words] not in [hit.partition("#")[0] for hit in hits]
    }
    assert missed == {}
