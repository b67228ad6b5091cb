import io
import json

import pandas as pd
import pytest

import genesim as gs
from tests.support.motif_lists import bi_fans, feed_forward_loops, published

MODEL = gs.Model(0.5, 0.5, gs.Constant(0.05))


@pytest.fixture
def net(db):
    return db.grow("a", MODEL, 40, start="star:5", seed=1).load()


def test_the_table_shows_counts_the_null_and_origins(cli, net):
    shown = cli("motifs", "a", "--samples", 20, "--seed", 7, "--null", "mutual").stdout
    rows = [line.split() for line in shown.splitlines()]
    loops = str(len(feed_forward_loops(net, induced=True)))
    assert ["030T", "feed-forward", loops] in [row[:3] for row in rows]
    assert ["feed-forward", loops] in [row[:2] for row in rows]
    assert all(fact in shown for fact in ("20 shuffles", "mutual pairs", "seed 7", "innovated"))


def test_json_is_one_document_that_states_the_null(cli, net):
    options = ("--c-in", 0.3, "--c-out", 0.4, "--not-induced", "--step", 20, "--samples", 5)
    rows = json.loads(cli("motifs", "a", *options, "--format", "json").stdout)
    fans = rows[-1]
    assert len(rows) == 14
    assert fans["count"] == len(bi_fans(net.at(20), induced=False))
    assert fans["count"] == fans["start"] + fans["inherited"] + fans["innovated"]
    assert "25 genes (c_in: 0.3; c_out: 0.4" in fans["null"]
    assert rows[0]["inherited"] is None


def test_csv_is_one_table_and_can_do_without_a_null(cli, net):
    shown = cli("motifs", "a", "--motif", "030T", "--samples", 0, "--format", "csv").stdout
    [row] = pd.read_csv(io.StringIO(shown)).to_dict("records")
    assert row["count"] == len(feed_forward_loops(net, induced=True))
    assert row["count"] == row["start"] + row["inherited"] + row["innovated"]
    assert "z" not in row


def test_e_coli_shows_its_published_motifs_far_above_the_shuffles(cli, db, networks):
    file = networks / "alon_v1.0_coliInterNoAutoRegVec.txt"
    db.save("coli", published(file, ("target", "source")))
    shown = cli("motifs", "coli", "--seed", 1, "--format", "csv").stdout
    table = pd.read_csv(io.StringIO(shown), index_col="motif").loc[["030T", "bi-fan"]]
    assert table["count"].tolist() == [40, 203]
    assert (table["z"] > 8).all()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--motif", "bifan"], 'Did you mean "bi-fan"'),
        (["--null", "mutual", "--preset", "yeast"], "Drop one"),
    ],
)
def test_bad_options_are_explained(cli, db, options, message):
    refused = cli("motifs", "a", *options)
    assert refused.returncode == 2
    assert message in refused.stderr
