"""A million genes beside a tenth of that: seconds and peak memory, each in a process of its own."""

import json
import subprocess
import sys
import tempfile

import numpy as np
from benchmarks.timing import duration, ratio

import genesim as gs

PROGRAM = """
import json, pathlib, time
import genesim as gs
model = gs.Model(c_in=0.4, c_out=0.4)
def grown(genes={genes}):
    return gs.simulate(model, genes, seed=1, progress=False)
grown(20).genes
db = gs.connect()
{before}
began = time.perf_counter()
{work}
seconds = time.perf_counter() - began
# Linux only. getrusage would report the parent's peak, which a child inherits.
peak = 1024 * int(pathlib.Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0])
{after}
print(json.dumps([seconds, peak]))
"""
STAGES = {
    "`simulate`": ("", "grown()", ""),
    "`simulate` and both DataFrames": ("", "net = grown(); net.genes, net.links", ""),
    "`db.grow`": ("", "db.grow('a', model, {genes}, seed=1)", ""),
    "`run.load`": (
        "",
        "net = db.run('a').load()",
        "assert net.links.equals(grown().links) and net.genes.equals(grown().genes)",
    ),
    "`run.delete`": ("", "db.run('a').delete()", ""),
    "export to Parquet": ("net = grown()", "net.write('{genes}.parquet', replace=True)", ""),
    "reading that file": ("", "gs.read('{genes}.parquet')", ""),
}
SIZES = (10**5, 10**6)


def _measured(stage, genes, folder):
    before, work, after = (part.format(genes=genes) for part in stage)
    program = PROGRAM.format(genes=genes, before=before, work=work, after=after)
    return json.loads(subprocess.check_output([sys.executable, "-c", program], cwd=folder))


def _medians(genes, folder):
    """The stages that change the database run once, and the others five times."""
    for work, stage in STAGES.items():
        rounds = 1 if work in ("`db.grow`", "`run.delete`") else 5
        yield np.median([_measured(stage, genes, folder) for _ in range(rounds)], axis=0)


def scale(_):
    model = gs.Model(c_in=0.4, c_out=0.4)
    few, many = (gs.simulate(model, genes, seed=1, progress=False).link_count for genes in SIZES)
    yield "links of a million genes", "100,000 genes", f"{many:,}", f"{few:,}", ratio(many / few)
    with tempfile.TemporaryDirectory() as folder:
        for stage in STAGES.values():  # a new server is slow until Java has compiled it
            _measured(stage, SIZES[0], folder)
        small, large = (list(_medians(genes, folder)) for genes in SIZES)
    for work, *sizes in zip(STAGES, large, small, strict=True):
        cells = (f"{duration(seconds)}, {peak / 1e6:.0f} MB" for seconds, peak in sizes)
        yield work, "100,000 genes", *cells, ratio(sizes[0][0] / sizes[1][0])
