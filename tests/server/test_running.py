"""A real private server, in good health."""

import csv
import json
import os
import re
import shutil
import stat
import subprocess
import sys
from dataclasses import replace
from urllib.request import urlopen

import psutil
import pytest
from neo4j.exceptions import AuthError, Neo4jError

from genesim.errors import ServerError
from tests.support.servers import ask, port_of, processes_of, session


def listening(server):
    sockets = psutil.Process(server.pid).net_connections("inet")
    bound = [
        socket.laddr
        for socket in sockets
        if socket.status != psutil.CONN_ESTABLISHED and not socket.raddr
    ]
    return sorted((host.removeprefix("::ffff:"), port) for host, port in bound)


def test_racing_first_starts_share_one_server_that_outlives_them(server):
    server.stop()
    shutil.rmtree(server.home, ignore_errors=True)
    command = [sys.executable, "-m", "genesim", "server", "start"]
    # Neither a bare locale nor options meant for other Java programs may get in the way.
    env = os.environ | {"LC_ALL": "C", "JAVA_TOOL_OPTIONS": "-XX:+UseSerialGC"}
    racers = [subprocess.Popen(command, env=env, stderr=subprocess.PIPE) for _ in range(3)]
    messages = [racer.communicate()[1].decode() for racer in racers]
    assert [racer.returncode for racer in racers] == [0, 0, 0], messages
    [jvm] = processes_of(server, "org.neo4j")
    address = server.start()
    assert server.pid == jvm.pid
    assert all(address.uri in message for message in messages)
    assert len(processes_of(server, "watchdog")) == 1
    assert ask(address, "RETURN 6 * 7") == [42]


def test_only_bolt_listens_and_only_on_loopback(server):
    address = server.start()
    assert listening(server) == [("127.0.0.1", port_of(address))]


def test_nothing_is_reported_to_anyone(server):
    query = "SHOW SETTINGS YIELD name, value WHERE name =~ '.*(telemetry|usage_report).*' "
    assert set(ask(server.start(), query + "RETURN value")) == {"false"}


def test_load_csv_reads_neither_files_nor_addresses(server, web):
    table = web.folder / "table.csv"
    table.write_text("a,b\n")
    for source in (table.as_uri(), f"{web.url}/table.csv"):
        with pytest.raises(Neo4jError):
            ask(server.start(), f"LOAD CSV FROM '{source}' AS row RETURN row")
    assert web.requests == []


def test_wrong_passwords_are_refused_without_locking_the_user_out(server):
    address = server.start()
    for guess in ("neo4j", "password", "", address.auth[1][:-1]):
        with pytest.raises(AuthError):
            ask(replace(address, auth=("neo4j", guess)), "RETURN 1")
    assert ask(address, "RETURN 1") == [1]


def test_the_password_is_in_one_private_file_and_nowhere_else(server, cli):
    address, status = server.start(), server.status()
    password = address.auth[1]
    assert stat.S_IMODE(status.password_file.stat().st_mode) == 0o600
    assert stat.S_IMODE(status.folder.stat().st_mode) == 0o700
    files = [path for path in server.home.rglob("*") if path.is_file()]
    assert [file for file in files if password.encode() in file.read_bytes()] == [
        status.password_file
    ]
    shown = [address, status, cli("server", "start"), cli("server", "status")]
    shown += [(process.cmdline(), process.environ()) for process in processes_of(server)]
    assert password not in repr(shown)


def test_status_tells_the_same_in_every_format(server, cli):
    address = server.start()
    with session(address):
        [as_json] = json.loads(cli("server", "status", "--format", "json").stdout)
        [as_csv] = csv.DictReader(cli("server", "status", "--format", "csv").stdout.splitlines())
        as_table = dict(
            line.split(maxsplit=1) for line in cli("server", "status").stdout.splitlines()
        )
    expected = {"state": "running", "uri": address.uri, "pid": server.pid, "connections": 1}
    for status in (as_json, as_csv, as_table):
        assert all(str(status[name]) == str(value) for name, value in expected.items())


@pytest.mark.parametrize("hints", ['{"pid": 12', "", "[]", '{"pid": "x", "watchdog": -1}'])
def test_a_half_written_state_file_does_not_lose_the_server(server, hints):
    address, before = server.start(), processes_of(server)
    (server.status().folder / "hints.json").write_text(hints)
    assert server.status().state == "running"
    assert server.start() == address
    assert processes_of(server) == before


def test_browser_does_not_cut_off_a_client_unasked(server):
    with session(server.start()) as client:
        with pytest.raises(ServerError, match=r"cut 1 open connection\b.*--restart"):
            server.start_browser()
        assert client.run("RETURN 1").value() == [1]


def test_browser_is_served_on_loopback_with_a_query_that_draws_a_lineage(server, cli):
    before = server.start()
    model = ("--c-in", 0.3, "--c-out", 0.6, "--genes", 60, "--seed", 4)
    assert cli("grow", 'a "run"', "--replace", *model).returncode == 0
    result = cli("browser", "--no-open")
    assert result.returncode == 0, result.stderr

    address = server.start()
    assert (address.uri, address.auth) == (before.uri, before.auth)
    assert address.browser in result.stderr
    assert str(server.status().password_file) in result.stderr
    assert address.auth[1] not in result.stdout + result.stderr
    assert [host for host, _ in listening(server)] == ["127.0.0.1", "127.0.0.1"]
    with urlopen(address.browser) as page:
        assert b"Neo4j Browser" in page.read()
        assert "connect-src 'self' ws://127.0.0.1:" in page.headers["Content-Security-Policy"]

    parameters, query = result.stdout.split("\n", 1)
    assert parameters.startswith(":param ")
    assert parameters.endswith("}")
    assert r'"a \"run\""' in parameters
    founder = int(re.search(r"\d+", parameters)[0])
    with session(address) as client:
        rows = list(client.run(query, run='a "run"', founder=founder, limit=300.0, step=None))
    [largest] = ask(
        address, "MATCH (tf:TF) RETURN count(*) AS n, tf.family ORDER BY n DESC LIMIT 1"
    )
    assert len(rows) == largest > 1
    assert rows[0]["parent"] is None
    assert all(row["parent"]["id"] == row["tf"]["parent"] for row in rows[1:])

    # An ensemble, named or first in the listing, stands for its first member.
    assert cli("sweep", "--into", "A study", "--replicates", 2, *model).returncode == 0
    for named in ([], ["A study"]):
        assert '"A study/0"' in cli("browser", "--no-open", *named).stdout

    # This server has to go in any case, so it also shows that a stop leaves nothing.
    assert cli("server", "stop").stderr == "Neo4j has stopped.\n"
    assert processes_of(server) == []
    assert server.status().state == "stopped"
