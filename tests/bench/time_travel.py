"""Measures the time to load a snapshot, the cost of recording, and the time to step backwards."""

import select
import subprocess
import time
from contextlib import closing
from dataclasses import replace
from pathlib import Path

from support.control import Monitor, Peer, connect, server
from support.emulator import Emulator
from support.guests import LinuxGuest
from prepare import OUTPUT
from runners import START_UP_RAM_MIB, Runner, time_command
from workloads import RECORDED, Setup

SOCKET = OUTPUT / "socket"
RECORDING = OUTPUT / "recording"
LOADS = 5
SECONDS_BETWEEN_STEPS = 0.23


def with_flags(runner: Runner, *flags: str) -> Runner:
    return replace(runner, flags=[*runner.flags, *flags])


def save_at_prompt(runner: Runner, guest: LinuxGuest, name: str) -> None:
    SOCKET.unlink(missing_ok=True)
    with with_flags(runner, "-monitor", server(SOCKET)).boot(
            guest, guest.initrd, START_UP_RAM_MIB) as machine:
        machine.expect_prompt()
        with closing(Monitor(SOCKET)) as monitor:
            complaint = monitor.run(f"savevm {name}")
        assert not complaint, f"{runner.name}: savevm: {complaint}"


def time_loads(runner: Runner, guest: LinuxGuest) -> list[float]:
    """Time from starting the process on a snapshot until the shell has answered a command."""
    name = str(OUTPUT / "booted.snap")
    if not runner.is_emu_arm:
        image, name = OUTPUT / "snapshots.qcow2", "booted"
        subprocess.run(["qemu-img", "create", "-q", "-f", "qcow2", image, "1M"], check=True)
        runner = with_flags(runner, "-drive", f"if=none,format=qcow2,file={image}")
    save_at_prompt(runner, guest, name)
    times = []
    for _ in range(LOADS):
        started = time.perf_counter()
        with (Emulator([*runner.wrapper, runner.binary, "-nographic", "-loadvm", name,
                        *runner.flags])
              if runner.is_emu_arm else
              with_flags(runner, "-loadvm", name).boot(guest, guest.initrd, START_UP_RAM_MIB)
              ) as machine:
            machine.send("echo $((6 * 7))\n")
            machine.expect("42")
            times.append(time.perf_counter() - started)
            runner.finish(machine, "poweroff -f\n")
    return times


def time_session(runner: Runner, guest: LinuxGuest, initrd: Path,
                 records: bool) -> tuple[float, float]:
    """Time the boot and then some work, under -icount. A recording also copies the boot files."""
    icount = "shift=2" + (f",rr=record,rrfile={RECORDING}" if records else "")
    started = time.perf_counter()
    with with_flags(runner, "-icount", icount).start_server(guest, initrd, Setup(), 0) as machine:
        machine.expect("<ready")
        booted = time.perf_counter()
        for command in RECORDED:
            time_command(machine, command)
        runner.finish(machine, "\x04")
    return booted - started, time.perf_counter() - booted


def ask_gdb_stub(stub: Peer, packet: bytes) -> None:
    stub.send(b"+$%s#%02x" % (packet, sum(packet) % 256))


def await_stop(stub: Peer) -> bytes:
    return stub.expect(rb"#..")


def run_a_little(stub: Peer) -> bool:
    """Replay for a moment and stop. Returns False at the end of the recording."""
    ask_gdb_stub(stub, b"c")
    stub.expect(rb"\+")
    if not stub.unread and not select.select([stub.connection], [], [], SECONDS_BETWEEN_STEPS)[0]:
        stub.send(b"\x03")
    return b"replaylog:end" not in await_stop(stub)


def time_reverse_steps(runner: Runner) -> list[float]:
    """Time one step backwards at each of many places in the recording, as GDB asks for it."""
    SOCKET.unlink(missing_ok=True)
    times = []
    with Emulator([runner.binary, "-nographic", "-replay", RECORDING, "-serial", "null", "-S",
                   "-gdb", server(SOCKET), *runner.flags]), closing(Peer(connect(SOCKET))) as stub:
        while run_a_little(stub):
            started = time.perf_counter()
            ask_gdb_stub(stub, b"bs")
            reply = await_stop(stub)
            assert b"$T05" in reply, reply
            if b"replaylog:begin" not in reply:  # otherwise there was nothing to undo
                times.append(time.perf_counter() - started)
    return times
