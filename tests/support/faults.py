"""The fault harness: a real `genesim grow` meets one seeded fault, and nothing may be lost."""

import os
import random
import signal
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

import genesim as gs
from genesim.server import PrivateServer
from tests.support.networks import assert_same_network
from tests.support.proxy import Proxy
from tests.support.signals import interruptible

FAULTS = ["client killed", "ctrl-c", "connection cut", "answer lost", "outage", "server killed"]

_PLAIN = gs.Model(0.3, 0.5, gs.Constant(0.01))
_LOSING = gs.Model(0.3, 0.5, gs.Constant(0.01), loss_in=0.7, loss_out=0.5)
_COMMITS = 150
_CONSTRAINTS = 2  # the commits before a run's first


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
        Proxy(address.uri, _CONSTRAINTS + rng.randint(1, _COMMITS // 2), cue) as proxy,
    ):
        if with_loss:
            _annotated_start().write(file := Path(folder, "start.graphml"))
            arguments += ["--loss-in", 0.7, "--loss-out", 0.5, "--start", file]
            model, start = _LOSING, gs.read(file)
        client = genesim_process(proxy.uri, address.auth, "grow", name, *arguments)
        try:
            assert proxy.cued.wait(200), "the growth never reached the fault"
            time.sleep(rng.uniform(0, 0.02))  # anywhere within the next transactions
            injected = time.monotonic()
            _inject(fault, client, proxy, server)
            _, messages = client.communicate(timeout=300)
            outcome = Outcome(client.returncode == 0, time.monotonic() - injected)
        finally:
            client.kill()
    _check_exit(fault, client.returncode, messages)
    assert address.auth[1] not in messages
    _check_and_finish(address, name, gs.simulate(model, genes, start=start, seed=seed), outcome)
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
        assert resumed.attempts == undisturbed.attempts
        run.verify()
        run.delete()


def main(count=100, seed=1):
    """Many faults, every other one with loss, on a private server that is made for them."""
    rng, rows = random.Random(seed), []
    with tempfile.TemporaryDirectory() as home:
        server = PrivateServer(Path(home))
        try:
            for number, fault in enumerate(rng.choices(FAULTS, [4, 2, 4, 4, 2, 2], k=count), 1):
                outcome = survive(fault, rng.randrange(2**32), server.start(), server, number % 2)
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
