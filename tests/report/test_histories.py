"""The explorer at every step of histories with loss and every kind of event."""

import base64
import io
from collections import namedtuple

import pandas as pd
import pytest
from playwright.sync_api import expect

import genesim as gs
from genesim.events import DuplicateGenome, Grow, RemoveLink, Rewire
from tests.support.neo4j import emptied
from tests.support.networks import LOSING, eventful
from tests.support.reports import at_rest, block, find, heading, in_browser, layer, saved_table

# It moves the slider to each step, and reads the counts, the map and the panel of every gene.
WATCH_THE_REPLAY = """async () => {
    const panel = document.createElement("div"), details = new Details(panel), seen = [];
    const layers = Bokeh.documents[0].get_model_by_name("plot").renderers;
    const drawn = (pattern) => layers.filter(layer => layer.visible && pattern.test(layer.name))
        .reduce((sum, layer) => sum + layer.data_source.data.x.length, 0);
    const rowsOf = (title) => {
        const list = panel.querySelector(`[aria-label="${title}"] > ul`);
        while (list?.querySelector(".more")) list.querySelector(".more").click();
        const cells = (row) => [...row.children].map(cell => cell.textContent);
        return [...list?.children ?? []].map(cells);
    };
    for (let step = 0; step <= lastStep; step++) {
        byId("step").value = step;
        byId("step").dispatchEvent(new Event("input"));
        await null;
        const panels = upTo(drawn(/^(genes|tfs)$/)).map(gene => {
            details.show({chosen: {gene}, step, colouring: colourings[0]});
            const titles = ["Regulators", "Targets", "Lost to its copies", "Rewired or removed"];
            return [...titles, "Ohnologs"].map(rowsOf);
        });
        seen.push([byId("moment").textContent, drawn(/^links/) / 3, panels]);
    }
    return seen;
}"""

NEVER = 10**9
SIGN_WORDS = {1: ", activation", -1: ", repression", 0: ""}

Link = namedtuple("Link", "id source target origin step lost sign")


def every_link(net):
    table = pd.concat([net.links.assign(lost=NEVER), net.lost_links]).sort_values("id")
    table = table.reindex(columns=Link._fields, fill_value=0)
    return [Link(*row) for row in table.itertuples(index=False)]


def replay_by_brute_force(net):
    """What the script above should see, from the network's own tables."""
    genes, links, names = net.genes, every_link(net), list(net.genes.name)
    copy_at = {gene.step: gene for gene in genes.dropna(subset="parent").itertuples()}
    rewirings = set(net.events.first_step[net.events.event == "rewire"])
    pairs = genes.dropna(subset="genome_duplication")[["parent", "id", "step"]].to_numpy().tolist()

    def kind_of(link):
        return link.origin + SIGN_WORDS[link.sign]

    def panel(gene, alive, lost, step):
        own = [link for link in lost if gene in (link.source, link.target)]
        fates = {"copy": [], "event": []}
        for link in sorted(own, key=lambda link: link.lost):
            pair = f"{names[link.source]} {'⊣' if link.sign < 0 else '→'} {names[link.target]}"
            copy = copy_at.get(link.lost)
            if copy is None:
                fate = "rewired" if link.lost in rewirings else "removed"
                fates["event"].append([pair, f"{fate}, step {link.lost}"])
            elif copy.parent == gene:
                fates["copy"].append([pair, f"to {copy.name}, step {link.lost}"])
        partners = [a + b - gene for a, b, born in pairs if gene in (a, b) and born <= step]
        return [
            [[names[link.source], kind_of(link)] for link in alive if link.target == gene],
            [[names[link.target], kind_of(link)] for link in alive if link.source == gene],
            *fates.values(),
            [[names[partner]] for partner in partners],
        ]

    for step in range(net.last_step + 1):
        alive = [link for link in links if link.step <= step < link.lost]
        lost, size = [link for link in links if link.lost <= step], (genes.step <= step).sum()
        moment = f"Step {step} · {size} genes · {len(alive)} links · {len(lost)} lost"
        panels = [panel(gene, alive, lost, step) for gene in range(size)]
        yield [moment.removesuffix(" · 0 lost"), len(alive), panels]


def check_every_step(page, net):
    for seen, right in zip(
        page.evaluate(WATCH_THE_REPLAY), replay_by_brute_force(net), strict=True
    ):
        assert seen == right


@pytest.fixture(scope="module")
def net():
    return eventful(genes=20)


@pytest.fixture(scope="module")
def path(shared_db, net, tmp_path_factory):
    run = emptied(shared_db).save("eventful", net)
    return gs.write_report(run, tmp_path_factory.mktemp("report") / "eventful.html")


@pytest.fixture
def page(opened, path):
    return opened(path)


def test_counts_map_and_panels_are_right_at_every_step(page, net):
    check_every_step(page, net)
    table, links = saved_table(page, "#save-links"), net.named_links
    assert list(table.source + table.target) == list(links.source + links.target)
    saved = saved_table(page, "#save-genes").genome_duplication
    assert list(saved.fillna(0)) == list(net.genes.genome_duplication.fillna(0))


def test_every_link_tells_how_it_arose_and_how_it_was_lost(page, net):
    stories = page.evaluate(
        """upTo(links.step.length).map(link => {
            const panel = document.createElement("div");
            new Details(panel).show({chosen: {link}, step: lastStep, colouring: colourings[0]});
            return [".history li:last-child .note", '[aria-label="How it was lost"]']
                .map(part => panel.querySelector(part)?.textContent ?? null);
        })"""
    )
    links, events = every_link(net), net.events
    event_at = {
        step: row.event
        for row in events.itertuples()
        for step in range(row.first_step, row.last_step + 1)
    }
    copy_at = net.genes.dropna(subset="parent").set_index("step")
    told = set()
    for link, (birth, loss) in zip(links, stories, strict=True):
        made_by, lost_by = event_at.get(link.step), event_at.get(link.lost)
        assert ("with the genome" in birth) == (made_by == "duplicate-genome")
        assert ("by hand" in birth) == (made_by == "innovate")
        assert (f"in place of g{link.source} →" in birth) == (made_by == "rewire")
        assert (loss is None) == (lost_by is None)
        if lost_by == "remove-link":
            assert loss.endswith(f"step {link.lost}: it was removed by hand.")
        elif lost_by == "rewire":
            assert f"a new target.g{link.source} → " in loss
        elif lost_by:
            copy = copy_at.loc[link.lost]
            assert f"step {link.lost}: g{copy.parent} was duplicated" in loss
            heir = [copy.id if end == copy.parent else end for end in (link.source, link.target)]
            assert loss.endswith("g{} → g{}".format(*heir))
        told.add(lost_by)
    assert told >= {"grow", "duplicate-genome", "rewire", "remove-link"}


@pytest.mark.parametrize(
    ("is_loop", "solid", "dashed"),
    [(False, "chosen links", "lost links"), (True, "self-loops", "lost self-loops")],
)
def test_a_lost_link_is_dashed_and_a_lost_neighbour_has_its_place(
    page, net, is_loop, solid, dashed
):
    lost = [link for link in every_link(net) if link.lost < NEVER and link.step == 0]
    link = next(link for link in lost if (link.target == 0) == is_loop)
    page.get_by_role("slider").fill("0")
    find(page, "g0")
    page.get_by_role("button", name="Neighbourhood alone").click()
    at_rest(page)
    drawn = pd.DataFrame(layer(page, "chosen genes"))
    assert sorted((drawn.x**2 + drawn.y**2).round()) == [0] + [900] * 7

    block(page, "Targets").get_by_title(f"g0 → g{link.target}", exact=True).click()
    page.get_by_role("button", name="Neighbourhood alone").click()
    page.get_by_role("slider").fill(str(link.lost))
    expect(page.locator("#details .ends")).to_contain_text("regulated")
    expect(page.locator("#legend")).to_contain_text("lost")
    assert 3 in layer(page, dashed)["width"]  # The selected link is the thick one.
    page.get_by_role("slider").fill(str(link.lost - 1))
    expect(page.locator("#details .ends")).to_contain_text("regulates")
    assert 3 in layer(page, solid)["width"]


def test_events_are_marked_on_the_slider_and_in_the_figures(page, net):
    events = net.events.query("event != 'grow'")
    doubling = events.query("event == 'duplicate-genome'").iloc[0]
    marks = page.locator("#events-along span")
    expect(marks).to_have_count(len(events) + 2)  # The seed and the model each changed once.
    first, last = doubling.first_step, doubling.last_step
    text = f"Genome duplication with {last - first + 1} copies"
    mark = page.get_by_title(f"{text} (steps {first}–{last})")
    axis, box = page.locator("#events-along").bounding_box(), mark.bounding_box()
    assert box["x"] == pytest.approx(axis["x"] + axis["width"] * first / net.last_step, abs=3)
    page.get_by_title("New seed").click()  # It lies at the very beginning of that mark.
    expect(page.get_by_role("slider")).to_have_value(str(first - 1))
    mark.click()
    expect(page.get_by_role("slider")).to_have_value(str(last))
    expect(page.locator("#event-now")).to_have_text(text)
    expect(heading(page)).to_have_text("Explore")
    for section in ("origins", "tf-scaling"):
        address = page.locator(f"#{section} img").get_attribute("src")
        figure = base64.b64decode(address.partition(",")[2]).decode()
        assert all(label in figure for label in ("genome duplication", "rewiring", "step by hand"))


def test_a_fork_of_an_evolved_import_is_right_at_every_step(db, opened, tmp_path):
    pairs = ["crp crp", "crp araC", "crp araB", "araC araB", "araC araC", "fnr narG", "fnr araB"]
    links = pd.DataFrame(map(str.split, pairs), columns=["source", "target"])
    source = db.save("source", gs.Network.from_links(links))
    source.evolve(RemoveLink("fnr", "narG"), DuplicateGenome(1), Grow(15), model=LOSING, seed=1)
    fork = source.fork("branch", step=4, seed=2)  # in the middle of the genome duplication
    fork.evolve(Rewire(0.5), Grow(14), RemoveLink("crp", "crp"))
    page = opened(gs.write_report(fork, tmp_path / "branch.html"))
    expect(block(page, "Events").locator(".name").nth(2)).to_have_text("Forked from source")
    expect(page.locator(".facts")).to_contain_text("source, at step 4")
    check_every_step(page, fork.load())


def test_the_lists_of_a_grown_run_give_each_links_origin_and_sign(db, opened, tmp_path):
    net = gs.simulate(LOSING, 30, start="star:8", seed=1).evolve(Rewire(0.6)).with_signs(seed=1)
    page = opened(gs.write_report(db.save("signed", net), tmp_path / "signed.html"))
    assert set(net.lost_links.sign) == {1, -1}
    check_every_step(page, net)
    expect(page.locator(".notice.caveat")).to_contain_text("Signs were drawn at random")


def test_the_cypher_of_the_tables_of_events_holds_to_the_reports_step(db, page, net):
    db.save("eventful", net.evolve(DuplicateGenome(1), Rewire(0.5), Grow(130)))
    for name in ("events", "ohnologs"):
        answer = in_browser(db, *page.locator(f"#table-{name} pre").all_text_contents())
        table = saved_table(page, f"#table-{name} .save")
        assert len(table) > 5
        pd.testing.assert_frame_equal(
            table, pd.read_csv(io.StringIO(answer.to_csv(index=False))), check_dtype=False
        )
