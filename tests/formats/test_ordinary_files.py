"""Ordinary files, built from their parts, are read rightly and without a hang.

A pattern that backtracks would never return from these files, so the tests need no clock.
"""

import random

import pytest

from tests.support.files import as_saved, pairs, read_quietly, read_with_warnings, saved

LINKS = [("crp", "fis"), ("crp", "lacZ"), ("fis", "lacZ"), ("fis", "nuoA"), ("crp", "crp")]
WORDS = ["licence", "Version", "graph", "Creator", "(2019).", "E. coli,", "a;b", "{", "*", "é", ""]


def comment_header(chance, marks):
    mark, pad = chance.choice(marks), chance.choice(["", " ", "\t", "   "])
    count = chance.choice([0, 0, 1, 3, 40, 400])
    texts = (" ".join(chance.choices(WORDS, k=chance.randrange(6))) for _ in range(count))
    return [line for text in texts for line in [f"{mark} {text}{pad}", *[""] * chance.randrange(2)]]


def table(chance):
    separator = chance.choice(["\t", ",", ";", " "])
    pad = " " * chance.choice([0, 0, 1, 60])
    header = chance.choice([[], [("TF", "target")], [("source", "target")]])
    title = chance.choice([[], ["Links of the second screen", ""]])
    quote = chance.choice(["", "", '"'])
    return title + [
        separator.join(f"{quote}{cell}{quote}{pad}" for cell in row) for row in header + LINKS
    ]


@pytest.mark.parametrize("seed", range(150))
def test_a_table_built_from_ordinary_parts_gives_its_links(tmp_path, seed):
    chance = random.Random(seed)
    lines = comment_header(chance, ["#", "##", "%", "!", "//"]) + table(chance)
    assert pairs(read_quietly(saved(tmp_path, as_saved(lines, chance)))) == LINKS


@pytest.mark.parametrize("piece", ["orf", "gene", "tftarget", "1", " {'", "a(", "\u2003"])
def test_a_cell_of_one_repeated_piece_is_an_ordinary_name(tmp_path, piece):
    name = f"orf{piece * 19}x"
    text = "".join(f"{name}\t{name}{number}\n" for number in "abc")
    network, _ = read_with_warnings(saved(tmp_path, text))
    assert pairs(network) == [(name, name + number) for number in "abc"]
