"""-icount and -rtc: exact timers, repeatable runs, and the guest's date."""

import contextlib
import datetime
import os
import re
import subprocess
import time

import pytest

from support.accelerators import ACCELERATORS
from support.boards import CONSOLE
from support.emulator import COMMAND, ROOT, TIMEOUT
from support.guests import CROSS, extend_initrd, run_bare_metal
from support.probe import refusal
from support.waiting import wait_until, wait_until_blocked

FIXED_DATE = ["-rtc", "base=2020-02-29T12:00:00,clock=vm"]
REPEATABLE = ["-icount", "shift=2,sleep=off", *FIXED_DATE]
SESSION = ("seq 300 | sort -r | md5sum & sleep 3600; cat /proc/uptime /proc/interrupts; date\n"
           "cat /proc/sys/kernel/random/uuid; poweroff -f\n")
# -icount tolerates a lead of 2 ms over the host's clock, and checks it every 2 ms of guest time.
MOST_LEAD_SECONDS = 0.01


def divide_up(dividend, divisor):
    return -(-dividend // divisor)


def tick_ns(ticks):
    """When the 32,768 Hz timer reaches this count, rounded up to a nanosecond."""
    return divide_up(ticks * 10**9, 32768)


def clocks(qmp):
    """The monitor's `info clocks` as a dictionary."""
    return dict(re.findall(r"^(.+?)  +(\S+)", qmp.monitor("info clocks"), re.MULTILINE))


def virtual_ns(qmp):
    return int(clocks(qmp)["virtual time"].replace(".", ""))


def date_of(qmp):
    return datetime.datetime.fromisoformat(clocks(qmp)["date"] + "+00:00").timestamp()


# ---- Instructions and timers ----

@pytest.mark.board("apf27")
@pytest.mark.parametrize("accelerator", ACCELERATORS)
@pytest.mark.parametrize("shift, sleep", [(0, "off"), (3, "on"), (10, "off")])
def test_timers_fire_on_the_exact_instruction(driven, accelerator, shift, sleep):
    console = run_bare_metal(driven("exact-timer"), "-accel", ACCELERATORS[accelerator],
                             "-icount", f"shift={shift},sleep={sleep}")
    rows = re.findall(r"^([\w-]+) (\d+) (\d+)$", console, re.MULTILINE)
    assert len(rows) == 9 * 9 + 1
    for kind, ticks, count in rows:
        start_ns = tick_ns(int(ticks)) if kind == "waking" else 0
        due = divide_up(tick_ns(int(ticks) + (kind == "waking")) - start_ns, 1 << shift)
        stride = 4 if kind in ("polling", "waking") else 1  # instructions between two reads
        assert due <= int(count) < due + stride, (kind, ticks)


@pytest.mark.parametrize("shift", [0, 5])
def test_each_instruction_takes_its_time(start_with_qmp, driven, backend, shift):
    _, qmp = start_with_qmp("-kernel", driven("probe"), "-icount", str(shift), *backend)
    wait_until(lambda: int(clocks(qmp)["instructions"]) > 10000)
    qmp.execute("stop")
    assert virtual_ns(qmp) == int(clocks(qmp)["instructions"]) << shift


@pytest.fixture(scope="module")
def loop_initrd(demo_guest, tmp_path_factory):
    folder = tmp_path_factory.mktemp("loop")
    subprocess.run([f"{CROSS}gcc", "-O0", "-static", ROOT / "tests/bench/programs/loop.c", "-o",
                    folder / "loop"], check=True)
    return extend_initrd(demo_guest.initrd, folder, tmp_path_factory.mktemp("initrd") / "cpio")


@pytest.mark.parametrize("shift, seconds", [
    (0, 7.003),
    pytest.param(1, 14.010, marks=pytest.mark.full),
    pytest.param(4, 112.57, marks=pytest.mark.full),
])
def test_the_loop_takes_its_published_time(boot, loop_initrd, shift, seconds):
    output = boot("-initrd", loop_initrd, "-icount", str(shift)).shell("time -p /loop")
    print(output)
    assert float(re.search(r"real (\S+)", output)[1]) == pytest.approx(seconds, rel=0.01)


# ---- Repeatable runs ----

@contextlib.contextmanager
def loaded_host():
    spinners = [subprocess.Popen(["sh", "-c", "while :; do :; done"])
                for _ in range(os.cpu_count())]
    try:
        yield
    finally:
        for spinner in spinners:
            spinner.kill()
            spinner.wait()


@pytest.fixture(scope="module")
def run_session(demo_guest, tmp_path_factory):
    """The input comes from a file, so that all of it is there from the start."""
    script = tmp_path_factory.mktemp("session") / "input"
    script.write_text(SESSION)

    def run(*arguments):
        with script.open() as keys:
            return subprocess.run([*COMMAND, *demo_guest.arguments, "-nographic", *arguments],
                                  stdin=keys, stdout=subprocess.PIPE, timeout=TIMEOUT,
                                  check=True).stdout.decode()
    return run


@pytest.fixture(scope="module")
def reference(run_session):
    """The console output of an undisturbed session, which the other runs must reproduce."""
    return run_session(*REPEATABLE)


def test_an_hour_of_sleep_is_skipped(reference):
    assert re.search(r"^360\d\.\d\d \d+\.\d\d\r*$", reference, re.MULTILINE), reference


def test_a_loaded_host_changes_nothing(run_session, reference):
    with loaded_host():
        assert run_session(*REPEATABLE) == reference


@pytest.mark.parametrize("accelerator", ACCELERATORS)
def test_the_back_end_changes_nothing(run_session, reference, accelerator):
    assert run_session(*REPEATABLE, "-accel", ACCELERATORS[accelerator]) == reference


def test_a_reboot_is_repeatable_too(start, demo_guest):
    def third_boot():
        machine = start(*demo_guest.arguments, *REPEATABLE,
                        "-append", f"{CONSOLE} rdinit=/bin/busybox -- reboot -f")
        for _ in range(3):
            end = machine.expect("Restarting system").end()
        return machine.output[:end]
    assert third_boot() == third_boot()


def test_stopping_and_looking_change_nothing(start_with_qmp, demo_guest):
    def console(interfere):
        machine, qmp = start_with_qmp(*demo_guest.arguments, *REPEATABLE, "-S", "-no-shutdown",
                                      "-append", f"{CONSOLE} rdinit=/bin/busybox -- sh -c "
                                      '"busybox sleep 5; busybox reboot -f"', "-no-reboot")
        qmp.execute("cont")
        while qmp.execute("query-status")["running"]:
            if interfere:
                qmp.monitor("info registers")
                qmp.monitor("info device gpt1")
                qmp.execute("stop")
                qmp.monitor("cont")
            # Lets the guest run between two polls. The result must not depend on how long.
            time.sleep(0.002)
        count = clocks(qmp)["instructions"]
        qmp.execute("quit")
        assert machine.wait() == 0 and "Restarting system" in machine.text, machine.text
        return machine.text, count
    assert console(interfere=True) == console(interfere=False)


def test_a_slow_reader_changes_nothing(start, start_with_qmp, driven, tmp_path):
    arguments = ["-kernel", driven("chatter"), *REPEATABLE]
    assert start(*arguments, "-serial", f"file:{tmp_path}/console").wait() == 0
    stalled, qmp = start_with_qmp(*arguments)
    wait_until(lambda: virtual_ns(qmp) > 0)
    wait_until_blocked(stalled.process)
    assert stalled.wait() == 0
    assert stalled.output == (tmp_path / "console").read_bytes()


@pytest.mark.parametrize("arguments, different", [([], 2), (["-icount", "0"], 1)])
def test_only_a_fixed_shift_fixes_the_seed(start_with_qmp, demo_guest, arguments, different):
    def tree():
        _, qmp = start_with_qmp(*demo_guest.arguments, "-S", *arguments)
        return qmp.monitor("xp /8192xw $r2")
    assert len({tree(), tree()}) == different


def test_the_kernel_has_entropy_from_the_start(boot):
    assert re.search(r"crng init done.*Kernel command line", boot().text, re.DOTALL)


# ---- Keeping pace with the host. These set lower limits on time, which a slow host meets. ----

def test_idle_time_follows_the_host(boot):
    machine = boot("-icount", "0")
    started = time.monotonic()
    machine.shell("sleep 1")
    assert time.monotonic() - started > 0.9


@pytest.mark.parametrize("icount", ["shift=10,align=on", "auto"])
def test_the_guest_does_not_run_ahead(start_with_qmp, driven, icount):
    """Each reading of the clock pauses the guest. The pauses must not let it get ahead of the host.
    """
    _, qmp = start_with_qmp("-kernel", driven("probe"), "-S", "-icount", icount)
    started = time.monotonic()
    qmp.execute("cont")

    def has_run_for_long_enough():
        seconds = virtual_ns(qmp) / 1e9
        assert seconds - MOST_LEAD_SECONDS < time.monotonic() - started
        return seconds > 0.5
    wait_until(has_run_for_long_enough)


@pytest.mark.parametrize("icount", ["auto", "shift=2,align=on"])
def test_linux_boots_and_reboots(boot, icount):
    machine = boot("-icount", icount)
    machine.send("reboot -f\n")
    machine.expect("Booting Linux")
    machine.expect_prompt()
    machine.send("poweroff -f\n")
    assert (machine.wait(), machine.stderr) == (0, "")


# ---- The date ----

@pytest.mark.parametrize("base, date", [
    ("2006-06-17", "2006-06-17T00:00:00"),
    ("2105-12-31T16:01:21", "2105-12-31T16:01:21"),
])
def test_fixed_date(start_with_qmp, driven, base, date):
    _, qmp = start_with_qmp("-kernel", driven("probe"), "-S", "-rtc", f"base={base}")
    assert clocks(qmp)["date"] == date


@pytest.mark.parametrize("base, hours", [("utc", 0), ("localtime", 5)])
def test_the_hosts_date(start_with_qmp, driven, monkeypatch, base, hours):
    monkeypatch.setenv("TZ", "EAST-5")
    before = int(time.time())
    _, qmp = start_with_qmp("-kernel", driven("probe"), "-S", "-rtc", f"base={base}")
    assert before <= date_of(qmp) - 3600 * hours <= time.time()


def test_only_a_host_clock_counts_a_pause(start_with_qmp, driven):
    machines = {clock: start_with_qmp("-kernel", driven("probe"), "-S", "-rtc",
                                      f"base=1970-01-01,clock={clock}")[1]
                for clock in ("host", "rt", "vm")}
    # This is the pause under test. It must move a date that is shown in whole seconds, and any
    # longer pause gives the same result.
    time.sleep(2)
    for clock, qmp in machines.items():
        qmp.execute("cont")
        qmp.execute("stop")
        assert (date_of(qmp) > virtual_ns(qmp) // 10**9) == (clock != "vm")


def test_linux_reads_the_date(boot):
    assert boot(*FIXED_DATE, "-icount", "0").shell("cat /sys/class/rtc/rtc0/date") == "2020-02-29"


@pytest.mark.parametrize("arguments, message", [
    ("-icount 11", "-icount 11: the shift must be auto or a number from 0 to 10"),
    ("-icount -1", "from 0 to 10"),
    ("-icount sleep=off", "the shift is missing"),
    ("-icount 1,sleep=maybe", "sleep must be on or off"),
    ("-icount 1,aling=on", "did you mean 'align'?"),
    ("-icount auto,align=on", "drop align=on"),
    ("-icount auto,sleep=off", "shift=auto forbids"),
    ("-icount 1,sleep=off,align=on", "align=on forbids"),
    ("-rtc base=yesterday", "-rtc base=yesterday: base must be utc, localtime, or a date"),
    ("-rtc base=2021-02-29", "base must be"),
    ("-rtc base=1969-12-31", "from 1970"),
    ("-rtc clock=wall", "choose host, rt or vm"),
])
def test_refused(driven, arguments, message):
    assert message in refusal("-kernel", driven("probe"), *arguments.split())
