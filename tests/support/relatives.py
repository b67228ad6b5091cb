"""Giving a network groups of paralogs."""

import pandas as pd


def with_groups(net, groups):
    rows = [(f"group {number}", gene) for number, members in enumerate(groups) for gene in members]
    return net.annotate(paralogs=pd.DataFrame(rows, columns=["group", "gene"]))
