"""The report of a real network with attributes, signs and paralog groups."""

import re
from collections import Counter

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

import genesim as gs
from genesim.report import explorer
from tests.support.neo4j import emptied
from tests.support.reports import (
    at_rest,
    block,
    drawn_links,
    find,
    heading,
    layer,
    on_screen,
    saved,
)

BLUE, VERMILION, NEUTRAL, PALE = "#0072B2", "#D55E00", "#8494a5", "#c5ced8"
MARKUP = "</script><i>x</i>"
LINKS = pd.DataFrame(
    [
        ("A", "x1", 1, 0.5),
        ("A", "x2", -1, -np.inf),
        ("B", "x1", -1, None),
        ("B", "y", None, -2.0),
        ("C", "z", 1, 1e-9),
    ],
    columns=["source", "target", "sign", "=weight"],
).astype({"sign": "Int64"})
GENES = pd.DataFrame(
    {
        "name": ["A", "x1"],
        MARKUP: [MARKUP, "=1+1"],
        "__proto__": pd.array([-(2**62) - 1, None], "Int64"),
        "1": [False, True],
    }
)
GROUPS = pd.DataFrame({"group": [MARKUP, MARKUP, "x", "x"], "gene": ["A", "B", "x1", "x2"]})


@pytest.fixture(scope="module")
def net():
    return gs.Network.from_links(LINKS, attributes=True).annotate(genes=GENES, paralogs=GROUPS)


@pytest.fixture(scope="module")
def path(shared_db, net, tmp_path_factory):
    run = emptied(shared_db).save("real", net)
    return gs.write_report(run, tmp_path_factory.mktemp("report") / "real.html")


@pytest.fixture
def page(opened, path):
    return opened(path)


def attributes(page):
    texts = block(page, "Attributes").locator("dt, dd").all_text_contents()
    return dict(zip(texts[::2], texts[1::2], strict=True))


def test_attributes_are_shown_exactly_and_as_text(page):
    find(page, "A")
    assert attributes(page) == {MARKUP: MARKUP, "__proto__": str(-(2**62) - 1), "1": "false"}
    expect(block(page, "Paralog groups").locator(".note, .name")).to_have_text([MARKUP, "B"])
    expect(page.locator("i")).to_have_count(0)
    block(page, "Targets").get_by_role("button", name="repression").click()
    expect(heading(page)).to_have_text("A ⊣ x2")
    expect(page.locator("#details .ends")).to_have_text("A represses x2")
    assert attributes(page) == {"sign": "-1", "=weight": "-Infinity"}
    find(page, "z")
    expect(page.locator("#details h3")).to_have_text(["Regulators1", "Targets0"])


def test_attributes_are_saved_and_no_heading_or_value_is_a_formula(page):
    links = pd.read_csv(saved(page, page.locator("#save-links")), dtype={"sign": "Int64"})
    expected = LINKS.rename(columns={"=weight": "'=weight"})
    pd.testing.assert_frame_equal(links[expected.columns], expected)
    genes = pd.read_csv(saved(page, page.locator("#save-genes")), dtype=str, index_col="name")
    assert genes.loc["A"][-3:].to_dict() == {
        MARKUP: MARKUP,
        "__proto__": str(-(2**62) - 1),
        "1": "false",
    }
    assert genes.loc["x1", MARKUP] == "'=1+1"


def test_links_take_the_colour_and_the_end_of_their_sign(page):
    page.get_by_role("radio", name="Sign").check()
    assert drawn_links(page) == {BLUE: 2, VERMILION: 2, NEUTRAL: 1}
    ends = layer(page, "directions")
    assert [marker == "dash" for marker in ends["marker"]] == [False, True, True, False, False]
    find(page, "x1")
    expect(heading(page)).to_have_text("x1")
    assert layer(page, "chosen links")["colour"] == [BLUE, VERMILION]
    expect(page.locator("#legend")).to_contain_text("activationrepressionsign unknown")


def test_genes_are_grouped_and_coloured_by_paralog_group(page, net):
    def discs():
        """The names of the genes that lie in each disc that is drawn."""
        at_rest(page)
        places = np.array(page.evaluate("[genes.x, genes.y]")).T
        return {
            frozenset(net.genes.name[np.hypot(*(places - (disc.x, disc.y)).T) < disc.radius])
            for disc in pd.DataFrame(layer(page, "discs")).itertuples()
        }

    by_regulon, toggle = discs(), page.get_by_role("button", name="Group by paralogs")
    toggle.click()
    assert discs() == {*map(frozenset, [("A", "B"), ("x1", "x2"), ("C", "y", "z")])} != by_regulon
    expect(page.get_by_role("radio", name="Paralog group")).to_be_checked()
    colours = Counter(layer(page, "tfs")["colour"] + layer(page, "genes")["colour"])
    assert (colours.pop(PALE), list(colours.values())) == (3, [2, 2])
    page.mouse.click(*on_screen(page, net.genes.name.tolist().index("x2")))
    expect(heading(page)).to_have_text("x2")
    expect(page.locator("#legend")).to_contain_text("to a relative")
    toggle.click()
    assert discs() == by_regulon


def test_the_page_sets_shared_wiring_beside_chance_and_claims_no_history(page):
    links, overlap = (
        pd.read_csv(saved(page, page.locator(f"#table-{name} .save")), index_col=0)
        for name in ("homologous-links", "paralog-overlap")
    )
    assert links["links"].to_dict() == {"target": 2, "regulator": 2, "both": 2, "any": 3}
    assert overlap["jaccard"].tolist() == pytest.approx([1 / 2, 1 / 3])
    section = page.locator("#homology")
    expect(section).to_contain_text(f"60.0% of the links, against {links.null_mean['any']:.1%}")
    expect(section).to_contain_text("not rates of innovation")
    expect(page.locator("#table-paralog-overlap")).to_contain_text("0.3333")
    find(page, "A")
    page.locator("#details .link").first.click()
    assert not re.search("inherited|innovated", page.locator("body").inner_text(), re.I)


def test_the_copied_code_repeats_the_null(db, net, opened, tmp_path):
    page = opened(gs.write_report(db.save("real", net), tmp_path / "a.html"))
    card = page.locator("#table-homologous-links")
    exec(card.locator("pre").text_content(), scope := {})
    from_file = pd.read_csv(saved(page, card.locator(".save")))
    pd.testing.assert_frame_equal(from_file, scope["table"].reset_index(), check_dtype=False)


def test_what_the_explorer_cannot_show_is_said(db, opened, tmp_path, monkeypatch):
    monkeypatch.setattr(explorer, "_MOST_ATTRIBUTE_CHARACTERS", 1000)
    links = LINKS[["source", "target"]].assign(abstract="long " * 100, sign="maybe")
    run = db.save("a", gs.Network.from_links(links, attributes=True))
    with pytest.warns(UserWarning, match="drawn without signs"):
        page = opened(gs.write_report(run, tmp_path / "a.html"))
    expect(page.locator("#left-out")).to_contain_text("attributes: abstract.")
    find(page, "C")
    page.locator("#details .link").click()
    assert attributes(page) == {"sign": "maybe"}
