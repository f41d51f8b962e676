"""Huge, sparse and endless files are refused for the right reason, without being read whole."""

import gzip
import os
import re
import struct
import subprocess
import sys
import zlib

import pytest

from support.boards import LOAD_ADDRESS, RAM
from support.emulator import COMMAND, TIMEOUT
from support.images import cpio, patched, uimage, zimage
from support.units import GIB, MIB

LOOP = struct.pack("<I", 0xEAFFFFFE)
MAP_LINE = b"%08x T start\n" % LOAD_ADDRESS

# Runs a command and prints its status and peak memory. A child inherits its parent's peak, so
# pytest, which is large, cannot be the parent itself.
MEASURE = """import resource, subprocess, sys
status = subprocess.run(sys.argv[2:], timeout=float(sys.argv[1])).returncode
print(status, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"""


def refuse(option, path, *arguments, stdin=subprocess.DEVNULL, prefix=()):
    """Expect a refusal. Return its reason, and the emulator's peak resident memory in MiB."""
    result = subprocess.run(
        [sys.executable, "-c", MEASURE, str(TIMEOUT), *prefix, *COMMAND, "-display", "none",
         *arguments, option, path], stdin=stdin, capture_output=True, text=True, check=True)
    status, peak_kib = map(int, result.stdout.split())
    assert status == 1, result.stderr
    found = re.fullmatch(rf"emu-arm: {option}:? (?:\S+: )*?\S*{re.escape(str(path)[-8:])}: (.*)\n",
                         result.stderr)
    assert found, result.stderr
    return found[1], peak_kib // 1024


@pytest.fixture
def linux(tmp_path):
    (tmp_path / "zImage").write_bytes(zimage(LOOP))
    return ["-kernel", tmp_path / "zImage"]


@pytest.fixture
def sparse(tmp_path):
    """sparse(start, size) makes a file of `start` and then zeros."""
    def make(start, size):
        path = tmp_path / "sparse"
        path.write_bytes(start)
        os.truncate(path, size)
        return path
    yield make
    (tmp_path / "sparse").unlink()


def elf(segments=(), sections=()):
    """An ELF file with only headers. Each segment or section is given as a tuple of its words."""
    header = struct.pack("<4s3B9x2H5I6H", b"\x7fELF", 1, 1, 1, 2, 40, 1, RAM, 52,
                         52 + 32 * len(segments), 0, 52, 32, len(segments), 40, len(sections), 0)
    return header + b"".join(struct.pack(f"<{len(words)}I", *words)
                             for words in (*segments, *sections))


def segment(size):
    return (1, 0, RAM, RAM, size, size, 7, 4)


def huge_uimage(kind):
    header = patched(patched(uimage(LOOP, kind)[:64], 4, bytes(4)), 12, struct.pack(">I", GIB))
    return patched(header, 4, struct.pack(">I", zlib.crc32(header)))


HUGE_FILES = {
    "zeros as initrd": ("-initrd", lambda: b"", "too large.*first RAM bank.*-sd"),
    "padded cpio": ("-initrd", cpio, "too large.*first RAM bank"),
    "xz": ("-initrd", lambda: b"\xfd7zXZ\0", "too large.*first RAM bank"),
    "zstd": ("-initrd", lambda: b"\x28\xb5\x2f\xfd", "too large.*first RAM bank"),
    "ramdisk uImage": ("-initrd", lambda: huge_uimage("ramdisk"), "too large.*1024 MiB"),
    "zeros as kernel": ("-kernel", lambda: b"", "not a zImage"),
    "raw": ("-kernel", lambda: LOOP, "too large.*8193 MiB"),
    "padded zImage": ("-kernel", lambda: zimage(LOOP), "too large"),
    "uImage": ("-kernel", lambda: huge_uimage("kernel"), "too large.*1024 MiB"),
    "ELF": ("-kernel", lambda: elf([segment(GIB)]), "too large.*1024 MiB"),
    "overlapping segments": ("-kernel", lambda: elf([segment(MIB)] * 1024), "segments overlap"),
    "zeros as tree": ("-dtb", lambda: b"", "not a device tree"),
    "tree": ("-dtb", lambda: b"\xd0\x0d\xfe\xed" + struct.pack(">I", GIB), "too large.*1 MiB"),
    "zeros as symbols": ("-symbols", lambda: b"", "neither an ELF file nor a System.map"),
    "System.map": ("-symbols", lambda: MAP_LINE * 100, "too large.*32 MiB"),
    "symbol table": ("-symbols", lambda: elf(sections=[(0, 2, 0, 0, MIB, GIB, 0, 0, 0, 16)]),
                     "too large.*32 MiB"),
}


@pytest.mark.parametrize("option, make, cause", HUGE_FILES.values(), ids=HUGE_FILES)
def test_huge_file_is_not_read(linux, sparse, option, make, cause):
    message, peak = refuse(option, sparse(make(), 8 * GIB), "-m", "16", *linux)
    assert re.search(cause, message) and "raise -m" not in message
    assert peak < 100


def test_huge_plugin_is_not_read(linux, sparse):
    message, peak = refuse("-device", f"plugin,file={sparse(b'', 8 * GIB)}", *linux)
    assert "not a shared object" in message and peak < 100


@pytest.mark.parametrize("option", ["-kernel", "-initrd", "-dtb", "-symbols"])
def test_device_is_not_read(linux, option):
    controller, terminal = os.openpty()
    with open(controller, "rb"), open(terminal, "rb"):
        for path in ("/dev/zero", "/dev/urandom", os.ttyname(terminal)):
            message, peak = refuse(option, path, *linux)
            assert "character device" in message and peak < 100


@pytest.mark.parametrize("option, limit", [("-kernel", 16), ("-initrd", 16), ("-dtb", 16),
                                           ("-symbols", 256)])
def test_endless_pipe_is_read_up_to_a_limit(linux, option, limit):
    with subprocess.Popen(["cat", "/dev/zero"], stdout=subprocess.PIPE) as writer:
        message, peak = refuse(option, "/dev/stdin", "-m", "16", *linux, stdin=writer.stdout)
    assert f"has not ended after {limit} MiB" in message and peak < limit + 100


def test_gzip_parts_share_one_limit(linux, sparse):
    bomb = gzip.compress(cpio(bytes(8 * MIB))) * 200
    message, peak = refuse("-initrd", sparse(bomb, len(bomb)), "-m", "16", *linux)
    assert "parts unpack to more than 16 MiB" in message and peak < 100


def address_space_limit(mib):
    return ["prlimit", f"--as={mib * MIB}"]


def test_file_that_cannot_be_mapped_is_not_read(linux, sparse):
    message, peak = refuse("-initrd", sparse(b"", 8 * GIB), *linux,
                           prefix=address_space_limit(2000))
    assert re.match("too large: it has 8192 MiB", message) and peak < 100


def test_running_out_of_memory_is_an_error(linux):
    with subprocess.Popen(["cat", "/dev/zero"], stdout=subprocess.PIPE) as writer:
        message, _ = refuse("-symbols", "/dev/stdin", *linux, stdin=writer.stdout,
                            prefix=address_space_limit(128))
    assert "out of memory" in message
