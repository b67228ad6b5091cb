"""Exports are read and checked a block at a time. Here the blocks are a few rows long."""

import re

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import genesim as gs
from genesim.formats import limits, output_file
from genesim.formats.foreign import layouts
from genesim.formats.native import csv_and_parquet
from genesim.network import invariants
from tests.support.files import assert_same_network, read_quietly

ROWS = 16
MODEL = gs.Model(0.4, 0.5, gs.Constant(0.02), keep_inert=True)


@pytest.fixture(autouse=True)
def small_blocks(monkeypatch):
    monkeypatch.setattr(limits, "MEBIBYTE", 500)
    monkeypatch.setattr(csv_and_parquet, "_BLOCK_BYTES", 1000)
    monkeypatch.setattr(csv_and_parquet, "_CELL_LENGTH", 40)
    monkeypatch.setattr(output_file, "BATCH", ROWS)
    monkeypatch.setattr(invariants, "_BLOCK", ROWS)


@pytest.fixture(scope="module")
def grown():
    network = gs.simulate(MODEL, genes=150, start="star:5", seed=4)
    assert network.link_count > 8 * ROWS
    return network


@pytest.fixture(params=["csv", "parquet"])
def edited(request, grown, tmp_path, monkeypatch):
    """Reads the export after an edit of its rows, which must not need the whole-file reader."""
    monkeypatch.delattr(layouts, "read_grid")
    path = grown.write(tmp_path / f"net.{request.param}").paths[0]

    def read_after(edit):
        if request.param == "csv":
            rows = pd.read_csv(path, dtype=str, keep_default_na=False)
            edit(rows).to_csv(path, index=False)
        else:
            record = {"genesim": pq.read_metadata(path).metadata[b"genesim"]}
            rows = pa.table(edit(pd.read_parquet(path).convert_dtypes().astype("string")))
            pq.write_table(rows.replace_schema_metadata(record), path)
        return read_quietly(path)

    return read_after


@pytest.mark.parametrize(
    "edit",
    [
        lambda rows: rows,
        lambda rows: rows[::-1],
        lambda rows: rows.sample(frac=1, random_state=1),
        lambda rows: pd.concat([rows.drop(index=3), rows[3:4]]),
    ],
)
def test_rows_in_any_order_give_the_network(grown, edited, edit):
    assert_same_network(edited(edit), grown)


@pytest.mark.parametrize("column", ["name", "family", "tf_lineage"])
def test_a_late_row_must_agree_with_the_first(grown, edited, column):
    def edit(rows):
        last = rows.index[rows["source_id"] == "0"][-1]
        assert last > 4 * ROWS
        rows.loc[last, "source" if column == "name" else f"source_{column}"] = "7"
        return rows

    with pytest.raises(gs.InputError, match=f"gene 0 disagree on its {column}"):
        edited(edit)


@pytest.mark.parametrize("more", [-1, 1, 3 * ROWS])
def test_rows_are_counted_to_the_end(grown, edited, more):
    links = grown.link_count
    with pytest.raises(gs.InputError, match=f"written with {links} links, and has {links + more}"):
        edited(lambda rows: rows[:more] if more < 0 else pd.concat([rows, rows[-more:]]))


def test_a_step_that_goes_back_is_found_between_two_blocks(grown, edited):
    def edit(rows):
        rows.loc[4 * ROWS - 1, "step"] = str(grown.last_step)
        return rows

    with pytest.raises(gs.InputError, match=f"Link {4 * ROWS}: the step is out of order"):
        edited(edit)


def test_names_of_many_lines_read_back_wherever_a_block_ends(tmp_path):
    names = [f'{"a," * 20}\n"{number}"\n' * 3 for number in range(30)]
    network = gs.Network.from_links(pd.DataFrame({"source": names[:-1], "target": names[1:]}))
    assert_same_network(read_quietly(network.write(tmp_path / "net.csv").paths[0]), network)


@pytest.mark.parametrize("count", ["genes", "links"])
@pytest.mark.parametrize("claim", [-1, 10**15])
def test_a_record_cannot_claim_more_memory_than_the_file_can_fill(tmp_path, grown, count, claim):
    path = grown.write(tmp_path / "net.csv").paths[0]
    path.write_text(re.sub(rf'(?<="{count}"":)\d+', str(claim), path.read_text(), count=1))
    with pytest.raises(gs.InputError, match="It was written with"):
        gs.read(path)
