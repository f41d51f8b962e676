"""Linux boots, runs programs, keeps time, reboots and powers off."""

import hashlib
import re
import shutil
import time

import pytest

from support.building import run
from support.emulator import ACCELERATORS
from support.guests import assert_linux_works


def memory_mib(machine):
    return int(re.search(r"MemTotal: *(\d+)", machine.shell("cat /proc/meminfo"))[1]) / 1024


def test_boots_with_no_other_flag(boot):
    machine = boot()
    assert machine.shell("uname -m") == "armv5tejl"
    assert "ARM926EJ-S rev 4" in machine.shell("cat /proc/cpuinfo")
    assert machine.shell("cat /proc/cmdline") == "console=ttymxc0"
    assert machine.shell("tty") == "/dev/ttymxc0"
    assert 100 < memory_mib(machine) < 128
    assert_linux_works(machine)


@pytest.mark.parametrize("accelerator", ["interp", "baseline", "small-cache"])
def test_accelerators(boot, accelerator):
    assert_linux_works(boot("-accel", ACCELERATORS[accelerator]))


def test_the_kernels_own_tree(boot, demo_guest):
    assert_linux_works(boot("-dtb", demo_guest.tree("imx27-apf27")))


def test_both_memory_banks_hold_data(boot):
    machine = boot("-m", "512")
    assert 480 < memory_mib(machine) < 512
    machine.shell("mount -t tmpfs -o size=400M tmpfs /mnt; seq 200000 | head -c 1048576 >/tmp/a")
    machine.shell("for i in $(seq 300); do cp /tmp/a /mnt/$i; done")
    block = "".join(f"{n}\n" for n in range(1, 200001)).encode()[:1 << 20]
    assert machine.shell("md5sum /mnt/* | cut -c 1-32 | uniq -c").split() == [
        "300", hashlib.md5(block).hexdigest()]


def read_clocks(machine):
    """The guest's uptime, and the host's time just before and after: the closest of ten tries."""
    tries = []
    for _ in range(10):
        before = time.monotonic()
        uptime = float(machine.shell("read now _ </proc/uptime; echo $now"))
        tries.append((uptime, before, time.monotonic()))
    return min(tries, key=lambda clocks: clocks[2] - clocks[1])


@pytest.mark.parametrize("load", ["true", "(while :; do :; done &)"], ids=["idle", "busy"])
def test_keeps_time_within_one_percent(boot, load):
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


@pytest.mark.full
@pytest.mark.parametrize("tree", [None, "imx27-apf27"])
def test_stock_kernel(start, stock_guest, tree):
    machine = start(*stock_guest.arguments, *(["-dtb", stock_guest.tree(tree)] if tree else []))
    machine.expect_prompt()
    machine.send("reboot -f\n")
    machine.expect("Booting Linux")
    machine.expect_prompt()
    assert_linux_works(machine)


def boot_stock_on_baseboard(start, guest, tree, *arguments):
    """Check that no probe waited. Under -icount their times do not depend on the host."""
    machine = start("-M", "apf27dev", *guest.arguments, "-dtb", tree,
                    "-icount", "shift=0,sleep=off",
                    "-append", "console=ttymxc0 initcall_debug log_buf_len=1M", *arguments)
    machine.expect_prompt()
    log = machine.shell("dmesg | grep -v initcall | grep -v calling")
    assert not re.search("time-?out|timed out", log, re.IGNORECASE), log
    probes = re.findall(r"probe of (\S+) returned \S+ after (\d+) usecs", log)
    assert len(probes) > 20
    assert [probe for probe in probes if int(probe[1]) > 100000] == []
    return machine


@pytest.mark.full
def test_stock_kernel_finds_the_baseboards_devices(start, stock_guest, tmp_path):
    card = tmp_path / "card.img"
    card.write_bytes(bytes(8 << 20))
    machine = boot_stock_on_baseboard(start, stock_guest, stock_guest.tree("imx27-apf27dev"),
                                      "-sd", card)
    machine.shell("cd /sys/class; until [ -e block/mmcblk0 ]; do sleep 1; done")
    assert machine.shell("cat block/mmcblk0/size") == str((8 << 20) // 512)
    assert machine.shell("cat mtd/mtd6/name") == "rootfs"
    assert machine.shell("cat graphics/fb0/virtual_size") == "800,480"
    machine.shell("ifconfig eth0 up")
    assert machine.shell("cut -c 1-9 net/eth0/phydev/phy_id") == "0x0007c0c"
    assert_linux_works(machine)


@pytest.mark.full
def test_units_that_are_not_modelled_do_no_harm(start, stock_guest, tmp_path):
    tree = shutil.copyfile(stock_guest.tree("imx27-apf27dev"), tmp_path / "all.dtb")
    for node in ["20000/usb@10024000", "20000/usb@10024200", "20000/usb@10024400",
                 "00000/ssi@10010000", "00000/ssi@10011000", "00000/audmux@10016000"]:
        run("fdtput", "-ts", tree, f"/soc/aipi@100{node}", "status", "okay")
    machine = boot_stock_on_baseboard(start, stock_guest, tree)
    assert "10024200.usb" in machine.shell("dmesg | grep usb")
    assert machine.shell("find /sys/bus/usb/devices /sys/class/video4linux -mindepth 1") == ""
    assert "no soundcards" in machine.shell("cat /proc/asound/cards")
    assert_linux_works(machine)
