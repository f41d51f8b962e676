"""The host's side of baremetal/driven/probe.S, and the check that all refusals share."""

import struct
import subprocess
from pathlib import Path

from support.boards import BARE_METAL, BOARD, LOAD_ADDRESS
from support.emulator import COMMAND, TIMEOUT, Argument, Emulator
from support.guests import CROSS

SOURCE = BARE_METAL / "driven/probe.S"
GREETING_SIZE = 20
HALT, RESET, WAIT = range(3)


def build_probe(program: Path, address: int = LOAD_ADDRESS, *flags: str) -> Path:
    """Link the probe as an ELF file, and put its raw form beside it with the suffix .bin."""
    subprocess.run([f"{CROSS}gcc", f"-mcpu={BOARD.compiler_cpu}", "-nostdlib", "-static", "-no-pie",
                    f"-I{BOARD.folder}", SOURCE, f"-Wl,-Ttext={address:#x},--build-id=none", *flags,
                    "-o", program], check=True)
    subprocess.run([f"{CROSS}objcopy", "-O", "binary", program, program.with_suffix(".bin")],
                   check=True)
    return program


def request(address: int, length: int = 0) -> bytes:
    return struct.pack("<II", address, length).replace(b"\x01", b"\x01\x01")  # Ctrl-A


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
