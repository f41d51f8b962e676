"""Helpers that build programs to debug, run GDB, and talk to the GDB stub directly."""

import re
import subprocess
from pathlib import Path

from support.boards import BARE_METAL, BOARD, LOAD_ADDRESS, RAM
from support.control import Peer
from support.emulator import TIMEOUT, Emulator
from support.guests import CROSS, build_bare_metal
from support.units import KIB

PROGRAMS = BARE_METAL / "debugged"

# The emulator's exit status after an exception that the guest does not handle.
CRASH = 122


def build_counter(folder: Path) -> Path:
    return build_bare_metal([PROGRAMS / "counter.c"], folder / "counter.elf", ["-O1"])


def build_hosted(program: Path, state: str = "arm") -> Path:
    """Link hosted.c with newlib's semihosting library. `state` is "arm" or "thumb"."""
    subprocess.run(["arm-none-eabi-gcc", f"-mcpu={BOARD.compiler_cpu}", f"-m{state}", "-O1",
                    "-Wall", "-Werror", "--specs=rdimon.specs",
                    f"-Wl,-Ttext-segment={RAM + 64 * KIB:#x}", PROGRAMS / "hosted.c",
                    "-o", program], check=True)
    return program


def assemble(folder: Path, source: str, architecture: str = "armv5te") -> Path:
    """Assemble a few instructions into an ELF program. It runs at LOAD_ADDRESS with the MMU off."""
    program = folder / "snippet.elf"
    subprocess.run([f"{CROSS}gcc", "-x", "assembler", f"-march={architecture}", "-nostdlib",
                    "-static", f"-Wl,-Ttext={LOAD_ADDRESS:#x},--build-id=none", "-o", program, "-"],
                   input=f".syntax unified; .global _start; _start: {source}\n", text=True,
                   check=True)
    return program


def assert_crashed(machine: Emulator, pattern: str) -> None:
    """The run must end as a crash, with one line of explanation that matches the pattern."""
    assert machine.wait() == CRASH, machine.stderr
    assert machine.stderr.count("\n") == 1 and re.search(pattern, machine.stderr), machine.stderr


def gdb_command(program: Path, socket: Path, *commands: str) -> list[str]:
    lines = [f"set remotetimeout {TIMEOUT:.0f}", f"target remote {socket}", *commands]
    return ["gdb-multiarch", "-nx", "-batch", str(program),
            *(word for line in lines for word in ("-ex", line))]


def run_gdb(program: Path, socket: Path, *commands: str) -> str:
    """Attach, run the commands, detach, and return all that GDB printed."""
    return subprocess.run(gdb_command(program, socket, *commands), stdin=subprocess.DEVNULL,
                          stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True,
                          timeout=TIMEOUT).stdout


def values(output: str) -> list[str]:
    """What GDB's `print` commands have printed."""
    return re.findall(r"^\$\d+ = (.*)", output, re.MULTILINE)


class Remote(Peer):
    """A client that sends packets of GDB's remote protocol directly to the stub."""

    def ask(self, payload: bytes) -> bytes:
        """Send a packet, check that it is acknowledged, and return the payload of the reply."""
        self.send(b"$%s#%02x" % (payload, sum(payload) % 256))
        assert self.read(2) == b"+$"
        return self.expect(rb"#..")
