"""Servers that are old, encrypted, full or read-only: the real one, disguised by a relay."""

import re
import shutil
import ssl
import subprocess
from urllib.parse import urlsplit

import pytest

import genesim as gs
from genesim.store.endpoint import Endpoint
from tests.support.networks import assert_same_network, network_of
from tests.support.proxy import listening, packed, relay


def refusing_writes(db, code, message="No."):
    """Make every transaction a reading one, and give Neo4j's refusal of a write another code."""

    def request(sent):
        mark = rb"\x8btx_metadata\xa1\x87genesim\xd0\x10\w{16}"
        return sent if b"\x84mode\x81r" in sent else re.sub(mark, b"\x84mode\x81r", sent)

    def response(sent):
        refusal = b"\xb1\x7f\xa2" + b"".join(map(packed, ["code", code, "message", message]))
        return refusal if b"Statement.AccessMode" in sent else sent

    return relay(db, request, response)


QUOTA = "You have exceeded the logical size limit of 200000 nodes in your database."


@pytest.mark.parametrize(
    ("code", "said", "message"),
    [
        ("Cluster.NotALeader", "No.", "cluster that takes no writes.*neo4j://"),
        ("General.ForbiddenOnReadOnlyDatabase", "No.", "is read-only and takes no writes"),
        ("General.WriteOnReadOnlyAccessDatabase", "No.", "is read-only and takes no writes"),
        ("Security.Forbidden", "Create is not allowed.", "Create is not allowed"),
        ("Transaction.TransactionHookFailed", QUOTA, "is full.*200000 nodes"),
    ],
)
def test_a_server_that_takes_no_writes_is_read_and_says_why(db, monkeypatch, code, said, message):
    net = db.save("a", network_of(("crp", "lacZ"))).load()
    monkeypatch.setattr(Endpoint, "revive", lambda _: pytest.fail("a refusal was tried again"))
    with (
        refusing_writes(db, f"Neo.ClientError.{code}", said) as address,
        gs.connect(f"bolt://{address}", db.auth) as remote,
    ):
        run = remote.run("a")
        assert_same_network(run.load(), net)
        assert len(run.query("targets", gene="crp")) == run.summary()["links"] == 1
        run.verify()
        for write in (
            lambda: remote.save("b", net),
            lambda: remote.cypher("CREATE ()", write=True),
        ):
            with pytest.raises(gs.ServerError, match=message) as refusal:
                write()
            assert said != QUOTA or "resume" not in str(refusal.value)


def posing_as(db, version):
    agent = re.compile(rb"\x86server.Neo4j/[\d.]+")
    new = b"\x86server" + packed(f"Neo4j/{version}")
    return relay(db, response=lambda sent: agent.sub(lambda _: new, sent))


def test_an_old_server_is_named(db):
    with posing_as(db, "5.12.0") as address, pytest.raises(gs.ServerError, match=r"5\.12.*5\.26"):
        gs.connect(f"bolt://{address}", db.auth)
    with posing_as(db, "5.24.2") as address, pytest.warns(UserWarning, match=r"5\.24\.2.*5\.26"):
        gs.connect(f"bolt://{address}", db.auth).close()
    for version in ("5.27-aura", "2025.01.0"):
        with posing_as(db, version) as address:
            gs.connect(f"bolt://{address}", db.auth).close()


def test_a_server_that_speaks_none_of_the_drivers_protocols_is_called_old():
    with (
        listening(lambda client: (client.recv(20), client.sendall(bytes(4)))) as address,
        pytest.raises(gs.ServerError, match=r"too old.*5\.26"),
    ):
        gs.connect(f"bolt://{address}")


@pytest.fixture(scope="module")
def self_signed(tmp_path_factory):
    if not shutil.which("openssl"):
        pytest.skip("openssl is needed to make a certificate")
    key, certificate = (tmp_path_factory.mktemp("tls") / name for name in ("key", "certificate"))
    command = ["openssl", "req", "-x509", "-nodes", "-newkey", "rsa:2048", "-subj", "/CN=localhost"]
    subprocess.run([*command, "-keyout", key, "-out", certificate], check=True, capture_output=True)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(certificate, key)
    with listening(lambda client: context.wrap_socket(client, server_side=True).recv(1)) as address:
        yield address


@pytest.mark.parametrize("scheme", ["bolt", "neo4j"])
def test_each_failure_of_tls_has_its_own_message(db, self_signed, scheme):
    plain = urlsplit(db.uri).netloc
    for uri, message in {
        f"{scheme}+s://{self_signed}": r"not trusted: self.signed.*\+ssc://",
        f"{scheme}://{self_signed}": rf"encrypted with TLS. Use {scheme}\+s://{self_signed}",
        f"{scheme}+s://{plain}": f"TLS handshake.*use {scheme}://{plain}",
    }.items():
        with pytest.raises(gs.ServerError, match=message):
            gs.connect(uri, db.auth)
