"""Recordings, read and written as docs/replay.md describes them and without the emulator's help."""

import struct
import subprocess
import zlib
from dataclasses import dataclass
from pathlib import Path
from typing import Iterable, Iterator

from support.emulator import BINARY, ROOT, TIMEOUT, Argument

STORED = ROOT / "tests/compatibility/recording-v1.rr"
STORED_WITH_BOOT_RECORD = ROOT / "tests/compatibility/recording-boot-record.rr"
HEAD = b"emu-arm replay\r\n" + struct.pack("<I", 1)
ENTRY_HEAD = struct.Struct("<BBIQqI")
SETTING, POWER_ON, ANSWER, SHIFT, CHECK, END = range(1, 7)
SERIAL, BREAK, PACKET, LINK, PANEL, MEDIUM, DATE, _, RESET = range(32, 41)


@dataclass
class Entry:
    type: int
    name: str
    data: bytes
    step: int = 0
    time: int = 0
    digest: int = 0

    def __bytes__(self) -> bytes:
        head = ENTRY_HEAD.pack(self.type, len(self.name), len(self.data), self.step, self.time,
                               self.digest)
        return head + self.name.encode() + self.data


def zstd(data: bytes, *options: str) -> bytes:
    return subprocess.check_output(["zstd", "--quiet", *options], input=data)


def frames(file: bytes) -> Iterator[bytes]:
    assert file.startswith(HEAD)
    at = len(HEAD)
    while at < len(file):
        size, _, crc, head_crc = struct.unpack_from("<4I", file, at)
        frame = file[at + 16:at + 16 + size]
        assert (crc, head_crc) == (zlib.crc32(frame), zlib.crc32(file[at:at + 12]))
        yield frame
        at += 16 + size


def read_entries(path: Path) -> list[Entry]:
    plain = zstd(b"".join(frames(path.read_bytes())), "--decompress")
    entries, at = [], 0
    while at < len(plain):
        kind, name_length, length, *position = ENTRY_HEAD.unpack_from(plain, at)
        name = at + ENTRY_HEAD.size
        at = name + name_length + length
        entries.append(Entry(kind, plain[name:at - length].decode(), plain[at - length:at],
                             *position))
    return entries


def write_entries(path: Path, entries: Iterable[Entry]) -> Path:
    plain = b"".join(bytes(entry) for entry in entries)
    frame = zstd(plain)
    head = struct.pack("<3I", len(frame), len(plain), zlib.crc32(frame))
    path.write_bytes(HEAD + head + struct.pack("<I", zlib.crc32(head)) + frame)
    return path


def replay(path: Path, *arguments: Argument) -> "subprocess.CompletedProcess[bytes]":
    """Replay to the end, with keys on the console that the guest must never see."""
    return subprocess.run([BINARY, "-nographic", "-replay", path, *arguments], input=b"q\rq\r",
                          capture_output=True, timeout=TIMEOUT, cwd=path.parent)
