"""Each kind of work at ten times the size: seconds and peak memory, in a process of its own."""

import json
import subprocess
import sys
import tempfile
from typing import NamedTuple

import numpy as np
from benchmarks.timing import duration, ratio

import genesim as gs

PROGRAM = """
import json, pathlib, time
import genesim as gs
model, genes = gs.Model(c_in=0.4, c_out=0.4), {genes}
def grown(genes=genes):
    return gs.simulate(model, genes, seed=1, max_links=10 * genes, progress=False)
grown(20).genes
{before}
began = time.perf_counter()
{work}
seconds = time.perf_counter() - began
# Linux only. getrusage would report the parent's peak, which a child inherits.
peak = 1024 * int(pathlib.Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0])
{after}
print(json.dumps([seconds, peak]))
"""
SIZES = (10**5, 10**6)


class Stage(NamedTuple):
    work: str
    before: str = ""
    after: str = ""

    def measured(self, genes, folder):
        """The seconds and the peak."""
        command = [sys.executable, "-c", PROGRAM.format(genes=genes, **self._asdict())]
        return json.loads(subprocess.check_output(command, cwd=folder))


def _file_stages(format):
    path = f"f'{{genes}}.{format.lower()}'"
    return {
        f"export to {format}": Stage(f"net.write({path}, replace=True)", "net = grown()"),
        f"reading that {format} file": Stage(f"gs.read({path})"),
    }


CONNECT = "db = gs.connect()"
EQUAL = "assert net.links.equals(grown().links) and net.genes.equals(grown().genes)"
IN_MEMORY = {
    "`simulate`": Stage("grown()"),
    "`simulate` and both DataFrames": Stage("net = grown(); net.genes, net.links"),
    "igraph `Barabasi`, for comparison": Stage(
        "igraph.Graph.Barabasi(genes, 4, directed=True)", "import igraph"
    ),
    **_file_stages("Parquet"),
    **_file_stages("CSV"),
}
STORED = {
    "`db.grow`": Stage("db.grow('a', model, genes, seed=1)", CONNECT),
    "`run.load`": Stage("net = db.run('a').load()", CONNECT, EQUAL),
    "`run.delete`": Stage("db.run('a').delete()", CONNECT),
}


def _rows(stages, sizes, rounds):
    """Medians. The sizes take turns, so that a slow spell of the machine falls on both."""
    model = gs.Model(c_in=0.4, c_out=0.4)
    few, many = (gs.simulate(model, n, seed=1, max_links=10 * n).link_count for n in sizes)
    against = f"{sizes[0]:,} genes"
    yield f"links of {sizes[1]:,} genes", against, f"{many:,}", f"{few:,}", ratio(many / few)
    with tempfile.TemporaryDirectory() as folder:
        turns = [
            [[stage.measured(genes, folder) for stage in stages.values()] for genes in sizes]
            for _ in range(rounds)
        ]
    small, large = np.median(turns, axis=0)
    for work, *pair in zip(stages, large, small, strict=True):
        cells = (f"{duration(seconds)}, {peak / 1e6:.0f} MB" for seconds, peak in pair)
        yield work, against, *cells, ratio(pair[0][0] / pair[1][0])


def in_memory(_):
    yield from _rows(IN_MEMORY, SIZES, rounds=3)
    yield from _rows({"`simulate`": Stage("grown()")}, (10**6, 10**7), rounds=3)


def stored(_):
    for stage in STORED.values():  # a new server is slow until Java has compiled it
        stage.measured(SIZES[0], None)
    yield from _rows(STORED, SIZES, rounds=1)  # One takes several minutes.
