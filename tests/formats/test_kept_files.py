"""Files that users have kept. The fixtures were written when their format was new."""

import json
from pathlib import Path

import pytest

import genesim as gs
from tests.support.files import read_quietly

DATA = Path(__file__).parent / "data"
ENDINGS = ["csv", "parquet", "graphml"]


def expected_in(folder):
    return json.loads((DATA / folder / "expected.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize("ending", ENDINGS)
def test_a_kept_file_opens_with_its_lineage_and_provenance(ending):
    expected, network = expected_in("format-1"), read_quietly(DATA / f"format-1/network.{ending}")
    assert network.genes.to_csv(index=False, lineterminator="\n").splitlines() == expected["genes"]
    assert network.links.to_csv(index=False, lineterminator="\n").splitlines() == expected["links"]
    assert (network.provenance, network.attempts) == (expected["provenance"], expected["attempts"])


@pytest.mark.parametrize("ending", ENDINGS)
@pytest.mark.parametrize("folder", ["format-2", "format-3"])
def test_a_kept_file_opens_with_all_its_tables(folder, ending):
    network = read_quietly(DATA / folder / f"network.{ending}")
    for table, rows in expected_in(folder).items():
        assert json.loads(getattr(network, table).to_json(orient="records")) == rows


@pytest.mark.parametrize("ending", ["csv", "graphml"])
@pytest.mark.parametrize("folder", ["format-1", "format-2", "format-3"])
def test_a_kept_file_is_written_again_byte_for_byte(tmp_path, folder, ending):
    kept = DATA / folder / f"network.{ending}"
    assert gs.read(kept).write(tmp_path / kept.name).paths[0].read_bytes() == kept.read_bytes()
