"""The script behind the conjecture in docs/paper.md."""

import runpy
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from matplotlib.image import imread
from scipy import stats

SCRIPT = Path(__file__).parents[1] / "scripts" / "conjecture"


@pytest.fixture(scope="module")
def script():
    return runpy.run_path(str(SCRIPT))


@pytest.fixture
def conjecture(script, monkeypatch):
    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["conjecture", *map(str, arguments)])
        script["main"]()

    return run


@pytest.mark.slow
def test_the_script_matches_innovation_and_makes_a_table_and_a_figure(conjecture, tmp_path, capsys):
    options = "--presets constant --strengths 0 1 --replicates 50 --workers 1"
    conjecture(tmp_path / "figure.png", *options.split())
    printed = capsys.readouterr().out.splitlines()
    lines = [line.strip("| ").split(" | ") for line in printed if "|" in line]
    rows = {label: cells for label, *cells in lines}
    assert rows["strength"] == ["0", "1"]
    assert float(rows["p"][1]) < float(rows["p"][0]) == 0.005
    for cell in rows["innovated links"]:
        change, error = map(float, cell.replace("%", "").split("±"))
        assert abs(change) < 2 * error < 25
    assert rows["**clustering**"][0] != rows["**clustering**"][1] == "holds"
    assert imread(tmp_path / "figure.png").std() > 0


def test_an_existing_figure_is_kept(conjecture, tmp_path, capsys):
    (tmp_path / "figure.png").write_text("mine")
    with pytest.raises(SystemExit, match="2"):
        conjecture(tmp_path / "figure.png")
    assert (tmp_path / "figure.png").read_text() == "mine"
    assert "--replace" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("changes", "should_rise", "expected"),
    [
        ([0.5, 0.13], True, "holds"),
        ([0.5, 0.11], True, "open"),
        ([0.5, -0.5], True, "fails"),
        ([0.07, -0.07], False, "holds"),
        ([0, 0.09], False, "open"),
        ([0, -0.13], False, "fails"),
    ],
)
def test_a_verdict_needs_whole_intervals_on_one_side(script, changes, should_rise, expected):
    rows = pd.DataFrame({"change": changes, "error": 0.02, "margin": 0.1})
    assert script["verdict"](rows, should_rise=should_rise) == expected


def test_the_distance_is_kolmogorov_and_smirnovs_among_linked_genes(script):
    ours, theirs = [0, 0, 0, 1, 2, 2, 7], [0, 1, 1, 1, 3]
    found = script["distance"]("in").change(*({"in": np.bincount(d)[None]} for d in (ours, theirs)))
    assert found == pytest.approx([stats.ks_2samp(ours[3:], theirs[1:]).statistic])


def test_the_bootstrap_gives_the_standard_error_and_skips_unmeasured_networks(script):
    links = np.random.default_rng(1).normal(50, 10, 400)
    ensemble = {"links": links, "some": np.where(np.arange(400) < 100, links, np.nan)}
    means = script["resampled"](ensemble, np.random.default_rng(2))
    for name, sample in (("links", links), ("some", links[:100])):
        assert means[name][0] == pytest.approx(sample.mean())
        assert means[name][1:].std() == pytest.approx(stats.sem(sample), rel=0.1)
