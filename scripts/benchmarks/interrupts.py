"""How long a real command takes to end after Ctrl-C, at several moments of its work."""

import os
import signal
import subprocess
import sys
import time

from benchmarks.timing import time_row

import genesim as gs

COMMANDS = {
    "the kernel": f"grow a --genes 1000 --c-in 1e-15 --c-out 1e-15 --max-attempts {2**62}",
    "a write": "grow b --genes 300000 --c-in 0.4 --c-out 0.4",
    "a sweep": "sweep --preset yeast --replicates 1000000",
}
MOMENTS = [3 + 0.13 * i for i in range(8)]  # seconds after the start


def _seconds_to_end(command, moment):
    process = subprocess.Popen(
        [sys.executable, "-m", "genesim", *command.split()],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        start_new_session=True,
        # A shell starts background jobs with Ctrl-C ignored, which a child would inherit.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    time.sleep(moment)
    began = time.perf_counter()
    os.killpg(process.pid, signal.SIGINT)  # like a terminal, to the workers too
    _, messages = process.communicate()
    assert process.returncode == 130, messages
    return time.perf_counter() - began


def interrupts(_):
    with gs.connect(progress=False) as db:
        gs.simulate(gs.preset("yeast").model, 100)  # compiles
        for work, command in COMMANDS.items():
            seconds = []
            for moment in MOMENTS:
                seconds.append(_seconds_to_end(command, moment))
                for name in db.runs()["name"]:
                    db.run(name).verify()
                    db.run(name).delete(progress=False)
            yield time_row(f"Ctrl-C in {work}, the slowest", "the limit", max(seconds), 1)
