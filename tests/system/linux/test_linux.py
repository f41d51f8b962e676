"""Linux boots, runs programs, keeps time, reboots and powers off."""

import hashlib
import re
import time

import pytest

from support.accelerators import ACCELERATORS, DEFAULT_BACKEND
from support.guests import assert_linux_works
from support.linux_6_12 import also_on_linux_6_12
from support.units import MIB


def memory_mib(machine):
    return int(re.search(r"MemTotal: *(\d+)", machine.shell("cat /proc/meminfo"))[1]) / 1024


@pytest.mark.board("apf27")
def test_boots_with_no_other_flag(boot):
    machine = boot()
    assert machine.shell("uname -m") == "armv5tejl"
    assert "ARM926EJ-S rev 4" in machine.shell("cat /proc/cpuinfo")
    assert machine.shell("cat /proc/cmdline") == "console=ttymxc0"
    assert machine.shell("tty") == "/dev/ttymxc0"
    assert 100 < memory_mib(machine) < 128
    assert_linux_works(machine)


@pytest.mark.parametrize("accelerator",
                         [name for name in ACCELERATORS if name != DEFAULT_BACKEND])
def test_accelerators(boot, accelerator):
    assert_linux_works(boot("-accel", ACCELERATORS[accelerator]))


@pytest.mark.board("apf27")
def test_the_kernels_own_tree(boot, demo_guest):
    assert_linux_works(boot("-dtb", demo_guest.tree("imx27-apf27")))


@pytest.mark.board("apf27")
def test_both_memory_banks_hold_data(boot):
    machine = boot("-m", "512")
    assert 480 < memory_mib(machine) < 512
    machine.shell("mount -t tmpfs -o size=400M tmpfs /mnt; seq 200000 | head -c 1048576 >/tmp/a")
    machine.shell("for i in $(seq 300); do cp /tmp/a /mnt/$i; done")
    block = "".join(f"{n}\n" for n in range(1, 200001)).encode()[:MIB]
    assert machine.shell("md5sum /mnt/* | cut -c 1-32 | uniq -c").split() == [
        "300", hashlib.md5(block).hexdigest()]


def read_clocks(machine):
    """Return the guest's uptime, and the host's time just before and just after it was read.

    Of ten tries, this takes the one in which the two host times are closest together.
    """
    tries = []
    for _ in range(10):
        before = time.monotonic()
        uptime = float(machine.shell("read now _ </proc/uptime; echo $now"))
        tries.append((uptime, before, time.monotonic()))
    return min(tries, key=lambda clocks: clocks[2] - clocks[1])


@pytest.mark.parametrize("load", ["true", "(while :; do :; done &)"], ids=["idle", "busy"])
@also_on_linux_6_12()
def test_keeps_time_within_one_percent(boot, load):
    """The guest's sleep is the interval that both clocks measure.

    The host's clock is read before and after each reading of the guest's, so a slow host only
    widens the range that is accepted.
    """
    machine = boot()
    machine.shell(load)
    first, first_before, first_after = read_clocks(machine)
    machine.shell("sleep 8")
    last, last_before, last_after = read_clocks(machine)
    assert last - first >= 8
    assert 0.99 * (last_before - first_after) <= last - first <= 1.01 * (last_after - first_before)


def test_reboot_starts_afresh(boot):
    machine = boot()
    for command in ("reboot", "reboot -f"):
        machine.shell("touch /tmp/old")
        machine.send(f"{command}\n")
        machine.expect("Booting Linux")
        machine.expect_prompt()
        machine.shell("test ! -e /tmp/old")
    assert_linux_works(machine)


@pytest.mark.parametrize("command, flags", [("poweroff", []), ("halt", []),
                                            ("reboot", ["-no-reboot"])])
def test_shutting_down_exits(boot, command, flags):
    machine = boot(*flags)
    machine.send(f"{command}\n")
    assert machine.wait() == 0
    assert machine.text.count("Booting Linux") == 1
    assert re.search("reboot: (System halted|Power|Restarting)", machine.text)


@pytest.mark.board("apf27")
@pytest.mark.full
@pytest.mark.parametrize("tree", [None, "imx27-apf27"])
def test_stock_kernel(start, stock_guest, tree):
    machine = start(*stock_guest.arguments, *(["-dtb", stock_guest.tree(tree)] if tree else []))
    machine.expect_prompt()
    machine.send("reboot -f\n")
    machine.expect("Booting Linux")
    machine.expect_prompt()
    assert_linux_works(machine)
