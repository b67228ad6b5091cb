"""Sweeps on a real Dask scheduler with worker processes, all on loopback."""

import os

import psutil
import pytest
from pandas.testing import assert_frame_equal

import genesim as gs
from tests.support.networks import network_of

dask = pytest.importorskip("dask")
distributed = pytest.importorskip("distributed")

pytestmark = pytest.mark.slow

MODELS = gs.grid(c_in=[0.2, 0.4], c_out=0.5, p=0.01)
OPTIONS = {"genes": 100, "replicates": 100, "seed": 1}


@pytest.fixture(scope="module")
def client():
    with (
        distributed.LocalCluster(
            n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
        ) as cluster,
        distributed.Client(cluster, set_as_default=False) as connected,
    ):
        yield connected


@pytest.fixture(scope="module")
def local():
    return gs.sweep(MODELS, workers=1, **OPTIONS).table


def test_a_client_gives_the_local_table_and_stays_open(client, local):
    table = gs.sweep(
        MODELS, scheduler=client, measures={"pid": lambda _: os.getpid()}, **OPTIONS
    ).table
    assert_frame_equal(table.drop(columns="pid"), local)
    assert set(table["pid"]) == set(client.run(os.getpid).values())


def test_the_command_takes_an_address(client, local, cli):
    arguments = "sweep --c-in 0.2,0.4 --c-out 0.5 --p 0.01 --genes 100 --seed 1 --format csv"
    done = cli(*arguments.split(), "--scheduler", client.scheduler.address)
    assert done.stdout == local.to_csv(index=False, lineterminator="\n")


def test_a_worker_killed_midway_changes_nothing(client, local, tmp_path):
    fatal_seed, victim = local["seed"][90], tmp_path / "victim"

    def kill_once(net):
        if net.provenance["seed"] == fatal_seed and not victim.exists():
            victim.write_text(str(os.getpid()))
            psutil.Process().kill()

    before = client.run(os.getpid).values()
    address = client.scheduler.address
    table = gs.sweep(MODELS, scheduler=address, measures={"kill": kill_once}, **OPTIONS).table
    assert int(victim.read_text()) in before
    assert_frame_equal(table.drop(columns="kill"), local)


def test_a_faulty_measure_is_explained_from_a_worker(client):
    with pytest.raises(gs.InputError, match='the measure "size" raised'):
        gs.sweep(MODELS, scheduler=client, measures={"size": len}, **OPTIONS)


def test_long_lived_workers_run_a_measure_and_a_rule_as_they_are_now(client):
    names = {"__name__": "__main__", "gs": gs}
    exec(
        "class Loops(gs.Rule):\n"
        "    def innovate(self, attempt):\n"
        "        if LOOPS:\n"
        "            attempt.link(attempt.copy(), attempt.copy())\n"
        "measure = lambda net: 10 * LOOPS\n",
        names,
    )
    measures = {"mine": names["measure"], "pid": lambda _: os.getpid()}
    options = {"genes": 12, "start": network_of(("a", "b")), "replicates": 1, "measures": measures}
    worker, pid = client.run(os.getpid).popitem()
    for loops in (0, 1):
        names["LOOPS"] = loops
        with dask.annotate(workers=[worker]):
            table = gs.sweep(gs.Model(1, 1, names["Loops"]()), scheduler=client, **options).table
        assert table.loc[0, ["self_loops", "mine", "pid"]].tolist() == [10 * loops] * 2 + [pid]
