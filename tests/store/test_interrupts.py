"""Ctrl-C gets through at once, and leaves the driver and the server in order."""

import gc
import signal
import subprocess
import sys
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from itertools import count, takewhile

import pytest
from neo4j.exceptions import DriverError

import genesim as gs
from tests.support.faults import genesim_process
from tests.support.proxy import Proxy
from tests.support.servers import eventually


def is_running(db, text):
    running = "SHOW TRANSACTIONS YIELD currentQuery WHERE currentQuery = $text RETURN currentQuery"
    return not db.cypher(running, {"text": text}).empty


def is_closed(driver):
    """Driver 6 refuses to be used after it is closed, and 5 warns."""
    with warnings.catch_warnings(action="error"):
        try:
            driver.session().close()
        except (DriverError, DeprecationWarning):
            return True
    return False


def test_closing_leaves_the_driver_to_a_thread_that_still_uses_it(db):
    write = "MATCH (note:Note) SET note.text = 'second' RETURN note.text AS text"
    db.cypher("CREATE (:Note)", write=True)
    closing = gs.connect()
    driver = closing.driver
    with ThreadPoolExecutor() as pool, db.driver.session() as session:
        with session.begin_transaction() as locking:
            locking.run("MATCH (note:Note) SET note.text = 'first'").consume()
            waiting = pool.submit(closing.cypher, write, write=True)
            eventually(lambda: is_running(db, write))
            closing.close()
        assert waiting.result()["text"].tolist() == ["second"]
    assert is_closed(driver)


def test_closing_after_ctrl_c_does_not_wait_for_a_server_that_hangs(db):
    thawed = threading.Event()

    def interrupt_and_hang(_):
        signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
        thawed.wait()

    with Proxy(db.uri, 1, interrupt_and_hang) as proxy:
        remote = gs.connect(proxy.uri, auth=db.auth)
        driver = remote.driver
        try:
            with pytest.raises(KeyboardInterrupt), remote:
                remote.cypher("CREATE (:Note)", write=True)
            with pytest.raises(gs.ServerError, match="closed"):
                remote.runs()
            assert not is_closed(driver)
        finally:
            thawed.set()
        eventually(lambda: is_closed(driver))
    assert db.cypher("MATCH (n) RETURN n").empty


def test_ctrl_c_at_any_call_within_a_query_comes_out_as_ctrl_c(db):
    def is_interrupted(moment):
        calls = count()

        def interrupt(_, event, __):  # Python handles a signal as it enters a function
            if event == "call" and next(calls) == moment:
                raise KeyboardInterrupt

        with gs.connect(db.uri, auth=db.auth) as remote, suppress(KeyboardInterrupt):
            sys.setprofile(interrupt)
            remote._connection.run_query("RETURN 1", {})
            sys.setprofile(None)
        return next(calls) > moment

    gc.disable()  # an interrupt inside a finalizer would only be printed
    try:
        assert list(takewhile(is_interrupted, count()))
    finally:
        gc.enable()


def test_an_endless_query_is_interrupted_on_the_server_too(db):
    endless = "UNWIND range(1, 1000000) AS a UNWIND range(1, 1000000) AS b RETURN sum(a % b)"
    client = genesim_process(db.uri, db.auth, "cypher", endless)
    eventually(lambda: is_running(db, endless))
    client.send_signal(signal.SIGINT)
    assert client.wait(timeout=60) == 130
    eventually(lambda: not is_running(db, endless))


def test_ctrl_c_gets_through_to_a_kernel_that_would_run_for_years():
    program = """
import signal, genesim as gs
gs.simulate(gs.Model(0.5, 0.5), genes=20)
signal.signal(signal.SIGALRM, signal.default_int_handler)
signal.setitimer(signal.ITIMER_REAL, 0.3)
gs.simulate(gs.Model(1e-15, 1e-15), genes=1000, max_attempts=2**62)
"""
    ended = subprocess.run([sys.executable, "-c", program], capture_output=True, timeout=200)
    assert ended.stderr.endswith(b"KeyboardInterrupt\n")
