"""Seeded damage to files of every kind. For a long run: python -m tests.support.fuzzing 100000."""

import gzip
import io
import random
import sys
import tempfile
import time
import warnings
import zipfile
from collections import Counter
from pathlib import Path

import pandas as pd

import genesim as gs
from genesim.network import invariants

DATA = Path(__file__).parents[1] / "formats" / "data"

TEXTS = {
    "scores.tsv": "A title\n\nid\tTF\ttarget\tp-value\ttype\n1\ta\tb\t0.01\t+\n2\tb\tc\t0.5\t-\n",
    "gold.txt": "1 2 1\n2 3 0\n3 1 1\n1 3 0\n",
    "lists.txt": "a b c d\nb c\nc d a\nd\n",
    "from-r.txt": '"V1" "V2"\n"1" "a" "b"\n"2" "b" "c"\n',
    "net.paj": '*Vertices 3\n1 "a"\n2 "b"\n*Arcs\n1 2 1\n*Arcslist\n2 1 3\n',
    "net.cyjs": '{"elements":{"nodes":[{"data":{"id":"1","name":"a"}}],'
    '"edges":[{"data":{"source":"1","target":"2"}}]}}',
    "sets.gmt": "a\tna\tb\tc\nb\tna\tc\n",
    "bare-matrix.txt": "0 1 1 0\n0 0 1 0\n1 0 0 1\n0 0 0 0\n",
    "binding.tsv": "orf\tp-value\tratio\tp-value\tratio\n\tA\t\tB\t\n"
    "x\t1e-4\t2\t1\t1\ny\t.5\t1\t0\t3\n",
    "plain.graphml": '<?xml version="1.0" encoding="UTF-8"?><graphml><key id="k" for="node" '
    'attr.name="name"><default>x</default></key><graph edgedefault="directed"><node id="n0">'
    '<data key="k">a</data></node><node id="n1"/><edge source="n0" target="n1">'
    '<data key="weight">1</data></edge></graph></graphml>',
}
TOKENS = [
    *(bytes([byte]) for byte in b"\0\t\n\r \"#',-.01:;<=>[\\{|\x85\xff"),
    *b"NA nan inf -1 1e999 2147483648 99999999999999999999 null true [] {} source target".split(),
    *b"&#0; &amp; <node> </graph> <edge/> <data> <graph> <default/> <attvalue/> sep=;".split(),
    *("\ufeff\u00a0\u2028\u00b2\u0663\u2212"[index].encode() for index in range(6)),
]
OPTIONS = {
    "source": [1, 2, 3, "TF", "source"],
    "target": [1, 2, 5, "target"],
    "fold_case": [True],
    "name_map": [{"a": "b"}],
    "interaction": ["pd", "+"],
    "weight": [1, 3, "ratio"],
    "min_weight": [0, 0.5],
    "p_below": [0.05],
    "regulators": ["rows", "columns"],
    "format": ["links", "adjacency", "matrix", "sif", "dream", "gmt", "graphml", "parquet"],
    "header": [True, False],
    "separator": ["tab", "space", ",", "a"],
    "encoding": ["utf-16", "cp1251", "utf-7", "unicode_escape"],
    "sheet": [1, "x"],
    "lineage": [False],
    "skip_unnamed": [True],
}


def samples(folder):
    files = {path.name: path.read_bytes() for path in sorted(DATA.glob("*/*"))}
    files |= {name: text.encode() for name, text in TEXTS.items()}
    table = pd.DataFrame({"TF": ["a", "b"], "target": ["b", "c"], "weight": [1.0, 0.0]})
    table.to_excel(workbook := io.BytesIO())
    gexf = gs.read(DATA / "format-1" / "network.csv").at(2).write(folder / "a.gexf", replace=True)
    files |= {"table.xlsx": workbook.getvalue(), "table.parquet": table.to_parquet()}
    return files | {"graph.gexf": gexf.paths[0].read_bytes()}


def damaged(content, chance):
    content = bytearray(content)
    for _ in range(chance.choice([0, 1, 1, 1, 2, 3, 8])):
        start = chance.randrange(len(content) + 1)
        stop = start + chance.choice([0, 1, 1, 2, 5, 30, len(content)])
        elsewhere = chance.randrange(len(content) + 1)
        content[start:stop] = chance.choice(
            [
                b"",
                chance.randbytes(min(stop - start, 5)),
                chance.choice(TOKENS),
                chance.choice(TOKENS) * chance.choice([1, 2, 300]),
                content[elsewhere : elsewhere + 40],
                content[start:stop] * 3,
            ]
        )
    return bytes(content)


def damaged_within(archive, chance):
    """Damage to one part of a workbook, which its checksums would otherwise catch first."""
    packed = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(archive)) as old, zipfile.ZipFile(packed, "w") as new:
        victim = chance.choice([name for name in old.namelist() if not name.startswith("docProps")])
        for name in old.namelist():
            new.writestr(
                name, damaged(old.read(name), chance) if name == victim else old.read(name)
            )
    return packed.getvalue()


def trial(seed, files, folder):
    """Read one damaged file. Anything but a valid network or a GenesimError is raised."""
    chance = random.Random(seed)
    name = chance.choice(sorted(files))
    damage = damaged_within if name.endswith(".xlsx") and chance.random() < 0.7 else damaged
    content = damage(files[name], chance)
    if chance.random() < 0.05:
        content = damaged(gzip.compress(content, mtime=0), chance)
    (folder / name).write_bytes(content)
    chosen = chance.sample(sorted(OPTIONS), chance.choice([0, 0, 0, 1, 1, 2]))
    options = {option: chance.choice(OPTIONS[option]) for option in chosen}
    try:
        with warnings.catch_warnings(action="ignore"):
            network = gs.read(folder / name, **options)
        assert not invariants.find_problems(network.columns.genes, network.columns.history)
        assert network.genes["name"].is_unique
    except gs.GenesimError:
        return "refused"
    except Exception as error:
        error.add_note(f"seed {seed}: {name} with {options} and {content[:300]!r}")
        raise
    return "read"


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        originals, outcomes, slowest = samples(Path(scratch)), Counter(), 0.0
        for number in range(int(sys.argv[1])):
            began = time.process_time()
            outcomes[trial(number, originals, Path(scratch))] += 1
            slowest = max(slowest, time.process_time() - began)
        print(dict(outcomes), f"the slowest took {slowest:.2f} s")
