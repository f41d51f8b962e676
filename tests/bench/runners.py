"""The runners, which are the emulators and the host that run the workloads, and how a run is timed.
"""

import re
import sys
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Optional, Sequence

from support.emulator import BINARY, Argument, Emulator
from support.guests import LinuxGuest
from peripherals import blank_card
from prepare import NATIVE_FILES, OUTPUT
from workloads import Setup

EMU_ARM = "emu-arm"
BASELINE = "baseline"  # another build of emu-arm, to compare this one with
NATIVE = "native"

# Each board's device tree and console.
QEMU_BOARDS = {"versatilepb": ("versatile-pb", "ttyAMA0"), "imx25-pdk": ("imx25-pdk", "ttymxc0")}
RUNNERS = (EMU_ARM, *QEMU_BOARDS, NATIVE)

WORKLOAD_RAM_MIB = 256
START_UP_RAM_MIB = 128
TIMEOUT = 1200


@dataclass(frozen=True)
class Sample:
    seconds: float
    output: str


@dataclass(frozen=True)
class Runner:
    name: str
    flags: Sequence[str] = ()
    wrapper: Sequence[str] = ()
    binary: Argument = BINARY

    @property
    def is_emu_arm(self) -> bool:
        return self.name in (EMU_ARM, BASELINE)

    def can_run(self, setup: Setup) -> bool:
        """Native runs have no -icount or devices, and the stock kernel supports only i.MX chips."""
        if self.name == NATIVE:
            return not (setup.icount or setup.peripherals)
        return (self.name, setup.kernel) != ("versatilepb", "stock")

    def setup_flags(self, setup: Setup) -> list[Argument]:
        flags: list[Argument] = ["-icount", "shift=0"] if setup.icount else []
        if setup.peripherals:
            card = blank_card(self.name)
            return [*flags, "-nic", "user", "-drive", f"if=sd,format=raw,file={card}"]
        return flags if self.is_emu_arm else [*flags, "-nic", "none"]

    def boot(self, guest: LinuxGuest, initrd: Path, ram_mib: int, arguments: str = "",
             setup: Setup = Setup()) -> Emulator:
        command: list[Argument]
        if self.is_emu_arm:
            board = "apf27dev" if setup.peripherals else "apf27"
            command, console = [*self.wrapper, self.binary, "-M", board], "ttymxc0"
        else:
            tree, console = QEMU_BOARDS[self.name]
            command = ["qemu-system-arm", "-M", self.name, "-dtb", guest.tree(tree)]
        return Emulator([*command, "-nographic", "-m", str(ram_mib), "-kernel", guest.kernel,
                         "-initrd", initrd, "-append", f"console={console} {arguments}",
                         *self.setup_flags(setup), *self.flags])

    def start_server(self, guest: LinuxGuest, initrd: Path, setup: Setup, port: int) -> Emulator:
        """Start scripts/serve.sh."""
        if self.name == NATIVE:
            return Emulator(["env", "-i", f"TMP={OUTPUT}", NATIVE_FILES / "serve.sh"])
        arguments = "quiet rdinit=/bench/serve.sh TMP=/tmp"
        if setup.peripherals:
            arguments += f" PORT={port}"
        return self.boot(guest, initrd, WORKLOAD_RAM_MIB, arguments, setup)

    def finish(self, machine: Emulator, request: str) -> None:
        """Let emu-arm exit normally, so that a profiler or its own counters can write a report."""
        if self.is_emu_arm:
            machine.send(request)
            assert machine.wait() == 0, machine.stderr
            sys.stderr.write(machine.stderr)

    def peak_memory_mib(self, machine: Emulator) -> Optional[float]:
        if self.name == NATIVE or self.wrapper:
            return None
        status = Path(f"/proc/{machine.process.pid}/status").read_text()
        peak = re.search(r"VmHWM:\s*(\d+) kB", status)
        assert peak
        return int(peak[1]) / 1024


def time_command(server: Emulator, command: str) -> Sample:
    server.send(f"{command}\n")
    server.expect(r"<begin\r*\n")
    started = time.perf_counter()
    end = server.expect(r"(.*?)<end (\d+)\r*\n", TIMEOUT)
    seconds = time.perf_counter() - started
    output = end[1].decode(errors="replace").replace("\r", "")
    assert int(end[2]) == 0, f"`{command}` failed in {' '.join(server.command)}:\n{output}"
    return Sample(seconds, output)
