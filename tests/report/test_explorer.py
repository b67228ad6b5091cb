import io
from collections import Counter

import numpy as np
import pandas as pd
import pytest
from PIL import Image
from playwright.sync_api import expect

from tests.support.reports import (
    at_rest,
    block,
    drawn_genes,
    drawn_links,
    find,
    heading,
    layer,
    on_screen,
    read_figure,
    saved,
    saved_table,
)

GREEN, BLUE, VERMILION, ORANGE = "#009E73", "#0072B2", "#D55E00", "#E69F00"


@pytest.fixture
def page(opened, grown):
    return opened(grown.path)


@pytest.fixture
def genes(grown):
    return grown.network.genes


@pytest.fixture
def links(grown):
    return grown.network.links


def named(ids):
    return [f"g{gene}" for gene in ids]


def line_of(table, column, row):
    parent = table[column].fillna(-1)[row]
    return [row] if parent < 0 else [*line_of(table, column, parent), row]


def test_a_search_shows_regulators_targets_and_family_tree(page, genes, links):
    busy = genes[
        genes.id.isin(links.source) & genes.id.isin(links.target) & genes.id.isin(genes.parent)
    ]
    gene = busy.generation.idxmax()
    find(page, f"G{gene}")

    expect(heading(page)).to_have_text(f"g{gene}")
    inputs, outputs = links[links.target == gene], links[links.source == gene]
    expect(block(page, "Regulators").locator(".name")).to_have_text(named(inputs.source))
    expect(block(page, "Targets").locator(".name")).to_have_text(named(outputs.target))
    expect(block(page, "Targets").locator(".link")).to_have_text(list(outputs.origin))
    line, copies = line_of(genes, "parent", gene), genes.id[genes.parent == gene]
    assert len(line) > 2
    expect(block(page, "Family tree").locator(".name")).to_have_text(named([*line, *copies]))
    assert (
        len(layer(page, "chosen links")["x0"])
        == ((links.source == gene) ^ (links.target == gene)).sum()
    )

    block(page, "Family tree").locator(".toggle").first.click()
    shown = block(page, "Family tree").locator(".name").all_inner_texts()
    assert set(named(genes.id[genes.parent == line[0]])) <= set(shown)

    page.get_by_role("radio", name="Origin").check()  # What was opened stays open, in new colours.
    assert page.locator("#details .tree .name").all_inner_texts() == shown
    expect(page.locator("#details .tree .mark path").first).to_have_attribute("fill", GREEN)

    find(page, "no such gene")
    expect(page.get_by_role("option")).to_have_text("No gene of that name")
    expect(heading(page)).to_have_text(f"g{gene}")


def test_a_link_is_traced_back_to_its_innovation(page, links):
    copies = links[(links.root_origin == "innovated") & (links.source != links.target)]
    history = links.loc[max((line_of(links, "parent_link", link) for link in copies.id), key=len)]
    pairs = [f"g{link.source} → g{link.target}" for link in history.itertuples()]
    assert len(pairs) > 2
    find(page, f"g{history.target.iloc[-1]}")
    block(page, "Regulators").get_by_title(pairs[-1], exact=True).click()

    expect(heading(page)).to_have_text(pairs[-1])
    told = block(page, "Where it came from")
    expect(told.locator(".name")).to_have_text(pairs)
    first, *later = told.locator(".note").all_inner_texts()
    assert first == f"Innovated at step {history.step.iloc[0]}."
    for sentence, link in zip(later, history[1:].itertuples(), strict=True):
        assert sentence.startswith(f"Inherited at step {link.step}:")
        assert f"g{max(link.source, link.target)} kept this {link.inherited_as}" in sentence


def test_the_pointer_picks_genes_and_links_on_the_map_and_drags_it(page, genes, links):
    # Far apart, and with few other links at the target that the pointer could mean.
    apart = links[genes.family[links.source].to_numpy() != genes.family[links.target].to_numpy()]
    degree = links[["source", "target"]].stack().value_counts()
    link = apart.loc[apart.target.map(degree).idxmin()]
    source, target = (np.array(on_screen(page, gene)) for gene in (link.source, link.target))

    page.mouse.move(*target)
    expect(page.locator("#tip")).to_have_text(f"g{link.target}")
    page.mouse.click(*target)
    expect(heading(page)).to_have_text(f"g{link.target}")
    at_rest(page)
    assert on_screen(page, link.source) == pytest.approx(source)  # The legend has grown.

    for share in np.linspace(0.3, 0.7, 40):  # until no gene is in the way
        page.mouse.move(*(source + share * (target - source)))
        if "→" in page.locator("#tip").text_content():
            break
    page.mouse.down()
    page.mouse.up()
    expect(heading(page)).to_have_text(f"g{link.source} → g{link.target}")

    page.mouse.move(*target)
    page.mouse.down()
    page.mouse.move(*(target + 50), steps=5)
    page.mouse.up()
    at_rest(page)
    assert on_screen(page, link.target) == pytest.approx(target + 50, abs=12)
    expect(heading(page)).to_have_text(f"g{link.source} → g{link.target}")

    page.keyboard.down("Control")
    page.mouse.wheel(0, -100)
    page.keyboard.up("Control")
    page.evaluate("new Promise(requestAnimationFrame)")
    at_rest(page)
    zoomed = np.subtract(on_screen(page, link.target), on_screen(page, link.source))
    assert np.hypot(*zoomed) > 1.1 * np.hypot(*(target - source))


def test_the_slider_shows_the_network_as_it_was(page, genes, links):
    find(page, "g250")
    hub = links.source.mode()[0]
    for step in (0, 40, 200):
        page.get_by_role("slider", name="Step").fill(str(step))
        size, count = (genes.step <= step).sum(), (links.step <= step).sum()
        expect(page.locator("#moment")).to_have_text(
            f"Step {step} · {size} genes · {count:,} links"
        )
        assert (drawn_genes(page), sum(drawn_links(page).values())) == (size, count)
    expect(heading(page)).to_have_text("Explore")  # g250 is not born yet

    find(page, f"g{hub}")
    then = links[(links.source == hub) & (links.step <= 200)]
    expect(block(page, "Targets").locator(".name")).to_have_text(named(then.target))

    find(page, "g280")
    expect(page.get_by_role("slider")).to_have_value(str(genes.step[280]))
    page.get_by_role("button", name="Replay").click()
    expect(page.get_by_role("slider")).to_have_value(str(genes.step.max()))
    expect(page.get_by_role("button", name="Replay")).to_be_visible()
    assert (drawn_genes(page), sum(drawn_links(page).values())) == (len(genes), len(links))


def test_colours_follow_family_tf_lineage_and_origin(page, genes, links):
    tfs = genes[genes.is_tf]
    colours = tfs.assign(colour=layer(page, "tfs")["colour"])
    assert (colours.groupby("family").colour.nunique() == 1).all()
    assert colours.colour.nunique() > 1

    page.get_by_role("radio", name="TF lineage").check()
    largest = tfs.tf_lineage.mode()[0]
    assert [colour == BLUE for colour in layer(page, "tfs")["colour"]] == list(
        tfs.tf_lineage == largest
    )
    assert len(set(layer(page, "genes")["colour"])) == 1
    expect(page.locator("#legend")).to_contain_text(f"from g{largest}")

    assert painted(page, ORANGE) > 0
    page.get_by_role("radio", name="Origin").check()
    assert painted(page, ORANGE) == 0
    assert painted(page, VERMILION) > 0
    colour_of = {"start": GREEN, "inherited": BLUE, "innovated": VERMILION}
    assert drawn_links(page) == Counter(links.origin.map(colour_of))


def painted(page, colour):
    """How many of the map's pixels have that very colour."""
    at_rest(page)
    pixels = np.array(Image.open(io.BytesIO(page.locator("#canvas").screenshot())).convert("RGB"))
    return int((pixels == list(bytes.fromhex(colour[1:]))).all(axis=2).sum())


def test_few_links_show_their_direction_without_a_selection(page, links):
    assert len(links) > 400
    assert layer(page, "directions")["x"] == []
    page.get_by_role("slider").fill("40")
    at_rest(page)
    then = links[links.step <= 40]
    straight = then[then.source != then.target]
    heads = pd.DataFrame(layer(page, "directions"))[(then.source != then.target).to_numpy()]
    places = np.array(page.evaluate("[genes.x, genes.y, genes.radius]"))
    (x0, y0, _), (x1, y1, radius) = places[:, straight.source], places[:, straight.target]
    assert heads["angle"].tolist() == pytest.approx(np.arctan2(y1 - y0, x1 - x0) - np.pi / 2)
    assert np.ptp(np.hypot(heads["x"] - x1, heads["y"] - y1) - radius) < 1e-6  # All at the rim.
    assert len(layer(page, "loops")["x"]) == len(then) - len(straight) > 0


def neighbourhood(links, gene):
    ends = links[["source", "target"]]
    members = {gene, *ends[ends.eq(gene).any(axis=1)].stack()}
    return members, links[ends.isin(members).all(axis=1)]


def test_a_neighbourhood_is_shown_alone_and_follows_the_selection(page, genes, links):
    alone, gene = page.get_by_role("button", name="Neighbourhood alone"), links.target.mode()[0]
    expect(alone).to_be_hidden()
    on_the_map = on_screen(page, gene)
    find(page, f"g{gene}")
    alone.click()
    for _ in range(2):
        members, among = neighbourhood(links, gene)
        assert (drawn_links(page), drawn_genes(page)) == ({}, 0)
        assert len(layer(page, "chosen genes")["x"]) == len(members)
        assert len(layer(page, "arrowheads")["x"]) == len(among)
        assert layer(page, "gene names")["y"][0] < 0  # Above, it would hide the regulators' heads.
        gene = max(members - {gene})
        page.mouse.click(*on_screen(page, gene))
        expect(heading(page)).to_have_text(f"g{gene}")
    page.locator("#details .link").first.click()
    expect(alone).to_have_attribute("aria-pressed", "true")

    page.get_by_role("slider").fill("0")  # The centre is not born yet.
    assert (sum(drawn_links(page).values()), drawn_genes(page)) == (10, 10)
    page.get_by_role("slider").fill(str(genes.step.max()))
    alone.click()
    assert (sum(drawn_links(page).values()), drawn_genes(page)) == (len(links), len(genes))
    assert on_screen(page, links.target.mode()[0]) == pytest.approx(on_the_map)

    find(page, "g299")
    alone.click()
    page.get_by_role("slider").fill("0")
    at_rest(page)
    page.mouse.click(*on_screen(page, 1))  # The map is shown, and so it stays.
    expect(heading(page)).to_have_text("g1")
    assert drawn_genes(page) == 10


def test_the_genes_and_links_that_are_shown_are_saved(page, genes, links):
    def table(kind, name=None):
        return saved_table(page, f"#save-{kind}", name)

    def rows(links):
        columns = named(links.source), named(links.target), links.origin, links.step
        return [*map(list, zip(*columns, strict=True))]

    assert table("genes").equals(pd.read_csv(io.StringIO(genes.to_csv(index=False))))
    page.get_by_role("slider").fill("200")
    then, hub = links[links.step <= 200], links.source.mode()[0]
    assert table("links", "grown-step-200-links.csv").to_numpy().tolist() == rows(then)
    find(page, f"g{hub}")
    page.get_by_role("button", name="Neighbourhood alone").click()
    members, among = neighbourhood(then, hub)
    assert set(table("genes").id) == members
    assert table("links").to_numpy().tolist() == rows(among)


def test_a_saved_figure_has_the_map_its_step_its_legend_and_the_names(page, genes, links):
    page.get_by_role("radio", name="Origin").check()
    page.get_by_role("slider").fill("250")
    then = links[links.step <= 250]
    parts, texts = read_figure(saved(page, page.locator("#save-svg"), "grown-step-250-map.svg"))
    assert texts("title") == ["grown · step 250"]
    assert {"start", "innovated", f"260 genes and {len(then):,} links."} < set(texts("legend"))
    assert len(parts["genes"]) + len(parts["tfs"]) == 260
    for origin, colour in {"start": GREEN, "inherited": BLUE, "innovated": VERMILION}.items():
        lines = parts[f"links-{colour[1:]}"]
        assert [line.get("stroke") for line in lines] == [colour] * (then.origin == origin).sum()

    picture = Image.open(saved(page, page.locator("#save-png"), "grown-step-250-map.png"))
    pixels = np.array(picture.convert("RGBA"))
    assert (picture.width, pixels[..., 3].min()) == (3000, 255)
    legend_begins = sum(float(parts["map"].get(name)) for name in ("y", "height"))
    for part in np.split(pixels[..., :3], [int(legend_begins * 3000 / 1100)]):
        for colour in (GREEN, BLUE, VERMILION):
            assert (part == list(bytes.fromhex(colour[1:]))).all(axis=2).sum() > 50

    hub = then[["source", "target"]].stack().mode()[0]
    find(page, f"g{hub}")
    page.get_by_role("button", name="Neighbourhood alone").click()
    name = f"grown-g{hub}-neighbourhood-step-250-map.svg"
    parts, texts = read_figure(saved(page, page.locator("#save-svg"), name))
    members, among = neighbourhood(then, hub)
    assert len(members) > 40
    assert sorted(texts("gene-names") + texts("ring-names")) == sorted(named(members))
    assert len(parts["arrowheads"]) == len(among)


def test_the_keyboard_alone_searches_recolours_zooms_and_replays(page, genes):
    def tab_to(selector):
        for _ in range(18):
            page.keyboard.press("Tab")
            if page.evaluate("selector => document.activeElement.matches(selector)", selector):
                return
        pytest.fail(f"Tab does not reach {selector}")

    def distance():
        at_rest(page)
        return np.hypot(*np.subtract(on_screen(page, 0), on_screen(page, 1)))

    tab_to("#search")
    page.keyboard.type("g12")
    page.keyboard.press("ArrowDown")
    page.keyboard.press("Enter")
    expect(heading(page)).to_have_text("g120")
    tab_to("[type=radio]")
    page.keyboard.press("ArrowRight")
    expect(page.get_by_role("radio", name="TF lineage")).to_be_checked()
    tab_to("#canvas")
    before = distance()
    page.keyboard.press("+")
    assert distance() > 1.2 * before
    page.keyboard.press("0")
    assert distance() == pytest.approx(before)
    tab_to("#step")
    page.keyboard.press("ArrowLeft")
    expect(page.locator("#moment")).to_contain_text(f"{len(genes) - 1} genes")
    at_rest(page)
    tab_to("#details .link")
    page.keyboard.press("Enter")
    expect(heading(page)).to_contain_text("→ g120")
    page.keyboard.press("Escape")
    expect(heading(page)).to_have_text("Explore")


def test_a_phone_shows_the_whole_map_and_never_scrolls_sideways(opened, grown):
    page = opened(grown.path, 360, 740, has_touch=True, device_scale_factor=2)
    page.evaluate("document.querySelectorAll('details').forEach(box => box.open = true)")
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    box = page.locator("#canvas").bounding_box()
    places = np.array([on_screen(page, gene) for gene in range(0, 300, 15)]) - (box["x"], box["y"])
    assert ((places > 0) & (places < (box["width"], box["height"]))).all()
    page.touchscreen.tap(*on_screen(page, 0))
    expect(heading(page)).to_have_text("g0")
