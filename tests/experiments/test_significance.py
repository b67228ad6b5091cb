from math import sqrt

import pytest
from pandas.testing import assert_frame_equal

import genesim as gs
from tests.support.motif_lists import network_of, published, random_network

MODEL = gs.Model(0.4, 0.5, gs.Constant(0.01))


def test_scores_follow_from_a_null_that_can_be_listed():
    """Three networks have these degrees: this one, 2→0→1→3 and 2→1→0→3."""
    net = network_of([(0, 1), (1, 0), (2, 3)])
    row = gs.motif_significance(net, "021C", samples=3000, seed=1).loc["021C"]
    assert row["count"] == 0
    assert row["null_mean"] == pytest.approx(4 / 3, abs=0.06)
    assert row["null_sd"] == pytest.approx(sqrt(8) / 3, abs=0.03)
    assert row["z"] == pytest.approx(-sqrt(2), abs=0.1)
    assert row["p_below"] == pytest.approx(1 / 3, abs=0.03)
    assert row["p_above"] == 1


def test_a_null_without_spread_gives_no_z():
    net = network_of([(0, 1), (1, 2), (0, 2)])
    same = gs.motif_significance(net, "030T", samples=20, seed=1).iloc[0]
    never = gs.motif_significance(net, "030T", null=gs.Model(1, 1), start="star:3", samples=19)
    assert same[["null_sd", "p_above", "p_below"]].tolist() == [0, 1, 1]
    assert never.iloc[0][["null_mean", "p_above"]].tolist() == [0, 1 / 20]
    assert same[["z"]].isna().all()
    assert never["z"].isna().all()


def test_keeping_mutual_pairs_fixes_the_motifs_made_of_them():
    net = random_network(30, 0.25, seed=1)
    spread = {
        null: gs.motif_significance(net, "201", induced=False, null=null, samples=20, seed=1)
        for null in ("degrees", "mutual")
    }
    assert spread["mutual"]["null_sd"].item() == 0 < spread["degrees"]["null_sd"].item()
    assert "mutual pairs" in spread["mutual"]["null"].item()


@pytest.mark.parametrize("null", ["degrees", "mutual", "model", MODEL])
def test_the_seed_shown_repeats_the_result(null):
    net = gs.simulate(MODEL, genes=100, seed=1)
    drawn = gs.motif_significance(net, null=null, samples=10)
    seed = drawn["seed"].iloc[0]
    assert_frame_equal(drawn, gs.motif_significance(net, null=null, samples=10, seed=seed))
    other = gs.motif_significance(net, null=null, samples=10, seed=seed + 1)
    assert not other["null_mean"].equals(drawn["null_mean"])


def test_a_models_null_is_the_mean_over_its_networks():
    grown = [gs.simulate(MODEL, genes=100, start="star:20", seed=seed) for seed in range(300)]
    counts = [gs.count_motifs(net, "021U").item() for net in grown]
    own = gs.motif_significance(grown[0], "021U", null="model", samples=300, seed=1)
    given = gs.motif_significance(
        grown[0], "021U", null=MODEL, start="star:20", samples=300, seed=1
    )
    assert_frame_equal(own, given)
    error = own["null_sd"].item() * sqrt(2 / 300)
    assert own["null_mean"].item() == pytest.approx(sum(counts) / 300, abs=4 * error)
    assert all(fact in own["null"].item() for fact in ("100 genes", "p = 0.01", "star, 20"))


def test_a_preset_as_the_null_brings_its_start():
    net, yeast = gs.simulate(MODEL, genes=120, seed=1), gs.preset("yeast")
    assert_frame_equal(
        gs.motif_significance(net, null=yeast, samples=3, seed=1),
        gs.motif_significance(net, null=yeast.model, start="star", samples=3, seed=1),
    )


def test_a_models_null_has_its_loss_whatever_the_starts_annotations():
    # Each copy takes all that its parent may lose, so the star's 5 targets soon drift apart.
    model, star = gs.Model(1, 1, loss_in=1, loss_out=1), gs.simulate(MODEL, 6, start="star:6")
    grown = [gs.simulate(model, genes=25, start=star, seed=seed) for seed in range(100)]
    mean = sum(gs.count_motifs(net, "021D").item() for net in grown) / 100
    signed = gs.simulate(model, genes=25, start=star.with_signs(seed=1), seed=1)
    null = gs.motif_significance(signed, "021D", null="model", samples=100, seed=1).iloc[0]
    assert null["null_mean"] == pytest.approx(mean, abs=4 * null["null_sd"] * sqrt(2 / 100))
    assert "loss_in: 1; loss_out: 1" in null["null"]
    kept = gs.motif_significance(
        signed, "021D", null=gs.Model(1, 1), start=star, samples=100, seed=1
    )
    assert kept["null_mean"].item() > 2 * null["null_mean"]


def test_e_colis_motifs_are_far_above_the_shuffles(networks):
    net = published(networks / "alon_v1.0_coliInterNoAutoRegVec.txt", ("target", "source"))
    table = gs.motif_significance(net, ["feed-forward", "bi-fan"], seed=1)
    assert (table["z"] > 8).all()
    assert (table["p_above"] == 1 / 1001).all()
    assert table.loc["feed-forward", "null_mean"] == pytest.approx(7, abs=1)  # Milo 2002: 7 ± 3


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"null": "degree"}, 'Did you mean "degrees"'),
        ({"null": "model"}, "it was imported"),
        ({"null": MODEL, "start": "star"}, "already has 100"),
        ({"null": MODEL, "switches": 5}, "not shuffled"),
        ({"null": gs.Model(1, 1), "max_links": 12}, "budget of 12 links"),
        ({"start": "star"}, "Give a model too"),
        ({"samples": 1}, "2 or more"),
        ({"switches": 0}, "1 or more"),
        ({"seed": -1}, "0 or more"),
    ],
)
def test_bad_arguments_are_explained(options, message):
    with pytest.raises(gs.InputError, match=message):
        gs.motif_significance(random_network(30, 0.2, seed=1), **options)
