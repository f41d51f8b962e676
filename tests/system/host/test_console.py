"""The console on a terminal and on pipes, and the ways in which a run ends."""

import fcntl
import os
import re
import select
import shlex
import signal
import subprocess
import termios
import time
from pathlib import Path

import pytest

from support.boards import BOARD, RAM
from support.control import Qmp, server
from support.emulator import BINARY, PROMPT, TIMEOUT
from support.guests import build_bare_metal
from support.probe import GREETING_SIZE, HALT, RESET, WAIT, Probe, request
from support.units import MIB
from support.waiting import wait_until, wait_until_blocked, wait_until_console_stalls

CTRL_A = b"\x01"


@pytest.fixture
def echo(driven):
    return driven("echo")


@pytest.fixture
def probe(driven):
    return driven("probe")


def command(*arguments):
    return [str(word) for word in (BINARY, "-M", BOARD.name, "-nographic", *arguments)]


class Terminal:
    """A pseudo-terminal that controls one process."""

    def __init__(self, folder):
        self.folder = folder
        self.master, self.slave = os.openpty()
        self.original_modes = termios.tcgetattr(self.slave)
        self.process = None
        self.unread = b""

    def run(self, words):
        self.process = subprocess.Popen(
            words, stdin=self.slave, stdout=self.slave, stderr=self.slave, cwd=self.folder,
            start_new_session=True, preexec_fn=self._take_control)

    @staticmethod
    def _take_control():
        fcntl.ioctl(0, termios.TIOCSCTTY, 0)
        for number in signal.valid_signals() - {signal.SIGKILL, signal.SIGSTOP}:
            signal.signal(number, signal.SIG_DFL)  # the tests may run under nohup

    def emulate(self, *arguments):
        self.run(command(*arguments))
        wait_until(self.is_raw)

    def is_raw(self):
        return not termios.tcgetattr(self.slave)[3] & (termios.ICANON | termios.ECHO | termios.ISIG)

    def is_restored(self):
        blocking = os.get_blocking(self.slave)
        return blocking and termios.tcgetattr(self.slave) == self.original_modes

    def type(self, keys):
        os.write(self.master, keys)

    def expect(self, pattern):
        while not (match := re.search(pattern, self.unread)):
            assert select.select([self.master], [], [], TIMEOUT)[0], self.unread
            self.unread += os.read(self.master, 65536)
        self.unread = self.unread[match.end():]
        return match

    def wait(self):
        return self.process.wait(TIMEOUT)

    def close(self):
        self.process.kill()
        self.process.wait()
        os.close(self.slave)
        os.close(self.master)


@pytest.fixture
def terminal(tmp_path):
    terminal = Terminal(tmp_path)
    yield terminal
    terminal.close()


# ---- On a terminal ----

def test_control_keys_reach_the_guest(terminal, echo):
    terminal.emulate("-kernel", echo)
    keys = b"a\x03\x04\x11\x13\x16\x1a\x1c\x7f\r\xffz"
    terminal.type(keys)
    terminal.expect(b"^" + re.escape(keys))


def test_ctrl_c_interrupts_a_linux_program(terminal, demo_guest):
    terminal.emulate(*demo_guest.arguments)
    terminal.expect(PROMPT)
    terminal.type(b"sh -c 'echo $((6 * 7))nd; exec sleep 1000'\r")
    terminal.expect(b"42nd")
    terminal.type(b"\x03")
    terminal.expect(PROMPT)
    terminal.type(b"echo status $?\r")
    terminal.expect(b"status 130")


def test_ctrl_a_x_quits(terminal, echo):
    terminal.emulate("-kernel", echo)
    terminal.type(CTRL_A + b"x")
    assert terminal.wait() == 0
    terminal.expect(b"emu-arm: terminated")
    assert terminal.is_restored()


def test_other_ctrl_a_keys(terminal, echo):
    terminal.emulate("-kernel", echo)
    terminal.type(CTRL_A + b"h")
    terminal.expect(rb"C-a x +exit")
    terminal.type(b"<" + CTRL_A + CTRL_A + CTRL_A + b"q>")
    terminal.expect(b"<" + CTRL_A + b">")


def test_terminal_is_restored_when_the_guest_halts(terminal, echo):
    terminal.emulate("-kernel", echo)
    terminal.type(b"\0")
    assert terminal.wait() == 0
    assert terminal.is_restored()


def test_terminal_is_untouched_by_a_refusal(terminal):
    terminal.run(command("-kernel", "missing"))
    assert terminal.wait() == 1
    assert terminal.is_restored()


@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGHUP"])
def test_signal_ends_the_run_in_order(terminal, echo, name):
    terminal.emulate("-kernel", echo)
    terminal.process.send_signal(signal.Signals[name])
    assert terminal.wait() == 0
    terminal.expect(b"terminating on signal %d" % signal.Signals[name])
    assert terminal.is_restored()


@pytest.mark.parametrize("name", ["SIGQUIT", "SIGABRT", "SIGSEGV", "SIGBUS", "SIGILL", "SIGFPE",
                                  "SIGUSR1", "SIGALRM", "SIGXCPU", "SIGRTMAX"])
def test_terminal_is_restored_by_a_fatal_signal(terminal, echo, name):
    terminal.emulate("-kernel", echo)
    terminal.process.send_signal(signal.Signals[name])
    assert terminal.wait() != 0
    assert terminal.is_restored()


def test_job_control(terminal, echo):
    terminal.run(["sh", "-i"])
    terminal.type(f"{shlex.join(command('-kernel', echo))} & echo job $!.\n".encode())
    job = int(terminal.expect(rb"job (\d+)\.")[1])
    try:
        wait_until(lambda: len(os.listdir(f"/proc/{job}/task")) > 1)
        assert terminal.is_restored()
        for _ in range(2):
            terminal.type(b"fg\n")
            wait_until(terminal.is_raw)
            terminal.type(b"<\x03>")
            terminal.expect(b"<\x03>")
            os.kill(job, signal.SIGTSTP)
            terminal.expect(b"Stopped")
            assert terminal.is_restored()
    finally:
        os.kill(job, signal.SIGKILL)


def test_ctrl_a_x_works_while_nobody_reads(terminal, probe, tmp_path):
    terminal.emulate("-kernel", probe, "-qmp", server(tmp_path / "qmp"))
    qmp = Qmp(tmp_path / "qmp")
    terminal.type(request(RAM, 32 * MIB))
    terminal.expect(rb"\0{1000}")
    termios.tcflow(terminal.slave, termios.TCOOFF)
    wait_until_console_stalls(terminal.process, qmp.monitor)
    terminal.type(CTRL_A + b"x")
    assert terminal.wait() == 0
    assert terminal.is_restored()


# ---- On pipes and files ----

def test_files_as_input_and_output(echo, tmp_path):
    (tmp_path / "in").write_bytes(b"one\r\ntwo\n\0")
    with open(tmp_path / "in") as source, open(tmp_path / "out", "w") as sink:
        subprocess.run(command("-kernel", echo), stdin=source, stdout=sink, check=True,
                       timeout=TIMEOUT)
    assert (tmp_path / "out").read_bytes().startswith(b"one\r\ntwo\nchecks")


@pytest.mark.board("apf27")
def test_closed_streams_do_not_take_the_place_of_the_log(tmp_path):
    program = build_bare_metal([BOARD.folder / "devices/clocks.c"], tmp_path / "program")
    words = command("-kernel", program, "-D", tmp_path / "log")
    subprocess.run(f"exec {shlex.join(words)} <&- >&- 2>&-", shell=True, check=True,
                   timeout=TIMEOUT)
    assert (tmp_path / "log").read_text() == ""


@pytest.mark.parametrize("length", [12_000, 300_000])
def test_slow_reader_loses_nothing(start_with_qmp, probe, length):
    """The shorter output fits in the emulator's buffer, so that guest ends while it is unread.

    How much a pipe holds depends on the sizes of the writes, and so on the host's speed. A pipe of
    one page is too small for either output on any host.
    """
    machine, qmp = start_with_qmp("-kernel", probe)
    fcntl.fcntl(machine.process.stdout, fcntl.F_SETPIPE_SZ, 4096)
    machine.send(request(RAM + MIB, length) + request(HALT))
    if length == 12_000:
        wait_until_blocked(machine.process)
    else:
        wait_until_console_stalls(machine.process, qmp.monitor)
    assert machine.wait() == 0
    assert machine.output[GREETING_SIZE:] == bytes(length)


def test_reader_that_leaves_ends_the_run(probe):
    with subprocess.Popen(command("-kernel", probe), stdin=subprocess.PIPE, stdout=subprocess.PIPE,
                          stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert process.wait(TIMEOUT) == 1
        assert b"standard output: Broken pipe" in process.stderr.read()


def test_ctrl_a_x_is_seen_behind_input_that_the_guest_ignores(start, probe):
    machine = start("-kernel", probe, "-no-shutdown")
    machine.send(request(HALT) + bytes(MIB) + CTRL_A + b"x")
    assert machine.wait() == 0


@pytest.mark.board("apf27")
def test_ctrl_a_b_sends_a_break(start, probe):
    usr2, break_seen = 0x1000A098, 0x04
    guest = Probe(start("-kernel", probe))
    assert not guest.read(usr2, 1)[0] & break_seen
    guest.machine.send(CTRL_A + b"b" + request(RAM, 1)[1:])  # a break reads as a zero byte
    guest.machine.expect(".")
    assert guest.read(usr2, 1)[0] & break_seen


# ---- Reset, shut-down and idling ----

def share_of_a_core(process, seconds=1):
    """The fraction of the next `seconds` that the process spends running on a CPU.

    The sleep is the interval that is measured; it waits for nothing. On a busy host it may last
    longer and the process may queue for a core, but neither counts as running.
    """
    def busy_ns():
        threads = Path(f"/proc/{process.pid}/task").glob("*/schedstat")
        return sum(int(thread.read_text().split()[0]) for thread in threads)

    before, started_ns = busy_ns(), time.monotonic_ns()
    time.sleep(seconds)
    assert process.poll() is None and before > 0
    return (busy_ns() - before) / (time.monotonic_ns() - started_ns)


def assert_idles(machine):
    """A guest that spins fails all 20 measurements. One that is still booting is measured again."""
    assert any(share_of_a_core(machine.process) < 0.01 for _ in range(20))


@pytest.mark.parametrize("ending, arguments", [(HALT, []), (WAIT, []), (RESET, ["-no-reboot"])],
                         ids=["halt", "wait", "reset"])
class TestShutDown:
    def test_exits(self, start, probe, ending, arguments):
        machine = start("-kernel", probe, *arguments)
        machine.send(request(ending))
        assert (machine.wait(), machine.stderr) == (0, "")
        assert len(machine.output) == GREETING_SIZE

    def test_no_shutdown_stays_open(self, start, probe, ending, arguments):
        machine = start("-kernel", probe, "-no-shutdown", *arguments)
        Probe(machine)
        machine.send(request(ending))
        assert_idles(machine)
        machine.send(CTRL_A + b"x")
        assert machine.wait() == 0


def test_linux_idles_after_the_end_of_input(boot):
    machine = boot()
    machine.close_input()
    assert_idles(machine)


def test_linux_idles_after_poweroff_with_no_shutdown(boot):
    machine = boot("-no-shutdown")
    machine.send("poweroff -f\n")
    machine.expect("reboot: ")
    assert_idles(machine)
