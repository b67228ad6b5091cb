"""Ctrl-C while compiled code runs is a KeyboardInterrupt, and never a crash."""

import pkgutil
import subprocess
import sys
from importlib import import_module
from numbers import Number
from typing import get_args, get_origin, get_type_hints

import numpy as np
import pytest
from numba.core.dispatcher import Dispatcher

import genesim as gs

# A timer of processor time stands in for the key. It has the same handler, and it falls within the
# work however busy the machine is.
INTERRUPTED = """
import random, signal, time, warnings
import genesim as gs

warnings.simplefilter("ignore")
model = gs.Model(0.4, 0.5, gs.Constant(0.02))
net = gs.simulate(model, 600, seed=1)
options = {"seed": 1, "workers": 1}
calls = [
    lambda: gs.count_motifs(net).tolist(),
    lambda: gs.motif_origins(net).to_csv(),
    lambda: gs.motif_significance(net, null="mutual", samples=2, seed=1).to_csv(),
    lambda: gs.sweep(model, genes=600, replicates=3, **options).table.to_csv(),
    lambda: gs.compare(net, model, replicates=20, **options).table.to_csv(),
]
signal.signal(signal.SIGVTALRM, signal.default_int_handler)
random.seed(1)
for call in calls:
    before, heard = call(), 0
    for _ in range(40):
        try:
            signal.setitimer(signal.ITIMER_VIRTUAL, random.uniform(0.001, 0.01))
            while signal.getitimer(signal.ITIMER_VIRTUAL)[0]:
                call()
        except KeyboardInterrupt:
            heard += 1
    print(heard > 30, call() == before)  # pandas and numpy themselves swallow one now and then.
"""


def is_number(kind):
    return isinstance(kind, type) and issubclass(kind, Number)


def is_safe_to_return(kind):
    kind = getattr(get_origin(kind), "__value__", kind)  # NDArray may be an alias.
    if get_origin(kind) is tuple:
        return all(map(is_number, get_args(kind)))
    return kind is type(None) or is_number(kind) or get_origin(kind) is np.ndarray


def test_no_compiled_function_returns_an_array_in_a_tuple():
    names = (module.name for module in pkgutil.walk_packages(gs.__path__, "genesim."))
    returned = {
        f"{value.__module__}.{value.__name__}": get_type_hints(value.py_func)["return"]
        for name in names
        if not name.endswith("__main__")
        for value in vars(import_module(name)).values()
        if isinstance(value, Dispatcher)
    }
    assert "genesim.analysis.motifs.adjacency._find_triangles" in returned
    assert [name for name, kind in returned.items() if not is_safe_to_return(kind)] == []


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="needs a POSIX timer")
def test_python_survives_interrupts_and_then_gives_the_same_results():
    done = subprocess.run([sys.executable, "-c", INTERRUPTED], capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (0, "True True\n" * 5), done.stderr
