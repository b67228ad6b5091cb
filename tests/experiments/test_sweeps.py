import subprocess
import sys
from dataclasses import dataclass
from io import StringIO

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import genesim as gs

MODELS = gs.grid(c_in=[0.2, 0.4], c_out=0.5, innovation=None, p=0.01, n0=1000)

SCRIPT = """
from dataclasses import dataclass
import os
import pandas as pd
import genesim as gs

@dataclass(frozen=True)
class FromParent(gs.Rule):
    chance: float

    def innovate(self, attempt):
        if attempt.random() < self.chance:
            attempt.link(attempt.parent(), attempt.copy())

print("started")
models = gs.grid(c_in=0.2, c_out=0.5, innovation=[None, FromParent(1)])
start = gs.Network.from_links(pd.DataFrame({"source": ["a", "b"], "target": ["b", "c"]}))
measures = {"pid": lambda net: os.getpid(), "more": lambda net: net.link_count - start.link_count}
options = {"genes": 50, "start": start, "replicates": 1, "seed": 1, "measures": measures}
table = gs.sweep(models, workers=2, **options).table
print(table["chance"].tolist(), (table["innovated_share"] > 0).tolist())
print(os.getpid() in set(table["pid"]), set(table["links"] - table["more"]) == {2})
"""


def swept(models=MODELS, **options):
    return gs.sweep(models, **{"genes": 80, "replicates": 4, "seed": 1, "workers": 1} | options)


def test_grid_has_every_combination_in_order():
    assert gs.grid(c_in=np.array([0.1, 0.2]), c_out=0.5, p=[0.01], n0=100) == [
        gs.Model(0.1, 0.5, gs.Constant(0.01)),
        gs.Model(0.1, 0.5, gs.RichGetsRicher(100)),
        gs.Model(0.2, 0.5, gs.Constant(0.01)),
        gs.Model(0.2, 0.5, gs.RichGetsRicher(100)),
    ]
    assert gs.grid(c_in=0.1, c_out=0.5) == [gs.Model(0.1, 0.5)]
    with pytest.raises(gs.InputError, match="c_out is empty"):
        gs.grid(c_in=0.1, c_out=[])


def test_a_grid_varies_a_model_or_a_preset_and_takes_any_parameter():
    base = gs.Model(0.2, 0.5, gs.Constant(0.01), keep_inert=True, loss_in=0.3)
    assert gs.grid(base, c_out=[0.1], strength=2) == [
        gs.Model(0.2, 0.1, gs.SharedNeighbour(0.01, 2), keep_inert=True, loss_in=0.3)
    ]
    assert gs.grid(gs.preset("yeast"), innovation=None) == [gs.preset("bacteria")]
    with pytest.raises(gs.NotFoundError, match='Did you mean "loss_in"'):
        gs.grid(base, lossin=0.1)
    with pytest.raises(gs.InputError, match="needs c_out"):
        gs.grid(c_in=0.1)
    with pytest.raises(gs.InputError, match="has 2,000,000 models"):
        gs.grid(c_in=[0.1] * 1000, c_out=[0.1] * 1000, p=0.1, n0=100)


def test_presets_give_their_size_and_start():
    yeast, options = gs.preset("yeast"), {"replicates": 1, "seed": 1}
    expected = gs.sweep(yeast.model, genes=2000, start="star", **options).table
    assert_frame_equal(gs.sweep(yeast, **options).table, expected)
    both = swept([yeast, gs.preset("bacteria")], genes=120)
    assert both.network(7).at(0).link_count == 100
    assert set(both.table["genes"]) == {120}


def test_rows_go_by_model_and_then_replicate():
    table = swept().table
    assert table["model"].tolist() == [model for model in range(6) for _ in range(4)]
    assert table["replicate"].tolist() == [0, 1, 2, 3] * 6
    assert table["c_in"].tolist() == [0.2] * 12 + [0.4] * 12
    assert table["innovation"][:12:4].tolist() == ["none", "constant", "rich-gets-richer"]
    assert table[["p", "n0"]][:12:4].fillna(0).to_numpy().tolist() == [[0, 0], [0.01, 0], [0, 1000]]
    assert table["seed"].is_unique
    assert table["error"].isna().all()


def test_a_rows_seed_grows_its_network_again_even_after_csv():
    result = swept(start="star:10", measures={"targets": lambda net: net.links["target"].sum()})
    for table in (result.table, pd.read_csv(StringIO(result.table.to_csv()))):
        for index in range(len(table)):
            row = table.iloc[index]
            net = gs.simulate(MODELS[row["model"]], genes=80, start="star:10", seed=row["seed"])
            assert (len(net.links), net.attempts) == (row["links"], row["attempts"])
            assert net.links["target"].sum() == row["targets"]
    assert_frame_equal(result.network(len(table) - 1).links, net.links)


def test_a_drawn_seed_repeats_the_sweep():
    first = swept(seed=None)
    assert_frame_equal(swept(seed=first.seed).table, first.table)
    assert not set(swept(seed=first.seed + 1).table["seed"]) & set(first.table["seed"])


def test_more_replicates_only_add_networks():
    more = swept(replicates=6).table.query("replicate < 4").reset_index(drop=True)
    assert_frame_equal(more, swept().table)


@pytest.mark.slow
def test_a_plain_script_sweeps_its_own_rule_and_lambda_on_processes(tmp_path):
    (tmp_path / "study.py").write_text(SCRIPT)
    done = subprocess.run(
        [sys.executable, "study.py"], cwd=tmp_path, capture_output=True, text=True, timeout=300
    )
    assert done.stdout.splitlines() == [
        "started",
        "[<NA>, 1] [False, True]",
        "False True",
    ], done.stderr


def test_settings_that_run_away_or_cannot_grow_mark_their_rows():
    models = [gs.Model(1, 1), gs.Model(0, 0), gs.Model(0.2, 0.2)]
    with pytest.warns(UserWarning, match="8 of 12 networks did not grow"):
        result = swept(models, max_links=300)
    table = result.table
    assert table["error"][:4].str.contains("budget of 300 links").all()
    assert table["error"][4:8].str.contains("cannot grow").all()
    assert table["links"].isna().tolist() == [True] * 8 + [False] * 4
    assert result.summary["networks"].tolist() == [0, 0, 4]


@pytest.mark.slow
def test_a_faulty_rule_ends_the_sweep_and_its_parameters_never_hide_a_column():
    @dataclass(frozen=True)
    class Overreaching(gs.Rule):
        seed: int

        def innovate(self, attempt):
            attempt.link(self.seed, attempt.copy())

    table = swept(gs.Model(0.2, 0.5, Overreaching(0))).table
    assert table["innovation_seed"].tolist() == [0] * 4
    assert table["seed"].is_unique
    with pytest.raises(gs.InputError, match=r"seed \d+: .*gene 999"):
        swept(gs.Model(0.2, 0.5, Overreaching(999)))


def test_summary_has_each_models_mean_and_standard_error():
    result = swept()
    links = result.table["links"].to_numpy(float).reshape(6, 4)
    assert result.summary["links"].tolist() == pytest.approx(links.mean(axis=1))
    assert result.summary["links_se"].tolist() == pytest.approx(links.std(axis=1, ddof=1) / 2)


@pytest.mark.parametrize("missing", [None, pd.NA, np.nan])
def test_a_mean_comes_with_the_number_of_networks_that_have_the_measure(missing):
    measures = {"odd": lambda net: net.link_count if net.link_count % 2 else missing}
    result = swept(MODELS[0], replicates=20, measures=measures)
    odd = [links for links in result.table["links"] if links % 2]
    with pytest.warns(UserWarning, match=f'"odd" is missing for {20 - len(odd)} of 20'):
        [means] = result.summary.to_dict("records")
    assert (means["networks"], means["odd_networks"]) == (20, len(odd))
    assert means["odd"] == pytest.approx(np.mean(odd))


def test_a_measures_name_never_displaces_a_column_of_the_summary():
    names = ["links_se", "networks", "networks_mean"]
    result = swept(measures=dict.fromkeys(names, lambda net: -1))
    with pytest.warns(UserWarning, match="its own column"):
        summary = result.summary
    usual = swept().summary
    assert_frame_equal(summary[usual.columns], usual)
    assert (summary[["links_se_mean", "networks_mean_mean", "networks_mean"]] == -1).all(axis=None)


@pytest.mark.filterwarnings("ignore:The inplace keyword")
def test_a_row_is_the_one_that_the_table_shows_after_edits_in_place():
    result = swept()
    table, seeds = result.table, result.table["seed"].tolist()
    table.drop(3, inplace=True)
    assert result.network(3).provenance["seed"] == seeds[3]
    table.sort_values("links", inplace=True, ignore_index=True)
    assert [result.network(row).provenance["seed"] for row in table.index] == [*table["seed"]]
    with pytest.raises(gs.InputError, match="no single row 23"):
        result.network(23)
    del table["seed"]
    with pytest.warns(UserWarning, match="lost its column seed"):
        assert result.network(7).provenance["seed"] == seeds[7]


def test_a_large_sweep_stops_if_no_model_grows_and_a_folder_goes_on(tmp_path):
    flooding, options = [gs.Model(1, 1), gs.Model(0.9, 1)], {"max_links": 100, "replicates": 21}
    with pytest.raises(gs.BudgetError, match=r"first 20 .* other 1,999,980 .* budget of 100"):
        swept(flooding, max_links=100, replicates=10**6)
    with pytest.warns(UserWarning, match="42 of 63"):
        swept([*flooding, gs.Model(0.05, 0.05)], **options)
    with pytest.raises(gs.BudgetError):
        swept(flooding, out=tmp_path / "rows", **options)
    with pytest.warns(UserWarning, match="42 of 42"):
        swept(flooding, out=tmp_path / "rows", **options)


def test_the_notebook_summary_keeps_names_as_text():
    shown = swept(measures={"<i>": lambda net: 1})._repr_html_()
    assert "&lt;i&gt;" in shown
    assert "<i>" not in shown
    assert "rich-gets-richer" in shown


@pytest.mark.parametrize(
    ("wrong", "message"),
    [
        ({"models": []}, "no models"),
        ({"models": {"c_in": [0.1]}}, "grid"),
        ({"models": [0.2]}, "must be a Model"),
        ({"genes": 50, "start": "star"}, "already has 100"),
        ({"start": "stra"}, 'Did you mean "star"'),
        ({"genes": None}, "needs a size"),
        ({"models": [gs.preset("yeast"), MODELS[0]], "genes": 200}, "start='star' and start='rand"),
        ({"replicates": 0}, "1 or more"),
        ({"seed": -1}, "0 or more"),
        ({"max_links": 0}, "1 or more"),
        ({"measures": [len]}, "must be a dict"),
        ({"measures": {"size": 3}}, "function of a network"),
        ({"measures": {"links": len}}, "already has a column"),
        ({"measures": {"size": len}}, r'seed \d+: the measure "size" raised TypeError'),
        ({"measures": {"all": lambda net: net.links}}, "gave a DataFrame"),
    ],
)
def test_bad_arguments_are_explained(wrong, message):
    with pytest.raises(gs.InputError, match=message):
        swept(**wrong)


def test_loss_varies_fastest_and_has_columns_only_where_a_model_has_it():
    models = gs.grid(c_in=[0.4, 0.6], c_out=0.5, loss_in=[0, 0.8], loss_out=[0, 0.3])
    settings = [[c, i, o] for c in (0.4, 0.6) for i in (0, 0.8) for o in (0, 0.3)]
    assert [[model.c_in, model.loss_in, model.loss_out] for model in models] == settings
    result = swept(models, replicates=1)
    for table in (result.table, result.summary):
        assert table[["c_in", "loss_in", "loss_out"]].to_numpy().tolist() == settings
    assert "loss_out" in result._repr_html_()
    for model, row in zip(models, result.table.itertuples(), strict=True):
        net = gs.simulate(model, genes=80, seed=row.seed)
        assert (row.links, len(net.lost_links) > 0) == (len(net.links), model.has_loss)
    assert set(result.table) - set(swept(models[0]).table) == {"loss_in", "loss_out"}


def test_a_measure_may_be_called_loss_in_unless_the_table_needs_that_name():
    measures = {"loss_in": lambda net: 7}
    assert set(swept(gs.Model(0.5, 0.5), measures=measures).table["loss_in"]) == {7}
    with pytest.raises(gs.InputError, match='already has a column "loss_in"'):
        swept(gs.Model(0.5, 0.5, loss_out=0.1), measures=measures)
