"""Homologous links in a network of human size, however its families are given."""

import tempfile
from functools import partial

import numpy as np
import pandas as pd
from benchmarks.scale import CONNECT, Stage
from benchmarks.timing import duration, race, time_row

import genesim as gs

GENES, REGULATORS, LINKS, FAMILY, SHUFFLES = 20_000, 1_600, 500_000, 150, 50


def human_sized(random):
    ends = {"source": REGULATORS, "target": GENES}
    return gs.Network.from_links(
        pd.DataFrame({end: random.integers(most, size=LINKS) for end, most in ends.items()})
    )


def draw_families(random):
    return random.permutation(GENES)[: GENES - GENES % FAMILY].reshape(-1, FAMILY)


def as_pairs(families):
    """Give a table of paralogs that has a group for each pair within a row of `families`."""
    one, other = np.triu_indices(families.shape[1], 1)
    genes = np.stack([families[:, one], families[:, other]], axis=-1).ravel()
    return pd.DataFrame({"group": GENES + np.arange(len(genes)) // 2, "gene": genes})


def shuffles(_):
    """Time whole calls, so that the work of recognising the families among the pairs counts."""
    random = np.random.default_rng(1)
    network = human_sized(random)
    families = draw_families(random)
    groups = pd.DataFrame(
        {"group": GENES + np.arange(families.size) // FAMILY, "gene": families.ravel()}
    )
    pairs = as_pairs(families)
    options = {"samples": SHUFFLES, "seed": 1, "progress": False}
    annotated = (network.annotate(paralogs=table) for table in (pairs, groups))
    calls = (partial(gs.homologous_links, net, **options) for net in annotated)
    (ours, by_pairs), (theirs, by_groups) = race(*calls, rounds=3)
    assert by_pairs.equals(by_groups)
    work = f"{SHUFFLES} shuffles of {GENES:,} genes, with families as {len(pairs) // 2:,} pairs"
    yield time_row(work, "the same as groups", ours, theirs)


STAGES = {
    "`read_paralogs`": Stage("gs.read_paralogs('biomart.tsv')"),
    "the same, and `run.annotate`": Stage(
        "db.run('human').annotate(paralogs='biomart.tsv')", CONNECT
    ),
    "`run.load`, 200 shuffles and the overlap": Stage(
        "net = db.run('human').load(); gs.homologous_links(net, seed=1); gs.paralog_overlap(net)",
        CONNECT,
        f"assert len(gs.paralog_pairs(net)) == {GENES // FAMILY * FAMILY * (FAMILY - 1) // 2}",
    ),
}


def from_file_to_answer(_):
    """Take a table like BioMart's, which has every pair in both orders, through the database."""
    random = np.random.default_rng(1)
    names = np.char.mod("ENSG%011d", np.arange(GENES))
    links = human_sized(random).links
    ends = {end: names[links[end]] for end in ("source", "target")}
    pairs = as_pairs(draw_families(random))["gene"].to_numpy().reshape(-1, 2)
    headings = ["Gene stable ID", "Human paralogue gene stable ID"]
    table = pd.DataFrame(names[np.r_[pairs, pairs[:, ::-1]]], columns=headings)
    with gs.connect() as db:
        db.save("human", gs.Network.from_links(pd.DataFrame(ends)), replace=True)
    with tempfile.TemporaryDirectory() as folder:
        table.to_csv(f"{folder}/biomart.tsv", sep="\t", index=False)
        for work, stage in STAGES.items():
            seconds, peak = stage.measured(GENES, folder)
            cost = f"{duration(seconds)}, {peak / 1e6:.0f} MB"
            yield f"{len(table):,} rows of pairs: {work}", "", cost, "", ""
