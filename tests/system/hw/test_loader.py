"""What -kernel, -initrd, -dtb and -append put in memory, and which files they refuse."""

import gzip
import lzma
import os
import random
import re
import struct
import subprocess
import threading

import pytest

from support.boards import LOAD_ADDRESS, RAM
from support.guests import CROSS
from support.images import (LINUX_BANNER, TREE_SUPPORT, ZIMAGE_HEADER_SIZE, cpio, flipped, patched,
                            tree, uimage, zimage, zstd)
from support.probe import Probe, build_probe, refusal
from support.units import MIB

BANK1 = 0xB0000000
TAGS = RAM + 0x100  # where kernels without device tree support get their tag list (ATAGs)
NOISE = random.Random(1).randbytes(5000)


@pytest.fixture(scope="module")
def elf(tmp_path_factory):
    return build_probe(tmp_path_factory.mktemp("probe") / "probe.elf")


@pytest.fixture(scope="module")
def code(elf):
    return elf.with_suffix(".bin").read_bytes()


@pytest.fixture
def files(tmp_path):
    """files(kernel=BYTES, ...) writes each file and returns the options that name them."""
    def write(**contents):
        for option, data in contents.items():
            (tmp_path / option).write_bytes(data)
        return [word for option in contents for word in (f"-{option}", tmp_path / option)]
    return write


@pytest.fixture
def load(start, files):
    """load(*arguments, kernel=BYTES, ...) boots files that contain the probe, and returns it."""
    return lambda *arguments, **contents: Probe(start(*files(**contents), *arguments))


class Tree:
    """A device tree in the guest's memory, read by fdtget."""

    def __init__(self, probe, address=None):
        address = address or probe.r2
        magic, size = struct.unpack(">II", probe.read(address, 8))
        assert magic == 0xD00DFEED
        self.data = probe.read(address, size)

    def get(self, *arguments):
        return subprocess.run(["fdtget", "-", *arguments], input=self.data, check=True,
                              capture_output=True).stdout.decode().rstrip("\n")

    def cells(self, node, name):
        return [int(cell, 16) for cell in self.get("-tx", node, name).split()]

    def initrd(self):
        return [self.cells("/chosen", f"linux,initrd-{edge}")[0] for edge in ("start", "end")]


def read_tags(probe):
    tags = []
    data = probe.read(TAGS, 256)
    while size := 4 * struct.unpack_from("<I", data)[0]:
        tags.append((struct.unpack_from("<I", data, 4)[0], data[8:size]))
        data = data[size:]
    return tags


# ---- Kernels ----

@pytest.mark.board("apf27")
def test_registers_follow_the_boot_protocol(load, code):
    probe = load(kernel=code)
    assert (probe.address, probe.r0, probe.r1) == (LOAD_ADDRESS, 0, 1698)
    assert probe.cpsr & 0xFF == 0xD3


@pytest.mark.board("apf27")
@pytest.mark.parametrize("address", [LOAD_ADDRESS, RAM, BANK1 + 0x1000, 0xFFFF5000], ids=hex)
def test_elf_runs_where_it_was_linked(start, tmp_path, code, address):
    probe = Probe(start("-kernel", build_probe(tmp_path / "probe.elf", address)))
    assert probe.address == address
    assert probe.read(address, len(code)) == code


@pytest.mark.board("apf27")
def test_elf_is_loaded_by_physical_address(start, tmp_path):
    script = tmp_path / "link.ld"
    script.write_text("SECTIONS { .text : AT(0xA0100000) { *(.text) } }")
    program = build_probe(tmp_path / "probe.elf", 0xC0100000, f"-Wl,-T,{script}")
    assert Probe(start("-kernel", program)).address == 0xA0100000


@pytest.mark.board("apf27")
@pytest.mark.parametrize("make, address", [
    (lambda code: gzip.compress(code), LOAD_ADDRESS),
    (lambda code: uimage(code, address=RAM + MIB), RAM + MIB),
    (lambda code: uimage(NOISE + code, entry_offset=len(NOISE)), LOAD_ADDRESS + len(NOISE)),
    (lambda code: uimage(gzip.compress(code), compression="gzip"), LOAD_ADDRESS),
    (lambda code: uimage(code, "standalone", address=BANK1), BANK1),
    (lambda code: uimage(code, "kernel_noload", address=0), LOAD_ADDRESS),
    (lambda code: uimage(zimage(code)), LOAD_ADDRESS + ZIMAGE_HEADER_SIZE),
], ids=["gzip", "uImage", "entry", "gzip uImage", "standalone", "noload", "zImage in uImage"])
def test_wrapped_program_runs(load, code, make, address):
    assert load(kernel=make(code)).address == address


def test_kernel_can_come_from_a_pipe(start, tmp_path, code):
    pipe = tmp_path / "pipe"
    os.mkfifo(pipe)
    threading.Thread(target=pipe.write_bytes, args=[code], daemon=True).start()
    assert Probe(start("-kernel", pipe)).address == LOAD_ADDRESS


def test_reset_loads_the_files_as_they_were_at_start(load, tmp_path, code):
    first = load(kernel=code)
    (tmp_path / "kernel").write_bytes(b"")
    second = first.reset()
    assert (second.address, second.r1, second.r2) == (first.address, first.r1, first.r2)
    assert second.read(LOAD_ADDRESS, len(code)) == code


@pytest.mark.board("apf27")
@pytest.mark.parametrize("ram", ["48", "128", "512"])
@pytest.mark.parametrize("wrap", [bytes, uimage], ids=["zImage", "uImage"])
def test_initrd_and_tree_lie_above_all_that_decompression_writes(load, code, ram, wrap):
    image = (LINUX_BANNER + TREE_SUPPORT).ljust(30 * MIB, b"\0")
    kernel = zimage(code, image, bss_size=10 * MIB)
    probe = load("-m", ram, kernel=wrap(kernel), initrd=cpio())
    start, end = Tree(probe).initrd()
    assert LOAD_ADDRESS + 40 * MIB + len(kernel) < start < end <= probe.r2


# ---- Device trees and tags ----

@pytest.mark.board("apf27")
@pytest.mark.parametrize("arguments, banks", [
    ([], [RAM, 64 * MIB, BANK1, 64 * MIB]),
    (["-m", "32"], [RAM, 32 * MIB]),
    (["-m", "size=100M"], [RAM, 64 * MIB, BANK1, 36 * MIB]),
    (["-m", "0.5G"], [RAM, 256 * MIB, BANK1, 256 * MIB]),
])
def test_built_in_tree(load, code, arguments, banks):
    built_in = Tree(load(*arguments, kernel=zimage(code)))
    assert "armadeus,imx27-apf27" in built_in.get("/", "compatible")
    assert built_in.get("/chosen", "bootargs") == "console=ttymxc0"
    assert built_in.cells("/memory", "reg") == banks


@pytest.mark.board("apf27")
def test_users_tree_is_filled_in(load, code):
    old = 'memory@0 { device_type = "memory"; reg = <0 1>; }; chosen { bootargs = "old"; };'
    probe = load("-m", "64", "-append", "a=1 b", kernel=zimage(code), dtb=tree(old), initrd=cpio())
    filled = Tree(probe)
    assert filled.get("/", "model") == "mine"
    assert sorted(filled.get("-l", "/").split()) == ["chosen", "memory@a0000000"]
    assert filled.cells("/memory", "reg") == [RAM, 64 * MIB]
    assert filled.get("/chosen", "bootargs") == "a=1 b"
    assert probe.read(filled.initrd()[0], 6) == b"070701"


def test_users_tree_keeps_its_arguments_but_not_its_initrd(load, code):
    old = 'chosen { bootargs = "own"; linux,initrd-start = <1>; linux,initrd-end = <2>; };'
    filled = Tree(load(kernel=zimage(code), dtb=tree(old)))
    assert filled.get("-p", "/chosen").split() == ["rng-seed", "bootargs"]
    assert filled.get("/chosen", "bootargs") == "own"


def test_appended_tree_is_filled_in_where_it_lies(load, code):
    probe = load("-append", "new", kernel=zimage(code) + tree())
    appended = Tree(probe, probe.address - ZIMAGE_HEADER_SIZE + len(zimage(code)))
    assert appended.get("/", "model") == "mine"
    assert appended.get("/chosen", "bootargs") == "new"
    assert appended.data == Tree(probe).data


def test_dtb_overrides_an_appended_tree(load, code):
    probe = load(kernel=zimage(code) + tree(), dtb=tree("other {};"))
    appended = Tree(probe, probe.address - ZIMAGE_HEADER_SIZE + len(zimage(code)))
    assert "other" in appended.get("-l", "/")


@pytest.mark.board("apf27")
@pytest.mark.parametrize("make", [
    lambda code: zimage(code, LINUX_BANNER),
    lambda code: uimage(zimage(code, LINUX_BANNER)),
    lambda code: code + LINUX_BANNER,
], ids=["zImage", "uImage", "Image"])
def test_old_kernel_gets_a_tag_list(load, code, make):
    initrd = cpio()
    probe = load("-append", "console=ttySMX0", kernel=make(code), initrd=initrd)
    assert (probe.r1, probe.r2) == (1698, TAGS)
    core, bank0, bank1, ramdisk, arguments = read_tags(probe)
    assert core[0] == 0x54410001
    assert bank0 == (0x54410002, struct.pack("<II", 64 * MIB, RAM))
    assert bank1 == (0x54410002, struct.pack("<II", 64 * MIB, BANK1))
    assert ramdisk[0] == 0x54420005
    assert probe.read(*struct.unpack("<II", ramdisk[1])) == initrd
    assert arguments == (0x54410009, b"console=ttySMX0\0")


# ---- Initrds ----

@pytest.mark.parametrize("pack", [
    bytes, gzip.compress, lzma.compress, zstd,
    lambda archive: lzma.compress(archive, lzma.FORMAT_ALONE),
    lambda archive: bytes(8) + archive + gzip.compress(archive) + zstd(archive),
    lambda _: patched(bytes(2048), 0x438, b"\x53\xef"),
], ids=["plain", "gzip", "xz", "zstd", "lzma", "joined", "ext2"])
@pytest.mark.parametrize("wrapped", [False, True], ids=["bare", "mkimage"])
def test_initrd_arrives_as_it_is(load, code, pack, wrapped):
    initrd = pack(cpio())
    probe = load(kernel=zimage(code), initrd=uimage(initrd, "ramdisk") if wrapped else initrd)
    start, end = Tree(probe).initrd()
    assert probe.read(start, end - start) == initrd


def test_bare_metal_program_takes_any_initrd(load, code):
    probe = load(kernel=code, initrd=b"some text")
    assert probe.read(Tree(probe).initrd()[0], 9) == b"some text"


# ---- Linux in each format ----

def contents(guest, name):
    return (guest.folder / name).read_bytes()


@pytest.mark.board("apf27")
@pytest.mark.parametrize("kernel, pack", [
    (lambda guest: contents(guest, "Image"), gzip.compress),
    (lambda guest: contents(guest, "vmlinux"), zstd),
    (lambda guest: contents(guest, "zImage") + contents(guest, "imx27-apf27.dtb"), bytes),
    (lambda guest: uimage(contents(guest, "zImage")), lambda data: uimage(data, "ramdisk")),
    (lambda guest: uimage(gzip.compress(contents(guest, "Image"), 1), compression="gzip"),
     lambda data: lzma.compress(data, check=lzma.CHECK_CRC32, preset=0)),
], ids=["Image+gzip", "vmlinux+zstd", "appended+plain", "uImage+uImage", "gzip uImage+xz"])
def test_linux_boots(start, files, demo_guest, kernel, pack):
    options = files(kernel=kernel(demo_guest), initrd=pack(demo_guest.initrd.read_bytes()))
    machine = start(*options, "-append", "console=ttymxc0 marker")
    machine.expect_prompt()
    assert machine.shell("cat /proc/cmdline") == "console=ttymxc0 marker"


@pytest.mark.board("apf27")
def test_linux_boots_with_an_initrd_that_barely_fits(start, files, demo_guest):
    def options(mib):
        return ["-kernel", demo_guest.kernel,
                *files(initrd=bytes(mib * MIB) + demo_guest.initrd.read_bytes())]

    needed = int(re.search(r"need (\d+) MiB", refusal(*options(64)))[1])
    start(*options(64 - (needed - 64))).expect_prompt()


# ---- Refusals ----

BAD_KERNELS = {
    "empty": (lambda code, elf: b"", "empty"),
    "two bytes": (lambda code, elf: code[:2], "truncated"),
    "noise": (lambda code, elf: NOISE, "not a zImage, uImage or ELF"),
    "zeros": (lambda code, elf: bytes(4096), "not a zImage, uImage or ELF"),
    "text": (lambda code, elf: b"<html>404</html>\n", "text file"),
    "cpio": (lambda code, elf: cpio(), "give it to -initrd"),
    "gzip cpio": (lambda code, elf: gzip.compress(cpio()), "give it to -initrd"),
    "tree": (lambda code, elf: tree(), "give a tree to -dtb"),
    "xz": (lambda code, elf: lzma.compress(code), "unpack it first"),
    "huge raw": (lambda code, elf: code + bytes(8 * MIB), "too large.*raise -m"),
    "gzip bomb": (lambda code, elf: gzip.compress(code + bytes(9 * MIB)), "too large.*raise -m"),
    "AArch64": (lambda code, elf: patched(NOISE, 0x38, b"ARM\x64"), "architecture.*AArch64"),
    "x86": (lambda code, elf: patched(NOISE, 0x202, b"HdrS"), "architecture.*x86"),
    "cut zImage": (lambda code, elf: zimage(code)[:-8], "truncated"),
    "corrupt zImage": (lambda code, elf: flipped(zimage(code), -20), "corrupt|truncated"),
    "huge zImage": (lambda code, elf: zimage(code, bss_size=8 * MIB), "too large.*raise -m"),
    "big-endian zImage": (lambda code, elf: patched(zimage(code), 0x30, b"\4\3\2\1"), "big-endian"),
    "cut appended tree": (lambda code, elf: zimage(code) + tree()[:-8], "appended.*truncated"),
    "cut uImage header": (lambda code, elf: uimage(code)[:40], "truncated"),
    "cut uImage": (lambda code, elf: uimage(code)[:-1], "truncated"),
    "uImage header CRC": (lambda code, elf: flipped(uimage(code), 40), "header CRC"),
    "uImage data CRC": (lambda code, elf: flipped(uimage(code), -1), "data CRC"),
    "MIPS uImage": (lambda code, elf: uimage(code, architecture="mips"), "architecture"),
    "ramdisk uImage": (lambda code, elf: uimage(cpio(), "ramdisk"), "give it to -initrd"),
    "multi uImage": (lambda code, elf: uimage(code, "multi"), "dumpimage"),
    "lzo uImage": (lambda code, elf: uimage(code, compression="lzo"), "compression"),
    "false gzip uImage": (lambda code, elf: uimage(code, compression="gzip"), "run gzip first"),
    "uImage elsewhere": (lambda code, elf: uimage(code, address=0x80008000), "outside RAM"),
    "uImage at 0": (lambda code, elf: uimage(code, address=0), "outside RAM"),
    "uImage entry": (lambda code, elf: uimage(code, entry_offset=MIB), "entry point"),
    "ELF in uImage": (lambda code, elf: uimage(elf), "holds an ELF"),
    "cut ELF header": (lambda code, elf: elf[:30], "truncated"),
    "cut ELF": (lambda code, elf: elf[:200], "truncated"),
    "x86-64 ELF": (lambda code, elf: patched(elf, 18, b"\x3e"), "architecture.*x86-64"),
    "big-endian ELF": (lambda code, elf: patched(elf, 5, b"\2"), "big-endian"),
    "object file": (lambda code, elf: patched(elf, 16, b"\1"), "link it"),
    "ELF entry": (lambda code, elf: patched(elf, 24, bytes(4)), "entry point"),
}

BAD_INITRDS = {
    "empty": (lambda: b"", "empty"),
    "noise": (lambda: NOISE, "unknown format"),
    "zeros": (lambda: bytes(4096), "nothing but zeros"),
    "text": (lambda: b"hello\n", "text file"),
    "gzip text": (lambda: gzip.compress(b"hello\n"), "text file"),
    "kernel": (lambda: zimage(bytes(4)), "zImage"),
    "tree": (lambda: tree(), "device tree"),
    "tar": (lambda: patched(b"file".ljust(1024, b"\0"), 0x101, b"ustar"), "tar archive"),
    "odc cpio": (lambda: patched(cpio(), 0, b"070707"), "-H newc"),
    "cut cpio": (lambda: cpio(NOISE)[:3000], "truncated"),
    "corrupt cpio": (lambda: flipped(cpio(), 55), "corrupt"),
    "cut gzip": (lambda: gzip.compress(cpio())[:-9], "truncated"),
    "corrupt gzip": (lambda: flipped(gzip.compress(cpio()), -6), "corrupt"),
    "cut cpio in gzip": (lambda: gzip.compress(cpio(NOISE)[:3000]), "truncated"),
    "cut xz": (lambda: lzma.compress(cpio())[:-4], "truncated"),
    "cut zstd": (lambda: zstd(cpio())[:-1], "truncated"),
    "cut second part": (lambda: zstd(cpio()) + lzma.compress(cpio())[:-4], "truncated"),
    "uImage CRC": (lambda: flipped(uimage(cpio(), "ramdisk"), -1), "data CRC"),
    "kernel uImage": (lambda: uimage(cpio()), "-T ramdisk"),
    "huge": (lambda: cpio(bytes(7 * MIB)), "too large.*raise -m"),
}

BAD_TREES = {
    "empty": (lambda: b"", "empty"),
    "source": (lambda: b"/dts-v1/;\n/ { };\n", r"\.dts.*dtc"),
    "UTF-8 source": (lambda: "\ufeff// é\r\n/dts-v1/;\r\n".encode(), r"\.dts.*dtc"),
    "noise": (lambda: NOISE, "not a device tree"),
    "cut header": (lambda: tree()[:10], "truncated"),
    "cut": (lambda: tree()[:-4], "truncated"),
    "corrupt": (lambda: flipped(tree(), 0x3B), "corrupt"),
    "negative length": (lambda: patched(tree(), 0x44, struct.pack(">i", -12)), "corrupt"),
    "huge": (lambda: patched(tree(), 4, struct.pack(">I", 2 * MIB)) + bytes(2 * MIB), "too large"),
}


def assert_refused(options, cause):
    """Expect a refusal that blames the last option and matches the pattern `cause`."""
    prefix = f"emu-arm: {options[-2]} {options[-1]}: "
    message = refusal("-m", "8", *options)
    assert message.startswith(prefix)
    assert re.search(cause, message.removeprefix(prefix))


@pytest.mark.parametrize("make, cause", BAD_KERNELS.values(), ids=BAD_KERNELS)
def test_bad_kernel_is_refused(files, code, elf, make, cause):
    assert_refused(files(kernel=make(code, elf.read_bytes())), cause)


@pytest.mark.parametrize("make, cause", BAD_INITRDS.values(), ids=BAD_INITRDS)
def test_bad_initrd_is_refused(files, code, make, cause):
    assert_refused(files(kernel=zimage(code), initrd=make()), cause)


@pytest.mark.parametrize("make, cause", BAD_TREES.values(), ids=BAD_TREES)
def test_bad_tree_is_refused(files, code, make, cause):
    assert_refused(files(kernel=zimage(code), dtb=make()), cause)


@pytest.mark.parametrize("option", ["-kernel", "-initrd", "-dtb"])
def test_unreadable_file_is_refused(elf, tmp_path, option):
    assert_refused(["-kernel", elf, option, tmp_path / "missing"], "No such file")
    assert_refused(["-kernel", elf, option, tmp_path], "directory")
    assert_refused(["-kernel", elf, option, "/dev/zero"], "character device")


@pytest.mark.board("apf27")
def test_program_for_another_board_is_refused(tmp_path):
    assert_refused(["-kernel", build_probe(tmp_path / "probe.elf", 0x10000)], "outside RAM")


def test_linux_program_is_refused(tmp_path):
    subprocess.run([f"{CROSS}gcc", "-xc", "-", "-o", tmp_path / "program"], input=b"int main() {}",
                   check=True)
    assert_refused(["-kernel", tmp_path / "program"], "runs under Linux")


@pytest.mark.parametrize("damage, cause", [
    (lambda data: data[:len(data) // 2], "truncated"),
    (lambda data: flipped(data, len(data) // 2), "corrupt"),
], ids=["cut", "corrupt"])
def test_damaged_real_zimage_is_refused(files, demo_guest, damage, cause):
    assert cause in refusal(*files(kernel=damage(demo_guest.kernel.read_bytes())))


def test_overlong_command_line_is_refused(elf):
    assert "-append: too long" in refusal("-kernel", elf, "-append", "x" * 1024)
