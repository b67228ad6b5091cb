"""Damaged and oversized files give a network or a refusal, never a crash or a hang."""

import gzip
import random
import zipfile
from collections import Counter
from functools import partial

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import genesim as gs
from genesim.formats import limits
from genesim.network.annotating import match_pairs
from tests.support import fuzzing
from tests.support.files import saved
from tests.support.networks import network_of

MEBIBYTE = 2**20


@pytest.mark.slow
def test_damaged_files_give_a_valid_network_or_a_refusal(tmp_path):
    files = fuzzing.samples(tmp_path)
    outcomes = Counter(fuzzing.trial(seed, files, tmp_path) for seed in range(1_000))
    assert min(outcomes["read"], outcomes["refused"]) > 150


def test_a_huge_file_is_refused_unread(tmp_path):
    with (tmp_path / "net.csv").open("wb") as file:
        file.truncate(2**31 + 1)
    with pytest.raises(gs.InputError, match="limit of 2,147,483,648 bytes"):
        gs.read(tmp_path / "net.csv")


def test_a_small_file_may_not_unpack_to_a_huge_one(tmp_path):
    path = saved(tmp_path, gzip.compress(b"a,b\n" * (MEBIBYTE // 4)) * 4_000, "net.csv.gz")
    with pytest.raises(gs.InputError, match="unpack"):
        gs.read(path)


def test_a_workbook_may_not_unpack_to_a_huge_one(tmp_path):
    pd.DataFrame([["a", "b"]]).to_excel(tmp_path / "net.xlsx")
    book = zipfile.ZipFile(tmp_path / "net.xlsx", "a", zipfile.ZIP_DEFLATED, compresslevel=1)
    with book, book.open("xl/more.xml", "w") as part:
        part.writelines([bytes(MEBIBYTE)] * 257)
    with pytest.raises(gs.InputError, match="unpack"):
        gs.read(tmp_path / "net.xlsx")


def test_parquet_may_not_spell_one_long_name_without_end(tmp_path):
    names = pa.DictionaryArray.from_arrays([0] * 100_000, ["a" * MEBIBYTE])
    pq.write_table(pa.table({"source": names, "target": names}), tmp_path / "net.parquet")
    with pytest.raises(gs.InputError, match="unpack"):
        gs.read(tmp_path / "net.parquet")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('<!DOCTYPE g [<!ENTITY a "aa"><!ENTITY b "&a;&a;">]><graphml>&b;</graphml>', "entities"),
        ('<!DOCTYPE g [<!ENTITY a SYSTEM "names.txt">]><graphml>&a;</graphml>', "entities"),
        ("<graphml>" + "<a>" * 100, "nested deeper"),
        ('<graphml><node id="' + "a" * 18 * MEBIBYTE, "bytes in a tag"),
        ("a,b\n" + "c" * (16 * MEBIBYTE + 1), "line 2.*longer than the limit"),
        ("a,b\n" + "\n" * 30_000_000, "30,000,000 lines"),
    ],
    ids=["entities", "outside entity", "depth", "tag", "line", "lines"],
)
def test_each_limit_is_named_when_it_is_passed(tmp_path, text, message):
    with pytest.raises(gs.InputError, match=message):
        gs.read(saved(tmp_path, text))


def test_cells_are_counted_before_they_are_made(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "CELLS", 10)
    with pytest.raises(gs.InputError, match="10 cells"):
        gs.read(saved(tmp_path, "a,b,,,,,\n" * 2))


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore")
def test_scrambled_tables_about_genes_give_a_result_or_a_refusal(tmp_path):
    net = network_of(("A", "B"), ("C", "7"))
    words = [*"ABC7", "", "NA", "1.5", "A|B", "B, C", "OG1:", "x y", '"', "#", "+", "up", "0-  1:"]
    words += ["gene", "family", "paralog", "name", "P1", "P2", "source", "target", "sign", "alias"]
    readers = [
        *(partial(annotated, net, kind) for kind in ("genes", "links", "paralogs", "aliases")),
        lambda path: net.annotate(paralogs=gs.read_paralogs(path, each_row=True)),
        lambda path: gs.read_paralogs(path, gene=1, group=2, each_label=True),
        lambda path: match_pairs(net.columns, path),
        gs.read_orthologs,
    ]
    outcomes = Counter()
    for seed in range(400):
        chance = random.Random(seed)
        separator, width = chance.choice(",\t "), chance.randrange(1, 5)
        widths = (width + chance.choice([0, 0, 0, 1]) for _ in range(chance.randrange(1, 5)))
        rows = (separator.join(chance.choices(words, k=cells)) for cells in widths)
        try:
            readers[seed % len(readers)](saved(tmp_path, "\n".join(rows)))
            outcomes["read"] += 1
        except gs.InputError:
            outcomes["refused"] += 1
    assert min(outcomes["read"], outcomes["refused"]) > 40


def annotated(net, kind, path):
    return net.annotate(**{kind: path})
