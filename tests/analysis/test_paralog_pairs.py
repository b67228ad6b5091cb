"""The table of pairs of relatives, against sets of neighbours taken literally."""

from itertools import combinations

import pandas as pd
import pytest

import genesim as gs
from tests.support.files import pairs
from tests.support.networks import LOSING, network_of
from tests.support.relatives import with_groups


def literal_row(links, gene, relative):
    row = [gene, relative]
    for way in (links, [(target, source) for source, target in links]):
        one, other = ({far for far, near in way if near == name} for name in (gene, relative))
        shared, union = len(one & other), len(one | other)
        row += [shared, union, shared / union] if one and other else [None] * 3
    return row


def rows_of(table):
    return table.astype(object).where(table.notna(), None).to_numpy().tolist()


@pytest.fixture(scope="module")
def net():
    return gs.simulate(LOSING, genes=40, seed=1)


@pytest.mark.parametrize("relatives", ["families", "parents", "groups"])
def test_each_pair_comes_once_with_what_it_shares_and_the_sums_are_the_overlap(net, relatives):
    copies, within = net.genes.dropna(subset="parent"), 1 if relatives == "parents" else None
    groups = {
        "families": net.genes.groupby("family")["id"].agg(list),
        "parents": zip(copies["parent"], copies["id"], strict=True),
        "groups": [range(6), range(4, 12), (4, 5), (11, 30), *combinations(range(20, 24), 2)],
    }[relatives]
    if relatives == "groups":
        net = with_groups(net, [[f"g{gene}" for gene in group] for group in groups])
    related, links = {pair for group in groups for pair in combinations(group, 2)}, pairs(net)
    table, overlap = gs.paralog_pairs(net, within=within), gs.paralog_overlap(net, within=within)
    assert rows_of(table) == [literal_row(links, f"g{a}", f"g{b}") for a, b in sorted(related)]
    for side, sums in overlap.iterrows():
        shared, union = table[f"shared_{side}"], table[f"union_{side}"]
        assert [shared.count(), shared.sum(), union.sum()] == [*sums[["pairs", "shared", "union"]]]


def test_a_users_pairs_keep_their_order_and_their_columns_and_count_once(net):
    own = {"Ks": [0.1, 0.2, 0.3, 0.4], "a": ["g9", "x", "g1", "g2"], "b": ["g2", "g1", "g7", "g9"]}
    with pytest.warns(UserWarning, match="1 of its 4 rows|1 rows .* repeat a pair") as warned:
        table = gs.paralog_pairs(net, pairs=pd.DataFrame(own).assign(union_targets="mine"))
    assert len(warned) == 2
    assert rows_of(table) == [
        [*literal_row(pairs(net), "g9", "g2"), 0.1, "mine"],
        [*literal_row(pairs(net), "g1", "g7"), 0.3, "mine"],
    ]
    assert [*table][-2:] == ["Ks", "union_targets_"]
    with pytest.raises(gs.InputError, match="Give one of them"):
        gs.paralog_pairs(net, pd.DataFrame(own), within=1)


@pytest.mark.filterwarnings("ignore:.*group")
@pytest.mark.parametrize("header", ["", ",paralog,identity\n"])
def test_the_first_column_of_a_file_needs_no_heading(header, tmp_path):
    net = gs.Network.from_links(pd.DataFrame({"source": "TF", "target": [*"ABCD"]}))
    (tmp_path / "pairs.csv").write_text(f"{header}A,B,55.5\nC,D,40.5\n")
    table = gs.paralog_pairs(net, tmp_path / "pairs.csv")
    assert table.iloc[:, [0, 1, -1]].to_numpy().tolist() == [["A", "B", 55.5], ["C", "D", 40.5]]


@pytest.mark.filterwarnings("ignore:.*genes that have a group")
def test_a_group_of_thousands_is_refused_with_the_way_out():
    star = network_of(*(("A", f"x{gene}") for gene in range(5000)))
    with pytest.raises(gs.InputError, match=r'12,497,500 pairs.*"x0" alone has 4,999.*pairs='):
        gs.paralog_pairs(with_groups(star, [star.genes["name"][1:]]))


@pytest.mark.filterwarnings("ignore:.*names in the table")
def test_a_published_table_keeps_its_identity_and_adds_up_to_the_overlap(networks, families):
    net = gs.read(networks / "yeast_transcriptional_network_Balaji2006.tsv")
    path = families / "yeast_paralog_pairs_with_identity.txt"
    table = gs.paralog_pairs(net, path, loose_names=True).set_index(["gene", "relative"])
    overlap = gs.paralog_overlap(net.annotate(paralogs=path, loose_names=True))
    assert table["union_regulators"].sum() == overlap.loc["regulators", "union"]
    assert table["shared_targets"].sum() == overlap.loc["targets", "shared"]
    published = pd.read_csv(path, sep="\t", index_col=["P1", "P2"])["Sequence_identity"]
    both = table.index.intersection(published.index)
    assert len(both) > 0.9 * len(table)
    assert table["Sequence_identity"][both].tolist() == published[both].tolist()
