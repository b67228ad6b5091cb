"""Stored sweeps: their members, their table, one question to all, and their life cycle."""

import json
import os
import pickle
import warnings
from dataclasses import dataclass
from functools import partial
from typing import ClassVar

import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import genesim as gs
from genesim.store import batches, ensemble_checks, member_writing
from tests.support.later_census import later_census
from tests.support.networks import LOSING, MODEL, assert_same_network, count, network_of

MODELS = gs.grid(c_in=0.4, c_out=[0.3, 0.6], p=0.02, n0=300)
SWEEP = {"genes": 30, "start": "star:5", "replicates": 3, "seed": 7}
# Rich-gets-richer innovation with so small an n0 passes any budget of links.
WITH_RUNAWAYS = [MODEL, gs.Model(0.5, 0.5, gs.RichGetsRicher(1)), gs.Model(0.3, 0.3)]


def assert_is_the_sweep(ens, sweep):
    assert_frame_equal(ens.table.drop(columns="run"), sweep.table)
    grown = sweep.table.index[sweep.table["error"].isna()]
    assert ens.table["run"].dropna().tolist() == [f"{ens.name}/{row}" for row in grown]
    for row, run in zip(grown, ens, strict=True):
        assert_same_network(run.load(), sweep.network(row))
    ens.verify()


@pytest.mark.parametrize("most_rows", [30_000, 400, 100], ids=["together", "in groups", "alone"])
def test_an_ensemble_is_the_sweep_however_it_is_cut_up(db, monkeypatch, most_rows):
    monkeypatch.setattr(batches, "MOST_ROWS", most_rows)
    options = SWEEP | {"replicates": 2}
    ens = db.grow_ensemble("study", MODELS, **options)
    assert_is_the_sweep(ens, gs.sweep(MODELS, **options))
    ens.delete()
    assert count(db, "(n)") == 0


def test_a_member_is_an_ordinary_run_with_plain_settings(db):
    start = network_of(("crp", "lacZ"), ("crp", "crp"))
    options = SWEEP | {"start": start, "tfs": ["crp"]}
    ens, row = (
        db.grow_ensemble("study", MODELS, **options),
        gs.sweep(MODELS, **options).table.loc[7],
    )
    [node] = db.cypher("MATCH (r:GenesimRun {name: 'study/7'}) RETURN r")["r"]
    expected = {"ensemble": "study", "replicate": 1, "c_in": 0.4, "c_out": 0.6, "p": 0.02}
    expected |= {"innovation": "constant", "start": "network", "seed": row["seed"]}
    assert expected.items() <= node.items()
    longer = gs.simulate(MODELS[2], 40, start=start, tfs=["crp"], seed=row["seed"])
    assert_same_network(ens.run(7).grow(genes=40).load(), longer)
    with pytest.warns(UserWarning, match='"study/7", have been grown further'):
        ens.query("families")
    with pytest.raises(gs.DamagedRunError, match='"study/7" has been grown further'):
        ens.verify()
    ens.run(7).delete()
    assert_is_the_sweep(db.ensemble("study").grow(), gs.sweep(MODELS, **options))


def test_an_ensemble_and_a_sweep_take_a_preset_and_a_run_as_the_start(db):
    run, yeast = db.grow("start", MODEL, genes=15, seed=1), gs.preset("yeast")
    options = {"replicates": 1, "seed": 1}
    expected = gs.sweep(yeast.model, genes=20, start=run.load(), **options)
    assert_frame_equal(gs.sweep(yeast, genes=20, start=run, **options).table, expected.table)
    assert_is_the_sweep(db.grow_ensemble("one", yeast, 20, start=run, **options), expected)
    small = db.grow_ensemble("other", [yeast._replace(genes=101)] * 2, **options).summary()
    assert (small["genes"], small["start"]) == (202, "star, 100 genes")


def test_one_question_gives_every_members_answer_led_by_its_settings(db):
    ens, sweep = db.grow_ensemble("study", MODELS, **SWEEP), gs.sweep(MODELS, **SWEEP)
    answer = ens.query("link-origins", step=20)
    lead = ["model", "replicate", "c_in", "c_out", "innovation", "p", "n0", "keep_inert"]
    assert answer.columns.tolist() == ["run", *lead, "origin", "links", "percent"]
    firsts = answer.drop_duplicates("run").reset_index(drop=True)
    assert_frame_equal(firsts[["run", *lead]], ens.table[["run", *lead]])
    for row in sweep.table.index:
        own = answer[answer["run"] == f"study/{row}"]
        origins = sweep.network(row).at(20).links["origin"].value_counts()
        assert dict(zip(own["origin"], own["links"], strict=True)) == origins.to_dict()


def test_a_users_file_may_repeat_a_leading_column_or_find_nothing(db, tmp_path):
    ens = db.grow_ensemble("study", MODEL, **SWEEP)
    (file := tmp_path / "mine.cypher").write_text(
        "// $run: the run\n// $id: a gene\nMATCH (g:Gene {run: $run, id: $id}) RETURN g.run AS run"
    )
    answer = ens.query(file, id=1)
    assert answer["run"].tolist() == answer["run_answer"].tolist() == ens.table["run"].tolist()
    assert ens.query(file, id=99).dtypes[:-1].equals(answer.dtypes[:-1])


def test_a_member_that_runs_away_is_marked_as_in_a_sweep(db):
    options = SWEEP | {"max_links": 500}
    with pytest.warns(UserWarning, match="3 of 9 networks did not grow"):
        ens = db.grow_ensemble("study", WITH_RUNAWAYS, **options)
    assert_is_the_sweep(ens, quiet_sweep(WITH_RUNAWAYS, **options))
    assert {"status": "complete", "members": 6, "not grown": 3}.items() <= ens.summary().items()
    assert set(ens.query("families")["model"]) == {0, 2}
    with pytest.raises(gs.NotFoundError, match=r"Row 4 .* budget of 500 links"):
        ens.run(4)


def quiet_sweep(models, **options):
    with warnings.catch_warnings(action="ignore"):
        return gs.sweep(models, **options)


def test_an_ensemble_of_runaways_alone_has_a_table_and_no_answer(db):
    with pytest.warns(UserWarning, match="3 of 3 networks did not grow"):
        ens = db.grow_ensemble("study", WITH_RUNAWAYS[1], max_links=500, **SWEEP)
    assert ens.table["error"].count() == 3
    assert ens.query("families").empty
    ens.delete()
    assert count(db, "(n)") == 0


def test_runs_shows_an_ensemble_as_one_line_unless_asked(db):
    table = db.grow_ensemble("study", MODELS, **SWEEP).table
    db.grow("study/of mine", MODEL, genes=20)
    listed = db.runs().set_index("name")
    assert listed.index.tolist() == ["study", "study/of mine"]
    line = listed.loc["study"]
    assert line[["status", "members", "c_in", "seed"]].tolist() == ["complete", 12, 0.4, 7]
    assert (line["genes"], line["links"]) == (360, table["links"].sum())
    assert line["c_out"] is line["innovation"] is pd.NA
    assert db.runs(members=True)["name"].tolist() == [*table["run"], "study/of mine"]
    db.ensemble("study").delete()
    assert db.runs()["name"].tolist() == ["study/of mine"]


def test_the_same_call_resumes_and_another_needs_replace(db):
    ens = db.grow_ensemble("study", MODEL, genes=20, replicates=4)
    table = ens.table
    ens.run(1).delete()
    assert db.runs()["status"].tolist() == ["unfinished"]
    with pytest.warns(UserWarning, match="lacks 1 of its 4 networks.*genesim resume study"):
        assert_frame_equal(ens.table, table.drop(1))
    with pytest.raises(gs.DamagedRunError, match='"study/1" is missing'):
        ens.verify()
    assert_frame_equal(db.grow_ensemble("study", MODEL, genes=20, replicates=4).table, table)
    with pytest.raises(gs.InputError, match=r"already exists.*genes is 20 there.*--replace"):
        db.grow_ensemble("study", MODEL, genes=25, replicates=4)
    with pytest.raises(gs.InputError, match="replicates is 0"):
        db.grow_ensemble("study", MODEL, genes=25, replicates=0, replace=True)
    assert_frame_equal(ens.table, table)
    db.grow_ensemble("study", MODEL, genes=25, replicates=2, replace=True)
    assert count(db, "(n)") == 1 + 2 + 2 * 25


def test_an_edited_rule_does_not_finish_an_ensemble(db):
    def define(source):
        @dataclass(frozen=True)
        class FromOne(gs.Rule):
            name: ClassVar[str] = "from-one-founder"

            def innovate(self, attempt):
                attempt.link(source, attempt.copy())

        return gs.Model(0.4, 0.5, FromOne())

    model, options = define(0), SWEEP | {"genes": 5}  # Without growth, nothing is compiled.
    ens = db.grow_ensemble("study", model, **options)
    ens.run(1).delete()
    db.cypher("MATCH (e:GenesimEnsemble) SET e.plan = replace(e.plan, 'cpython', 'x')", write=True)
    with pytest.warns(UserWarning, match="another version of Python") as caught:
        ens.grow()
    assert len(caught) == 1
    db.grow_ensemble("study", model, replace=True, **options).run(1).delete()
    define(1)
    with pytest.raises(gs.InputError, match="cannot be finished as it was begun"):
        ens.grow()


def test_runs_and_ensembles_never_take_each_others_names(db):
    db.grow_ensemble("study", MODEL, **SWEEP)
    for name in ("one", "other/1"):
        db.grow(name, MODEL, genes=20)
    before = count(db, "(n)")
    with pytest.raises(gs.InputError, match='"study" is an ensemble'):
        db.grow("study", MODEL, genes=20, replace=True)
    with pytest.raises(gs.InputError, match='"one" is a single run'):
        db.grow_ensemble("one", MODEL, replace=True, **SWEEP)
    with pytest.raises(gs.InputError, match='"other/1" has the name of a member'):
        db.grow_ensemble("other", MODEL, replace=True, **SWEEP)
    with pytest.raises(gs.NotFoundError, match=r'an ensemble.*"study/0"'):
        db.run("study")
    with pytest.raises(gs.NotFoundError, match='Did you mean "study"'):
        db.find("stdy")
    assert count(db, "(n)") == before


def test_a_run_that_has_replaced_a_member_is_not_the_ensembles_to_delete(db):
    ens = db.grow_ensemble("study", MODEL, **SWEEP)
    db.save("study/1", network_of(("a", "b")), replace=True)
    with pytest.raises(gs.InputError, match='"study/1" has the name of a member'):
        ens.grow()
    ens.delete()
    assert db.runs()["name"].tolist() == ["study/1"]


@pytest.mark.parametrize(
    "node", ["Gene {run: 'study/1', id: 3}", "GenesimRun {name: 'study/2'}", "GenesimEnsemble"]
)
def test_a_users_relationship_keeps_the_whole_ensemble_until_detach(db, node):
    ens = db.grow_ensemble("study", MODEL, **SWEEP)
    db.cypher(f"MATCH (n:{node}) CREATE (:Note)-[:ABOUT]->(n)", write=True)
    with pytest.raises(gs.InputError, match=r"ABOUT.*`genesim delete --detach study`"):
        ens.delete()
    with pytest.raises(gs.InputError, match="ABOUT"):
        db.grow_ensemble("study", MODEL, genes=20, replicates=1, replace=True)
    assert db.runs()["status"].tolist() == ["complete"]
    ens.delete(detach=True)
    assert count(db, "(n)") == 1


def test_a_damaged_member_is_named(db):
    ens = db.grow_ensemble("study", MODEL, **SWEEP)
    db.cypher("MATCH (g:Gene {run: 'study/1', id: 29}) DETACH DELETE g", write=True)
    with pytest.raises(gs.DamagedRunError, match=r'"study/1" is damaged. Gene 29: missing'):
        ens.verify()
    with pytest.warns(UserWarning, match='"study/1" is damaged: it has 29 genes'):
        assert ens.summary()["status"] == "damaged"
    with pytest.raises(gs.DamagedRunError, match=r"delete study/1`; then `genesim resume study`"):
        ens.run(1).load()
    ens.run(1).delete()
    ens.grow().verify()


def test_an_ensemble_has_the_format_of_its_members(db):
    """An older genesim goes by this, and would otherwise grow members without their aliases."""
    plain = network_of(("crp", "lacZ"))
    known = plain.annotate(aliases=pd.DataFrame({"name": ["crp"], "other": ["cap"]}))
    options = {"genes": 4, "replicates": 1, "seed": 1}
    db.grow_ensemble("plain", MODEL, start=plain, **options)
    db.grow_ensemble("losing", [MODEL, LOSING], start=plain, **options)
    db.grow_ensemble("known", MODEL, start=known, **options)
    formats = db.cypher("MATCH (e:GenesimEnsemble) RETURN e.name AS name, e.format AS format")
    assert dict(formats.to_numpy()) == {"plain": 1, "losing": 2, "known": 3}


def test_a_huge_ensemble_is_announced_or_refused_before_anything_is_written(db, monkeypatch):
    model = gs.Model(0, 1)  # Only the hub's copies live, and each has all of its parent's outputs.
    grow = partial(db.grow_ensemble, "huge", model, genes=200, start="star:100", seed=1)
    limit = "at most 34,000,000,000" if os.environ.get("GENESIM_TEST_DOCKER") else "GB free"
    with pytest.raises(gs.InputError, match=f"about 200,000,000,000 genes.*{limit}"):
        grow(replicates=10**9)
    monkeypatch.setattr(ensemble_checks, "_measure_free_space", lambda _: None)  # as if remote
    with pytest.raises(gs.InputError, match="at most 34,000,000,000"):
        grow(replicates=10**9)
    with warnings.catch_warnings(action="error"), pytest.raises(UserWarning) as notice:
        grow(replicates=10**6)
    assert "about 200,000,000 genes and 10,000,000,000 links" in str(notice.value)
    assert count(db, "(n)") == 0


def test_verify_does_not_visit_the_rows_that_were_never_reached(db):
    ens = db.grow_ensemble("study", MODEL, **SWEEP)
    plan = json.dumps(ens.provenance | {"replicates": 10**10})
    db.cypher("MATCH (e:GenesimEnsemble) SET e.plan = $plan", {"plan": plan}, write=True)
    ens.verify()
    assert ens.summary()["missing"] == 10**10 - 3


def test_networks_that_all_run_away_stop_early_and_replace_nothing(db):
    flooding = partial(db.grow_ensemble, "study", WITH_RUNAWAYS[1], genes=30, max_links=100)
    with pytest.raises(gs.BudgetError, match=r"first 20 .* other 980 .* budget of 100 links"):
        flooding(replicates=1000)
    assert count(db, "(n)") == 0
    table = db.grow_ensemble("study", MODEL, **SWEEP).table
    with pytest.raises(gs.BudgetError, match=r'None of the 3 .* "study" is unchanged'):
        flooding(replicates=3, replace=True)
    assert_frame_equal(db.ensemble("study").table, table)
    assert db.runs()["name"].tolist() == ["study"]


def test_an_ensemble_keeps_its_columns_when_genesim_has_gained_a_measure(db, monkeypatch):
    ens = db.grow_ensemble("study", MODEL, **SWEEP)
    table = ens.table
    ens.run(1).delete()
    monkeypatch.setattr("genesim.analysis.census.census", later_census)
    assert_frame_equal(ens.grow().table, table)


def test_few_networks_are_in_memory_at_a_time(db, monkeypatch):
    grown, grow = [], member_writing._Writer.grow

    def note_stored(writer, row):
        grown.append(row - count(db, "(:GenesimRun)"))
        return grow(writer, row)

    monkeypatch.setattr(batches, "MOST_ROWS", 400)
    monkeypatch.setattr(member_writing._Writer, "grow", note_stored)
    db.grow_ensemble("study", MODEL, genes=100, start="star:100", replicates=12)
    assert max(grown) == 2


def test_an_ensemble_pickles_and_shows_itself(db):
    ens = db.grow_ensemble("<study>", MODELS, **SWEEP)
    assert_frame_equal(pickle.loads(pickle.dumps(ens)).table, ens.table)
    assert "&lt;study&gt;" in ens._repr_html_()
    assert (ens.seed, ens.summary()["c_out"]) == (7, "0.3, 0.6")


def test_the_commands_take_an_ensembles_name(cli, db):
    ens = db.grow_ensemble("study", MODEL, **SWEEP)
    db.grow("one", MODEL, genes=20)
    ens.run(2).delete()
    assert cli("verify", "study").returncode == 1
    assert cli("resume", "study", "--genes", 50).returncode == 2
    assert "has 3 networks with 90 genes" in cli("resume", "study").stderr
    assert "All are as genesim wrote them" in cli("verify", "study").stderr
    shown = json.loads(cli("show", "study", "--format", "json").stdout)
    assert (shown["members"], shown["provenance"]["seed"]) == (3, 7)
    assert "study/1" not in cli("runs").stdout
    assert "study/1" in cli("runs", "--members").stdout
    assert cli("delete", "study", "none").returncode == 2
    assert len(db.runs()) == 2
    assert cli("delete", "study", "one", "study/1", "one").returncode == 0
    assert count(db, "(n)") == 0
