"""What the tests of the private server share."""

import time
from contextlib import contextmanager, suppress

import neo4j
import psutil


@contextmanager
def session(address):
    with neo4j.GraphDatabase.driver(address.uri, auth=address.auth) as driver:
        driver.verify_connectivity()
        with driver.session() as opened:
            yield opened


def ask(address, cypher):
    """The first column of a query's answer."""
    with session(address) as opened:
        return opened.run(cypher).value()


def port_of(address):
    return int(address.uri.rpartition(":")[2])


def processes_of(server, program=""):
    """The live processes whose arguments name the server's home, and `program`."""
    found = []
    for process in psutil.process_iter():
        with suppress(psutil.Error):
            arguments = " ".join(process.cmdline())
            if f"{server.home}" in arguments and program in arguments:
                found.append(process)
    return found


def eventually(condition, seconds=120):
    """The first true value of `condition()`. The limit only keeps a failure from hanging."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.05)
    return value
