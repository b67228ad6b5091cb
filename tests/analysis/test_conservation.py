"""The links that two networks share, against the definitions taken literally."""

import json
from itertools import permutations, product

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import genesim as gs
from genesim.events import DuplicateGenome, Grow, Rewire
from tests.support.files import pairs
from tests.support.networks import MODEL, eventful, network_of

COUNTS = ["links", "comparable", "conserved"]


def table_of(orthologs):
    return pd.DataFrame(sorted(orthologs), columns=["first", "second"])


def literal_marks(links, other_links, orthologs):
    regulators, rows = {source for source, _ in other_links}, []
    for link in links:
        of_source, of_target = ({b for a, b in orthologs if a == end} for end in link)
        comparable = bool(of_source & regulators and of_target)
        rows.append([*link, comparable, bool({*product(of_source, of_target)} & {*other_links})])
    return rows


def assert_literal(result, first, second, orthologs):
    ways = {
        "first": literal_marks(pairs(first), pairs(second), orthologs),
        "second": literal_marks(pairs(second), pairs(first), {(b, a) for a, b in orthologs}),
    }
    rows = [[side, *row] for side, marks in ways.items() for row in marks]
    assert result.links.to_numpy().tolist() == rows
    for side, marks in ways.items():
        counts = [len(marks), sum(row[2] for row in marks), sum(row[3] for row in marks)]
        assert result.table.loc[side, COUNTS].tolist() == counts
    by_regulator = {}
    for side, source, _, *marks in rows:
        by_regulator[side, source] = np.add(by_regulator.get((side, source), 0), [1, *marks])
    found = result.regulators.set_index(["network", "regulator"])[COUNTS]
    assert dict(zip(found.index, found.to_numpy().tolist(), strict=True)) == {
        key: counts.tolist() for key, counts in by_regulator.items()
    }


def links_among(names):
    return st.lists(st.tuples(*[st.sampled_from(names)] * 2), min_size=1, max_size=15)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:.*have an ortholog")
@settings(max_examples=25)
@given(links_among("abcdef"), links_among("uvwxyz"), st.data())
def test_a_table_of_many_to_many_orthologs_gives_the_literal_counts(one, other, data):
    first, second = network_of(*one), network_of(*other)
    known = (st.sampled_from(net.genes["name"].tolist()) for net in (first, second))
    orthologs = data.draw(st.sets(st.tuples(*known), min_size=1, max_size=12))
    table = table_of({*orthologs, ("a", "absent"), ("absent", "u")})
    result = gs.conserved_links(first, second, orthologs=table, samples=0)
    assert_literal(result, first, second, orthologs)


def ancestors(net, split):
    found = {}
    for gene in net.genes.itertuples():
        found[gene.id] = gene.id if gene.step <= split else found[gene.parent]
    return dict(zip(net.genes["name"], found.values(), strict=True))


@pytest.mark.parametrize("split", [0, 40, 70])
def test_branches_of_one_history_are_matched_by_their_ancestors_at_the_split(split):
    first = eventful()
    second = first.at(split).evolve(Rewire(0.2), DuplicateGenome(0.4), seed=9)
    one, other = ancestors(first, split), ancestors(second, split)
    orthologs = {(a, b) for a, b in product(one, other) if one[a] == other[b]}
    result = gs.conserved_links(first, second, samples=0)
    assert result.split == split
    assert_literal(result, first, second, orthologs)


def test_without_loss_every_link_of_the_split_is_conserved_in_both_branches():
    past = gs.simulate(MODEL, genes=40, seed=1)
    result = gs.conserved_links(*(past.evolve(Grow(80), seed=seed) for seed in (2, 3)), samples=0)
    for _, links in result.links.groupby("network"):
        assert links["conserved"][: past.link_count].all()
        assert not links["conserved"].all()


def test_other_networks_are_matched_by_name_and_by_alias():
    true = gs.simulate(MODEL, genes=30, seed=1)
    inferred = network_of(*pairs(true)[::2], ("g1", "g29"), ("g1", "unknown"))
    shared = {(name, name) for name in inferred.genes["name"] if name != "unknown"}
    assert_literal(gs.conserved_links(inferred, true, samples=0), inferred, true, shared)
    symbols, orfs = network_of(("MSN2", "HSP12")), network_of(("YMR037C", "HSP12"))
    symbols = symbols.annotate(aliases=pd.DataFrame({"a": ["MSN2"], "b": ["YMR037C"]}))
    for nets in ((symbols, orfs), (orfs, symbols)):
        assert gs.conserved_links(*nets, samples=0).table["conserved"].tolist() == [1, 1]


def test_the_null_shuffles_the_other_networks_genes_among_those_of_like_degree():
    one = [("A", "w"), ("A", "x"), ("B", "y"), ("B", "v")]
    other = [("A", "w"), ("A", "x"), ("A", "v"), ("B", "y"), ("B", "z"), ("B", "v")]
    counts = []
    for regulators, targets in product(permutations("AB"), permutations("wxyz")):
        place = dict(zip("ABwxyzv", [*regulators, *targets, "v"], strict=True))
        counts.append(sum((place[a], place[x]) in other for a, x in one))
    result = gs.conserved_links(network_of(*one), network_of(*other), samples=2000, seed=1)
    shares, row = np.array(counts) / 4, result.table.loc["first"]
    assert row["share"] == 1
    assert [row["null_mean"], row["null_sd"]] == pytest.approx([shares.mean(), shares.std()], 0.05)
    assert row["p_value"] == pytest.approx((shares == 1).mean(), rel=0.2)


def test_the_result_shows_its_seed_and_what_the_share_does_not_mean():
    nets = network_of(("a", "b"), ("a", "c"), ("d", "e")), network_of(("a", "b"), ("d", "c"))
    result = gs.conserved_links(*nets, samples=20)
    assert result.table.equals(gs.conserved_links(*nets, samples=20, seed=result.seed).table)
    for shown in (" ".join(repr(result).split()), result._repr_html_()):
        assert f"seed {result.seed}" in shown
        assert "no rate of rewiring" in shown


@pytest.mark.slow
def test_families_of_tens_of_thousands_are_never_taken_apart_into_pairs():
    past = gs.simulate(gs.Model(1, 0), genes=2, start=network_of(("a", "b")), seed=1)
    first, second = (past.evolve(Grow(100_000), seed=seed) for seed in (2, 3))
    table = gs.conserved_links(first, second, samples=2, seed=1).table
    assert table["conserved"].tolist() == [99_999, 99_999]


def test_names_that_match_by_accident_or_not_at_all_are_refused_with_the_way_out():
    grown = (gs.simulate(MODEL, genes=120, start="star", seed=seed) for seed in (1, 2))
    with pytest.raises(gs.InputError, match=r"no common history.*genesim fork"):
        gs.conserved_links(*grown)
    human, mouse = network_of(("TP53", "MDM2")), network_of(("Trp53", "Mdm2"))
    with pytest.raises(gs.InputError, match=r"--orthologs.*1 more would match with --loose-names"):
        gs.conserved_links(human, mouse)
    table = table_of([("TP53", "Trp53"), ("MDM2", "Mdm2")])
    with pytest.raises(gs.InputError, match="in the other order"):
        gs.conserved_links(mouse, human, orthologs=table)
    with pytest.raises(gs.InputError, match="read_orthologs"):
        gs.conserved_links(human, mouse, orthologs="orthologs.tsv")


def test_networks_in_the_wrong_order_are_noticed_although_their_names_match_loosely():
    human, mouse = network_of(("FOS", "MDM2")), network_of(("Fos", "Mdm2"))
    table = table_of([("FOS", "Fos"), ("MDM2", "Mdm2")])
    with pytest.warns(UserWarning, match="in the other order"):
        gs.conserved_links(mouse, human, orthologs=table, loose_names=True, samples=0)


def test_few_common_names_are_a_warning():
    first, second = (network_of(*(("A", f"{x}{n}") for n in range(5))) for x in "xy")
    with pytest.warns(UserWarning, match="1 of the 6 genes of the first"):
        gs.conserved_links(first, second, samples=0)


@pytest.mark.filterwarnings("error::UserWarning")
def test_human_against_mouse_gives_the_published_networks_counts(species):
    nets = (gs.read(species / f"trrust_rawdata.{name}.tsv") for name in ("human", "mouse"))
    orthologs = gs.read_orthologs(species / "HMD_HumanPhenotype.rpt.gz", columns=(1, 4))
    table = gs.conserved_links(*nets, orthologs=orthologs, seed=1).table
    expected = json.loads((species / "expected.json").read_text())["conserved_links(human, mouse)"]
    assert table[COUNTS].to_dict("index") == expected


def test_the_command_takes_runs_and_files_and_prints_any_of_the_tables(db, cli, tmp_path):
    db.save("human", network_of(("TP53", "MDM2"), ("TP53", "BAX"), ("TP53", "INS")))
    (tmp_path / "mouse.csv").write_text("TF,target\nTrp53,Mdm2\nPdx1,Ins2\n")
    (tmp_path / "o.tsv").write_text("TP53\t1\tTrp53\nMDM2\t2\tMdm2\nINS\t3\tIns1, Ins2\n")
    command = ["conserved", "human", "mouse.csv", "--orthologs", "o.tsv", "--columns", "1,3"]
    shown = cli(*command, "--seed", 4, "--format", "json")
    rows = json.loads(shown.stdout)
    assert [[row[count] for count in COUNTS] for row in rows] == [[3, 2, 1], [2, 1, 1]]
    assert "seed 4" in shown.stderr
    assert "no rate of rewiring" in shown.stderr
    assert "first,TP53,INS,True,False" in cli(*command, "--rows=links", "--format=csv").stdout
    assert "must be two columns" in cli(*command[:-1], "1").stderr
