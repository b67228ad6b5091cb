"""Reading what a test has written, and seeing a network as plain pairs of names."""

import ast
import csv
import gzip
import io
import re
import warnings

from pandas.testing import assert_frame_equal

import genesim as gs


def pairs(network):
    names = network.genes["name"].tolist()
    ends = zip(network.links["source"], network.links["target"], strict=True)
    return [(names[source], names[target]) for source, target in ends]


def saved(folder, content, name="net.txt"):
    path = folder / name
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def read_with_warnings(path, **options):
    """The network, and its warnings as one text."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        network = gs.read(path, **options)
    return network, "\n".join(str(warning.message) for warning in caught)


def read_quietly(path, **options):
    network, doubts = read_with_warnings(path, **options)
    assert doubts == ""
    return network


def assert_same_network(found, expected):
    assert_frame_equal(found.genes, expected.genes)
    assert_frame_equal(found.links, expected.links)
    assert found.provenance == expected.provenance
    assert found.attempts == expected.attempts


def as_saved(lines, chance):
    """Give the lines one of the usual line ends, encodings and packings."""
    end = chance.choice(["\n", "\r\n", "\r"])
    text = end.join(lines) + end * chance.choice([0, 1, 50])
    content = text.encode(chance.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))
    return gzip.compress(content) if chance.random() < 0.1 else content


def in_some_dialect(rows, chance):
    separator, text = chance.choice(",;\t"), io.StringIO()
    quoting = chance.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
    csv.writer(text, delimiter=separator, quoting=quoting, lineterminator="\n").writerows(rows)
    above = chance.choice([[], ["# exported on a Monday"], ["Table S1. What we found", ""]])
    return as_saved([*above, *text.getvalue().splitlines()], chance)


def advice_in(message):
    """Give each set of Python keywords that a message recommends, such as (gene=1, group=2)."""
    spelled = re.findall(r"\((\w+=(?:[^()]|\([^()]*\))+)\)", str(message))
    calls = [ast.parse(f"f({text})", mode="eval").body for text in spelled if "=," not in text]
    return [{word.arg: ast.literal_eval(word.value) for word in call.keywords} for call in calls]
