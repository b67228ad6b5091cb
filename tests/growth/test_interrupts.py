"""Ctrl-C in a user's compiled rule, which can take any time over an attempt."""

import signal
import subprocess
import sys

import pytest

from tests.support.signals import interruptible

DAWDLING = """
import math, sys, time, warnings
from dataclasses import dataclass
import genesim as gs

warnings.simplefilter("error")  # such as that the rule does not compile

@dataclass(frozen=True)
class Dawdling(gs.Rule):
    rounds: float

    def innovate(self, attempt):
        done = total = 0.0
        while done < self.rounds:
            done, total = done + 1, math.cos(total)
        attempt.link(int(total), attempt.copy())

def grow(rounds, genes):
    return gs.simulate(gs.Model(0.3, 0.3, Dawdling(rounds)), genes, seed=1)

grow(1.0, 20)
try:
    print("slow", flush=True)
    grow(1e5, 30_000)
except KeyboardInterrupt:
    deadline = time.monotonic() + 10
    while len(sys._current_frames()) > 1 and time.monotonic() < deadline:
        time.sleep(0.01)
print(len(sys._current_frames()), "thread", flush=True)
grow(1e300, 20)
"""


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")
def test_ctrl_c_stops_a_slow_rule_and_returns_from_an_endless_one():
    command = [sys.executable, "-c", DAWDLING]
    with interruptible(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as growing:
        try:
            for line in (b"slow\n", b"1 thread\n"):
                assert growing.stdout.readline() == line
                with pytest.raises(subprocess.TimeoutExpired):
                    growing.wait(1)
                growing.send_signal(signal.SIGINT)
            assert b"Dawdling is still at step 1." in growing.communicate(timeout=10)[1]
            assert growing.returncode == -signal.SIGINT
        finally:
            growing.kill()
