"""A real private server, and what goes wrong with it. A start takes seconds, so each does more."""

import os
import re
import shutil
import signal
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest
from neo4j.exceptions import Neo4jError

from genesim.errors import ServerError
from genesim.server import configuration, processes
from genesim.server.folder import Folder
from genesim.server.launch import Launch
from tests.support.servers import ask, eventually, port_of, processes_of, session
from tests.support.signals import interruptible


def test_a_start_survives_ctrl_c_and_a_deadline_that_is_too_short(server, monkeypatch):
    server.stop()
    command = [sys.executable, "-m", "genesim", "server", "start"]
    with interruptible(command, start_new_session=True) as terminal:
        pid = eventually(lambda: processes_of(server, "watchdog") and server.pid)
        os.killpg(terminal.pid, signal.SIGINT)
    assert terminal.returncode == 130

    with monkeypatch.context() as impatient:
        impatient.setenv("GENESIM_START_MINUTES", "0.0001")
        with pytest.raises(ServerError, match=r"GENESIM_START_MINUTES.*left running"):
            server.start()
    assert ask(server.start(), "RETURN 1") == [1]
    assert server.pid == pid


def test_a_killed_watchdog_is_replaced(server):
    server.start()
    [watchdog] = processes_of(server, "watchdog")
    watchdog.kill()
    eventually(lambda: not processes_of(server, "watchdog"))
    server.start()
    assert len(processes_of(server, "watchdog")) == 1


def test_a_killed_server_comes_back_at_the_same_address_with_its_data(server):
    before = server.start()
    ask(before, "CREATE (:BeforeKill)")
    [watchdog] = processes_of(server, "watchdog")
    psutil.Process(server.pid).kill()
    assert server.start() == before
    assert ask(before, "MATCH (n:BeforeKill) RETURN count(n)") == [1]
    eventually(lambda: watchdog not in processes_of(server))


DYING = """
import ctypes, os, socket, threading
port = socket.create_server(("127.0.0.1", {port}))
threading.Timer(1, os._exit, [0]).start()
ctypes.CDLL(None).pthread_exit(0)
"""


@pytest.mark.database
@pytest.mark.skipif(sys.platform != "linux", reason="ends a process's first thread only")
def test_a_server_that_is_still_dying_does_not_cost_the_next_its_port(tmp_path):
    folder, usual = Folder(tmp_path), configuration.find_free_port(None)
    launch = Launch(folder, configuration.chosen_release(), progress=False)
    with subprocess.Popen([sys.executable, "-c", DYING.format(port=usual)]) as dying:
        folder.write_hints(pid=dying.pid, bolt=usual)
        eventually(lambda: psutil.Process(dying.pid).status() == psutil.STATUS_ZOMBIE)
        assert launch._choose_ports().bolt == usual


@pytest.mark.skipif(sys.platform != "linux", reason="limits another process's files")
def test_a_database_halted_by_a_full_disk_is_restarted(server):
    address = server.start()
    ask(address, "CREATE (:BeforeFull)")
    psutil.Process(server.pid).rlimit(psutil.RLIMIT_FSIZE, (2_000_000, 2_000_000))
    with pytest.raises(Neo4jError):
        ask(address, "UNWIND range(1, 50000) AS i CREATE (:TooMuch {i: i})")
    ask(server.start(), "CREATE (:AfterFull)")
    query = "MATCH (n:BeforeFull|TooMuch|AfterFull) RETURN labels(n)[0] AS label ORDER BY label"
    assert ask(address, query) == ["AfterFull", "BeforeFull"]


def test_a_lost_password_is_replaced_and_the_data_kept(server):
    before = server.start()
    ask(before, "CREATE (:BeforeLoss)")
    server.status().password_file.unlink()
    with pytest.raises(ServerError, match=r"password is gone.*genesim server stop"):
        server.start()
    psutil.Process(server.pid).kill()
    after = server.start()
    assert after.auth != before.auth
    assert ask(after, "MATCH (n:BeforeLoss) RETURN count(n)") == [1]


def test_a_port_taken_between_choosing_and_binding_is_given_up(used):
    server, usual = used, Folder(used.status().folder).read_hints()["bolt"]
    with ThreadPoolExecutor(1) as pool:
        starting = pool.submit(server.start)
        assert eventually(lambda: server.status().uri).endswith(f":{usual}")
        with socket.create_server(("127.0.0.1", usual)):
            address = starting.result()
    assert port_of(address) != usual
    assert server.status().state == "running"


def test_a_store_in_use_is_explained_and_the_failure_is_not_remembered(used):
    server, fcntl = used, pytest.importorskip("fcntl")
    databases = server.status().folder / "data" / "databases"
    with (databases / "store_lock").open("a") as lock:
        fcntl.lockf(lock, fcntl.LOCK_EX)
        with pytest.raises(ServerError, match="Another Neo4j is using"):
            server.start()

    # The next start is a new attempt, which meets a new fault.
    store = databases / "neo4j" / "neostore"
    whole = store.read_bytes()
    store.write_bytes(b"junk" * 3000)
    try:
        with pytest.raises(ServerError, match=r"cannot be opened.*debug\.log"):
            server.start()
        assert server.status().state == "stopped"
    finally:
        server.stop()
        store.write_bytes(whole)


def test_a_java_that_is_a_launcher_is_started_watched_and_stopped_whole(
    server, java_scripts, monkeypatch
):
    server.stop()
    monkeypatch.setenv("GENESIM_JAVA", str(java_scripts / "launcher"))
    monkeypatch.setenv("GENESIM_START_MINUTES", "3")
    address = server.start()
    jvm = psutil.Process(server.pid)
    assert set(processes_of(server, "org.neo4j")) == {jvm, jvm.parent()}
    (server.status().folder / "hints.json").unlink()
    with session(address):
        status = server.status()
    assert (status.state, status.pid, status.connections) == ("running", jvm.pid, 1)
    assert server.start() == server.start() == address
    assert len(processes_of(server, "watchdog")) == 1
    assert server.stop()
    assert processes_of(server) == []
    assert stopped_in_good_order(server)


def stopped_in_good_order(server):
    console = (server.status().folder / "logs" / "console.log").read_text()
    return re.search(r"INFO +Stopped\.", console)


def test_an_idle_server_stops_but_never_under_a_client(server, java_scripts, monkeypatch):
    idle_seconds = 2
    server.stop()
    # A launcher is the harder case, since the connections then belong to its child.
    monkeypatch.setenv("GENESIM_JAVA", str(java_scripts / "launcher"))
    monkeypatch.setenv("GENESIM_IDLE_MINUTES", str(idle_seconds / 60))
    address = server.start()
    with session(address) as client:
        pid = server.pid
        time.sleep(2 * idle_seconds + 1)
        assert client.run("RETURN 1").value() == [1]
        assert server.pid == pid
    eventually(lambda: not processes_of(server))
    assert stopped_in_good_order(server)


@pytest.mark.parametrize(("java", "count"), [("direct", 2), ("launcher", 3)])
def test_deleting_the_home_ends_the_server_and_its_watchdog(
    fresh, java_scripts, monkeypatch, java, count
):
    monkeypatch.setenv("GENESIM_JAVA", str(java_scripts / java))
    monkeypatch.setenv("GENESIM_START_MINUTES", "0.0001")
    with pytest.raises(ServerError, match="left running"):
        fresh.start()
    # Neo4j has read its settings by the time that it keeps a debug log.
    eventually(fresh.status().log.exists)
    assert len(processes_of(fresh)) == count
    shutil.rmtree(fresh.home, ignore_errors=True)
    eventually(lambda: not processes_of(fresh))


def test_ctrl_c_just_after_java_has_started_still_leaves_a_watchdog(fresh, monkeypatch):
    detach = processes.detach

    def detach_and_interrupt(*arguments, **options):
        monkeypatch.setattr(processes, "detach", detach)
        detach(*arguments, **options)
        eventually(lambda: fresh.pid)
        raise KeyboardInterrupt

    monkeypatch.setattr(processes, "detach", detach_and_interrupt)
    with pytest.raises(KeyboardInterrupt):
        fresh.start()
    eventually(lambda: len(processes_of(fresh, "watchdog")) == 1)
