"""The fault harness: a real `genesim grow` meets one seeded fault, and nothing may be lost."""

import os
import random
import signal
import subprocess
import sys
import tempfile
import threading
import time
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from unittest import mock

import pandas as pd

import genesim as gs
from genesim.growth.events import parse_event
from genesim.server import PrivateServer
from genesim.store import connection
from tests.support.networks import assert_same_network
from tests.support.proxy import Proxy
from tests.support.signals import interruptible

FAULTS = ["client killed", "ctrl-c", "connection cut", "answer lost", "outage", "server killed"]

_PLAIN = gs.Model(0.3, 0.5, gs.Constant(0.01))
_LOSING = gs.Model(0.3, 0.5, gs.Constant(0.01), loss_in=0.7, loss_out=0.5)
_COMMITS = 70
_FIRST_FAULT = 4  # A new database has three commits for its indexes before the run's first.


@dataclass
class Outcome:
    rode_it_out: bool
    seconds_to_exit: float


def genesim_process(uri, auth, *arguments):
    return interruptible(
        [sys.executable, "-m", "genesim", *map(str, arguments)],
        env=os.environ | {"NEO4J_URI": uri, "NEO4J_USERNAME": auth[0], "NEO4J_PASSWORD": auth[1]},
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
    )


def stops_at(db, commit, act):
    """Call `act` on a database that is cut off for good once that commit is made.

    The server then sees just what a kill would leave, at far less cost than a process. The result
    is false if `act` finishes first.
    """
    with (
        mock.patch.object(connection, "_OUTAGE_SECONDS", -1),
        Proxy(db.uri, commit, lambda proxy: proxy.cut(seconds=600)) as proxy,
        gs.connect(proxy.uri, db.auth) as remote,
    ):
        try:
            act(remote)
        except gs.ServerError:
            assert proxy.cued.wait(10)
            return True
    return False


def interrupted_at(db, commit, act):
    """Press Ctrl-C once `act` has made that commit, and give the advice that comes with it."""
    heard = threading.Event()

    def interrupt(_):
        signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
        heard.wait(1)

    with Proxy(db.uri, commit, interrupt) as proxy, gs.connect(proxy.uri, db.auth) as remote:
        try:
            act(remote)
        except KeyboardInterrupt as interruption:
            return " ".join(interruption.__notes__)
        finally:
            heard.set()
    raise AssertionError("the work ended before that commit")


def survive(fault, seed, address, server=None, with_loss=False):
    """Inject `fault` into a growth at `address`, then check the run and finish it.

    `server` is the private server behind that address, for the fault that kills it. A growth
    `with_loss` also starts from an annotated network, whose signs its links inherit.
    """
    rng, name = random.Random(seed), f"fault {seed}"
    batch = rng.choice([1, 2, 5])
    genes = 10 + batch * _COMMITS
    options = f"--genes {genes} --c-in 0.3 --c-out 0.5 --p 0.01 --seed {seed} --batch {batch}"
    arguments, model, start = options.split(), _PLAIN, "random"
    cue = Proxy.cut if fault == "answer lost" else lambda _: None
    with (
        tempfile.TemporaryDirectory() as folder,
        Proxy(address.uri, rng.randint(_FIRST_FAULT, _COMMITS // 3), cue) as proxy,
    ):
        if with_loss:
            _annotated_start().write(file := Path(folder, "start.graphml"))
            arguments += ["--loss-in", 0.7, "--loss-out", 0.5, "--start", file]
            model, start = _LOSING, gs.read(file)
        client = genesim_process(proxy.uri, address.auth, "grow", name, *arguments)
        outcome = _disturb(fault, client, proxy, server, rng, address)
    _check_and_finish(address, name, gs.simulate(model, genes, start=start, seed=seed), outcome)
    return outcome


def survive_evolving(fault, seed, address, server=None):
    """Inject `fault` into the events of a `genesim evolve`, then check the run and finish it."""
    rng, name = random.Random(seed), f"fault {seed}"
    before = gs.simulate(_LOSING, 60, start=_annotated_start(), seed=seed)
    events = ["duplicate-genome:0.9", "rewire:0.3", "grow:140", "duplicate-genome:0.3"]
    cue = Proxy.cut if fault == "answer lost" else lambda _: None
    with gs.connect(address.uri, auth=address.auth) as db:
        db.save(name, before)
    with Proxy(address.uri, rng.randint(1, 50), cue) as proxy:
        options = ["--seed", seed + 1, "--c-in", 0.4, "--batch", 1]
        client = genesim_process(proxy.uri, address.auth, "evolve", name, *events, *options)
        outcome = _disturb(fault, client, proxy, server, rng, address)
    model = replace(_LOSING, c_in=0.4)
    undisturbed = before.evolve(*map(parse_event, events), model=model, seed=seed + 1)
    _check_and_finish(address, name, undisturbed, outcome)
    return outcome


def _disturb(fault, client, proxy, server, rng, address):
    try:
        assert proxy.cued.wait(200), "the work never reached the fault"
        time.sleep(rng.uniform(0, 0.02))  # anywhere within the next transactions
        injected = time.monotonic()
        _inject(fault, client, proxy, server)
        _, messages = client.communicate(timeout=300)
        outcome = Outcome(client.returncode == 0, time.monotonic() - injected)
    finally:
        client.kill()
    _check_exit(fault, client.returncode, messages)
    assert address.auth[1] not in messages
    return outcome


def _annotated_start():
    net = gs.simulate(_PLAIN, genes=10, seed=1).with_signs(seed=1)
    return net.annotate(paralogs=pd.DataFrame({"group": "pair", "gene": net.genes["name"][:2]}))


def _inject(fault, client, proxy, server):
    if fault == "client killed":
        client.kill()
    elif fault == "ctrl-c":
        client.send_signal(signal.SIGINT)
    elif fault == "connection cut":
        proxy.cut()
    elif fault == "outage":
        proxy.cut(seconds=2)
    elif fault == "server killed":
        os.kill(server.pid, signal.SIGKILL)
        while server.pid is not None:
            time.sleep(0.05)
        server.start()


def _check_exit(fault, status, messages):
    allowed = {"client killed": [-signal.SIGKILL], "ctrl-c": [130], "server killed": [0, 1]}
    assert status in allowed.get(fault, [0]), messages
    assert "Traceback" not in messages, messages
    if status > 0:
        assert "genesim resume 'fault " in messages, messages


def _check_and_finish(address, name, undisturbed, outcome):
    with gs.connect(address.uri, auth=address.auth) as db:
        run = db.run(name)
        run.verify()
        assert run.summary()["status"] == ("complete" if outcome.rode_it_out else "unfinished")
        resumed = run.grow(batch=1000).load()
        assert_same_network(resumed, undisturbed)
        assert (resumed.attempts, resumed.provenance) == (
            undisturbed.attempts,
            undisturbed.provenance,
        )
        run.verify()
        run.delete()


def main(count=100, seed=1):
    """Inject many faults into plain growth, growth with loss and `evolve`, on a new server."""
    rng, rows = random.Random(seed), []
    with tempfile.TemporaryDirectory() as home:
        server = PrivateServer(Path(home))
        try:
            for number, fault in enumerate(rng.choices(FAULTS, [4, 2, 4, 4, 2, 2], k=count), 1):
                work = [survive, partial(survive, with_loss=True), survive_evolving][number % 3]
                outcome = work(fault, rng.randrange(2**32), server.start(), server)
                rows.append({"fault": fault, **vars(outcome)})
                print(f"{number} of {count}: {fault}", file=sys.stderr)
        finally:
            server.stop()
    table = pd.DataFrame(rows).groupby("fault")
    print(
        table.agg(
            faults=("fault", "size"),
            ridden_out=("rode_it_out", "sum"),
            most_seconds_to_exit=("seconds_to_exit", "max"),
        ).round(2)
    )
    print(f"All {count} runs passed verify and, resumed, equal the undisturbed network.")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
