"""The monitor: its commands, its line editor, and input that is wrong or too long."""

import random
import re
import socket
import struct

import pytest

from support.boards import LOAD_ADDRESS, RAM
from support.control import MONITOR_PROMPT, Monitor, server
from support.probe import HALT, Probe, request
from support.units import KIB
from support.waiting import is_blocked, unread_bytes, wait_until

LEFT, RIGHT, UP, DOWN = "\x1b[D", "\x1b[C", "\x1b[A", "\x1b[B"
HOME, END, DELETE = "\x1b[H", "\x1bOF", "\x1b[3~"


@pytest.fixture
def stopped(start_with_monitor, driven):
    """The monitor of a machine that has loaded the probe (see support/probe.py) but not run it."""
    return start_with_monitor("-kernel", driven("probe"), "-S")[1]


def run_edited(monitor, keys):
    """Type a line with editing keys, and return the answer.

    Editing redraws the prompt, so this skips everything up to the first newline.
    """
    monitor.send(keys + "\r")
    monitor.expect(rb"\r\n")
    return monitor.expect(rb"\r\n" + MONITOR_PROMPT).decode()


def test_ctrl_a_c_switches_to_the_monitor_and_back(start, driven):
    machine = start("-kernel", driven("echo"))
    machine.send("one")
    machine.expect("one")
    machine.send("\x01cinfo status\n\x01ctwo")
    machine.expect(rb"monitor - type 'help'.*VM status: running.*two")
    machine.send("\x01cquit\n")
    assert (machine.wait(), machine.stderr) == (0, "")


@pytest.mark.parametrize("arguments", [["-monitor", "stdio"], ["-serial", "null"]])
def test_the_monitor_alone_on_stdio(start, driven, arguments):
    machine = start("-kernel", driven("echo"), *arguments)
    machine.send("p/d 6*7\r\nq\r\np 0xdead\r\n")
    assert machine.wait() == 0
    assert machine.text.endswith("(qemu) p/d 6*7\n42\n(qemu) q\n")


def test_stop_cont_and_reset(start_with_monitor, driven):
    machine, monitor = start_with_monitor("-kernel", driven("probe"), "-S")
    assert monitor.run("info status") == "VM status: paused (prelaunch)"
    assert "virtual time   0.000000000 s" in monitor.run("info clocks")
    monitor.run("c")
    Probe(machine)
    monitor.run("stop")
    assert monitor.run("info status") == "VM status: paused"
    clocks = monitor.run("info clocks").splitlines()[0]  # in ns, so any progress would show
    assert monitor.run("info clocks").splitlines()[0] == clocks

    monitor.run("system_reset")
    assert monitor.run("p $pc") == hex(LOAD_ADDRESS)
    monitor.run("cont")
    Probe(machine)
    monitor.run("system_reset")
    Probe(machine)
    machine.send(request(HALT))
    assert machine.wait() == 0


@pytest.mark.board("apf27")
def test_memory(stopped, driven):
    code = driven("probe").with_suffix(".bin").read_bytes()
    words = [f"{word:#010x}" for word in struct.unpack_from("<5I", code)]
    assert stopped.run("x/5xw $pc") == f"a0008000: {' '.join(words[:4])}\na0008010: {words[4]}"
    assert stopped.run("xp 0xa0008004") == f"00000000a0008004: {words[1]}"
    for letters, layout in [("ub", "B"), ("db", "b"), ("dh", "h"), ("uw", "I"), ("dg", "q")]:
        for command in ("x", "xp"):
            shown = stopped.run(f"{command} /2{letters} $pc + 1").split()[1:]
            assert tuple(map(int, shown)) == struct.unpack_from(f"<2{layout}", code, 1)
    assert re.search(r"^0xa0008004:.*mov +r5, r0$", stopped.run("x/2i $pc"), re.MULTILINE)
    assert "0xa0008002:" in stopped.run("x/2ih $pc")
    assert stopped.run("xp 0x10027800").endswith("0x2882101d")  # the chip's ID
    assert stopped.run("x/2 0x10041ffc").endswith("\nError: cannot access memory at 0x10042000")


@pytest.mark.board("apf27")
@pytest.mark.parametrize("line, answer", [
    ("p 1 + 2 * (3 + 4) - 010 / 2 % 3", "0xe"),
    ("p/d -5", "-5"),
    ("p/u ~0", "4294967295"),
    ("p/o 8 | 3 & 1", "011"),
    ("p/c 10", r"'\n'"),
    ("p/d $r1", "1698"),
    ("print $CPSR & 0xff", "0xd3"),
    ("gva2gpa 0xa0000004", "gpa: 0xa0000004"),
    ("info tlb", "the MMU is off"),
    ("", ""),
])
def test_answer(stopped, line, answer):
    assert stopped.run(line) == answer


@pytest.mark.board("apf27")
def test_the_board(stopped):
    assert "R01=000006a2" in stopped.run("info registers")
    regions = stopped.run("info mtree")
    assert "a0000000-a3ffffff (ram): sdram0" in regions and "ffff4c00-ffffffff (ram)" in regions
    assert re.search(r"10027000 CSCR +0x4300810d", stopped.run("info device ccm"))
    for name in re.findall(r"^\S+", stopped.run("info device"), re.MULTILINE):
        assert stopped.run(f"info device {name}").startswith(f"{name} (")
    assert stopped.run("info uart1") == stopped.run("info device uart1")


def test_help_explains_every_command(stopped):
    lines = stopped.run("help").splitlines()
    assert set(stopped.run("info").splitlines()) == {x for x in lines if x.startswith("info ")}
    for line in lines:
        name = re.match(r"(info )?[\w-]+", line)[0]
        assert stopped.run(f"help {name}") == line


@pytest.mark.board("apf27")
def test_looking_into_linux(start_with_monitor, demo_guest, tmp_path):
    machine, monitor = start_with_monitor(*demo_guest.arguments, "-D", tmp_path / "log")
    machine.expect_prompt()
    symbols = (demo_guest.folder / "System.map").read_text()
    banner = int(re.search(r"(\w+) . linux_banner$", symbols, re.MULTILINE)[1], 16)
    assert monitor.run(f"x/5c {banner}").endswith("'L' 'i' 'n' 'u' 'x'")
    assert monitor.run(f"gva2gpa {banner}") == f"gpa: {banner - 0x20000000:#x}"
    assert monitor.run("gva2gpa 0") == "Unmapped"
    assert re.search(r"^f4400000-f44fffff 10000000 +1024K +2 rw +--$", monitor.run("info tlb"),
                     re.MULTILINE)
    assert re.search(r"26 gpt1 +IRQ +\d+ \w+ +[1-9]", monitor.run("info irq"))
    assert re.search(r"blocks translated +[1-9]\d{3}", monitor.run("info jit"))

    monitor.run("log int")
    machine.shell("true")
    monitor.run("log none")
    logged = (tmp_path / "log").read_text()
    machine.shell("true")
    assert "IRQ" in logged and (tmp_path / "log").read_text() == logged


@pytest.mark.parametrize("keys, answer", [
    ("p/d 123\x7f\x08" + "9", "19"),
    (f"p/d 13{LEFT}2{RIGHT}{RIGHT}4", "1234"),
    (f"/d 1{HOME}p{END}2", "12"),
    (f"p/d 123{LEFT}{LEFT}{DELETE}", "13"),
    (f"p/d 123{LEFT}{LEFT}\x0b", "1"),
    ("nonsense\x15p/d 1 22\x17+3", "4"),
    ("p/d 7é\x7f", "7"),
    ("inf\tstat\t", "VM status: paused (prelaunch)"),
])
def test_editing(stopped, keys, answer):
    assert run_edited(stopped, keys) == answer


def test_history(stopped):
    for number in (1, 2, 2, 3):
        stopped.run(f"p/d {number}")
    assert run_edited(stopped, UP * 3) == "1"
    assert run_edited(stopped, UP * 9 + DOWN + "0") == "20"


@pytest.mark.board("apf27")
@pytest.mark.parametrize("line, message", [
    ("stpo", "unknown command 'stpo'; did you mean 'stop'?"),
    ("info regs", "unknown command 'info regs'"),
    ("info device uart7", "did you mean 'uart1'?"),
    ("help me", "unknown command"),
    ("quit now", "usage: quit"),
    ("x", "usage: x [/FORMAT] ADDRESS"),
    ("x/4", "expected a number"),
    ("x/4z 0", "a format is"),
    ("x/99999999999999999999999 0", "at most 65536"),
    ("p 1/0", "division by zero"),
    ("p 0x100000000", "32 bits"),
    ("p (1", "')' is missing"),
    ("p 1 1", "unexpected '1'"),
    ("p $r16", "unknown register"),
    ("p " + "(" * 4000, "nested"),
    ("log everything", "unknown log item"),
    ('info device "uart1', "left open"),
    (b"p \xff\xfe", "not valid UTF-8"),
    ("quit" + " " * 5000 + "\x7f", "longer than 4096 bytes"),
], ids=lambda value: repr(value[:20]))
def test_wrong_input_gets_an_error(start_with_monitor, driven, line, message):
    machine, monitor = start_with_monitor("-kernel", driven("probe"))
    answer = monitor.run(line)
    assert answer.startswith("Error: ") and message in answer
    assert len(Probe(machine).read(LOAD_ADDRESS, 4)) == 4


def test_noise_and_an_endless_line(start, driven, tmp_path):
    machine = start("-kernel", driven("probe"), "-monitor", server(tmp_path / "s"))
    noise = random.Random(1).randbytes(100000).replace(b"q", b"")
    monitor = Monitor(tmp_path / "s")
    for offset in range(0, len(noise), 2000):
        monitor.send(noise[offset:offset + 2000] + b"\r\x03p 1511\r")
        monitor.expect(b"\n0x5e7")
    monitor.send(b"x" * 3000000 + b"\r")
    monitor.expect(b"longer than")
    monitor.close()
    Monitor(tmp_path / "s").run("cont")
    assert len(Probe(machine).read(LOAD_ADDRESS, 4)) == 4


def test_a_client_that_does_not_read_blocks_nobody(start_with_monitor, driven, tmp_path):
    machine, other = start_with_monitor("-kernel", driven("probe"),
                                        "-monitor", server(tmp_path / "s"))
    non_reader = Monitor(tmp_path / "s")
    non_reader.send(f"x/65536 {RAM:#x}\n" * 20 + "stop\n")
    probe = Probe(machine)
    wait_until(lambda: unread_bytes(non_reader.connection) > 4 * KIB  # more than the echo
               and is_blocked(machine.process, main_thread_only=True))
    assert other.run("info status") == "VM status: running"
    assert len(probe.read(LOAD_ADDRESS, 4)) == 4
    non_reader.close()
    wait_until(lambda: other.run("info status") == "VM status: paused")


def test_a_client_that_has_finished_writing_is_answered(start, driven, tmp_path):
    start("-kernel", driven("probe"), "-monitor", server(tmp_path / "s"))
    monitor = Monitor(tmp_path / "s")
    monitor.send(f"x/65536 {RAM:#x}\np/d 41+1\n")
    monitor.connection.shutdown(socket.SHUT_WR)
    with monitor.connection.makefile("rb") as stream:
        assert stream.read().endswith(b"\r\n42\r\n(qemu) ")
