"""Reads and writes snapshots independently of the emulator, as docs/snapshots.md specifies."""

import struct
import subprocess
import zlib
from pathlib import Path
from typing import Any, Iterator, NamedTuple

MAGIC = b"EMUSNAP\n"
HEADER = struct.Struct("<8sIIQ")
PAGE_SIZE = 4096
BLOCK_SIZE = 64 * PAGE_SIZE

# A group maps names to other groups or to Numbers. A name that occurs again in one group gets a
# suffix such as "#3", which encode() removes.
Group = dict[str, Any]


class Numbers(NamedTuple):
    """An array of little-endian numbers, each `width` bytes wide."""

    width: int
    data: bytes

    @property
    def values(self) -> list[int]:
        return [int.from_bytes(self.data[at:at + self.width], "little")
                for at in range(0, len(self.data), self.width)]


def numbers(*values: int, width: int = 8) -> Numbers:
    return Numbers(width, b"".join(value.to_bytes(width, "little") for value in values))


def decode(data: bytes) -> Group:
    group: Group = {}
    at = 0
    while at < len(data):
        name_end = data.index(0, at)
        name = data[at:name_end].decode()
        width, size = struct.unpack_from("<BQ", data, name_end + 1)
        at = name_end + 10 + size
        content = data[at - size:at]
        name += f"#{len(group)}" if name in group else ""
        group[name] = Numbers(width, content) if width else decode(content)
    return group


def encode(group: Group) -> bytes:
    parts = []
    for name, value in group.items():
        width, content = value if isinstance(value, Numbers) else (0, encode(value))
        parts += [name.split("#")[0].encode(), struct.pack("<xBQ", width, len(content)), content]
    return b"".join(parts)


def read(path: Path) -> Group:
    data = path.read_bytes()
    records = data[HEADER.size:]
    assert HEADER.unpack_from(data) == (MAGIC, 1, zlib.crc32(records), len(records))
    return decode(records)


def with_header(records: bytes, version: int = 1) -> bytes:
    return HEADER.pack(MAGIC, version, zlib.crc32(records), len(records)) + records


def write(path: Path, root: Group) -> Path:
    path.write_bytes(with_header(encode(root)))
    return path


def unpack(packed: Group) -> bytes:
    """Expand a compressed record, such as a bank of RAM, into its bytes."""
    size, = packed["size"].values
    result = bytearray(packed["blank"].values) * size
    stored = subprocess.check_output(["zstd", "-dc"], input=packed["frames"].data)
    at = 0
    for block, pages in zip(packed["blocks"].values, packed["pages"].values):
        for page in [page for page in range(64) if pages >> page & 1]:
            start = block * BLOCK_SIZE + page * PAGE_SIZE
            length = min(PAGE_SIZE, size - start)
            result[start:start + length] = stored[at:at + length]
            at += length
    return bytes(result)


def leaves(group: Group, prefix: str = "") -> Iterator[tuple[str, Numbers]]:
    """Yield every array with its path, such as "devices/uart1/fields/UCR1"."""
    for name, value in group.items():
        if isinstance(value, Numbers):
            yield prefix + name, value
        else:
            yield from leaves(value, f"{prefix}{name}/")


def differences(first: Path, second: Path) -> list[str]:
    """The names of the records in which two snapshots differ."""
    one, other = dict(leaves(read(first))), dict(leaves(read(second)))
    return [name for name in {**one, **other} if one.get(name) != other.get(name)]
