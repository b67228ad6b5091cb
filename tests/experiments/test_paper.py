from contextlib import redirect_stderr, redirect_stdout
from io import StringIO

import numpy as np
import pandas as pd
import pytest
from matplotlib.image import imread
from scipy.stats import ks_2samp

import genesim as gs
from genesim.cli.app import run_command
from genesim.experiments.paper import claims as paper_claims
from genesim.experiments.paper.claims import Estimate
from genesim.experiments.paper.paper_ensembles import distance_from_yeast, yeast_histogram

PERCENTAGES = [39.1, 59.8, 64.6, 25.6, 47.7, 53.5, 16.2, 36.5, 43.2, 48.3, 41.4, 37.5, 35.3, 28]
# From a literal simulation that tosses a coin for every pair of genes, 400 networks each.
LITERAL = [37.6, 61.0, 66.1, 23.1, 47.8, 54.2, 13.3, 34.5, 42.2, 47.9, 41.3, 37.6, 35.1, 26.1]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """One quick reproduction by the real command, which all tests here read."""
    out = tmp_path_factory.mktemp("paper") / "new" / "folder"
    with redirect_stdout(StringIO()) as printed, redirect_stderr(StringIO()) as said:
        status = run_command(
            ["reproduce", "--quick", "--format=csv", "--workers=1", f"--out={out}"]
        )
    assert status == 0, said.getvalue()
    assert printed.getvalue().startswith("claim,paper,measured,error,verdict\n")
    assert "Warning" not in said.getvalue()
    return out


@pytest.fixture(scope="module")
def claims(folder):
    return pd.read_csv(folder / "claims.csv")


@pytest.mark.slow
def test_seven_figures_come_as_png_pdf_and_numbers(folder):
    pictures = sorted(folder.glob("*.png"))
    panels = [pd.read_csv(p.with_suffix(".csv"))["panel"].nunique() for p in pictures]
    assert panels == [4, 4, 3, 3, 4, 2, 2]
    for picture in pictures:
        assert imread(picture)[..., :3].std() > 0.05
        assert picture.with_suffix(".pdf").read_bytes().startswith(b"%PDF")
        assert f"({picture.name})" in (folder / "summary.md").read_text(encoding="utf-8")


@pytest.mark.slow
def test_a_figures_numbers_account_for_every_gene(folder):
    table = pd.read_csv(folder / "fig7-yeast.csv").query("panel == 'a'")
    genes = (table["genes"] * (table["high"] - table["low"] + 1)).groupby(table["series"]).sum()
    assert genes.tolist() == pytest.approx([2000, 2416, 2000, 2416], rel=1e-4)


@pytest.mark.slow
def test_every_claim_has_a_measurement_and_a_verdict(claims, folder):
    assert list(claims) == ["claim", "paper", "measured", "error", "verdict"]
    assert claims["claim"].is_unique
    assert np.isfinite(claims[["measured", "error"]]).all(axis=None)
    assert set(claims["verdict"]) == {"agrees", "differs"}
    assert {1, 1.26, 1.87, 2, 3, 30} < set(claims["paper"])
    summary = (folder / "summary.md").read_text(encoding="utf-8")
    assert all(claim in summary for claim in claims["claim"])


@pytest.mark.slow
def test_innovated_percentages_are_those_of_a_literal_simulation(claims):
    innovated = claims[claims["claim"].str.startswith("Percent")]
    assert innovated["paper"].tolist() == PERCENTAGES
    assert ((innovated["measured"] - LITERAL).abs() < 5 * innovated["error"]).all()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("words", "low", "high"),
    [
        ("at c_in 0.1 over 0.3", 1.3, 3),  # the literal simulation's 227 over 117
        ("Innovation thins the tail, c_in 0.1", 0.25, 0.5),  # 82 over 227
        ("Rich-gets-richer broadens the tail, c_in 0.1", 1.2, 2.3),  # 249 over 151
        ("In-degree exponent", 1.1, 1.4),
        ("eukaryotes, p 0.005, 500 to", 1.15, 1.45),
        ("Out-degree peak, star start, c_in 0.2", 18, 25),
    ],
)
def test_trends_are_those_of_a_literal_simulation(claims, words, low, high):
    assert low < claims.loc[claims["claim"].str.contains(words), "measured"].item() < high


@pytest.mark.slow
def test_results_are_not_overwritten(folder):
    with pytest.raises(gs.InputError, match="--replace"):
        gs.reproduce(folder)
    with pytest.raises(gs.InputError, match="cannot be the folder"):
        gs.reproduce(folder / "claims.csv")


@pytest.mark.parametrize(
    ("claim", "verdict"),
    [
        (paper_claims.quoted("", 40, Estimate(40.4, 0.1)), "agrees"),
        (paper_claims.quoted("", 40, Estimate(39.5, 0.1)), "differs"),
        (paper_claims.rough("", 30, Estimate(27.1)), "agrees"),
        (paper_claims.rough("", 30, Estimate(26.9)), "differs"),
        (paper_claims.rough("", 30, Estimate(25, 2)), "agrees"),
        (paper_claims.above(1, "", Estimate(1.4, 0.1)), "agrees"),
        (paper_claims.above(1, "", Estimate(1.2, 0.1)), "differs"),
        (paper_claims.below(1, "", Estimate(0.6, 0.1)), "agrees"),
        (paper_claims.below(1, "", Estimate(0.8, 0.1)), "differs"),
        (paper_claims.alike("", Estimate(0.6)), "agrees"),
        (paper_claims.alike("", Estimate(0.4)), "differs"),
        (paper_claims.alike("", Estimate(2.1)), "differs"),
    ],
)
def test_verdicts_follow_the_stated_rules(claim, verdict):
    assert claim.verdict == verdict


def test_errors_of_independent_estimates_add_in_quadrature():
    assert Estimate(10, 0.3).over(Estimate(5, 0.2)) == pytest.approx((2, 0.1))
    assert Estimate(10, 0.3).less(Estimate(5, 0.4)) == pytest.approx((5, 0.5))


def test_the_peak_of_a_curve_is_found_between_whole_degrees():
    degrees = np.arange(1, 300)
    histogram = np.r_[1000, np.exp(-(np.log(degrees / 21.5) ** 2))]
    assert paper_claims.peak(histogram) == pytest.approx(21.5, abs=0.05)
    assert paper_claims.prominence(np.array([9, 1, 4, 2])) == 0.75


def test_distance_from_yeast_is_kolmogorov_smirnovs():
    net = gs.simulate(gs.Model(0.3, 0.5), genes=300, seed=1)
    gaps = []
    for direction, end in (("in", "target"), ("out", "source")):
        counts = yeast_histogram(direction).astype(int)[1:]
        real = np.repeat(np.arange(1, len(counts) + 1), counts)
        gaps.append(ks_2samp(net.links[end].value_counts(), real).statistic)
    assert distance_from_yeast(net) == pytest.approx(np.mean(gaps))


@pytest.mark.filterwarnings("ignore:.*columns reg")
def test_yeast_histograms_are_those_of_lees_data(networks):
    net = gs.read(
        networks / "lee2002_binding_by_gene.tsv.gz",
        p_below=0.001,
        name_map=networks / "yeast_regulator_names.tsv",
    )
    assert (net.gene_count, net.link_count) == (2416, 4358)
    for direction in ("in", "out"):
        derived = gs.measures.degree_distribution(net, direction)["genes"]
        assert yeast_histogram(direction).tolist() == derived.tolist()
