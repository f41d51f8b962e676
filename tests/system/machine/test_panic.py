"""How a Linux guest's run ends: -action panic=, and emu-exit."""

import pytest

from support import guests
from support.boards import CONSOLE

CRASH_NOW = "echo c >/proc/sysrq-trigger\n"
FAILS = ["-action", "panic=exit-failure"]
LAST_WORDS = "---[ end Kernel panic"


def assert_panic_fails(machine, reason):
    assert machine.wait() == 1
    assert f"kernel has panicked: {reason}" in machine.stderr


@pytest.mark.parametrize("image", ["zImage", "Image"])
@pytest.mark.parametrize("arguments", [[], ["-icount", "0"], ["-accel", "tcg,tb-size=1"]])
def test_the_whole_report_comes_before_the_exit(start, demo_guest, image, arguments):
    machine = start("-kernel", demo_guest.folder / image, *FAILS, *arguments)
    assert_panic_fails(machine, "VFS: Unable to mount root fs")
    assert LAST_WORDS in machine.text


@pytest.mark.full
def test_the_stock_kernel_and_the_interpreter(start, stock_guest):
    machine = start("-kernel", stock_guest.kernel, *FAILS, "-accel", "tcg,backend=interp")
    assert_panic_fails(machine, "VFS: Unable to mount root fs")
    assert LAST_WORDS in machine.text


@pytest.mark.full
def test_linux_6_12_whose_panic_calls_another_function(start):
    kernel = guests.demo_linux("demo-6.12").kernel
    machine = start("-kernel", kernel, *FAILS, "-append", f"{CONSOLE} root=/dev/sda2")
    assert_panic_fails(machine, "VFS: Unable to mount root fs")
    assert LAST_WORDS in machine.text and "does not have" in machine.stderr


@pytest.mark.parametrize("line", ["console=null", f"{CONSOLE} panic=-1",
                                  f"{CONSOLE} quiet panic=1000"])
def test_any_command_line(start, demo_guest, line):
    machine = start(*demo_guest.arguments, "-append", f"{line} rdinit=/bin/busybox", *FAILS)
    assert_panic_fails(machine, "Attempted to kill init!")


@pytest.mark.parametrize("arguments", [["-action", "panic=shutdown"],
                                       ["-append", f"{CONSOLE} panic=-1", "-no-reboot"]])
def test_ends_that_pass(start, demo_guest, arguments):
    machine = start("-kernel", demo_guest.kernel, *arguments)
    assert machine.wait() == 0 and "Kernel panic" in machine.text


def test_the_words_alone_are_no_panic(boot):
    machine = boot(*FAILS)
    machine.shell("echo '<0>Kernel panic - not syncing: Attempted to kill init!' >/dev/kmsg")
    machine.send("poweroff -f\n")
    assert (machine.wait(), machine.stderr) == (0, "")


def test_after_a_reboot_a_snapshot_and_in_a_replay(start, start_with_qmp, demo_guest, tmp_path):
    snapshot, recording = tmp_path / "booted.snap", tmp_path / "panic.rr"
    machine, qmp = start_with_qmp(*demo_guest.arguments, *FAILS)
    machine.expect_prompt()
    machine.send("reboot -f\n")
    machine.expect("Booting Linux")
    machine.expect_prompt()
    assert qmp.monitor(f"savevm {snapshot}") == ""
    machine.send(CRASH_NOW)
    assert_panic_fails(machine, "sysrq triggered crash")

    machine = start("-loadvm", snapshot, "-record", recording, *FAILS)
    machine.send(CRASH_NOW)
    assert_panic_fails(machine, "sysrq triggered crash")
    machine = start("-loadvm", snapshot, "-replay", recording, *FAILS)
    assert machine.wait() == 1 and LAST_WORDS in machine.text and "diverged" not in machine.stderr


def test_a_pause_holds_back_the_reboot(start_with_qmp, demo_guest):
    machine, qmp = start_with_qmp(*demo_guest.arguments, "-append", f"{CONSOLE} panic=-1")
    machine.expect_prompt()
    qmp.execute("set-action", panic="pause")
    machine.send(CRASH_NOW)
    assert [qmp.event(), qmp.event()] == [("GUEST_PANICKED", {"action": "pause"}), ("STOP", None)]
    assert qmp.execute("query-status")["status"] == "guest-panicked"
    qmp.execute("cont")
    assert [qmp.event()[0], qmp.event()[0]] == ["RESUME", "RESET"]
    machine.expect("Booting Linux")


@pytest.mark.parametrize("action, events", [
    ("none", [("GUEST_PANICKED", {"action": "run"})]),
    ("shutdown", [("GUEST_PANICKED", {"action": "poweroff"}),
                  ("SHUTDOWN", {"guest": True, "reason": "guest-panic"})])])
def test_events(start_with_qmp, demo_guest, action, events):
    _, qmp = start_with_qmp("-kernel", demo_guest.kernel, "-S", "-action", f"panic={action}")
    qmp.execute("cont")
    assert [qmp.event() for _ in range(len(events) + 1)] == [("RESUME", None), *events]
    assert action != "none" or qmp.execute("query-status")["running"]


def test_emu_exit(boot):
    machine = boot("-semihosting-config", "userspace=on")
    assert "usage" in machine.shell("emu-exit 256", status=2)
    machine.send("seq 3000; sh -c 'exit 42'; emu-exit $?\n")
    assert (machine.wait(), machine.stderr) == (42, "")
    assert machine.text.endswith("\n2999\n3000\n")


def test_emu_exit_names_the_option_that_it_needs(boot):
    assert "userspace=on" in boot("-semihosting").shell("emu-exit 0", status=1)
