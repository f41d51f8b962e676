"""Programs to debug, and the real GDB."""

import re
import subprocess
from pathlib import Path

from support.control import Peer
from support.emulator import ROOT, TIMEOUT
from support.guests import CROSS, build_bare_metal

PROGRAMS = ROOT / "tests/baremetal/debugged"


def build_counter(folder: Path) -> Path:
    return build_bare_metal([PROGRAMS / "counter.c"], folder / "counter.elf", ["-O1"])


def assemble(folder: Path, source: str, architecture: str = "armv5te") -> Path:
    """An ELF program at the start of SDRAM that runs with the MMU off."""
    program = folder / "snippet.elf"
    subprocess.run([f"{CROSS}gcc", "-x", "assembler", f"-march={architecture}", "-nostdlib",
                    "-static", "-Wl,-Ttext=0xa0008000,--build-id=none", "-o", program, "-"],
                   input=f".syntax unified; .global _start; _start: {source}\n", text=True,
                   check=True)
    return program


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
    """Raw packets for the stub."""

    def ask(self, payload: bytes) -> bytes:
        self.send(b"$%s#%02x" % (payload, sum(payload) % 256))
        assert self.read(2) == b"+$"
        return self.expect(rb"#..")
