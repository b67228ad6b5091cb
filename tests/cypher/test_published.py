import json

import pytest

import genesim as gs
from tests.support.motif_lists import published

BALAJI = "yeast_transcriptional_network_Balaji2006.tsv"


def test_the_counts_on_balajis_yeast_are_the_known_ones(db, networks):
    run = db.save("yeast", published(networks / BALAJI))
    known = {"feed-forward": [3370, 4115], "feedback": [8, 13], "bi-fan": [171_061, 234_110]}
    for motif, counts in known.items():
        found = [run.query(f"{motif}-count", induced=induced) for induced in (True, False)]
        assert [frame.to_dict("list") for frame in found] == [{"count": [n]} for n in counts]


@pytest.mark.filterwarnings("ignore:.*names in the table")
def test_the_questions_about_yeasts_ohnologs_give_the_expected_counts(db, networks, families):
    file = "yeast_ohnolog_pairs_WGD.csv"
    expected = json.loads((families / "expected.json").read_text())[file]
    run = db.save("yeast", gs.read(networks / BALAJI))
    run.annotate(paralogs=gs.read_paralogs(families / file), loose_names=True)
    links = run.query("homologous-link-counts").set_index("homologous_by")["links"]
    assert links.to_dict() == expected["homologous_links"]
    overlap = run.query("paralog-overlap").set_index("shared_neighbours")
    assert overlap[["pairs", "shared", "union"]].to_dict("index") == expected["paralog_overlap"]
