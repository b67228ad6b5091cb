import json

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

import genesim as gs
from genesim.report import explorer, layout
from genesim.report import sections as report_sections
from tests.support.chromium import watched_page
from tests.support.networks import MODEL, network_of
from tests.support.reports import (
    block,
    copied,
    drawn_genes,
    drawn_links,
    find,
    heading,
    hidden_columns,
    in_browser,
    layer,
    read_figure,
    saved,
)

AWKWARD = [
    "</script><i>",
    "<img src=x onerror=alert(1)>",
    "<!--<script>",
    "$$x^2$$",
    "\"'&amp;\\ {{ 7 }} `β`",
    "__proto__",
]


def sections(page):
    return page.locator("main > section > h2").all_inner_texts()


def cells(card):
    """A card's table as text, without the thousands' commas."""
    rows = card.evaluate(
        """card => [...card.querySelectorAll("tbody tr, .count, .gallery div")].map(row =>
            (row.matches(".count") ? [row] : [...row.children]).map(cell => cell.textContent))"""
    )
    return [[cell.strip().replace(",", "") for cell in row] for row in rows]


def as_text(frame):
    words = {"True": "yes", "False": "no"}
    return [
        [words.get(str(cell), str(cell)) for cell in row]
        for row in frame.round(1).astype(object).values
    ]


def in_python(code):
    exec(code, scope := {})
    return scope["table"].reset_index()


def test_each_table_is_what_its_copied_code_gives_after_the_run_has_grown_on(db, opened, tmp_path):
    run = db.grow('it\'s "a"', MODEL, 150, seed=2)
    page = opened(
        gs.write_report(run, tmp_path / "a.html"), permissions=["clipboard-read", "clipboard-write"]
    )
    run.grow(170)
    languages = []
    for card in page.locator(".card[id^=table-]").all():
        pieces = [copied(page, button) for button in card.locator(".copy").all()]
        languages.append(card.locator("summary").inner_text())
        answer = in_browser(db, *pieces) if languages[-1] == "Cypher" else in_python(*pieces)
        assert cells(card) == as_text(answer) != []
        from_file = pd.read_csv(saved(page, card.get_by_role("button", name="Save")))
        assert (list(from_file), as_text(from_file)) == (list(answer), as_text(answer))
    assert languages == ["Cypher"] * 10 + ["Python"] * 2


def test_the_page_states_the_runs_settings_and_measures(opened, grown):
    page, (genes, links) = opened(grown.path), (grown.network.genes, grown.network.links)
    assert sections(page) == [
        "Degrees",
        "TF scaling",
        "Families",
        "Link origins",
        "Motifs",
        "Parameters and provenance",
    ]
    facts = page.locator(".facts > *").all_inner_texts()
    stated = dict(zip(facts[::2], facts[1::2], strict=True))
    assert (
        stated.items() >= {"c_in": "0.4", "innovation": "constant, p = 0.02", "seed": "5"}.items()
    )
    innovated = (links.origin == "innovated").mean()
    totals = ["300", f"{len(links):,}", str(genes.is_tf.sum()), "10", f"{innovated:.1%}"]
    expect(page.locator(".totals dd")).to_have_text(totals)
    loops = nx.triadic_census(
        nx.DiGraph((s, t) for s, t in zip(links.source, links.target, strict=True) if s != t)
    )
    assert cells(page.locator("#table-feed-forward-count")) == [[str(loops["030T"])]]
    sizes = np.arange(76, 301, 2)
    slope = np.polyfit(np.log(sizes), np.log(genes.is_tf.cumsum()[sizes - 1].astype(float)), 1)[0]
    expect(page.locator("#tf-scaling")).to_contain_text(
        f"76 and 300 genes it grew with exponent {slope:.2f}"
    )
    assert hidden_columns(page) == []
    assert page.evaluate("[...document.images].map(image => image.naturalWidth > 0)") == [True] * 4

    page.locator("#table-hubs table").get_by_role("button").first.click()
    expect(heading(page)).to_have_text(f"g{links.source.mode()[0]}")


def test_the_policy_stops_requests_and_foreign_scripts(chromium, grown, tmp_path):
    (tmp_path / "dot.svg").write_text('<svg xmlns="http://www.w3.org/2000/svg"/>')
    added = '<img id="dot" src="dot.svg"><script>document.title = "ran"</script></main>'
    edited = tmp_path / "edited.html"
    edited.write_bytes(grown.path.read_bytes().replace(b"</main>", added.encode()))
    page, faults = watched_page(chromium, edited)
    expect(heading(page)).to_have_text("Explore")
    assert page.evaluate("[document.title, byId('dot').naturalWidth]") == ["grown · genesim", 0]
    assert sum("Content Security Policy" in fault for fault in faults) == 2
    page.close()


def test_the_drawing_librarys_licence_comes_with_it(grown):
    text = grown.path.read_text(encoding="utf-8")
    assert "Redistribution and use in source and binary forms" in text


def test_awkward_names_stay_text_on_the_page_and_in_what_it_saves(db, opened, tmp_path):
    formulas = ["=1+1", "@SUM(A1)", "-2", "'=quoted"]
    names = [*AWKWARD, *formulas, 'a,"b"']
    start = network_of(*[(AWKWARD[0], name) for name in names])
    run = db.grow("<i>&", MODEL, 30, start=start, seed=1)
    page = opened(gs.write_report(run, tmp_path / "a.html"))
    assert page.title() == "<i>& · genesim"
    expect(page.locator("h1")).to_have_text("<i>&")
    expect(page.locator("#table-hubs")).to_contain_text(AWKWARD[0])
    for name in AWKWARD:
        find(page, name)
        expect(heading(page)).to_have_text(name)
        assert layer(page, "gene names")["text"][0].startswith(name[:20])
        block(page, "Regulators").locator(".link").first.click()
        expect(heading(page)).to_have_text(f"{AWKWARD[0]} → {name}")
    _, texts = read_figure(saved(page, page.locator("#save-svg")))
    assert texts("title")[0].startswith(f"<i>& · {AWKWARD[0]} → __proto__")
    page.get_by_role("radio", name="TF lineage").check()
    page.keyboard.press("Escape")
    expect(page.locator("#legend")).to_contain_text(AWKWARD[0])
    expect(page.locator("i, img:not(figure img)")).to_have_count(0)

    expected = {f"'{name}" if name in formulas else name for name in names}
    for button, column in [("#save-links", "target"), ("#save-genes", "name")]:
        path = saved(page, page.locator(button))
        assert path.read_bytes().startswith(b"\xef\xbb\xbf")
        assert {name for name in pd.read_csv(path)[column] if name[0] != "g"} == expected
    hubs = pd.read_csv(saved(page, page.locator("#table-hubs .save")))
    assert {"'=1+1"} < {name for name in hubs["name"] if name[0] != "g"} <= expected


def test_an_imported_network_gets_the_parts_that_apply(db, cli, opened, tmp_path):
    db.save("real", network_of(("crp", "araC"), ("crp", "araB"), ("araC", "araB"), ("fnr", "fnr")))
    path = tmp_path / "real.html"
    path.write_text("mine")
    refused = cli("report", "real", "--out", path)
    assert (refused.returncode, path.read_text()) == (2, "mine")
    assert "--replace" in refused.stderr
    done = cli("report", "real", "--out", "real.html", "--replace")
    assert (done.returncode, done.stdout) == (0, ""), done.stderr
    assert "Wrote real.html" in done.stderr
    assert list(tmp_path.iterdir()) == [path]

    page = opened(path)
    assert sections(page) == ["Degrees", "Motifs", "Parameters and provenance"]
    for role in ("slider", "radio"):
        expect(page.get_by_role(role)).to_have_count(0)
    assert cells(page.locator("#table-feed-forward-count")) == [["1"]]
    assert set(layer(page, "map names")["text"]) == {"crp", "araC", "araB", "fnr"}
    find(page, "arac")
    expect(page.locator("#details h3")).to_have_text(["Regulators1", "Targets1"])
    with pytest.raises(gs.InputError, match="already exists"):
        gs.write_report(db.run("real"), path)


def test_a_large_run_shows_a_stated_part_and_counts_the_whole(db, opened, tmp_path, monkeypatch):
    monkeypatch.setattr(layout, "MOST_LINKS", 1000)
    monkeypatch.setattr(report_sections, "MOST_COMPARISONS", 20_000)
    network = gs.simulate(gs.Model(1, 1), genes=50, start="star:2", seed=11)
    genes, links = network.genes, network.links
    path = gs.write_report(db.save("large", network), tmp_path / "large.html")
    page, step = opened(path), links.step[1000] - 1
    size, count = (genes.step <= step).sum(), (links.step <= step).sum()
    expect(page.locator("#part")).to_contain_text(
        f"up to step {step} of {network.last_step}: its first {size} genes and {count:,} links"
    )
    assert (drawn_genes(page), sum(drawn_links(page).values())) == (size, count)
    assert sum(int(row[1]) for row in cells(page.locator("#table-link-origins"))) == len(links)
    expect(page.locator("#motifs")).to_contain_text("To keep the report quick, these are for step")


def test_a_page_with_as_many_links_as_fit_can_be_mailed(grown):
    part = layout.select_drawable_part(gs.simulate(gs.Model(1, 1), 200, start="star:2", seed=11))
    content = json.dumps(explorer.content(part, None, [], whole=False), separators=",:")
    assert part.network.link_count > 29_000
    assert grown.path.stat().st_size + len(content) < 3_000_000


def test_a_run_without_links_has_a_page_too_which_says_that_it_is_unfinished(db, opened, tmp_path):
    run = db.grow("bare", gs.Model(0.5, 0.5, keep_inert=True), 3, start="random:1:0", seed=1)
    db.driver.execute_query("MATCH (run:GenesimRun) SET run.target = 9")
    page = opened(gs.write_report(run, tmp_path / "bare.html"))
    assert (drawn_genes(page), drawn_links(page)) == (3, {})
    expect(page.locator(".notice.caveat")).to_contain_text("This run was unfinished")


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("x.pdf", "cannot be written as PDF. Name it x.html"),
        ("x.html.gz", "cannot be written as GZ. Name it x.html. "),
        ("no/x.html", "The folder no does not exist"),
    ],
)
def test_a_wrong_file_is_refused_before_the_database_is_asked(cli, tmp_path, name, message):
    refused = cli("report", "any", "--out", name, env={"NEO4J_URI": "not an address"})
    assert (refused.returncode, list(tmp_path.iterdir())) == (2, [])
    assert message in " ".join(refused.stderr.split())


def test_a_network_in_memory_is_told_to_be_saved_first(tmp_path):
    with pytest.raises(gs.InputError, match=r"Save it first: .*db\.save"):
        gs.write_report(network_of(("a", "b")), tmp_path / "a.html")
