"""The explorer on a run whose parents have lost links."""

import pandas as pd
import pytest
from playwright.sync_api import expect

import genesim as gs
from tests.support.neo4j import emptied
from tests.support.reports import at_rest, block, drawn_links, find, heading, layer, saved

MODEL = gs.Model(0.6, 0.6, gs.Constant(p=0.01), loss_in=0.6, loss_out=0.4)
SETTINGS = {"genes": 120, "start": "star:12", "seed": 2}


@pytest.fixture(scope="module")
def path(shared_db, tmp_path_factory):
    run = emptied(shared_db).grow("losing", MODEL, **SETTINGS)
    return gs.write_report(run, tmp_path_factory.mktemp("report") / "losing.html")


@pytest.fixture
def page(opened, path):
    return opened(path)


def grown_to(step):
    """The network at that step, from a growth that stops there."""
    return gs.simulate(MODEL, **SETTINGS | {"genes": 12 + step})


def pairs(links):
    return [f"g{link.source} → g{link.target}" for link in links.itertuples()]


def test_a_link_disappears_at_the_step_of_its_loss(page):
    step = int(grown_to(108).lost_links.lost.mode()[0])
    for then in (grown_to(step - 1), grown_to(step), grown_to(108)):
        page.get_by_role("slider").fill(str(then.last_step))
        lost = f" · {len(then.lost_links)} lost".removesuffix(" · 0 lost")
        expect(page.locator("#moment")).to_have_text(
            f"Step {then.last_step} · {then.gene_count} genes · {then.link_count} links{lost}"
        )
        assert sum(drawn_links(page).values()) == then.link_count
        table = pd.read_csv(saved(page, page.locator("#save-links")))
        assert list(table.source + " → " + table.target) == pairs(then.links)


def test_a_gene_shows_what_it_lost_and_to_whom(page):
    net = grown_to(108)
    lost = net.lost_links.sort_values("lost", kind="stable")
    lost["copy"] = lost.lost + 11
    lost["loser"] = net.genes.parent[lost["copy"]].to_numpy()
    sides = lost.assign(output=lost.loser == lost.source).groupby("loser").output.nunique()
    gene = sides.idxmax()  # It has lost both inputs and outputs.
    own = lost[lost.loser == gene]
    find(page, f"g{gene}")
    rows = block(page, "Lost to its copies").locator("li").all_text_contents()
    fates = [f"to g{link.copy}, step {link.lost}" for link in own.itertuples()]
    assert sides[gene] == 2
    assert sorted(rows) == sorted(map("".join, zip(pairs(own), fates, strict=True)))
    targets = [f"g{target}" for target in net.links.target[net.links.source == gene]]
    expect(block(page, "Targets").locator(".name")).to_have_text(targets)

    link = own.iloc[0]
    block(page, "Lost to its copies").get_by_role("button", name=pairs(own)[0]).first.click()
    expect(block(page, "How it was lost")).to_contain_text(
        f"Lost at step {link.lost}: g{gene} was duplicated, and only its copy g{link['copy']} kept"
    )
    expect(page.locator("#details .ends")).to_contain_text("regulated")
    expect(page.locator("#legend")).to_contain_text("lost")
    at_rest(page)
    assert 3 in layer(page, "lost links")["width"]  # The selected link is the thick one.

    page.get_by_role("slider").fill(str(link.lost - 1))
    expect(page.locator("#details .ends")).to_contain_text("regulates")
    assert 3 in layer(page, "chosen links")["width"]


def test_a_neighbourhood_has_room_for_the_neighbours_that_were_lost(page):
    page.get_by_role("slider").fill("0")
    find(page, "g0")
    expect(heading(page)).to_have_text("g0")
    page.get_by_role("button", name="Neighbourhood alone").click()
    at_rest(page)
    drawn = pd.DataFrame(layer(page, "chosen genes"))
    assert sorted((drawn.x**2 + drawn.y**2).round()) == [0] + [900] * 11
    assert grown_to(108).lost_links.eval("source == 0 and step == 0").any()
