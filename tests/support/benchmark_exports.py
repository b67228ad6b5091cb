"""Reading the files for SERGIO and BEELINE as those programs do."""

import csv

import networkx as nx
import pandas as pd

from tests.support.files import pairs


def sergio_graph(targets):
    """By the layout in SERGIO's documentation: target, n, n regulators, n strengths, n states."""
    graph = nx.DiGraph()
    for target, count, *rest in csv.reader(targets.read_text().splitlines()):
        count = int(count)
        assert len(rest) == 3 * count > 0
        assert int(target) not in graph or not graph.in_degree(int(target))
        for regulator, strength in zip(rest[:count], rest[count : 2 * count], strict=True):
            graph.add_edge(int(regulator), int(target), strength=float(strength))
    return graph


def read_truth(path):
    table = pd.read_csv(path, dtype=str, keep_default_na=False)
    assert [*table] == ["Gene1", "Gene2", "Type"]
    return {(source, target): {"+": 1, "-": -1}[sign] for source, target, sign in table.to_numpy()}


def assert_exports_agree(net, folder):
    """Give the signs in BEELINE's file, after holding all four of SERGIO's files to them."""
    reference = read_truth(
        net.write(folder / "ref.csv", format="beeline", seed=5, replace=True).paths[0]
    )
    written = net.write(folder / "net.sergio", seed=5, replace=True)
    (targets, _), (names, truth) = written.paths, written.companions
    name = pd.read_csv(names, index_col="id", dtype={"name": str}, keep_default_na=False)["name"]
    simulated = {
        (name[source], name[target]): 1 if strength > 0 else -1
        for source, target, strength in sergio_graph(targets).edges(data="strength")
    }
    cut = set(zip(written.cut["source"], written.cut["target"], strict=True))
    assert [*reference] == pairs(net)
    assert simulated == read_truth(truth) == {k: v for k, v in reference.items() if k not in cut}
    return reference
