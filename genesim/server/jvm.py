"""A running Neo4j. Its arguments name its folder and ports, so no file has to be trusted."""

import socket
from contextlib import suppress
from typing import Self

import psutil

from genesim.server import processes
from genesim.server.configuration import HOST, Ports
from genesim.server.folder import Folder

_PORT_ARGUMENT = "-Dgenesim.port."
_STOP_SECONDS = 60

# Bolt's magic number, then four slots of versions on offer: here 5.0 to 5.4.
_BOLT_GREETING = bytes.fromhex("6060b017 00040405 00000000 00000000 00000000")


class Jvm:
    def __init__(self, process: psutil.Process, ports: Ports) -> None:
        self.process = process
        self.ports = ports

    @classmethod
    def serving(cls, folder: Folder) -> Self | None:
        process = processes.find(folder_argument(folder), folder.hints().get("pid"))
        if process is None:
            return None
        try:
            ports = dict(
                argument.removeprefix(_PORT_ARGUMENT).split("=")
                for argument in process.cmdline()
                if argument.startswith(_PORT_ARGUMENT)
            )
        except psutil.Error:
            return None
        if not ports:  # it has just ended
            return None
        return cls(process, Ports(**{name: int(port) for name, port in ports.items()}))

    def has_ended(self) -> bool:
        return processes.has_ended(self.process)

    def listens(self) -> bool:
        """Whether it holds its ports itself: another program may have taken one first."""
        return set(self._sockets(psutil.CONN_LISTEN)) == set(self.ports.in_use().values())

    def answers(self) -> bool:
        """Whether it returns a greeting, which a killed or frozen JVM with an open port cannot."""
        with suppress(OSError), socket.socket() as connection:
            connection.settimeout(2)
            connection.connect((HOST, self.ports.bolt))
            connection.sendall(_BOLT_GREETING)
            return bool(connection.recv(4))
        return False

    def clients(self) -> int:
        """The number of open connections."""
        return len(self._sockets(psutil.CONN_ESTABLISHED))

    def stop(self) -> None:
        processes.end(self.process, _STOP_SECONDS)

    def kill(self) -> None:
        processes.end(self.process, 0)

    def _sockets(self, status: str) -> list[int]:
        try:
            sockets = self.process.net_connections("tcp")
        except psutil.Error:
            return []
        return [s.laddr.port for s in sockets if s.status == status and s.laddr.port in self.ports]


def folder_argument(folder: Folder) -> str:
    return f"--home-dir={folder.path}"


def port_arguments(ports: Ports) -> list[str]:
    return [f"{_PORT_ARGUMENT}{name}={port}" for name, port in ports.in_use().items()]
