"""Compiled code is cached between processes, and a bad cache never stops a command."""

import os
import subprocess
import sys

import pytest

pytestmark = pytest.mark.slow

PROGRAM = """
from genesim.runtime.compilation import compiled
from {module} import Pair

@compiled
def total(pair):
    return pair.left + pair.right

print(total(Pair(2, 3)), "cached" if total.stats.cache_hits else "compiled")
"""
PAIR = "from collections import namedtuple\nPair = namedtuple('Pair', 'left right')\n"


@pytest.fixture
def run(tmp_path):
    def with_pair_in(module):
        if not (tmp_path / f"{module}.py").exists():
            (tmp_path / f"{module}.py").write_text(PAIR)
            (tmp_path / "program.py").write_text(PROGRAM.format(module=module))
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        command = [sys.executable, tmp_path / "program.py"]
        return subprocess.check_output(command, env=environment, text=True).strip()

    return with_pair_in


def test_the_cache_survives_a_moved_module_and_a_file_that_cannot_be_used(run, tmp_path):
    assert run("old") == "5 compiled"
    (tmp_path / "old.py").unlink()
    assert [run("new"), run("new")] == ["5 compiled", "5 cached"]
    for code in [*tmp_path.rglob("*.nbc")]:
        code.unlink()
        code.mkdir()
    assert run("new") == "5 compiled"
