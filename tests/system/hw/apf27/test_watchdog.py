"""The i.MX27's watchdog: what each -action does when it expires, and the exit status."""

import pytest

from support.debugging import assemble, assert_crashed

pytestmark = pytest.mark.board("apf27")

WATCHDOG = 123  # the exit status under watchdog=exit-failure
FAST_TIME = ["-icount", "0,sleep=off"]

WATCHDOG_ON = "ldr r5, =0x10002000; mov r6, #0x34; strh r6, [r5];"  # for half a second
SOFTWARE_RESET = "ldr r5, =0x10002000; mov r6, #0x24; strh r6, [r5]; b ."


def once_then(first, second):
    """A program that runs `first` on its first boot and `second` after a reset.

    It tells them apart by a mark in SRAM, which a reset does not clear.
    """
    return f"""ldr r0, =0xffff5000; ldr r1, [r0]; str r0, [r0]; cmp r1, r0; beq 6f; {first}
               6: {second}"""


def test_the_watchdog_may_recover_from_a_crash(start, tmp_path):
    program = assemble(tmp_path, once_then(f"{WATCHDOG_ON} culprit: udf", "b ."))
    machine = start("-kernel", program, *FAST_TIME)
    assert machine.wait() == 0 and "<culprit>" in machine.stderr
    assert_crashed(start("-kernel", program, "-no-reboot", *FAST_TIME), "<culprit>")
    assert_crashed(start("-kernel", program, "-action", "watchdog=none", *FAST_TIME), "<culprit>")


@pytest.mark.parametrize("arguments, status, said", [
    (["-no-reboot"], 0, False), (["-action", "reboot=shutdown"], 0, False),
    (["-action", "watchdog=poweroff"], 0, False), (["-watchdog-action", "shutdown"], 0, False),
    (["-action", "watchdog=none"], 0, False), (["-action", "watchdog=debug"], 0, True),
    (["-action", "watchdog=exit-failure"], WATCHDOG, True),
    (["-action", "reboot=shutdown,watchdog=exit-failure"], WATCHDOG, True)])
def test_watchdog_actions_that_end_the_run(start, tmp_path, arguments, status, said):
    """After a reboot the program would crash, so the status shows that there was none."""
    program = assemble(tmp_path, once_then(f"{WATCHDOG_ON} b .", "udf"))
    machine = start("-kernel", program, *arguments, *FAST_TIME)
    assert (machine.wait(), "watchdog expire" in machine.stderr) == (status, said)


def test_a_reboot_is_no_watchdog_failure(start, tmp_path):
    program = assemble(tmp_path, once_then(SOFTWARE_RESET, "b ."))
    machine = start("-kernel", program, "-action", "watchdog=exit-failure")
    assert (machine.wait(), machine.stderr) == (0, "")


def test_an_ignored_time_out_is_replayed(start, tmp_path):
    """The guest ignores a time-out and then resets itself. It exits with 40 + the cause of the
    reset.
    """
    program = assemble(tmp_path, once_then(
        f"{WATCHDOG_ON} mov r0, #0x100000; 2: subs r0, r0, #1; bne 2b; {SOFTWARE_RESET}",
        """ldr r5, =0x10002000; ldrh r2, [r5, #4]; add r2, r2, #40; ldr r1, =0x20026
           stm r0, {r1, r2}; mov r1, r0; mov r0, #0x20; svc 0x123456"""))
    recording = tmp_path / "ignored.rr"
    machine = start("-kernel", program, "-semihosting", "-icount", "10,sleep=off", "-record",
                    recording, "-action", "watchdog=debug")
    assert machine.wait() == 41 and "watchdog expire" in machine.stderr
    machine = start("-replay", recording)
    assert (machine.wait(), machine.stderr) == (41, "")


@pytest.mark.parametrize("choose", [
    lambda qmp: qmp.execute("set-action", watchdog="pause"),
    lambda qmp: qmp.execute("watchdog-set-action", action="pause"),
    lambda qmp: qmp.monitor("watchdog_action pause")])
def test_the_watchdog_pauses(start_with_qmp, tmp_path, choose):
    program = assemble(tmp_path, f"{WATCHDOG_ON} b .")
    machine, qmp = start_with_qmp("-kernel", program, "-S", *FAST_TIME)
    choose(qmp)
    qmp.execute("cont")
    assert [qmp.event() for _ in range(3)] == [
        ("RESUME", None), ("WATCHDOG", {"action": "pause"}), ("STOP", None)]
    assert qmp.execute("query-status")["status"] == "watchdog"
    qmp.execute("cont")
    assert machine.wait() == 0


def test_the_watchdog_resets_by_default(start_with_qmp, tmp_path):
    program = assemble(tmp_path, once_then(f"{WATCHDOG_ON} b .", "b ."))
    _, qmp = start_with_qmp("-kernel", program, "-S", "-action", "shutdown=pause", *FAST_TIME)
    qmp.execute("cont")
    assert [qmp.event()[0] for _ in range(5)] == ["RESUME", "WATCHDOG", "RESET", "SHUTDOWN", "STOP"]
