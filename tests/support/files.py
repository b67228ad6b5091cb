"""Reading what a test has written, and seeing a network as plain pairs of names."""

import gzip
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
