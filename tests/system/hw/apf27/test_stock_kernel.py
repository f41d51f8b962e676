"""An unmodified kernel configuration probes the APF27Dev's devices, modelled or not."""

import re
import shutil

import pytest

from support.building import run
from support.guests import assert_linux_works
from support.units import MIB

pytestmark = [pytest.mark.full, pytest.mark.board("apf27")]


def boot_stock_on_baseboard(start, guest, tree, *arguments):
    """Boot, and check that no driver's probe was slow. -icount makes the times exact."""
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


def test_stock_kernel_finds_the_baseboards_devices(start, stock_guest, tmp_path):
    card = tmp_path / "card.img"
    card.write_bytes(bytes(8 * MIB))
    machine = boot_stock_on_baseboard(start, stock_guest, stock_guest.tree("imx27-apf27dev"),
                                      "-sd", card)
    machine.shell("cd /sys/class; until [ -e block/mmcblk0 ]; do sleep 1; done")
    assert machine.shell("cat block/mmcblk0/size") == str((8 << 20) // 512)
    assert machine.shell("cat mtd/mtd6/name") == "rootfs"
    assert machine.shell("cat graphics/fb0/virtual_size") == "800,480"
    machine.shell("ifconfig eth0 up")
    assert machine.shell("cut -c 1-9 net/eth0/phydev/phy_id") == "0x0007c0c"
    assert_linux_works(machine)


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
