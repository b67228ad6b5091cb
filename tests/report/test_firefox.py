"""What differs most between browsers works in Firefox too: drawing, copying and saving."""

import base64
import io

import numpy as np
import pandas as pd
import pytest
from PIL import Image

from tests.support.firefox import running_firefox
from tests.support.reports import read_figure

pytestmark = pytest.mark.browser

GREEN, BLUE, VERMILION = "009E73", "0072B2", "D55E00"


def has_the_colours_of_origin(picture):
    pixels = np.array(Image.open(picture).convert("RGB"))
    counts = [
        (pixels == [*bytes.fromhex(hue)]).all(axis=2).sum() for hue in (GREEN, BLUE, VERMILION)
    ]
    return min(counts) > 50


def test_firefox_draws_copies_and_saves(grown, tmp_path):
    genes, links = grown.network.genes, grown.network.links
    with running_firefox(tmp_path) as firefox:
        firefox.send("Navigate", url=grown.path.as_uri())
        firefox.find("#canvas[aria-busy=false]")
        firefox.click("#colourings label:nth-of-type(3) input")  # Origin
        canvas = firefox.find("#canvas[aria-busy=false]")
        screenshot = firefox.send("TakeScreenshot", id=canvas, full=False)
        assert has_the_colours_of_origin(io.BytesIO(base64.b64decode(screenshot)))

        stem = f"grown-step-{genes.step.max()}"
        assert has_the_colours_of_origin(firefox.saved("#save-png", f"{stem}-map.png"))
        parts, _ = read_figure(firefox.saved("#save-svg", f"{stem}-map.svg"))
        assert len(parts["genes"]) + len(parts["tfs"]) == len(genes)
        table = pd.read_csv(firefox.saved("#save-links", f"{stem}-links.csv"))
        assert list(table.target) == list(genes.name[links.target])

        firefox.click("#table-hubs .copy:last-child")
        query = firefox.evaluate("document.querySelector('#table-hubs pre:last-child').textContent")
        assert firefox.evaluate("navigator.clipboard.readText()") == query
        assert "MATCH" in query
