"""Image files from the host's side: options, refusals, the NAND format, and booting from NAND."""

import bz2
import gzip
import lzma
import random
import struct

import pytest

from support.boards import BOARD
from support.building import run
from support.emulator import BINARY
from support.guests import CROSS, assert_checks_passed, build_bare_metal, raw_binary

pytestmark = pytest.mark.board("apf27")

PAGE = 2112  # 2048 bytes of data and 64 spare bytes
BLOCK = 64 * PAGE
BLOCK_DATA = 64 * 2048
KERNEL_BLOCK = 24


def nand_image(argument, status=0):
    return run(BINARY, "-nand-image", argument, status=status)


def refusal(*arguments):
    return run(BINARY, "-M", "apf27", "-nographic", *arguments, status=1)


def documented_page(data):
    """One page of a NAND image with its error-correcting code, as docs/storage.md specifies it."""
    data = data.ljust(2048, b"\xff")
    spare = b""
    for start in range(0, 2048, 512):
        code = 0
        for number in range(4096):
            if not data[start + number // 8] >> number % 8 & 1:
                code ^= number | (number ^ 0xFFF) << 12
        spare += b"\xff" * 6 + (code ^ 0xFFFFFF).to_bytes(3, "little") + b"\xff" * 7
    return data + spare


def flip(path, offset, mask):
    with open(path, "r+b") as file:
        file.seek(offset)
        byte = file.read(1)[0]
        file.seek(offset)
        file.write(bytes([byte ^ mask]))


def test_the_nand_format_is_as_documented(tmp_path):
    data = random.Random(1).randbytes(5000)
    (tmp_path / "env").write_bytes(data)
    image = tmp_path / "nand.img"
    nand_image(f"{image},env={tmp_path}/env,bad=8")
    assert image.read_bytes() == (
        b"\xff" * 8 * BLOCK + bytes(2 * PAGE).ljust(BLOCK, b"\xff")
        + b"".join(documented_page(data[start:start + 2048]) for start in (0, 2048, 4096)))


def test_updating_a_partition_erases_it_and_keeps_the_others(tmp_path):
    (tmp_path / "long").write_bytes(b"L" * 2 * BLOCK_DATA)
    (tmp_path / "short").write_bytes(b"S")
    image = tmp_path / "nand.img"
    nand_image(image)
    assert image.read_bytes() == b""
    nand_image(f"{image},u-boot={tmp_path}/long,env={tmp_path}/long")
    before = image.read_bytes()
    nand_image(f"{image},u-boot={tmp_path}/short")
    assert image.read_bytes() == (
        documented_page(b"S").ljust(8 * BLOCK, b"\xff") + before[8 * BLOCK:])


@pytest.mark.parametrize("properties, words", [
    ("dtb={big},bad=21", "does not fit into the partition 'dtb', whose good blocks hold 393216"),
    ("kernel=/nonexistent", "/nonexistent: cannot open it"),
    ("kernal={big}", "kernel"),
    ("bad=0", "block 0 is always good"),
])
def test_a_refused_update_changes_nothing(tmp_path, properties, words):
    big, old, new = tmp_path / "big", tmp_path / "old.img", tmp_path / "new.img"
    big.write_bytes(b"B" * 4 * BLOCK_DATA)
    old.write_bytes(documented_page(b"old"))
    for image in old, new:
        assert words in nand_image(f"{image},u-boot={big},{properties.format(big=big)}", status=1)
    assert old.read_bytes() == documented_page(b"old") and not new.exists()
    assert "is not a NAND image" in nand_image(f"{big},u-boot={old}", status=1)


@pytest.mark.parametrize("option", ["-sd", "-mtdblock"])
@pytest.mark.parametrize("contents, words", [
    (b"QFI\xfb\0\0\0\3" + bytes(600), "it is a qcow2 image"),
    (gzip.compress(b"disk"), "compressed with gzip"),
    (lzma.compress(b"disk"), "compressed with xz"),
    (bz2.compress(b"disk"), "compressed with bzip2"),
    (b"\x28\xb5\x2f\xfd" + bytes(20), "compressed with zstd"),
], ids=["qcow2", "gzip", "xz", "bzip2", "zstd"])
def test_other_formats_are_refused_by_name(tmp_path, driven, option, contents, words):
    image = tmp_path / "image"
    image.write_bytes(contents)
    message = refusal("-kernel", driven("echo"), option, image)
    assert str(image) in message and words in message
    assert image.read_bytes() == contents


@pytest.mark.parametrize("arguments, words", [
    ("-sd {folder}/missing", "missing: cannot open it: No such file"),
    ("-sd {folder}", "Is a directory"),
    ("-sd {empty}", "it is empty"),
    ("-sd {large} -sd {large}", "only one SD slot"),
    ("-sd {large} -mtdblock {large}", "in use by another emulator or drive"),
    ("-mtdblock {large}", "larger than the NAND chip"),
    ("-drive file={large}", "write if=sd"),
    ("-drive if=sd,file={large},format=qcow2", "'qcow2' is not supported"),
    ("-drive if=sd,file={large},index=1", "must be 0"),
    ("-drive if=sd,file={large},readonyl=on", "readonly"),
])
def test_bad_options_are_refused(tmp_path, driven, arguments, words):
    empty, large = tmp_path / "empty", tmp_path / "large"
    empty.touch()
    run("truncate", "-s", "300M", large)
    arguments = arguments.format(folder=tmp_path, empty=empty, large=large).split()
    assert words in refusal("-kernel", driven("echo"), *arguments)


def test_one_writer_or_many_readers(tmp_path, driven, start_with_qmp):
    image = tmp_path / "image"
    image.touch()
    nand = ["-kernel", driven("echo"), "-mtdblock", image]
    writer, _ = start_with_qmp(*nand)
    assert f"{image}: it is in use" in refusal(*nand)
    assert f"{image}: it is in use" in refusal(*nand, "-snapshot")
    assert f"{image}: it is in use" in nand_image(image, status=1)
    writer.process.kill()
    writer.process.wait()
    for _ in range(2):
        start_with_qmp(*nand, "-snapshot")
    assert f"{image}: it is in use" in refusal(*nand)


def test_changing_cards(tmp_path, driven, start_with_qmp):
    card, odd = tmp_path / "card", tmp_path / "odd"
    card.write_bytes(bytes(4096))
    odd.write_bytes(gzip.compress(b"disk"))
    _, qmp = start_with_qmp("-kernel", driven("echo"), "-drive", f"if=sd,file={odd},force-raw=on")
    assert f"sd0: {odd} (raw)" in qmp.monitor("info block")
    qmp.execute("blockdev-change-medium", device="sd0", filename=str(card),
                **{"read-only-mode": "read-only"})
    assert "cannot open" in qmp.monitor(f"change sd0 {tmp_path}/missing")
    assert "not removable" in qmp.monitor("eject mtd0")
    assert qmp.execute("query-block")[0]["inserted"] == {
        "file": str(card), "drv": "raw", "ro": True}
    qmp.execute("eject", device="sd0")
    assert "sd0: [not inserted]" in qmp.monitor("info block")


@pytest.fixture(scope="module")
def stages(tmp_path_factory):
    """The properties of -nand-image that put both boot stages into an image."""
    folder, sources = tmp_path_factory.mktemp("stages"), BOARD.folder / "nand-boot"
    run(f"{CROSS}gcc", "-mcpu=arm926ej-s", "-c", sources / "first-stage.S", "-o", folder / "1.elf")
    build_bare_metal([sources / "second-stage.c"], folder / "2.elf")
    for stage in "12":
        raw_binary(folder / f"{stage}.elf").rename(folder / stage)
    (folder / "2").write_bytes((folder / "2").read_bytes().ljust(BLOCK_DATA, b"\0")
                               + struct.pack("<65536I", *range(65536)))
    return f"u-boot={folder}/1,kernel={folder}/2"


def test_booting_past_a_bad_block_and_flipped_bits(tmp_path, stages, start_with_qmp, backend):
    image = tmp_path / "nand.img"
    nand_image(f"{image},{stages},bad={KERNEL_BLOCK + 1}")
    flip(image, 3, 0x40)
    flip(image, (KERNEL_BLOCK + 2) * BLOCK + 1500, 0x08)
    machine, qmp = start_with_qmp("-drive", f"if=mtd,file={image}", "-no-shutdown", *backend)
    machine.expect("5 passed, 0 failed")
    qmp.wait_for_shutdown()
    qmp.execute("system_reset")
    qmp.execute("cont")
    machine.expect("5 passed, 0 failed")
    assert_checks_passed(machine.text)


def test_two_flipped_bits_stop_the_boot(tmp_path, stages, start):
    image = tmp_path / "nand.img"
    nand_image(f"{image},{stages}")
    flip(image, (KERNEL_BLOCK + 2) * BLOCK + 1500, 0x18)
    machine = start("-mtdblock", image)
    assert (machine.wait(), machine.text) == (0, "!")


def test_images_that_cannot_boot_say_so(tmp_path, start_with_qmp):
    image = tmp_path / "nand.img"
    image.touch()
    assert "nothing to boot" in refusal("-mtdblock", image)
    image.write_bytes(bytes(BLOCK))
    machine, _ = start_with_qmp("-mtdblock", image, "-S")
    assert "may not be a NAND image" in machine.stderr
