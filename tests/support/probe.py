"""The host's side of the probe, and refusal(), which checks how bad options are rejected.

The probe (baremetal/driven/probe.S) is a tiny guest program. It reports the registers that it
started with, and then reads memory, halts or resets when the test asks it to over the console.
"""

import struct
import subprocess
from pathlib import Path

from support.boards import BARE_METAL, BOARD, LOAD_ADDRESS
from support.emulator import COMMAND, TIMEOUT, Argument, Emulator
from support.guests import CROSS, raw_binary

SOURCE = BARE_METAL / "driven/probe.S"
# The probe starts by sending five words: its address, r0, r1, r2 and the CPSR.
GREETING_SIZE = 20
# Commands, which request() takes in place of an address.
HALT, RESET, WAIT = range(3)


def build_probe(program: Path, address: int = LOAD_ADDRESS, *flags: str) -> Path:
    """Link the probe as an ELF file, and put its raw form beside it with the suffix .bin."""
    subprocess.run([f"{CROSS}gcc", f"-mcpu={BOARD.compiler_cpu}", "-nostdlib", "-static", "-no-pie",
                    f"-I{BOARD.folder}", SOURCE, f"-Wl,-Ttext={address:#x},--build-id=none", *flags,
                    "-o", program], check=True)
    raw_binary(program)
    return program


def request(address: int, length: int = 0) -> bytes:
    """The console input that asks for `length` bytes of memory, or with no length runs a command.

    The byte 1 is Ctrl-A, the console's escape key, so it has to be sent twice.
    """
    return struct.pack("<II", address, length).replace(b"\x01", b"\x01\x01")


class Probe:
    """A probe that has just started, with the registers that it was given."""

    def __init__(self, machine: Emulator) -> None:
        self.machine = machine
        self.address, self.r0, self.r1, self.r2, self.cpsr = struct.unpack(
            "<5I", self._receive(GREETING_SIZE))

    def read(self, address: int, length: int) -> bytes:
        self.machine.send(request(address, length))
        return self._receive(length)

    def reset(self) -> "Probe":
        self.machine.send(request(RESET))
        return Probe(self.machine)

    def _receive(self, length: int) -> bytes:
        return self.machine.expect(rb".{%d}" % length)[0]


def refusal(*arguments: Argument) -> str:
    """Require that emu-arm refuses these arguments with one line on stderr, and return it."""
    result = subprocess.run([*COMMAND, *arguments], stdin=subprocess.DEVNULL, capture_output=True,
                            text=True, errors="replace", timeout=TIMEOUT)
    assert (result.returncode, result.stdout) == (1, ""), result
    assert result.stderr.startswith("emu-arm: ") and result.stderr.count("\n") == 1, result.stderr
    return result.stderr
