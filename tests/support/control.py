"""Clients for the emulator's sockets: raw bytes, the monitor and QMP."""

import json
import re
import socket
from pathlib import Path
from typing import Any, Union

from support.emulator import TIMEOUT, Emulator
from support.waiting import wait_until

MONITOR_PROMPT = rb"\(qemu\) "


def server(path: Path) -> str:
    """The back end that listens at a path and does not wait."""
    return f"unix:{path},server=on,wait=off"


def wait_for_listener(path: Path) -> None:
    """For a client that tries only once. The socket's file is there before it listens."""
    row = re.compile(rb" 00010000 0001 01 +\d+ %s\n" % re.escape(bytes(path)))
    wait_until(lambda: row.search(Path("/proc/net/unix").read_bytes()))


def connect(place: Union[Path, int]) -> socket.socket:
    """To a Unix socket, once it listens, or to a port on loopback."""
    if isinstance(place, int):
        return socket.create_connection(("127.0.0.1", place), TIMEOUT)
    connection = socket.socket(socket.AF_UNIX)
    wait_until(lambda: connection.connect_ex(str(place)) == 0)
    return connection


class Peer:
    def __init__(self, connection: socket.socket) -> None:
        self.connection = connection
        self.unread = b""
        connection.settimeout(TIMEOUT)

    def send(self, data: Union[str, bytes]) -> None:
        self.connection.sendall(data.encode() if isinstance(data, str) else data)

    def expect(self, pattern: bytes) -> bytes:
        """Wait for a regular expression, and return what came before it."""
        while not (match := re.search(pattern, self.unread, re.DOTALL)):
            self._receive()
        before, self.unread = self.unread[:match.start()], self.unread[match.end():]
        return before

    def read(self, length: int) -> bytes:
        while len(self.unread) < length:
            self._receive()
        data, self.unread = self.unread[:length], self.unread[length:]
        return data

    def close(self) -> None:
        self.connection.close()

    def _receive(self) -> None:
        data = self.connection.recv(1 << 20)
        assert data, f"closed after {self.unread[-2000:]!r}"
        self.unread += data


class Monitor(Peer):
    def __init__(self, place: Union[Path, int]) -> None:
        super().__init__(connect(place))
        self.banner = self.expect(MONITOR_PROMPT)

    def run(self, keys: Union[str, bytes]) -> str:
        """Type a line, and return what follows its echo."""
        self.send(keys)
        self.send("\r")
        self.expect(rb"\r\n")
        return self.expect(MONITOR_PROMPT).decode().replace("\r\n", "\n").rstrip("\n")


class Qmp(Peer):
    def __init__(self, place: Union[Path, int], negotiate: bool = True) -> None:
        super().__init__(connect(place))
        self.events: list[Any] = []
        self.greeting = self.message()
        if negotiate:
            self.execute("qmp_capabilities")

    def message(self) -> Any:
        return json.loads(self.expect(rb"\r\n").decode())

    def reply(self) -> Any:
        """The next message that is no event."""
        while "event" in (message := self.message()):
            self.events.append(message)
        return message

    def execute(self, command: str, **arguments: object) -> Any:
        """Underscores in the arguments' names stand for dashes."""
        named = {name.replace("_", "-"): value for name, value in arguments.items()}
        self.send(json.dumps({"execute": command, "arguments": named}))
        reply = self.reply()
        assert "return" in reply, reply
        return reply["return"]

    def monitor(self, line: str) -> str:
        output = self.execute("human-monitor-command", command_line=line)
        return str(output).replace("\r\n", "\n").rstrip("\n")

    def wait_for_shutdown(self) -> None:
        """Under -no-shutdown. The event may have come before this client did."""
        wait_until(lambda: self.execute("query-status")["status"] == "shutdown")

    def event(self) -> tuple[str, Any]:
        """The next event's name and data."""
        event = self.events.pop(0) if self.events else self.message()
        return event["event"], event.get("data")


class LinuxWithQmp:
    """A Linux guest at its prompt, with a QMP client that works the board's panel."""

    def __init__(self, machine: Emulator, qmp: Qmp) -> None:
        self.machine, self.qmp, self.shell = machine, qmp, machine.shell
        machine.expect_prompt()

    def get(self, name: str) -> Any:
        return self.qmp.execute("panel-get", name=name)["value"]

    def set(self, name: str, value: int) -> None:
        self.qmp.execute("panel-set", name=name, value=value)

    def reset_with(self, command: str) -> None:
        """Type a command that resets the board, and wait for the prompt of the next boot."""
        self.machine.send(f"{command}; sleep 1000\n")  # the sleep keeps the old prompt away
        while self.qmp.event()[0] != "RESET":
            pass
        self.machine.expect_prompt()
