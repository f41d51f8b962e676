"""Start an emulator and talk to its console through pipes."""

import functools
import os
import re
import selectors
import subprocess
import tempfile
import time
from pathlib import Path
from typing import Callable, Optional, Sequence, Union

from support.boards import BOARD, DEFAULT_BOARD

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("EMU_ARM_BUILD", ROOT / "build")).resolve()
BINARY = Path(os.environ.get("EMU_ARM", BUILD / "emu-arm")).resolve()

# How a command line starts when a test writes its own. On the default board it has no -M, so
# these tests also cover a run without that option.
COMMAND = [str(BINARY), *([] if BOARD is DEFAULT_BOARD else ["-M", BOARD.name])]

# Time-outs only end a hung test, so they leave room for a slow and busy machine.
TIMEOUT = float(os.environ.get("EMU_ARM_TIMEOUT", 180))
# The shell's prompt in the demo guest, whose host name is apf27 on every board.
PROMPT = rb"apf27:[^\r\n]*# "

# Linux prints these warnings when a busy host has stalled the emulator. They can appear in the
# middle of a line, so Emulator removes them from the output.
STALL_WARNING = re.compile(rb"(\[ *[\d.]+] )?"
                           rb"(hrtimer: interrupt took \d+ ns|sched: RT throttling activated)\r*\n")
LONGEST_STALL_WARNING = 80

Argument = Union[str, Path]


class Emulator:
    """A running emulator, or any other process. `output` holds what it has printed so far."""

    def __init__(self, command: Sequence[Argument], cwd: Optional[Path] = None) -> None:
        self.command = [str(word) for word in command]
        self.output = bytearray()
        self._matched = 0
        self._unsent = bytearray()
        self._ended = False
        self._errors = tempfile.TemporaryFile()
        self.process = subprocess.Popen(
            self.command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=self._errors,
            cwd=cwd)
        assert self.process.stdin and self.process.stdout
        self._stdin, self._stdout = self.process.stdin, self.process.stdout
        os.set_blocking(self._stdin.fileno(), False)

    def __enter__(self) -> "Emulator":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def text(self) -> str:
        """The console so far, without carriage returns."""
        return self.output.decode(errors="replace").replace("\r", "")

    @property
    def stderr(self) -> str:
        descriptor = self._errors.fileno()
        return os.pread(descriptor, os.fstat(descriptor).st_size, 0).decode(errors="replace")

    def send(self, data: Union[str, bytes], timeout: float = TIMEOUT) -> None:
        """Type `data`, reading output meanwhile so that neither pipe can fill up."""
        self._unsent += data.encode() if isinstance(data, str) else data
        self._pump_until(lambda: not self._unsent, "room for input", timeout)

    def close_input(self) -> None:
        self._stdin.close()

    def expect(self, pattern: Union[str, bytes], timeout: float = TIMEOUT) -> "re.Match[bytes]":
        """Wait for a regular expression to appear after the previous match."""
        regex = re.compile(pattern.encode() if isinstance(pattern, str) else pattern, re.DOTALL)
        self._pump_until(lambda: bool(regex.search(self.output, self._matched)),
                         repr(pattern), timeout)
        match = regex.search(bytes(self.output), self._matched)
        assert match
        self._matched = match.end()
        return match

    def expect_prompt(self, timeout: float = TIMEOUT) -> None:
        self.expect(PROMPT, timeout)

    def shell(self, command: str, status: int = 0, timeout: float = TIMEOUT) -> str:
        """At the demo guest's prompt, run a command, check its status and return its output."""
        # The quotes keep the echo of the command line from matching the markers.
        self.send(f"echo '<'begin; {command}; echo '<'end $?\n")
        self.expect(rb"<begin\r*\n", timeout)
        start = self._matched
        end = self.expect(rb"<end (\d+)\r*\n", timeout)
        self.expect_prompt(timeout)
        output = self.output[start:end.start()].decode(errors="replace").replace("\r", "")
        assert int(end[1]) == status, f"`{command}` ended with {int(end[1])}:\n{output}"
        return output.rstrip("\n")

    def wait(self, timeout: float = TIMEOUT) -> int:
        """Read the console to its end and return the exit status."""
        self._pump_until(lambda: self._ended, "the exit", timeout)
        return self.process.wait(timeout)

    def close(self) -> None:
        self.process.kill()
        self.process.wait()
        for stream in (self._stdin, self._stdout, self._errors):
            stream.close()

    def _pump_until(self, done: Callable[[], bool], what: str, timeout: float) -> None:
        deadline = time.monotonic() + timeout
        while not done():
            if self._ended:
                self._fail(f"ended with status {self.process.wait(timeout)} before {what}")
            if time.monotonic() > deadline:
                self._fail(f"waited {timeout:g} s for {what}")
            self._pump(deadline - time.monotonic())

    def _pump(self, timeout: float) -> None:
        """Wait until a pipe is ready, and then read some output or write some input."""
        with selectors.DefaultSelector() as selector:
            selector.register(self._stdout, selectors.EVENT_READ)
            if self._unsent:
                selector.register(self._stdin, selectors.EVENT_WRITE)
            ready = [key.fileobj for key, _ in selector.select(timeout)]
        if self._stdout in ready:
            data = os.read(self._stdout.fileno(), 1 << 20)
            self._append_output(data)
            self._ended = not data
        elif self._stdin in ready:
            del self._unsent[:os.write(self._stdin.fileno(), self._unsent[:65536])]

    def _append_output(self, data: bytes) -> None:
        tail = max(self._matched, len(self.output) - LONGEST_STALL_WARNING)
        self.output[tail:] = STALL_WARNING.sub(b"", self.output[tail:] + data)

    def _fail(self, reason: str) -> None:
        raise AssertionError(f"{' '.join(self.command)}\n{reason}\n"
                             f"--- console ---\n{self.text[-4000:]}\n"
                             f"--- stderr ---\n{self.stderr[-4000:]}")


def emu_arm(*arguments: Argument, binary: Path = BINARY, cwd: Optional[Path] = None) -> Emulator:
    """Start the board under test, with its console on the pipes."""
    return Emulator([binary, "-M", BOARD.name, "-nographic", *arguments], cwd)


@functools.cache
def offered_backends() -> list[str]:
    """The translator's back ends that the binary lists, with the default one first."""
    text = subprocess.check_output([BINARY, "-accel", "help"], text=True, timeout=TIMEOUT)
    found = re.search(r"^backend=(\S+)", text, re.MULTILINE)
    assert found, text
    return found[1].split("|")


def native_backends() -> list[str]:
    """The back ends that generate host code, which is all but the interpreter."""
    return [name for name in offered_backends() if name != "interp"]
