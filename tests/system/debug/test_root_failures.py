"""When Linux finds no root file system, emu-arm says why. When it finds one, emu-arm is silent."""

import bz2
import gzip
import lzma

import pytest

from support import images
from support.boards import CONSOLE
from support.units import MIB
from support.waiting import wait_until


@pytest.fixture
def card(tmp_path):
    (tmp_path / "card").write_bytes(bytes(MIB))
    return ["-sd", tmp_path / "card"]


@pytest.fixture
def warning(start, demo_guest):
    """warning(line, *arguments) boots Linux with that command line, and returns emu-arm's warning.
    """
    def boot_until_warned(line, *arguments):
        machine = start("-kernel", demo_guest.kernel, "-append", f"{CONSOLE} quiet {line}",
                        *arguments)
        wait_until(lambda: machine.stderr or machine.process.poll() is not None)
        return machine.stderr
    return boot_until_warned


@pytest.mark.parametrize("line, arguments", [
    ("root=/dev/sda2", []), ("root=/dev/sda2 rootwait", []),
    ("root=/dev/vda panic=-1", ["-no-reboot"]), ("root=/dev/sda2 panic=-1", [])])
def test_a_disk_that_the_board_lacks(warning, card, line, arguments):
    message = warning(line, *card, *arguments)
    assert "names a disk that this board does not have" in message and "mmcblk0" in message


def test_a_card_needs_rootwait(warning, card):
    """With -icount, Linux tries to mount the root before it has found the card, on any host."""
    assert "add rootwait" in warning("root=/dev/mmcblk0", *card, "-icount", "0")


@pytest.mark.parametrize("line", ["root=/dev/mmcblk0p2", "root=PARTUUID=12345678-02 rootwait"])
def test_an_empty_slot(warning, line):
    assert "add -sd" in warning(line)


@pytest.mark.parametrize("name, compress", [
    ("bzip2", bz2.compress), ("lzma", lambda data: lzma.compress(data, lzma.FORMAT_ALONE))])
def test_a_compression_that_the_kernel_lacks(warning, tmp_path, name, compress):
    (tmp_path / "initrd").write_bytes(compress(images.cpio()))
    message = warning("", "-initrd", tmp_path / "initrd")
    assert f"compressed with {name}" in message and f"CONFIG_RD_{name.upper()}" in message


def test_a_later_part_that_the_kernel_cannot_unpack(warning, demo_guest, tmp_path):
    (tmp_path / "initrd").write_bytes(demo_guest.initrd.read_bytes() + bz2.compress(images.cpio()))
    assert "CONFIG_RD_BZIP2" in warning("", "-initrd", tmp_path / "initrd")


def test_an_initrd_that_works_makes_root_harmless(start, demo_guest, tmp_path):
    (tmp_path / "initrd").write_bytes(gzip.compress(demo_guest.initrd.read_bytes(), 1))
    machine = start("-kernel", demo_guest.kernel, "-initrd", tmp_path / "initrd", "-append",
                    f"{CONSOLE} root=/dev/sda2")
    machine.expect_prompt()
    machine.send("poweroff -f\n")
    assert (machine.wait(), machine.stderr) == (0, "")


@pytest.mark.board("apf27")
def test_mem_is_named_although_the_kernel_crashes(warning):
    assert "mem=64M@0xa0000000 mem=64M@0xb0000000" in warning("mem=256M")
