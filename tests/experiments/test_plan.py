"""The plan of an ensemble, which sweeps and stored ensembles share."""

import json

import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import genesim as gs
from genesim.analysis.census import census
from genesim.growth.plan import Plan, TableLayout, join_rows, make_plan

NAMED = gs.Network.from_links(pd.DataFrame({"source": ["b", "a", "1"], "target": ["1", "b", "0"]}))


@pytest.mark.parametrize(
    ("start", "tfs"), [("random:8:14", None), ("star:5", [0, 2]), (NAMED, None), (NAMED, ["1"])]
)
def test_a_plan_rebuilt_from_json_gives_the_rows_of_the_sweep(start, tfs):
    models = gs.grid(c_in=[0.3, 0.5], c_out=0.5, innovation=None, p=0.02)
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
