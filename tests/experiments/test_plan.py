"""The plan of an ensemble, which sweeps and stored ensembles share."""

import json

import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import genesim as gs
from genesim.analysis.census import census
from genesim.growth.plan import Plan, make_plan
from genesim.growth.plan_table import TableLayout, join_rows

NAMED = gs.Network.from_links(pd.DataFrame({"source": ["b", "a", "1"], "target": ["1", "b", "0"]}))
ANNOTATED = NAMED.with_signs(seed=1).annotate(
    genes=pd.DataFrame({"name": ["a", "b"], "mass": [1.5, float("inf")]}),
    paralogs=pd.DataFrame({"group": "pair", "gene": ["a", "0"]}),
)
WITH_LOST_LINKS = gs.simulate(gs.Model(0.8, 0.8, loss_in=1, loss_out=1), genes=20, seed=1)


@pytest.mark.parametrize(
    ("start", "tfs"),
    [
        ("random:8:14", None),
        ("star:5", [0, 2]),
        (NAMED, None),
        (NAMED, ["1"]),
        (ANNOTATED, None),
        (WITH_LOST_LINKS.with_signs(seed=1), None),
    ],
)
def test_a_plan_rebuilt_from_json_gives_the_rows_of_the_sweep(start, tfs):
    models = gs.grid(c_in=[0.3, 0.5], c_out=0.5, innovation=None, p=0.02, loss_in=[0, 0.5])
    settings = {"genes": 40, "start": start, "replicates": 2, "seed": 5, "tfs": tfs}
    plan = make_plan(models, **settings, max_links=None, max_attempts=None, census=census)
    record = json.loads(json.dumps(plan.record()))
    again, rows = Plan.from_record(record, census), [6, 1, 3]
    outcomes = json.loads(json.dumps([again.outcome(row) for row in rows]))
    table = join_rows([TableLayout(record, census).make_rows(rows, outcomes)])
    swept = gs.sweep(models, **settings)
    assert again.record() == record
    assert_frame_equal(table, swept.table.loc[rows].reset_index(drop=True))
    assert again.grow(6).provenance == swept.network(6).provenance
    alone = gs.simulate(models[3], genes=40, start=start, tfs=tfs, seed=table["seed"][0])
    for part in ("genes", "links", "lost_links", "paralogs"):
        assert_frame_equal(getattr(again.grow(6), part), getattr(alone, part))
