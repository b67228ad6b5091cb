"""The report of a real network with attributes, signs and paralog groups."""

import re
from collections import Counter
from itertools import combinations
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

import genesim as gs
from genesim.report import explorer, groups, sections, sources
from tests.support.neo4j import emptied
from tests.support.networks import MODEL
from tests.support.reports import (
    at_rest,
    block,
    drawn_links,
    find,
    heading,
    hidden_columns,
    layer,
    on_screen,
    saved_table,
)

BLUE, VERMILION, PURPLE, NEUTRAL, PALE = "#0072B2", "#D55E00", "#CC79A7", "#8494a5", "#c5ced8"
MARKUP = "</script><i>x</i>"
LINKS = pd.DataFrame(
    [
        ("A", "x1", "+", 0.5),
        ("A", "x2", "-", -np.inf),
        ("B", "x1", "-", None),
        ("B", "y", None, -2.0),
        ("C", "z", "+-", 1e-9),
        ("C", "C", "-", 1.0),
        ("C", "w", "+", 1.0),
    ],
    columns=["source", "target", "sign", "=weight"],
)
GENES = pd.DataFrame(
    {
        "name": ["A", "x1"],
        MARKUP: [MARKUP, "=1+1"],
        "__proto__": pd.array([-(2**62) - 1, None], "Int64"),
        "1": [False, True],
    }
)
# x2 is in two groups, and the only relative of y is not in the network.
MEMBERS = {MARKUP: ["A", "B"], "bZIP": ["x1", "x2"], "zinc": ["x2", "w"], "Y": ["y", "absent"]}
GROUPS = pd.Series(MEMBERS, name="gene").explode().rename_axis("group").reset_index()
ALIASES = pd.DataFrame({"name": ["A", "x1", "x2"], "symbol": ["Msn2", "twin", "twin"]})


@pytest.fixture(scope="module")
def net():
    with pytest.warns(UserWarning, match="names"):
        return gs.Network.from_links(LINKS, attributes=True).annotate(
            genes=GENES, paralogs=GROUPS, aliases=ALIASES
        )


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
    expect(block(page, "Paralog groups").locator(".name")).to_have_text([MARKUP, "B"])
    expect(page.locator("i")).to_have_count(0)
    block(page, "Targets").get_by_role("button", name="repression").click()
    expect(heading(page)).to_have_text("A ⊣ x2")
    expect(page.locator("#details .ends")).to_have_text("A represses x2")
    assert attributes(page) == {"sign": "-", "=weight": "-Infinity"}
    find(page, "z")
    expect(page.locator("#details h3")).to_have_text(["Regulators1", "Targets0"])


def test_what_is_saved_has_the_groups_and_attributes_and_no_lineage_or_formula(page):
    links = saved_table(page, "#save-links", "real-links.csv")
    expected = LINKS.rename(columns={"=weight": "'=weight"}).assign(sign="'" + LINKS.sign)
    pd.testing.assert_frame_equal(links, expected, check_dtype=False)
    page.locator("#by-group").click()
    genes = saved_table(
        page, "#save-genes", "real-paralog-groups-genes.csv", dtype=str, index_col=1
    )
    assert genes.loc["A"].to_dict() == {
        "id": "0",
        "is_tf": "true",
        "aliases": "Msn2",
        "paralog_groups": MARKUP,
        "disc": MARKUP,
        MARKUP: MARKUP,
        "__proto__": str(-(2**62) - 1),
        "1": "false",
    }
    assert genes.loc["x2", ["paralog_groups", "disc"]].tolist() == ["bZIP; zinc", "bZIP"]
    assert genes.loc["x1", MARKUP] == "'=1+1"
    assert "family" not in saved_table(page, "#table-hubs .save")
    expect(page.locator("th", has_text="family")).to_have_count(0)


def test_links_take_the_colour_and_the_end_of_their_sign(page):
    expect(page.get_by_role("radio", name="Sign")).to_be_checked()
    assert drawn_links(page) == {BLUE: 2, VERMILION: 3, PURPLE: 1, NEUTRAL: 1}
    head_of = {"+": "triangle", "-": "dash", "+-": "diamond", "?": "circle"}
    assert layer(page, "directions")["marker"] == list(LINKS.sign.fillna("?").map(head_of))
    assert layer(page, "tfs")["colour"] == [PURPLE, VERMILION, PURPLE]  # Only B is of one mind.
    find(page, "C")
    expect(block(page, "Targets").locator(".link")).to_have_text(
        ["both signs", "repression", "activation"]
    )
    assert layer(page, "chosen links")["colour"] == [PURPLE, BLUE]
    assert layer(page, "self-loops")["colour"] == [VERMILION]
    expect(page.locator("#legend")).to_contain_text("activationrepressionboth signssign unknown")

    page.get_by_label("Links to show").select_option("Only repression")
    assert drawn_links(page) == {VERMILION: 3}
    expect(page.locator("#legend")).to_contain_text("repression are shown: 3 of all 7")
    links = saved_table(page, "#save-links", "real-repression-links.csv")
    assert list(links.target) == list(LINKS.target[LINKS.sign == "-"])


def test_genes_are_grouped_by_paralogs_and_the_page_says_what_the_discs_leave_out(page, net):
    def discs(name="discs"):
        """The names of the genes that lie in each disc that is drawn."""
        at_rest(page)
        places = np.array(page.evaluate("[genes.x, genes.y]")).T
        return sorted(
            sorted(net.genes.name[np.hypot(*(places - (disc.x, disc.y)).T) < disc.radius])
            for disc in pd.DataFrame(layer(page, name)).itertuples()
        )

    by_regulon, toggle = discs(), page.get_by_role("button", name="Group by paralogs")
    page.get_by_role("radio", name="Regulon").check()
    toggle.click()
    assert discs() == [["A", "B"], ["C", "z"], ["x1", "x2"], ["y"]] != by_regulon
    assert discs("partial discs") == [["w"]]
    names = {MARKUP, "bZIP", "zinc (1 of 2)", "in no group", "only gene of its group here"}
    assert set(layer(page, "disc names")["text"]) == names
    expect(page.locator(".totals div").last).to_have_text("groups of 2 or more paralogs3")
    expect(page.locator("#legend")).to_contain_text("1 group has only one gene in this network")
    expect(page.get_by_role("radio", name="Paralog group")).to_be_checked()
    assert Counter(layer(page, "tfs")["colour"] + layer(page, "genes")["colour"])[PALE] == 3
    page.mouse.click(*on_screen(page, net.genes.name.tolist().index("x2")))
    expect(heading(page)).to_have_text("x2")
    expect(page.locator("#legend")).to_contain_text("to a relative")
    toggle.click()
    assert discs() == by_regulon


def test_the_search_finds_groups_and_aliases(page):
    find(page, "bzip")
    expect(heading(page)).to_have_text("bZIP")
    expect(block(page, "Genes").locator(".name")).to_have_text(["x1", "x2"])
    expect(page.locator("#by-group")).to_have_attribute("aria-pressed", "true")
    assert sorted(layer(page, "gene names")["text"]) == ["x1", "x2"]
    find(page, "MSN2")
    expect(heading(page)).to_have_text("A")
    expect(page.locator("#details")).to_contain_text("Also called Msn2")
    page.locator("#search").fill("twin")
    expect(page.locator("#matches small")).to_have_text(["alias of x1", "alias of x2"])


def test_the_page_sets_shared_wiring_beside_chance_and_claims_no_history(db, net, page):
    links, overlap = (
        saved_table(page, f"#table-{name} .save", index_col=0)
        for name in ("homologous-links", "paralog-overlap")
    )
    assert links["links"].to_dict() == {"target": 2, "regulator": 2, "both": 2, "any": 3}
    assert overlap["jaccard"].tolist() == pytest.approx([1 / 4, 1 / 3])
    section = page.locator("#homology")
    expect(section).to_contain_text(f"42.9% of the links, against {links.null_mean['any']:.1%}")
    expect(section).to_contain_text("not rates of innovation")
    expect(section).to_contain_text("6 of the 7 names in the table of paralogs")
    expect(page.locator("#provenance")).to_contain_text("absent")
    expect(page.locator("#table-paralog-overlap")).to_contain_text("0.3333")
    assert hidden_columns(page) == []
    find(page, "A")
    page.locator("#details .link").first.click()
    assert not re.search("inherited|innovated", page.locator("body").inner_text(), re.I)

    db.save("real", net)
    exec(page.locator("#table-homologous-links pre").text_content(), scope := {})
    pd.testing.assert_frame_equal(links, scope["table"], check_dtype=False, check_index_type=False)


def test_what_the_explorer_cannot_show_and_what_the_import_doubted_is_said(
    db, opened, tmp_path, monkeypatch
):
    monkeypatch.setattr(explorer, "_MOST_ATTRIBUTE_CHARACTERS", 1000)
    monkeypatch.setattr(groups, "MOST_MEMBERSHIPS", 4)
    links = LINKS[["source", "target"]].assign(abstract="long " * 100, sign="maybe")
    links.replace("z", "c").to_csv(tmp_path / "links.csv", index=False)
    with pytest.warns(UserWarning, match="case|maybe") as doubts:
        net = gs.read(tmp_path / "links.csv", attributes=True)
    run = db.save("doubted", net.annotate(paralogs=GROUPS[:6]))
    with pytest.warns(UserWarning, match="drawn without signs"):
        page = opened(gs.write_report(run, tmp_path / "a.html"))
    notices = " ".join(page.locator(".notice").all_inner_texts())
    for words in ("attributes: abstract.", "drawn without signs", "largest 2 of 3 paralog groups"):
        assert words in notices
    assert [str(doubt.message).replace("`", "")[-40:] in notices for doubt in doubts] == [True] * 2
    find(page, "C")
    page.locator("#details .link").first.click()
    assert attributes(page) == {"sign": "maybe"}


def test_a_sample_of_links_is_not_passed_off_as_a_whole_network():
    seen = gs.simulate(MODEL, 50, seed=1).observed(seen=0.7, seed=1)
    [doubt] = sources.list_doubts({"status": "complete"}, seen.provenance, seen)
    assert "a random 70% of another network's" in doubt


@pytest.mark.filterwarnings("ignore:.*If it is no family")
def test_the_number_of_shuffles_follows_their_cost_and_not_how_a_family_was_given(monkeypatch):
    def shuffles(members):
        rows = [(str(group), gene) for group, genes in enumerate(members) for gene in genes]
        grouped = net.annotate(paralogs=pd.DataFrame(rows, columns=["group", "gene"]))
        questions = sections.Questions(SimpleNamespace(name="real"), 0)
        return int(re.search(r"(\d+) shuffles", sections.homology(questions, grouped, []).text)[1])

    net = gs.simulate(MODEL, 200, seed=1).observed(seen=1)
    monkeypatch.setattr(sections, "_MOST_SHUFFLED_LINKS", 100 * net.link_count)
    family = list(net.genes.name[:90])
    pairs = list(combinations(family, 2))
    tangle = [pair for pair in pairs if family.index(pair[1]) - family.index(pair[0]) < 45]
    assert 20 <= shuffles(tangle) < shuffles(pairs) == shuffles([family]) < 100
