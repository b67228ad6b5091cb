"""Loopback proxies for Bolt: one breaks the connection at a commit, and one changes messages."""

import socket
import threading
import time
from contextlib import contextmanager, suppress
from urllib.parse import urlsplit

_COMMIT = bytes.fromhex("0002b0120000")  # Bolt's COMMIT message, as one chunk


class Proxy:
    """Calls `cue(proxy)` between commit number `at` and the client's hearing of it."""

    def __init__(self, uri, at, cue):
        self._server = (urlsplit(uri).hostname, urlsplit(uri).port)
        self._at, self._cue = at, cue
        self._listener = socket.create_server(("127.0.0.1", 0))
        self._sockets = []
        self._down_until = 0
        self.uri = f"bolt://127.0.0.1:{self._listener.getsockname()[1]}"
        self.commits = 0
        self.cued = threading.Event()
        _in_background(self._accept)

    def cut(self, seconds=0):
        """Drop every connection, and new ones for so long."""
        self._down_until = time.monotonic() + seconds
        while self._sockets:
            _hang_up(self._sockets.pop())

    def __enter__(self):
        return self

    def __exit__(self, *_):
        _hang_up(self._listener)
        self.cut()

    def _accept(self):
        with suppress(OSError):
            while True:
                self._join(self._listener.accept()[0])

    def _join(self, client):
        try:
            if time.monotonic() < self._down_until:
                raise ConnectionRefusedError
            server = socket.create_connection(self._server)
        except OSError:
            return _hang_up(client)
        for end in (client, server):
            end.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            self._sockets.append(end)
        due = threading.Event()
        _in_background(_relay, client, server, lambda data: self._sent(data, due))
        return _in_background(_relay, server, client, lambda _: self._answered(due))

    def _sent(self, data, due):
        if data == _COMMIT:
            self.commits += 1
            if self.commits == self._at:
                due.set()

    def _answered(self, due):
        if due.is_set():
            due.clear()
            self._cue(self)
            self.cued.set()


def _relay(source, destination, watch):
    with suppress(OSError):
        while data := source.recv(1 << 16):
            watch(data)
            destination.sendall(data)
    _hang_up(source)
    _hang_up(destination)


def _hang_up(end):
    with suppress(OSError):
        end.shutdown(socket.SHUT_RDWR)
    end.close()


def _in_background(work, *arguments):
    threading.Thread(target=work, args=arguments, daemon=True).start()


@contextmanager
def listening(serve):
    """Serve each client of a loopback port in a thread, and give the port's address."""

    def attend(client):
        with suppress(OSError), client:
            serve(client)

    def accept():
        with suppress(OSError):
            while True:
                _in_background(attend, listener.accept()[0])

    with socket.create_server(("127.0.0.1", 0)) as listener:
        _in_background(accept)
        yield f"127.0.0.1:{listener.getsockname()[1]}"
        with suppress(OSError):
            listener.shutdown(socket.SHUT_RDWR)


def _pass_on(source, destination, change):
    """Copy Bolt's messages, each changed."""
    with suppress(OSError), source.makefile("rb") as stream:
        message = b""
        while head := stream.read(2):
            message += (chunk := stream.read(int.from_bytes(head)))
            if message and not chunk:
                changed, message = change(message), b""
                chunks = [changed[at : at + 60_000] for at in range(0, len(changed), 60_000)]
                destination.sendall(b"".join(len(c).to_bytes(2) + c for c in [*chunks, b""]))
    with suppress(OSError):
        destination.shutdown(socket.SHUT_RDWR)


def relay(db, request=bytes, response=bytes):
    def serve(client):
        with socket.create_connection(("127.0.0.1", urlsplit(db.uri).port)) as server:
            for end in (client, server):
                end.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            greeting = client.recv(20, socket.MSG_WAITALL)
            server.sendall(greeting[:4] + bytes([0, 0, 4, 5]).ljust(16, b"\0"))  # Only Bolt 5.4.
            client.sendall(server.recv(4, socket.MSG_WAITALL))
            _in_background(_pass_on, server, client, response)
            _pass_on(client, server, request)

    return listening(serve)


def packed(text):
    return bytes([0x80 + len(text)] if len(text) < 16 else [0xD0, len(text)]) + text.encode()
