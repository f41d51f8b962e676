"""Going backwards in a replay, with the real gdb-multiarch and with raw packets."""

import random
import re

import pytest

from support.boards import BOARD
from support.control import Qmp, connect, server
from support.debugging import Remote, assemble, run_gdb, values
from support.emulator import emu_arm
from support.guests import build_bare_metal
from support.recordings import STORED, read_entries
from support.waiting import wait_until


@pytest.fixture(scope="module")
def overflow(tmp_path_factory):
    """The program, and a recording of its failure."""
    folder = tmp_path_factory.mktemp("overflow")
    program = build_bare_metal([BOARD.folder / "replayed/overflow.c"],
                               folder / "overflow.elf", ["-O1"])
    with emu_arm("-m", "8", "-kernel", program, "-record", folder / "run.rr") as machine:
        machine.send("abcdX\n")
        assert machine.wait() == 0 and "1 failed" in machine.text
    return program, folder / "run.rr"


@pytest.mark.board("apf27")
def test_back_to_the_store_that_did_it(start_with_gdb, gdb_socket, overflow, backend):
    machine = start_with_gdb("-S", "-replay", overflow[1], *backend)
    output = run_gdb(overflow[0], gdb_socket, "continue", "p/x line.canary", "watch line.canary",
                     "reverse-continue", "x/i $pc", "p/c key", "p/x line.canary", "backtrace",
                     "stepi", "p/x line.canary", "reverse-stepi", "reverse-continue", "p/x $pc")
    assert values(output) == ["0x600d6058", "88 'X'", "0x600d600d", "0x600d6058", "0xa0008000"], (
        output)
    assert re.search(r"<store_key>:\s+strb\s", output) and re.search("#1 .* in main", output)
    assert output.count("No more reverse-execution history") == 2
    assert re.findall(r"New value = (\d+)", output) == [
        str(value) for value in (0x600d600d, 0x600d6058, 0x600d600d)]
    assert machine.wait() == 0
    assert machine.text.count("checks:") == 2  # printed by each forward run, never by a search


@pytest.mark.board("apf27")
def test_breakpoints_in_reverse(start_with_gdb, gdb_socket, overflow):
    start_with_gdb("-S", "-replay", overflow[1])
    output = run_gdb(overflow[0], gdb_socket, "continue", "break store_key",
                     *["reverse-continue", "p/c key"] * 2, "continue", "p/c key", "delete",
                     "rwatch work", "reverse-continue", "x/i $pc", "delete", "break *$pc",
                     "p work", "reverse-continue", "p $ - work", "delete", "reverse-finish",
                     "backtrace")
    assert values(output)[:3] + values(output)[4:] == ["88 'X'", "100 'd'", "88 'X'", "1"], output
    assert re.search(r"<churn\+\d+>:\s+ldr\s", output) and re.search("#0 .*main", output), output


@pytest.mark.board("apf27")
def test_writes_are_refused(start_with_gdb, gdb_socket, overflow):
    machine = start_with_gdb("-S", "-replay", overflow[1])
    output = run_gdb(overflow[0], gdb_socket, "set var line.canary = 1", "set $r0 = 1",
                     "x 0x1000a000", "p/x line.canary")
    assert output.count("Cannot access memory") == 2 and "cannot be changed" in output
    assert values(output) == ["0x600d600d"]
    assert machine.wait() == 0 and "GDB cannot write" in machine.stderr


def record_until(folder, program, steps):
    with emu_arm("-m", "8", "-kernel", program, "-record", folder / "run.rr",
                 "-qmp", server(folder / "recorder")) as machine:
        qmp = Qmp(folder / "recorder")
        wait_until(lambda: qmp.execute("query-replay")["icount"] > steps)
        qmp.execute("quit")
        assert machine.wait() == 0
    return folder / "run.rr"


def seek(qmp, step):
    qmp.execute("replay-seek", icount=step)
    while qmp.event()[0] != "STOP":
        pass
    assert qmp.execute("query-replay")["icount"] == step


def assert_steps_are_undone(stub, count):
    states = []
    for _ in range(count):
        states.append(stub.ask(b"g"))
        assert stub.ask(b"s") == b"T05thread:01;"
    for state in reversed(states):
        assert stub.ask(b"bs") == b"T05thread:01;"
        assert stub.ask(b"g") == state
    return states


def test_steps_back_through_thumb_calls_and_rewritten_code(start_with_gdb, gdb_socket, tmp_path,
                                                           backend):
    program = assemble(tmp_path, """adr r5, 2f; adr r1, 1f + 1; bx r1; .thumb
        1: bl 2f; ldr r3, [r5]; adds r3, #1; strb r3, [r5]; b 1b
        .align 2; 2: adds r6, #1; bx lr""")
    start_with_gdb("-S", "-replay", record_until(tmp_path, program, 100), *backend)
    stub = Remote(connect(gdb_socket))
    assert len(set(assert_steps_are_undone(stub, 30))) == 30
    assert stub.ask(b"bs") == b"T05thread:01;replaylog:begin;"


@pytest.mark.board("apf27")
def test_steps_back_through_an_interrupt(start_with_gdb, gdb_socket, overflow):
    start_with_gdb("-S", "-replay", overflow[1])
    stub = Remote(connect(gdb_socket))
    for packet in b"Z0,18,4", b"c", b"z0,18,4", b"bs", b"bs":
        assert stub.ask(packet) in (b"OK", b"T05thread:01;")
    modes = [int(state[-8:-6], 16) & 31 for state in assert_steps_are_undone(stub, 4)]
    assert modes == [0x13, 0x13, 0x12, 0x12]


@pytest.mark.board("apf27")
def test_seeking_in_any_order_gives_the_same_machine(start_with_qmp, tmp_path):
    """The stored recording has resets, card changes and NAND reads.

    With -replay-memory 1 only a few checkpoints fit, so most seeks have to replay from an early
    one.
    """
    entries, choose = read_entries(STORED), random.Random(6)
    steps = sorted({*(entry.step for entry in choose.choices(entries, k=12)),
                    *(choose.randrange(entries[-1].step) for _ in range(12))})
    _, qmp = start_with_qmp("-M", "apf27dev", "-replay", STORED, "-S", "-replay-memory", "1")

    def describe(step):
        seek(qmp, step)
        return [qmp.monitor(line) for line in (
            "info registers", "info clocks", "info panel", "info device uart1", "info device gpt1",
            "xp/4096xw 0xa0008000")]
    states = {step: describe(step) for step in steps}
    for step in choose.sample(steps, len(steps)):
        assert describe(step) == states[step]
        count, size = re.search(r"checkpoints: (\d+) in (\d+) KiB",
                                qmp.monitor("info replay")).groups()
        assert int(count) > 0 and int(size) <= 1024


def test_an_aligned_replay_does_not_wait_for_time_it_skipped(boot, start_with_qmp, tmp_path):
    recorder = boot("-icount", f"shift=0,sleep=off,rr=record,rrfile={tmp_path}/run.rr")
    recorder.send("sleep 3600; poweroff -f\n")
    assert recorder.wait() == 0
    player, qmp = start_with_qmp("-S", "-icount", f"align=on,rr=replay,rrfile={tmp_path}/run.rr")
    seek(qmp, read_entries(tmp_path / "run.rr")[-1].step - 1000)
    qmp.execute("cont")
    assert player.wait() == 0


@pytest.mark.board("apf27")
def test_search_can_be_interrupted(start_with_gdb, gdb_socket, overflow):
    machine = start_with_gdb("-S", "-replay", overflow[1], "-accel", "tcg,backend=interp")
    stub = Remote(connect(gdb_socket))
    assert stub.ask(b"c") == b"T05thread:01;replaylog:end;"
    assert stub.ask(b"Z0,c0000000,4") == b"OK"
    stub.send("$bc#c5\x03")
    stub.expect(rb"\$T02thread:01;#")
    stub.send("$bc#c5")
    stub.close()
    assert Remote(connect(gdb_socket)).ask(b"D") == b"OK"
    assert machine.wait() == 0


def test_back_to_the_store_in_the_kernel(boot, start_with_gdb, gdb_socket, demo_guest, tmp_path):
    machine = boot("-record", tmp_path / "run.rr")
    machine.shell("echo 1234 >/proc/sys/kernel/panic; seq 20000 | md5sum")
    machine.send("poweroff -f\n")
    assert machine.wait() == 0
    start_with_gdb("-S", "-replay", tmp_path / "run.rr")
    output = run_gdb(demo_guest.folder / "vmlinux", gdb_socket, "continue", "p panic_timeout",
                     "watch panic_timeout", "reverse-continue", "x/i $pc", "p panic_timeout",
                     "backtrace", "delete", "break ksys_write", "reverse-continue", "x/s buf",
                     "kill")
    assert values(output) == ["1234", "0"], output
    assert re.search(r"=> .*:\s+str", output) and "proc_dointvec" in output, output
    assert '"1234\\n' in output, output
