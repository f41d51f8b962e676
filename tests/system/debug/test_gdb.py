"""The GDB stub, driven by the real gdb-multiarch and by raw packets."""

import re
import signal
import socket
import threading
from subprocess import check_output

import pytest

from support.accelerators import DEFAULT_BACKEND
from support.control import Qmp, connect, server
from support.debugging import Remote, assemble, build_counter, gdb_command, run_gdb, values
from support.emulator import Emulator
from support.guests import CROSS
from support.probe import refusal
from support.waiting import wait_until


@pytest.fixture(scope="module")
def counter(tmp_path_factory):
    return build_counter(tmp_path_factory.mktemp("counter"))


@pytest.fixture(params=[[], ["-accel", "tcg,backend=interp"], ["-icount", "2"]],
                ids=[DEFAULT_BACKEND, "interp", "icount"])
def mode(request):
    return request.param


@pytest.mark.board("apf27")
def test_breakpoints_in_arm_and_thumb(start_with_gdb, gdb_socket, counter, mode):
    machine = start_with_gdb("-kernel", counter, "-S", *mode)
    output = run_gdb(counter, gdb_socket, "p/x $pc", "break add_in_arm", "hbreak add_in_thumb",
                     "continue", "p amount", "p $cpsr & 32", "continue", "p amount", "p $cpsr & 32",
                     "backtrace", "continue", "p total", "delete", "finish",
                     "set var total = 1000", "set var keep_going = 0")
    assert values(output) == ["0xa0008000", "1", "0", "10", "32", "31"], output
    assert re.search(r"#1 .* in main ", output), output
    assert machine.wait() == 0
    assert f"total {1000 + 60 + 3 + 90}\n" in machine.text


def test_watchpoints(start_with_gdb, gdb_socket, counter, mode):
    start_with_gdb("-kernel", counter, "-S", *mode)
    output = run_gdb(counter, gdb_socket, "break main", "continue", "watch total", "continue",
                     "continue", "delete", "rwatch step", "continue", "p total", "delete",
                     "awatch block[2]", "continue", "p block")
    assert re.findall(r"New value = (\d+)", output) == ["1", "31", "7"], output
    assert re.search(r"read watchpoint \d: step\s+Value = 3\n.*add_in_thumb", output), output
    assert values(output) == ["33", "{5, 6, 7, 8}"], output


@pytest.mark.board("apf27")
def test_steps_and_registers(start_with_gdb, gdb_socket, tmp_path, mode):
    program = assemble(tmp_path, """mov r0, #7; msr cpsr_c, #0xd1; mov r8, #9; adr r1, 1f + 1
                                    bx r1; .thumb; 1: adds r0, r0, r2; 2: b 2b""")
    start_with_gdb("-kernel", program, "-S", *mode)
    output = run_gdb(program, gdb_socket, "set $sp = 0x1234", "stepi", "p $r0", "stepi 2", "p $r8",
                     "p $r8_usr", "p/x $sp_svc", "set $sp_irq = 5", "stepi 2", "p/x $cpsr",
                     "set $r2 = 30", "stepi", "p $r0", "p/x $pc", "stepi", "p/x $pc", "p/x $SCTLR",
                     "set $cpsr = 0xf2", "p/x $sp")
    assert values(output) == ["7", "9", "0", "0x1234", "0xf1", "37", "0xa0008016", "0xa0008016",
                              "0x50078", "0x5"], output


def test_load_replaces_translated_code(start_with_gdb, gdb_socket, counter, tmp_path):
    machine = start_with_gdb("-kernel", assemble(tmp_path, "1: add r0, r0, #1; b 1b"))
    output = run_gdb(counter, gdb_socket, "load", "compare-sections", "break add_in_thumb",
                     "continue", "call add_in_arm(500)", "set var keep_going = 0")
    assert "matched" in output and "MIS-MATCHED" not in output, output
    assert machine.wait() == 0
    assert f"total {500 + 6 + 180}\n" in machine.text


@pytest.mark.board("apf27")
def test_a_branch_to_itself_can_be_broken_at_and_patched(start_with_gdb, gdb_socket, tmp_path,
                                                         mode):
    start_with_gdb("-kernel", assemble(tmp_path, "mov r0, #1; b .; mov r0, #2; b ."), "-S", *mode)
    remote = Remote(connect(gdb_socket))

    def run_until_r0_is(value):
        remote.send("$c#63")
        assert remote.read(1) == b"+"
        remote.send("\x03")
        remote.expect(rb"\$T02.*?#..")
        return remote.ask(b"p0") == value
    wait_until(lambda: run_until_r0_is(b"01000000"))
    if "-icount" not in mode:
        assert remote.ask(b"Z0,a0008004,4") == b"OK"
        assert remote.ask(b"c").startswith(b"T05")
        assert remote.ask(b"z0,a0008004,4") == b"OK"
    assert remote.ask(b"s").startswith(b"T05")
    assert remote.ask(b"Ma0008004,4:0000a0e1") == b"OK"
    wait_until(lambda: run_until_r0_is(b"02000000"))


def test_interrupt_detach_and_attach_again(start_with_gdb, gdb_socket, counter):
    machine = start_with_gdb("-kernel", counter, "-S")
    with Emulator(gdb_command(counter, gdb_socket, "continue", "p laps")) as gdb:
        machine.expect("spinning")
        gdb.process.send_signal(signal.SIGINT)
        assert gdb.wait() == 0
        assert "received signal SIGINT" in gdb.text and "detached" in gdb.text
    laps = int(values(gdb.text)[0])
    wait_until(lambda: int(values(run_gdb(counter, gdb_socket, "p laps"))[0]) != laps)
    run_gdb(counter, gdb_socket, "kill")
    assert machine.wait() == 0


@pytest.mark.board("apf27")
def test_monitor_commands_and_physical_memory(start_with_gdb, gdb_socket, counter):
    start_with_gdb("-kernel", counter, "-S")
    output = run_gdb(counter, gdb_socket, "break main", "continue", "monitor info status",
                     "p *(int *)0 == vector_page[0]", "p *(int *)0x40000000",
                     "maintenance packet Qqemu.PhyMemMode:1", "p/x *(int *)0",
                     "monitor system_reset", "maintenance flush register-cache", "p/x $pc")
    assert "VM status: paused (debug)" in output, output
    assert "Cannot access memory at address 0x40000000" in output
    assert values(output) == ["1", "0xeafffffe", "0xa0008000"], output


def test_exit_status_reaches_gdb(start_with_gdb, gdb_socket, tmp_path):
    program = assemble(tmp_path, "mov r0, #0x20; adr r1, 1f; svc 0x123456; 1: .word 0x20026, 5")
    machine = start_with_gdb("-kernel", program, "-S", "-semihosting")
    assert "exited with code 05" in run_gdb(program, gdb_socket, "continue")
    assert machine.wait() == 5


def test_kernel(start_with_gdb, gdb_socket, demo_guest):
    machine = start_with_gdb(*demo_guest.arguments, "-S")
    output = run_gdb(demo_guest.folder / "vmlinux", gdb_socket, "break start_kernel", "continue",
                     "x/s &linux_banner", "break calibrate_delay", "continue", "backtrace",
                     "delete", "watch *(unsigned *)&jiffies", "continue", "continue", "backtrace 3")
    assert re.search(r"Breakpoint 1, .*start_kernel", output), output
    assert '"Linux version 6.1' in output
    assert re.search(r"#0 .*calibrate_delay.*\n#1 .*start_kernel", output), output
    old, new = ([int(value) for value in re.findall(rf"{age} value = (\d+)", output)]
                for age in ("Old", "New"))
    assert len(new) == 2 and old[0] < new[0] == old[1] < new[1], output
    machine.expect_prompt()
    assert machine.shell("echo alive") == "alive"


@pytest.mark.board("apf27")
def test_bad_packets_get_errors_and_the_guest_runs_on(start_with_gdb, gdb_socket, counter):
    machine = start_with_gdb("-kernel", counter)
    machine.expect("spinning")
    remote = Remote(connect(gdb_socket))
    for payload in [b"m", b"m0", b"mzz,4", b"m0,ffffffff", b"m100000000,4", b"M0,4:12", b"M0,1:zz",
                    b"X0,ffffffff:a", b"G00", b"p999", b"P0=1", b"P35=00000000", b"Z0", b"Z2,0,0",
                    b"cxyz", b"vCont", b"vCont;x", b"vCont;C", b"qRcmd,1", b"kx", b"m" * 1000000,
                    b"qXfer:features:read:target.xml:ffffff,1", b"qXfer:features:read:a:0,1"]:
        assert remote.ask(payload) == b"E22", payload[:40]
    assert remote.ask(b"m40000000,4") == remote.ask(b"M40000000,1:00") == b"E14"
    assert remote.ask(b"") == remote.ask(b"qNonsense") == remote.ask(b"Z9,0,4") == b""
    remote.send(b"\xff\x00\x03noise$cut short$g#00")
    assert remote.read(1) == b"-"
    assert len(remote.ask(b"mffc,10")) == 8
    replies = {remote.ask(b"Z0,%x,4" % (0xB0000000 + 4 * i)) for i in range(1100)}
    assert replies == {b"OK", b"E28"}
    assert remote.ask(b"Z0,0,4") == b"E28"
    read_laps = b"m%s,4" % re.search(rb"(\w+) B laps", check_output([f"{CROSS}nm", counter]))[1]
    before = remote.ask(read_laps)
    wait_until(lambda: remote.ask(read_laps) != before)
    remote.close()
    run_gdb(counter, gdb_socket, "break halt", "set var keep_going = 0", "continue")
    assert machine.wait() == 0


def test_tcp_is_on_loopback_and_a_taken_port_is_named(start, counter):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert f"-gdb tcp::{port}: " in refusal("-kernel", counter, "-gdb", f"tcp::{port}")
    start("-kernel", counter, "-gdb", f"tcp::{port}").expect("spinning")
    with open("/proc/net/tcp") as table:
        assert re.findall(rf"(\w+):{port:04X} 0+:0000 0A", table.read()) == ["0100007F"]
    assert Remote(connect(port)).ask(b"?").startswith(b"T05")


def test_commands_during_a_step_do_not_repeat_it(start_with_gdb, gdb_socket, tmp_path):
    start_with_gdb("-kernel", assemble(tmp_path, ".rept 4000; add r0, #1; .endr"), "-S",
                   "-qmp", server(tmp_path / "qmp"))
    remote, qmp, done = Remote(connect(gdb_socket)), Qmp(tmp_path / "qmp"), threading.Event()

    def send_monitor_commands():
        while not done.is_set():
            qmp.monitor("info status")
    thread = threading.Thread(target=send_monitor_commands)
    thread.start()
    replies = {remote.ask(b"s") for _ in range(3000)}
    done.set()
    thread.join()
    assert replies == {b"T05thread:01;"}
    assert remote.ask(b"p0") == (3000).to_bytes(4, "little").hex().encode()
