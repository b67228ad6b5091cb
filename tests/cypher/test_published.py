from tests.support.motif_lists import published


def test_the_counts_on_balajis_yeast_are_the_known_ones(db, networks):
    run = db.save("yeast", published(networks / "yeast_transcriptional_network_Balaji2006.tsv"))
    known = {"feed-forward": [3370, 4115], "feedback": [8, 13], "bi-fan": [171_061, 234_110]}
    for motif, counts in known.items():
        found = [run.query(f"{motif}-count", induced=induced) for induced in (True, False)]
        assert [frame.to_dict("list") for frame in found] == [{"count": [n]} for n in counts]
