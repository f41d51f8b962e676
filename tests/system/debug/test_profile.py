"""-profile, and the files and monitor commands that it shares with -explore."""

import re
import signal
import subprocess

import pytest

from support.accelerators import ACCELERATORS, BACKENDS, SMALL_CACHE
from support.boards import LOAD_ADDRESS
from support.control import wait_for_listener
from support.debugging import assemble, run_gdb
from support.emulator import COMMAND, TIMEOUT
from support.guests import CROSS
from support.probe import refusal
from support.profiling import (EXPECTED, address_of, build_profiled, counts_by_address,
                               counts_by_function, run_to_end)
from support.waiting import wait_until

ENDLESS = "1: add r0, r0, #1; b 1b"


@pytest.fixture(scope="module")
def program(tmp_path_factory):
    return build_profiled(tmp_path_factory.mktemp("profile"))


@pytest.fixture
def profile(tmp_path):
    return tmp_path / "callgrind.out"


def assert_exact(profile):
    """Check the counts of profiled.S. Only that of wait_for_ticks depends on time."""
    counts = counts_by_function(profile)
    assert counts.pop("wait_for_ticks") % 2 == 0
    assert counts == EXPECTED


@pytest.mark.board("apf27")
@pytest.mark.parametrize("icount", [[], ["-icount", "0"]], ids=["real time", "icount"])
@pytest.mark.parametrize("accelerator", [*BACKENDS, SMALL_CACHE])
def test_counts_match_the_source(program, profile, tmp_path, accelerator, icount):
    run_to_end("-kernel", program, "-profile", profile, "-accel", ACCELERATORS[accelerator],
               *icount, "-d", "jit_stats", "-D", tmp_path / "log")
    assert_exact(profile)
    flushes = int(re.search(r"cache flushes +(\d+)", (tmp_path / "log").read_text())[1])
    assert flushes > 11 if accelerator == "small-cache" else flushes == 11


@pytest.mark.board("apf27")
def test_counts_by_address(program, profile):
    run_to_end("-kernel", program, "-profile", profile)
    counts = counts_by_address(profile)
    arm, thumb = address_of(program, "sum"), address_of(program, "thumb_loop") & ~1
    assert [counts[arm + 4 * i] / 2 for i in range(9)] == [
        1, 1, 100_000, 100_000, 75_000, 75_000, 100_000, 100_000, 1]
    assert [counts[thumb + 2 * i] for i in range(7)] == [1, 1, 200, 200, 200, 200, 1]


@pytest.mark.board("apf27")
@pytest.mark.parametrize("icount", [[], ["-icount", "0"]], ids=["real time", "icount"])
def test_with_gdb_logs_and_the_page(start, program, profile, tmp_path, tmp_path_factory, icount):
    socket = tmp_path_factory.mktemp("gdb") / "socket"
    machine = start("-kernel", program, "-profile", profile, "-explore", tmp_path / "page.html",
                    "-d", "in_asm,op_opt,out_asm,int", "-dfilter", "0xa0008000+0x200", "-D",
                    tmp_path / "log", "-S", "-gdb", f"unix:{socket}", *icount)
    wait_for_listener(socket)
    output = run_gdb(program, socket, "break on_irq", "continue", "stepi 3", "continue", "delete",
                     "break thumb_leaf", "continue", "stepi 9", "continue", "delete",
                     f"watch *{address_of(program, 'rewrites') + 8}", "continue", "continue")
    assert output.count("New value") == 2 and "in thumb_leaf" in output, output
    assert (machine.wait(), machine.stderr) == (0, "")
    assert_exact(profile)
    assert "IN: thumb_leaf" in (tmp_path / "log").read_text()
    assert (tmp_path / "page.html").read_text().endswith("</html>\n")


@pytest.mark.board("apf27")
def test_a_replay_is_profiled_afterwards(program, profile, tmp_path):
    run_to_end("-kernel", program, "-record", tmp_path / "run")
    run_to_end("-kernel", program, "-replay", tmp_path / "run", "-profile", profile, "-explore",
               tmp_path / "page.html")
    assert_exact(profile)


@pytest.mark.board("apf27")
def test_a_loaded_snapshot_counts_again(start_with_qmp, program, profile, tmp_path):
    machine, qmp = start_with_qmp("-kernel", program, "-profile", profile, "-S", "-no-shutdown")
    assert qmp.monitor(f"savevm {tmp_path}/snapshot") == ""
    for _ in range(2):
        assert qmp.monitor(f"loadvm {tmp_path}/snapshot") == ""
        qmp.execute("cont")
        qmp.wait_for_shutdown()
    qmp.execute("quit")
    assert machine.wait() == 0
    assert counts_by_function(profile)["sum"] == 2 * EXPECTED["sum"]


@pytest.mark.board("apf27")
def test_code_without_symbols_is_grouped_by_page(profile, tmp_path):
    program = assemble(tmp_path, "nop; msr cpsr_c, #0xd0; .rept 1030; nop; .endr; b .")
    subprocess.run([f"{CROSS}strip", program], check=True)
    run_to_end("-kernel", program, "-profile", profile)
    assert counts_by_function(profile) == {
        "privileged code 0xa0008000": 2, "user code 0xa0008000": 1022, "user code 0xa0009000": 9}


@pytest.mark.board("apf27")
def test_awkward_names(profile, tmp_path):
    program = assemble(tmp_path, ".rept 9; nop; .endr; b .")
    subprocess.run([f"{CROSS}strip", program], check=True)
    (tmp_path / "map").write_text("a0008000 t twin\na0008004 t twin\na000800c t (1)\n"
                                  "a0008018 T __text_start\na0008018 t first\n")
    run_to_end("-kernel", program, "-symbols", tmp_path / "map", "-profile", profile)
    assert counts_by_function(profile) == {
        "twin at 0xa0008000": 1, "twin at 0xa0008004": 2, "(1)": 3, "first": 4}


@pytest.mark.board("apf27")
def test_one_block_at_two_addresses(profile, tmp_path):
    """The MMU maps the program's megabyte at 0x00100000 too."""
    program = assemble(tmp_path, """ldr r0, =0xa1000000; ldr r1, =0xa0000c12; str r1, [r0, #4]
        add r2, r0, #0x2800; str r1, [r2]; mcr p15, 0, r0, c2, c0; mov r0, #3
        mcr p15, 0, r0, c3, c0; mov r0, #1; mcr p15, 0, r0, c1, c0
        ldr r5, =leaf - 0xa0000000 + 0x100000; bl leaf; blx r5; blx r5; bl leaf; blx r5; b .
        leaf: nop; bx lr""")
    run_to_end("-kernel", program, "-profile", profile)
    assert counts_by_function(profile) == {"_start": 17, "leaf": 4, "privileged code 0x00108000": 6}


def test_the_monitor_steers_it(start_with_qmp, profile, tmp_path):
    machine, qmp = start_with_qmp("-kernel", assemble(tmp_path, ENDLESS), "-S")

    def run_a_little():
        before = qmp.monitor("p /u $r0")
        qmp.execute("cont")
        wait_until(lambda: qmp.monitor("p /u $r0") != before)
        qmp.execute("stop")
        return (int(qmp.monitor("p /u $r0")) - int(before)) % 2**32

    def iterations_counted():
        assert qmp.monitor(f"profile {profile}") == ""
        return counts_by_address(profile)[LOAD_ADDRESS]

    assert "'profile on'" in qmp.monitor(f"profile {profile}") and not profile.exists()
    run_a_little()
    qmp.monitor("profile on")
    qmp.monitor("explore on")
    qmp.monitor("explore off")
    iterations = run_a_little()
    assert iterations_counted() == iterations
    qmp.monitor("profile off")
    run_a_little()
    qmp.monitor("profile on")
    iterations += run_a_little()
    assert iterations_counted() == iterations
    qmp.monitor("profile reset")
    assert iterations_counted() == 0
    assert run_a_little() == iterations_counted()
    assert "name the file" in qmp.monitor("profile")
    assert "No such file" in qmp.monitor(f"profile {tmp_path}/missing/file")
    qmp.execute("quit")
    assert (machine.wait(), machine.stderr) == (0, "")


@pytest.mark.board("apf27")
def test_a_pause_does_not_repeat_a_branch_to_itself(start_with_qmp, profile, tmp_path):
    """The program enables the watchdog, so that its final `b .` does not end the run."""
    _, qmp = start_with_qmp("-profile", profile, "-kernel", assemble(
        tmp_path, "ldr r0, =0x10002000; ldr r1, =0xff34; strh r1, [r0]; b ."))

    def count():
        assert qmp.monitor("stop") + qmp.monitor(f"profile {profile}") + qmp.monitor("cont") == ""
        return sum(counts_by_address(profile).values())
    wait_until(lambda: count() >= 4)
    assert {count() for _ in range(20)} == {4}


@pytest.mark.parametrize("name", ["profile", "explore"])
def test_written_from_the_monitor_and_after_a_signal(start_with_qmp, profile, tmp_path, name):
    profile.write_text("old\n" * 100_000)
    machine, qmp = start_with_qmp("-kernel", assemble(tmp_path, ENDLESS), f"-{name}", profile)
    assert qmp.monitor(name) == "" and "old\nold" not in profile.read_text()
    profile.unlink()
    machine.process.send_signal(signal.SIGTERM)
    assert machine.wait() == 0
    assert re.search(r"\n(totals: \d+|</html>)\n$", profile.read_text())


@pytest.mark.board("apf27")
@pytest.mark.parametrize("option", ["-profile", "-explore"])
def test_bad_files_are_refused_at_the_start(program, profile, tmp_path, option):
    contents = program.read_bytes()
    for path, cause in [(tmp_path / "missing/file", "No such file"), (tmp_path, "folder"),
                        (program, "binary file")]:
        message = refusal("-kernel", program, "-nographic", option, path)
        assert option in message and str(path) in message and cause in message
    assert program.read_bytes() == contents


@pytest.mark.board("apf27")
def test_a_refusal_leaves_the_files_alone(program, profile, tmp_path):
    profile.write_text("old")
    arguments = ["-kernel", program, "-nographic", "-profile", profile, "-explore"]
    assert "its own file" in refusal(*arguments, f"{tmp_path}/./{profile.name}")
    refusal(*arguments, tmp_path / "page", "-D", tmp_path / "missing/log")
    assert list(tmp_path.iterdir()) == [profile] and profile.read_text() == "old"


def test_a_file_that_cannot_be_written_at_the_end(start_with_qmp, tmp_path):
    (tmp_path / "gone").mkdir()
    machine, qmp = start_with_qmp("-kernel", assemble(tmp_path, ENDLESS), "-profile",
                                  tmp_path / "gone/file", "-explore", tmp_path / "page")
    (tmp_path / "gone").rmdir()
    qmp.execute("quit")
    assert machine.wait() == 1 and "-profile: cannot write" in machine.stderr
    assert (tmp_path / "page").exists()


@pytest.mark.full
def test_it_does_not_change_a_run_under_icount(demo_guest, profile, tmp_path):
    def console(*arguments):
        return subprocess.run(
            [*COMMAND, *demo_guest.arguments, "-nographic", "-icount", "2,sleep=off", "-rtc",
             "base=2020-01-01", *arguments], stdin=keys.open(), stdout=subprocess.PIPE, text=True,
            check=True, timeout=TIMEOUT).stdout

    keys = tmp_path / "keys"
    keys.write_text("cat /proc/interrupts /proc/timer_list; poweroff -f\n")
    plain = console()
    assert "now at" in plain
    assert console("-profile", profile, "-explore", tmp_path / "page") == plain
    counts = counts_by_address(profile)
    assert console("-profile", profile, "-accel", ACCELERATORS["interp"]) == plain
    assert counts_by_address(profile) == counts


@pytest.mark.board("apf27")
@pytest.mark.full
def test_a_guest_that_runs_all_over_its_address_space(profile, tmp_path):
    """The guest maps 130 virtual megabytes to one physical one, where each page has `nop; bx lr`.
    """
    program = assemble(tmp_path, """mov r0, #0xa1000000; ldr r1, =0xa0000c12; add r2, r0, #0x2800
        str r1, [r2]; add r1, #0x100000; mov r2, #130; 1: str r1, [r0, r2, lsl #2]; subs r2, #1
        bne 1b; ldr r1, =0xa0100000; ldrd r2, code; 1: strd r2, [r1]; add r1, #0x1000
        tst r1, #0x200000; beq 1b; mcr p15, 0, r0, c2, c0; mov r0, #3; mcr p15, 0, r0, c3, c0
        mov r0, #1; mcr p15, 0, r0, c1, c0
        mov r4, #0x100000; 1: blx r4; add r4, #0x1000; cmp r4, #131 << 20; bne 1b; b .
        .align 3; code: nop; bx lr""")
    run_to_end("-kernel", program, "-profile", profile)
    counts = counts_by_address(profile)
    pages = range(1 << 20, 131 << 20, 0x1000)
    assert [(counts[page], counts[page + 4]) for page in pages] == (
        [(1, 1)] * 32767 + [(2, 0)] * (len(pages) - 32767))
