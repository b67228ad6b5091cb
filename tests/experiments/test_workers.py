import importlib
import os
import signal
import subprocess
import sys
import threading
import time
from contextlib import suppress
from itertools import count, islice

import psutil
import pytest

import genesim as gs
from genesim.runtime.seeds import replicate_seed
from genesim.runtime.workers import Workers

ENDLESS = """
import os, time
from genesim.runtime.workers import Workers

def task(number):
    print(os.getpid(), flush=True)
    time.sleep(600)

try:
    with Workers(workers=2) as pool:
        list(pool.map(task, range(10)))
except KeyboardInterrupt:
    raise SystemExit(130)
"""

IN_A_POOL = """
import multiprocessing
import genesim as gs
from genesim.runtime.workers import Workers

MODEL = gs.Model(0.3, 0.5)

def studies(workers):
    measures = {"size": lambda net: net.link_count}
    swept = gs.sweep(MODEL, genes=50, replicates=4, seed=1, measures=measures, workers=workers)
    compared = gs.compare(swept.network(0), MODEL, replicates=20, seed=1, workers=workers)
    with Workers() as pool:
        return swept, compared, list(pool.map(abs, range(3), seconds=60))

if __name__ == "__main__":
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        there, here = pool.apply(studies, [2]), studies(1)
        print(there[0].table.equals(here[0].table), there[1].table.equals(here[1].table), there[2])
        try:
            pool.apply(studies, [0])
        except gs.GenesimError as error:
            print(type(error).__name__)
"""


@pytest.fixture(scope="module")
def pool():
    with Workers(workers=2) as started:
        yield started


@pytest.mark.slow
def test_results_come_in_order_from_other_processes(pool):
    def task(number):
        time.sleep(0.05 * (number == 0))
        return number**2, os.getpid()

    squares, processes = zip(*pool.map(task, range(2000)), strict=True)
    assert squares == tuple(number**2 for number in range(2000))
    assert os.getpid() not in processes


@pytest.mark.slow
def test_tasks_are_drawn_only_a_little_ahead(pool):
    tasks = count()
    assert list(islice(pool.map(abs, tasks, total=10**12), 50)) == list(range(50))
    assert next(tasks) < 5000


@pytest.mark.slow
def test_an_exception_comes_after_the_results_before_it(pool):
    seen = []
    with pytest.raises(ZeroDivisionError):
        seen.extend(pool.map(lambda number: 0 // (number - 150), range(300)))
    assert len(seen) == 150


@pytest.mark.slow
def test_a_worker_keeps_nothing_of_an_earlier_call(pool):
    def task(_, seen=[]):  # noqa: B006
        seen.append(1)
        return len(seen)

    assert [next(pool.map(task, [0], total=2)) for _ in range(5)] == [1] * 5


@pytest.mark.slow
def test_a_worker_with_another_version_of_a_module_is_refused(tmp_path, monkeypatch):
    (tmp_path / "my_measures.py").write_text("LEAST = 1\ndef least(_):\n    return LEAST\n")
    monkeypatch.syspath_prepend(tmp_path)
    module = importlib.import_module("my_measures")
    code = {"my measure": module.least}
    with Workers(workers=2) as pool:
        assert list(pool.map(module.least, range(2), code=code)) == [1, 1]
        module.LEAST = 2
        with pytest.raises(gs.InputError, match="another version of my measure"):
            list(pool.map(module.least, range(2), code=code))


@pytest.mark.slow
def test_long_work_runs_inside_a_process_pool(tmp_path):
    (tmp_path / "script.py").write_text(IN_A_POOL)
    done = subprocess.run([sys.executable, tmp_path / "script.py"], capture_output=True, text=True)
    assert done.stdout == "True True [0, 1, 2]\nInputError\n", done.stderr
    assert done.stderr.count("may not start processes") == 2


def test_short_work_starts_no_process():
    with Workers() as pool:
        assert set(pool.map(lambda _: os.getpid(), range(20))) == {os.getpid()}


@pytest.mark.skipif(os.cpu_count() < 2, reason="one core is never worth a second process")
@pytest.mark.slow
def test_work_that_proves_long_moves_to_processes():
    def task(number):
        time.sleep(0.1 * (number < 5))
        return number, os.getpid()

    with Workers() as pool:
        numbers, processes = zip(*pool.map(task, range(200)), strict=True)
    assert numbers == tuple(range(200))
    assert processes[0] == os.getpid() != processes[-1]
    assert not psutil.pid_exists(processes[-1])


@pytest.mark.skipif(os.cpu_count() < 2, reason="one core is never worth a second process")
def test_work_that_cannot_be_sent_stays_here_unless_workers_were_asked_for():
    lock = threading.Lock()
    with Workers() as pool, pytest.warns(UserWarning, match="one core"):
        assert list(pool.map(lambda _: lock.locked(), range(2), seconds=60)) == [False, False]
    with Workers(workers=2) as pool, pytest.raises(gs.InputError, match="workers=1"):
        list(pool.map(lambda _: lock.locked(), range(2)))


@pytest.mark.slow
def test_a_worker_that_dies_is_explained():
    with Workers(workers=2) as pool, pytest.raises(gs.GenesimError, match="worker process died"):
        list(pool.map(os._exit, [1, 1]))


@pytest.mark.slow
@pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")
@pytest.mark.parametrize("ending", ["Ctrl-C", "kill"])
def test_workers_end_with_their_parent(ending):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", ENDLESS], start_new_session=True, **pipes) as main:
        try:
            assert main.stdout.readline()
            if ending == "kill":
                main.kill()
            else:
                os.killpg(main.pid, signal.SIGINT)
            _, messages = main.communicate(timeout=60)  # the pipes close when the last worker ends
        finally:
            with suppress(ProcessLookupError):
                os.killpg(main.pid, signal.SIGKILL)
    assert main.returncode == (130 if ending == "Ctrl-C" else -signal.SIGKILL)
    assert "Traceback" not in messages


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"workers": 0}, "1 or more"),
        ({"workers": 2, "scheduler": "tcp://127.0.0.1:1"}, "Drop one"),
        ({"scheduler": 8786}, "no address"),
        ({"scheduler": ""}, "no address"),
    ],
)
def test_bad_options_are_explained(options, message):
    with pytest.raises(gs.InputError, match=message), Workers(**options):
        pass


def test_replicate_seeds_are_distinct_and_short_enough_for_a_spreadsheet():
    seeds = {
        replicate_seed(seed, index, stream=stream)
        for seed, stream in [(0, ""), (1, ""), (1, "other"), (2**63 - 1, "")]
        for index in range(10_000)
    }
    assert len(seeds) == 40_000
    assert all(0 <= seed < 10**11 for seed in seeds)
