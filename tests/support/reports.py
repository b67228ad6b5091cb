"""Reading and working a report's page as its reader does."""

import re
from xml.etree import ElementTree

import pandas as pd
from playwright.sync_api import expect

_LAYER = "Bokeh.documents[0].get_model_by_name(name)"


def reset(page):
    """Put every control back as it was when the page opened."""
    page.evaluate(
        """() => {
            const fire = (id, event) => byId(id)?.dispatchEvent(event);
            fire("explorer", new KeyboardEvent("keydown", {key: "Escape"}));
            if (byId("by-group").ariaPressed === "true") byId("by-group").click();
            document.querySelector("[type=radio]").click();
            [byId("signs").selectedIndex, byId("search").value] = [0, ""];
            fire("signs", new Event("change"));
            if (hasGrown) byId("step").value = lastStep;
            fire("step", new Event("input"));
            byId("zoom-fit").click();
            document.querySelector("nav a:last-child").focus();
            scrollTo(0, 0);
        }"""
    )


def find(page, name):
    page.get_by_role("combobox", name="Find a gene").fill(name)
    page.keyboard.press("Enter")


def heading(page):
    return page.locator("#details h2")


def block(page, title):
    """A titled part of the panel, with its paged lists unfolded."""
    found = page.locator("#details").get_by_role("region", name=title)
    while found.locator(".more").count():
        found.locator(".more").first.click()
    return found


def at_rest(page):
    """Wait until the map is drawn in full. This looks at every frame, where `expect` would doze."""
    page.wait_for_function("() => byId('canvas').ariaBusy === 'false'")


def layer(page, name):
    """The columns that Bokeh draws in a layer."""
    return page.evaluate(f"name => {_LAYER}.data_source.data", name)


def drawn_genes(page):
    return len(layer(page, "genes")["x"]) + len(layer(page, "tfs")["x"])


def drawn_links(page):
    """The number of links of each colour, once the map is at rest."""
    at_rest(page)
    return page.evaluate(
        """Object.fromEntries(Bokeh.documents[0].get_model_by_name("plot").renderers
            .filter(layer => layer.visible && layer.name.startsWith("links"))
            .map(layer => [layer.glyph.line_color.value, layer.data_source.data.x.length / 3]))"""
    )


def on_screen(page, gene):
    """The gene's place in the window, by Bokeh's own scales."""
    return page.evaluate(
        """gene => {
            const view = Bokeh.index.find_one(Bokeh.documents[0].get_model_by_name("plot"));
            const {left, top} = view.el.getBoundingClientRect();
            return [left + view.frame.x_scale.compute(genes.x[gene]),
                    top + view.frame.y_scale.compute(genes.y[gene])];
        }""",
        int(gene),
    )


def copied(page, button):
    button.click()
    expect(button).to_have_text("Copied")
    return page.evaluate("navigator.clipboard.readText()")


def in_browser(db, parameters, query):
    """As in Neo4j Browser, the query in the `:param` command gives the values."""
    setting = re.fullmatch(r":param \[\{.*?\}\] => \{(.*)\}", parameters)[1]
    return db.cypher(query, db.driver.execute_query(setting).records[0].data())


def saved(page, button, name=None):
    """The file that the browser saves when the button is pressed, under `name` if that is given."""
    with page.expect_download() as download:
        button.click()
    assert name in (None, download.value.suggested_filename)
    return download.value.path()


def saved_table(page, selector, name=None, **options):
    return pd.read_csv(saved(page, page.locator(selector), name), **options)


def read_figure(path):
    """The elements of each named part of a saved SVG, and a function that gives a part's texts."""
    parts = {part.get("id"): part for part in ElementTree.parse(path).iter() if part.get("id")}
    return parts, lambda part: [text.text for text in parts[part].iterfind(".//{*}text")]


def hidden_columns(page):
    """The titles of the tables that are wider than their cards."""
    return page.evaluate(
        """[...document.querySelectorAll(".rows")]
            .filter(rows => rows.scrollWidth > rows.clientWidth).map(rows => rows.ariaLabel)"""
    )
