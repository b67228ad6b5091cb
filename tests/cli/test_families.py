"""The commands `annotate` and `homology --pairs`."""

import io

import pandas as pd

from tests.support.networks import network_of

NET = network_of(("A", "x1"), ("A", "x2"), ("B", "x2"))


def test_columns_can_be_named_by_rename_and_genes_by_aliases(db, cli, tmp_path):
    run = db.save("a", NET)
    (tmp_path / "kinds.csv").write_text("orf,note,kind\nY1,a,HXT\nY2,b,HXT\n")
    (tmp_path / "names.csv").write_text("x1,Y1\nx2,Y2\n")
    renames = ["--rename", "orf=gene", "--rename", "kind=group"]
    done = cli("annotate", "a", "--paralogs", "kinds.csv", "--aliases", "names.csv", *renames)
    assert "paralog groups: 1; aliases: 2" in done.stdout
    assert run.load().paralogs.to_numpy().tolist() == [["HXT", 1], ["HXT", 2]]

    (tmp_path / "sizes.txt").write_bytes("name;размер\nY1;5\n".encode("cp1251"))
    assert "размер" in cli("annotate", "a", "--genes", "sizes.txt", "--encoding", "cp1251").stdout
    assert cli("annotate", "a", "--genes", "sizes.txt", "--each-row").returncode == 2


def test_homology_lists_the_pairs_of_groups_or_of_a_file_with_its_columns(db, cli, tmp_path):
    db.save("a", NET.annotate(paralogs=pd.DataFrame({"group": "x", "gene": ["x1", "x2"]})))
    (tmp_path / "pairs.csv").write_text("identity,P1,P2\n61.5,a,b\n")

    def listed(*arguments):
        return pd.read_csv(io.StringIO(cli("homology", "a", *arguments, "--format=csv").stdout))

    columns = ["gene", "relative", "shared_regulators", "union_regulators"]
    assert listed("--pairs")[columns].to_numpy().tolist() == [["x1", "x2", 1, 2]]
    own = listed("--pairs", "pairs.csv", "--loose-names")
    assert own[["gene", "jaccard_targets", "identity"]].to_numpy().tolist() == [["A", 0.5, 61.5]]
    assert "write --pairs pairs.csv" in cli("homology", "a", "pairs.csv").stderr
