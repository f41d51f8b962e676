"""The SD card and NAND through Linux's drivers."""

import hashlib
import os
import random
import resource
import shutil

import pytest

from support.building import run
from support.emulator import BINARY
from support.guests import assert_no_oops
from support.linux_6_12 import also_on_linux_6_12
from support.units import MIB

pytestmark = pytest.mark.board("apf27")

DATA = random.Random(1).randbytes(MIB)
AWAIT_CARD = "until [ -e /dev/mmcblk0 ]; do usleep 20000; done"
NUMBERS = "seq 200000"
NUMBERS_SUM = hashlib.md5("".join(f"{n}\n" for n in range(1, 200001)).encode()).hexdigest()


def tool(name):
    return shutil.which(name, path=f"{os.environ['PATH']}:/usr/sbin:/sbin") or name


def digest(machine, command):
    return machine.shell(f"{command} 2>/dev/null | md5sum").split()[-2]


def md5(data):
    return hashlib.md5(data).hexdigest()


@pytest.fixture
def card(tmp_path):
    path = tmp_path / "card.img"
    path.write_bytes(DATA)
    return path


@pytest.fixture
def nand(tmp_path):
    path = tmp_path / "nand.img"
    yield path
    path.unlink(missing_ok=True)  # it is large


@pytest.fixture
def root_folder(tmp_path_factory, guest):
    folder = tmp_path_factory.mktemp("root")
    run("cpio", "--extract", "--quiet", "--file", guest.initrd, cwd=folder)
    return folder


@pytest.fixture
def boot_root(start, guest):
    def boot_to_prompt(root, *arguments):
        machine = start("-kernel", guest.kernel, "-append", f"console=ttymxc0 rw {root}",
                        *arguments)
        machine.expect_prompt()
        return machine
    return boot_to_prompt


@also_on_linux_6_12()
def test_root_on_ext4_survives_a_kill_and_is_clean(tmp_path, root_folder, boot_root, guest):
    image = tmp_path / "root.img"
    run(tool("mke2fs"), "-q", "-t", "ext4", "-d", root_folder, image, "50001k")
    first = boot_root("root=/dev/mmcblk0 rootwait", "-sd", image)
    first.shell(f"{NUMBERS} >/first && sync")
    first.close()

    second = boot_root("root=/dev/mmcblk0 rootwait", "-drive", f"if=sd,format=raw,file={image}",
                       "-M", "apf27dev", "-dtb", guest.tree("imx27-apf27dev"))
    assert digest(second, "cat /first") == NUMBERS_SUM
    second.shell("cp /first /second")
    assert_no_oops(second)
    second.send("poweroff\n")
    assert (second.wait(), second.stderr) == (0, "")
    assert "needs_recovery" not in run(tool("dumpe2fs"), "-h", image)
    run(tool("e2fsck"), "-fn", image)
    run(tool("debugfs"), "-R", f"dump /second {tmp_path}/second", image)
    assert md5((tmp_path / "second").read_bytes()) == NUMBERS_SUM


@also_on_linux_6_12()
def test_root_on_ubifs_is_kept_across_runs(tmp_path, nand, root_folder, boot_root, guest):
    run(tool("mkfs.ubifs"), "-m", "2048", "-e", "126KiB", "-c", "2000", "-r", root_folder,
        tmp_path / "root.ubifs")
    (tmp_path / "ubi.ini").write_text("[rootfs]\nmode=ubi\nimage=root.ubifs\nvol_id=0\n"
                                      "vol_name=rootfs\nvol_flags=autoresize\n")
    run(tool("ubinize"), "-m", "2048", "-s", "512", "-p", "128KiB", "-o", "root.ubi", "ubi.ini",
        cwd=tmp_path)
    run(BINARY, "-nand-image", f"{nand},rootfs={tmp_path}/root.ubi,bad=67,bad=1000")
    root = "ubi.mtd=rootfs root=ubi0:rootfs rootfstype=ubifs"

    first = boot_root(root, "-drive", f"if=mtd,file={nand}")
    assert first.shell("cat /sys/class/mtd/mtd6/bad_blocks") == "2"
    first.shell(f"{NUMBERS} >/kept && sync")
    first.close()

    second = boot_root(root, "-mtdblock", nand, "-dtb", guest.tree("imx27-apf27"))
    assert digest(second, "cat /kept") == NUMBERS_SUM
    assert second.shell("cat /sys/class/mtd/mtd6/ecc_failures") == "0"
    assert_no_oops(second)


@also_on_linux_6_12()
def test_nand_partitions_and_ecc_counts(nand, card, boot):
    names = ["u-boot", "env", "env2", "firmware", "dtb", "kernel", "rootfs"]
    for name in names[1:]:
        card.write_bytes(name.encode() + b"\n")
        run(BINARY, "-nand-image", f"{nand},{name}={card}")
    contents = bytearray(nand.read_bytes())
    contents[8 * 64 * 2112] ^= 1
    contents[12 * 64 * 2112 + 100] ^= 3
    nand.write_bytes(contents)

    machine = boot("-mtdblock", nand, "-snapshot")
    assert machine.shell("cat /sys/class/mtd/mtd?/name").split() == names
    assert machine.shell("for n in 1 2 3 4 5 6; do head -n 1 /dev/mtd$n; done").split() == names[1:]
    assert machine.shell("cd /sys/class/mtd; cat mtd[12]/corrected_bits mtd[12]/ecc_failures"
                         ).split() == ["1", "0", "0", "1"]
    machine.shell("echo changed | dd of=/dev/mtd0 bs=2048 conv=sync")
    assert machine.shell("head -n 1 /dev/mtd0") == "changed"
    assert nand.read_bytes() == contents


@also_on_linux_6_12()
def test_cards_of_any_size_come_and_go(tmp_path, start_with_qmp, guest):
    machine, qmp = start_with_qmp(*guest.arguments)
    machine.expect_prompt()
    for size in [1000, 100_000_256, (1 << 30) + 512, 2 << 30, (5 << 30) + 4096]:
        image = tmp_path / str(size)
        last = (size - 1) // 512
        with open(image, "wb") as file:
            file.seek(size - 4)
            file.write(b"last")
        assert qmp.monitor(f"change sd0 {image}") == ""
        machine.shell(AWAIT_CARD)
        assert 0 <= int(machine.shell("cat /sys/block/mmcblk0/size")) - (last + 1) < 1024
        assert machine.shell(f"dd if=/dev/mmcblk0 skip={last} 2>/dev/null | tr -d '\\0'") == "last"
        machine.shell("echo first | dd of=/dev/mmcblk0 conv=fsync")
        with open(image, "rb") as file:
            assert file.read(6) == b"first\n"
        assert qmp.monitor("eject sd0") == ""
        machine.shell("while [ -e /dev/mmcblk0 ]; do usleep 20000; done")
    assert_no_oops(machine)


def test_snapshot_and_readonly_leave_the_card_alone(card, boot):
    write = "dd if=/dev/zero of=/dev/mmcblk0 bs=1000 seek=5 count=70 conv=fsync"
    machine = boot("-sd", card, "-snapshot")
    machine.shell(f"{AWAIT_CARD}; {write} && echo 3 >/proc/sys/vm/drop_caches")
    assert digest(machine, "cat /dev/mmcblk0") == md5(DATA[:5000] + bytes(70000) + DATA[75000:])

    machine = boot("-drive", f"if=sd,file={card},readonly=on")
    machine.shell(f"{AWAIT_CARD}; {write}", status=1)
    assert digest(machine, "cat /dev/mmcblk0") == md5(DATA)
    assert card.read_bytes() == DATA


def test_a_full_disk_is_an_error_in_the_guest(card, nand, boot):
    nand.touch()
    machine = boot("-sd", card, "-mtdblock", nand)
    write_card = "dd if=/dev/zero of=/dev/mmcblk0 bs=4k seek=200 count=1 conv=fsync"
    write_nand = "dd if=/dev/zero of=/dev/mtd5 bs=2k count=2"
    machine.shell(AWAIT_CARD)
    unlimited = resource.prlimit(machine.process.pid, resource.RLIMIT_FSIZE)
    resource.prlimit(machine.process.pid, resource.RLIMIT_FSIZE, (MIB // 2, unlimited[1]))
    for write, image in (write_card, card), (write_nand, nand):
        assert "Input/output error" in machine.shell(write, status=1)
        assert machine.stderr.count(f"{image}: cannot write") == 1
    assert card.read_bytes() == DATA

    resource.prlimit(machine.process.pid, resource.RLIMIT_FSIZE, unlimited)
    machine.shell(write_card)
    assert card.read_bytes() == DATA[:200 * 4096] + bytes(4096) + DATA[201 * 4096:]
