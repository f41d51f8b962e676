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
    """The argument of -serial, -monitor or -qmp that listens on a Unix socket without waiting."""
    return f"unix:{path},server=on,wait=off"


def wait_for_listener(path: Path) -> None:
    """Wait until a Unix socket accepts connections, for clients such as GDB that do not retry.

    The socket's file appears earlier than that, so this looks for its row in /proc/net/unix.
    """
    row = re.compile(rb" 00010000 0001 01 +\d+ %s\n" % re.escape(bytes(path)))
    wait_until(lambda: row.search(Path("/proc/net/unix").read_bytes()))


def connect(address: Union[Path, int]) -> socket.socket:
    """Connect to a Unix socket as soon as it listens, or to a TCP port on loopback."""
    if isinstance(address, int):
        return socket.create_connection(("127.0.0.1", address), TIMEOUT)
    connection = socket.socket(socket.AF_UNIX)
    wait_until(lambda: connection.connect_ex(str(address)) == 0)
    return connection


class Peer:
    """The test's end of a connection to the emulator."""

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
    """A client of the human monitor, the emulator's command line."""

    def __init__(self, address: Union[Path, int]) -> None:
        super().__init__(connect(address))
        self.banner = self.expect(MONITOR_PROMPT)

    def run(self, keys: Union[str, bytes]) -> str:
        """Type a line, and return what follows its echo."""
        self.send(keys)
        self.send("\r")
        self.expect(rb"\r\n")
        return self.expect(MONITOR_PROMPT).decode().replace("\r\n", "\n").rstrip("\n")


class Qmp(Peer):
    """A client of QMP (the QEMU Machine Protocol), which exchanges JSON messages."""

    def __init__(self, address: Union[Path, int], negotiate: bool = True) -> None:
        super().__init__(connect(address))
        self.events: list[Any] = []
        self.greeting = self.message()
        if negotiate:
            self.execute("qmp_capabilities")

    def message(self) -> Any:
        return json.loads(self.expect(rb"\r\n").decode())

    def reply(self) -> Any:
        """Return the next reply. Events that arrive before it are queued for event()."""
        while "event" in (message := self.message()):
            self.events.append(message)
        return message

    def execute(self, command: str, **arguments: object) -> Any:
        """Run a command and return its result. Underscores in argument names become dashes."""
        named = {name.replace("_", "-"): value for name, value in arguments.items()}
        self.send(json.dumps({"execute": command, "arguments": named}))
        reply = self.reply()
        assert "return" in reply, reply
        return reply["return"]

    def monitor(self, line: str) -> str:
        """Run a command of the human monitor and return its output."""
        output = self.execute("human-monitor-command", command_line=line)
        return str(output).replace("\r\n", "\n").rstrip("\n")

    def wait_for_shutdown(self) -> None:
        """Needs -no-shutdown. This polls, as the SHUTDOWN event may precede our connection."""
        wait_until(lambda: self.execute("query-status")["status"] == "shutdown")

    def event(self) -> tuple[str, Any]:
        """The next event's name and data."""
        event = self.events.pop(0) if self.events else self.message()
        return event["event"], event.get("data")


class LinuxWithQmp:
    """A Linux guest at its prompt, with a QMP client to read and set the panel's signals."""

    def __init__(self, machine: Emulator, qmp: Qmp) -> None:
        self.machine, self.qmp, self.shell = machine, qmp, machine.shell
        machine.expect_prompt()

    def get(self, name: str) -> Any:
        return self.qmp.execute("panel-get", name=name)["value"]

    def set(self, name: str, value: int) -> None:
        self.qmp.execute("panel-set", name=name, value=value)

    def reset_with(self, command: str) -> None:
        """Type a command that resets the board, and wait for the prompt of the next boot."""
        # The reset interrupts the sleep, which only stops the old shell from printing a prompt.
        self.machine.send(f"{command}; sleep 1000\n")
        while self.qmp.event()[0] != "RESET":
            pass
        self.machine.expect_prompt()
