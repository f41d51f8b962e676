"""Builds small kernels, initrds and device trees, either valid or deliberately damaged."""

import gzip
import struct
import subprocess
import tempfile
from pathlib import Path

from support.boards import BOARD, LOAD_ADDRESS

# The loader searches a kernel for these strings, to recognise Linux and its device tree support.
LINUX_BANNER = b"Linux version 0.0\0"
TREE_SUPPORT = BOARD.compatible.encode() + b"\0"
ZIMAGE_HEADER_SIZE = 0x54


def zimage(code: bytes, image: bytes = LINUX_BANNER + TREE_SUPPORT, bss_size: int = 4096) -> bytes:
    """Build a file laid out like a zImage that holds `image`, with `code` as its decompressor."""
    packed = bytearray(gzip.compress(image, 9, mtime=0))
    packed[9] = 3  # gzip's "operating system" field: Unix
    size_field = ZIMAGE_HEADER_SIZE + len(code) + len(packed) - 4
    body = code + packed + bytes(-len(packed) % 4)
    branch_to_code = 0xEA000000 | (ZIMAGE_HEADER_SIZE - 8) // 4
    header = struct.pack("<I32x6I", branch_to_code, 0x016F2818, 0, ZIMAGE_HEADER_SIZE + len(body),
                         0x04030201, 0x45454545, 0x3C)
    table = struct.pack("<I4s4I", 5, b"KLSZ", size_field, bss_size, 0x8000, 0)
    return header + table + body


def uimage(data: bytes, kind: str = "kernel", compression: str = "none", architecture: str = "arm",
           address: int = LOAD_ADDRESS, entry_offset: int = 0) -> bytes:
    """Wrap data in U-Boot's image format, with the real mkimage."""
    with tempfile.TemporaryDirectory() as folder:
        source, output = Path(folder, "data"), Path(folder, "uImage")
        source.write_bytes(data)
        subprocess.run(["mkimage", "-A", architecture, "-O", "linux", "-T", kind, "-C", compression,
                        "-a", f"{address:x}", "-e", f"{address + entry_offset:x}", "-d", source,
                        output], check=True, capture_output=True)
        return output.read_bytes()


def cpio(contents: bytes = b"hello\n") -> bytes:
    """An archive of one file."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "file").write_bytes(contents)
        return subprocess.run(["cpio", "--quiet", "-o", "-H", "newc"], input=b"file\n", cwd=folder,
                              check=True, capture_output=True).stdout


def zstd(data: bytes) -> bytes:
    """Wrap data in a zstd frame of uncompressed blocks, with a 128 KiB window."""
    step = 1 << 16
    frame = b"\x28\xb5\x2f\xfd\x00\x38"
    for start in range(0, len(data), step):
        block = data[start:start + step]
        frame += (len(block) << 3 | (start + step >= len(data))).to_bytes(3, "little") + block
    return frame


def tree(nodes: str = "", cells: int = 1) -> bytes:
    """Compile a minimal device tree that has these nodes, and `cells` words in each address."""
    source = (f'/dts-v1/; / {{ #address-cells = <{cells}>; #size-cells = <{cells}>; '
              f'model = "mine"; {nodes} }};')
    return subprocess.run(["dtc", "-q", "-I", "dts", "-O", "dtb"], input=source.encode(),
                          check=True, capture_output=True).stdout


def patched(data: bytes, offset: int, replacement: bytes) -> bytes:
    return data[:offset] + replacement + data[offset + len(replacement):]


def flipped(data: bytes, offset: int) -> bytes:
    """Invert one byte. A negative offset counts from the end."""
    return patched(data, offset % len(data), bytes([data[offset] ^ 0xFF]))
