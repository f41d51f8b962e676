"""A private X server (Xvfb). Tests move its mouse, press its keys and read its pixels."""

import os
import struct
import subprocess
from pathlib import Path

from support.emulator import TIMEOUT


class Desktop:
    def __init__(self, folder: Path) -> None:
        self._screen = folder / "Xvfb_screen0"
        self._server = subprocess.Popen(
            ["Xvfb", "-displayfd", "1", "-nolisten", "tcp", "-noreset", "-nocursor", "-screen", "0",
             "960x480x24", "-fbdir", folder], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
        assert self._server.stdout
        self.name = f":{int(self._server.stdout.readline())}"

    def close(self) -> None:
        self._server.terminate()
        self._server.communicate()

    def xdotool(self, *words: object) -> str:
        """Run xdotool's commands."""
        return subprocess.check_output(["xdotool", *map(str, words)], text=True, timeout=TIMEOUT,
                                       env={**os.environ, "DISPLAY": self.name}).strip()

    def read_pixels(self, left: int, top: int, width: int = 1, height: int = 1) -> bytes:
        """Return a rectangle as RGB bytes. Xvfb keeps its screen in a file in XWD format."""
        data = self._screen.read_bytes()
        header = struct.unpack_from(">25I", data)
        start, stride = header[0] + 12 * header[19] + 4 * left, header[12]
        rows = b"".join(data[start + y * stride:start + y * stride + 4 * width]
                        for y in range(top, top + height))
        rgb = bytearray(3 * width * height)
        rgb[0::3], rgb[1::3], rgb[2::3] = rows[2::4], rows[1::4], rows[0::4]
        return bytes(rgb)
