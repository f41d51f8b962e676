"""Semihosting, by which a guest asks the emulator for files, the console and the time.

Most tests run baremetal/debugged/hosted.c, which uses newlib's semihosting library, rdimon.
"""

import os
import re
import subprocess

import pytest

from support import snapshots
from support.debugging import assemble, build_hosted, run_gdb
from support.probe import refusal
from support.waiting import wait_until, wait_until_blocked

WITHOUT_CONSOLE = ["-serial", "null", "-monitor", "none"]


@pytest.fixture(scope="module")
def programs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("hosted")
    for state in ("arm", "thumb"):
        build_hosted(folder / state, state)
    return folder


@pytest.fixture
def run(start, programs):
    return lambda job, *arguments, state="arm", **options: start(
        "-kernel", programs / state, "-semihosting", "-append", job, *arguments, **options)


@pytest.mark.parametrize("state", ["arm", "thumb"])
def test_output_arguments_heap_and_status(run, state, backend):
    machine = run("hello 42", *backend, state=state)
    assert machine.wait() == 42
    assert (machine.text, machine.stderr) == ("3 42 0.125 1\n", "to stderr\ndebug console\n")


def test_abort_fails(run):
    assert run("nothing").wait() != 0


def test_files(run, tmp_path):
    (tmp_path / "sub").mkdir()
    (tmp_path / "old.txt").write_text("old\n")
    (tmp_path / "doomed.txt").touch()
    machine = run("files", cwd=tmp_path)
    assert (machine.wait(), machine.text) == (0, "456789\nlength 9\n")
    assert {str(path.relative_to(tmp_path)): path.read_text() for path in tmp_path.rglob("*.txt")
            } == {"sub/new.txt": "0123456789\n", "sub/moved.txt": "old\nmore\n"}


def test_files_stay_inside_the_folder(run, tmp_path):
    inside = tmp_path / "inside"
    (inside / "sub").mkdir(parents=True)
    (inside / "bait").write_text("bait")
    (inside / "up").symlink_to(tmp_path)
    (tmp_path / "secret").write_text("secret")
    paths = ["../secret", "sub/../../secret", "up/secret", "up/new", str(tmp_path / "secret"), "."]
    machine = run(f"paths {' '.join(paths)}", "-semihosting-config", f"dir={inside}")
    assert (machine.wait(), machine.text) == (0, "".join(f"{path} 0 0 0 0\n" for path in paths))

    (inside / "link").symlink_to(tmp_path / "secret")
    os.mkfifo(inside / "fifo")
    machine = run("paths link fifo", cwd=inside)
    assert machine.wait() == 0
    assert [line[:8] for line in machine.text.splitlines()] == ["link 0 0", "fifo 0 0"]
    assert sorted(os.listdir(tmp_path)) == ["inside", "secret"]
    assert (tmp_path / "secret").read_text() == "secret"


@pytest.mark.parametrize("arguments", [[], ["-icount", "0"]])
def test_standard_input_to_its_end(run, arguments):
    machine = run("add", *WITHOUT_CONSOLE, *arguments)
    machine.send("1 " * 5000)
    machine.close_input()
    assert (machine.wait(), machine.text) == (0, "sum 5000\n")


def test_input_that_the_console_has_is_explained(run):
    machine = run("add")
    assert (machine.wait(), machine.text) == (0, "sum 0\n")
    assert machine.stderr.count("add -serial null") == 1


def test_chardev_and_arguments(run):
    machine = run("ignored", "-chardev", "stdio,id=io", "-semihosting-config",
                  "enable=on,target=native,chardev=io,arg=name,arg=add")
    machine.send("20 22 0\n")
    assert (machine.wait(), machine.text) == (0, "sum 42\n")


def test_a_slow_reader_loses_nothing_and_blocks_no_monitor(start_with_qmp, programs):
    machine, qmp = start_with_qmp("-kernel", programs / "arm", "-semihosting", "-append", "flood")
    wait_until_blocked(machine.process)
    seen = []
    wait_until(lambda: seen.append(qmp.monitor("info registers")) or seen[-5:] == seen[-1:] * 5)
    assert machine.wait() == 0
    assert machine.text == "".join(f"{i:07}\n" for i in range(50000))


def test_a_waiting_call_costs_no_instructions(start_with_qmp, programs):
    """Each monitor command pauses the CPU, after which the call is tried again."""
    machine, qmp = start_with_qmp("-kernel", programs / "arm", "-semihosting", "-append", "add",
                                  "-icount", "0,sleep=off", *WITHOUT_CONSOLE)
    wait_until_blocked(machine.process)
    seen = []
    wait_until(lambda: seen.append(qmp.monitor("info clocks")) or seen[-10:] == seen[-1:] * 10)
    assert "instructions" in seen[-1]
    machine.send("1 2 0\n")
    assert (machine.wait(), machine.text) == (0, "sum 3\n")


def test_time_is_the_guests(run):
    machine = run("time", "-icount", "10,sleep=off", "-rtc", "base=2001-09-09T01:46:40")
    assert (machine.wait(), machine.text) == (0, "1000000000 1\n")


def test_bad_calls_fail(run, tmp_path):
    machine = run("badly", cwd=tmp_path)
    assert (machine.wait(), machine.text, os.listdir(tmp_path)) == (0, "survived 1\n", [])


CALLS = {"svc": ("arm", "svc 0x123456"), "thumb svc": ("thumb", "svc 0xab"),
         "hlt": ("arm", ".inst 0xe10f0070"), "thumb hlt": ("thumb", ".inst.n 0xbabc")}
SUPERVISOR, USER = 0xD3, 0xD0
FOR_USER = ["-semihosting-config", "userspace=on"]
SERVED, TRAPPED = 7, 9


def build_caller(folder, mode, call):
    """Build a program that makes two semihosting calls, and exits with the status SERVED.

    If a call raises an exception instead, the handler exits with TRAPPED.
    """
    state, instruction = CALLS[call]
    return assemble(folder, f"""
        adr r0, handler; ldr r1, =0xfffffef0; str r0, [r1]; str r0, [r1, #4]
        msr cpsr_c, #{mode}; adr r0, 1f + {int(state == "thumb")}; bx r0
        handler: mov r0, #0x20; adr r1, trapped; svc 0x123456
        trapped: .word 0x20026, {TRAPPED}
        .{state}; 1: movs r0, #0x13; {instruction}; movs r0, #0x20; adr r1, served; {instruction}
        .align 2; served: .word 0x20026, {SERVED}""")


@pytest.mark.board("apf27")
@pytest.mark.parametrize("call", CALLS)
@pytest.mark.parametrize("mode, arguments, status", [
    (SUPERVISOR, ["-semihosting"], SERVED), (USER, ["-semihosting"], TRAPPED),
    (USER, FOR_USER, SERVED)])
def test_user_mode_is_served_only_on_request(start, tmp_path, call, mode, arguments, status):
    assert start("-kernel", build_caller(tmp_path, mode, call), *arguments).wait() == status


@pytest.mark.board("apf27")
@pytest.mark.parametrize("call", ["hlt", "thumb hlt"])
def test_revision_1_has_no_hlt(start, tmp_path, call):
    program = build_caller(tmp_path, SUPERVISOR, call)
    assert start("-M", "apf27,revision=1", "-kernel", program, "-semihosting").wait() == TRAPPED


@pytest.mark.board("apf27")
def test_a_recording_knows_that_user_mode_was_served(start, tmp_path):
    program, recording = build_caller(tmp_path, USER, "hlt"), tmp_path / "user.rr"
    assert start("-kernel", program, *FOR_USER, "-record", recording).wait() == SERVED
    machine = start("-replay", recording)
    assert (machine.wait(), machine.stderr) == (SERVED, "")


@pytest.mark.board("apf27")
@pytest.mark.parametrize("mode, arguments, status", [
    (0xD3, ["-semihosting"], 1), (0xD0, ["-semihosting"], 122), (0xD3, [], 122),
    (0xD3, ["-semihosting-config", "enable=off"], 122)])
def test_only_privileged_code_is_served_and_only_on_request(start, tmp_path, mode, arguments,
                                                            status):
    program = assemble(tmp_path, f"msr cpsr_c, #{mode}; mov r0, #0x18; mov r1, #0; svc 0x123456")
    assert start("-kernel", program, *arguments).wait() == status


@pytest.mark.parametrize("value, cause", [("dir=/nonexistent", "No such file"),
                                          ("target=gdb", "target=native"), ("chardev=x", "'x'")])
def test_refusals(programs, value, cause):
    message = refusal("-kernel", programs / "arm", "-semihosting-config", value)
    assert "-semihosting-config" in message and cause in message


@pytest.fixture
def save_at_each_call(start_with_gdb, gdb_socket, programs, tmp_path):
    """save_at_each_call(job) saves a snapshot before each semihosting call, and returns the files.

    It stops when the job ends or first reads its standard input.
    """
    def save(job):
        program = programs / "arm"
        listing = subprocess.check_output(["arm-none-eabi-objdump", "-d", program], text=True)
        calls = re.findall(r"^(\w+):.*svc\s+0x00123456", listing, re.MULTILINE)
        script = tmp_path / "script.gdb"
        script.write_text("".join(f"break *0x{address}\n" for address in calls) + f"""
            set $count = 0
            while 1
                continue
                eval "monitor savevm {tmp_path}/%03d.snap", $count++
                if $r0 == 6 && *(int *)$r1 == 1
                    kill
                end
            end""")
        start_with_gdb("-kernel", program, "-semihosting", "-append", job, "-S", *WITHOUT_CONSOLE)
        run_gdb(program, gdb_socket, f"source {script}")
        return sorted(tmp_path.glob("*.snap"))
    return save


def test_a_snapshot_at_any_call_ends_alike(save_at_each_call, start):
    """Newlib's start-up code alone makes calls for the heap, terminal, features and arguments."""
    files = save_at_each_call("hello 42")
    ends = []
    for file in files:
        machine = start("-loadvm", file, "-semihosting")
        ends.append((machine.wait(), machine.text + machine.stderr))
    whole = "3 42 0.125 1\nto stderr\ndebug console\n"
    assert len(files) > 10 and ends[0] == (42, whole)
    assert [end for end in ends if end[0] != 42 or not whole.endswith(end[1])] == []
    assert "add -semihosting" in refusal("-loadvm", files[0])


def test_input_works_after_a_snapshot(save_at_each_call, start):
    machine = start("-loadvm", save_at_each_call("add")[-1], "-semihosting", *WITHOUT_CONSOLE)
    machine.send("1 2 0\n")
    assert (machine.wait(), machine.text) == (0, "sum 3\n")


def test_a_snapshot_whose_command_line_is_missing_or_no_text(save_at_each_call, start):
    file = save_at_each_call("hello 42")[0]
    root = snapshots.read(file)
    del root["semihosting_command_line"], root["semihosting"]["positions"]
    snapshots.write(file, root)
    assert start("-loadvm", file, "-semihosting-config", "arg=name,arg=hello,arg=7").wait() == 7

    root["semihosting_command_line"] = snapshots.numbers(1)
    message = refusal("-loadvm", snapshots.write(file, root), "-semihosting")
    assert "semihosting_command_line" in message
