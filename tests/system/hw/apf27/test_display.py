"""The LCD through Linux's driver, screendump, and the window under a real X server."""

import json
import random
import struct
import zlib

import pytest

from support.control import Qmp, server
from support.desktop import Desktop
from support.emulator import BINARY, Emulator
from support.guests import extend_initrd
from support.linux_6_12 import also_on_linux_6_12
from support.waiting import wait_until

pytestmark = pytest.mark.board("apf27")

WIDTH, HEIGHT = 800, 480
PIXELS = random.Random(2).randbytes(WIDTH * HEIGHT * 2)
PPM_HEADER = b"P6\n800 480\n255\n"
NO_CURSOR = ["-append", "console=ttymxc0 quiet vt.global_cursor_default=0"]
NO_DESKTOP = ["env", "-u", "DISPLAY", "-u", "WAYLAND_DISPLAY", "-u", "SDL_VIDEODRIVER"]

# The positions of the controls in the window, in pixels.
LED, USER, RESET, CHANNEL, SLIDER = (933, 29), (880, 82), (880, 138), (840, 204), (880, 242)
DAC_BAR = (820, 311)


@pytest.fixture(scope="module")
def expected_rgb():
    def widen(value, bits):
        return (value << 8 - bits | value << 8 - bits >> bits) & 255
    colours = [bytes([widen(n >> 11, 5), widen(n >> 5 & 63, 6), widen(n & 31, 5)])
               for n in range(65536)]
    return b"".join(colours[n] for n, in struct.iter_unpack("<H", PIXELS))


def with_picture(guest, folder):
    """The arguments that boot a guest with PIXELS in its file /picture. `folder` is empty."""
    (folder / "picture").write_bytes(PIXELS)
    initrd = extend_initrd(guest.initrd, folder, folder.with_suffix(".cpio"))
    return ["-M", "apf27dev", "-kernel", guest.kernel, "-initrd", initrd, *NO_CURSOR]


def decode_png(data):
    assert data[:8] == b"\x89PNG\r\n\x1a\n"
    assert struct.unpack_from(">IIBB", data, 16) == (WIDTH, HEIGHT, 8, 2)
    position, packed = 8, b""
    while position < len(data):
        length, kind = struct.unpack_from(">I4s", data, position)
        packed += data[position + 8:position + 8 + length] if kind == b"IDAT" else b""
        position += length + 12
    return zlib.decompress(packed)


def first_png_row(data):
    """Decode the first row of a PNG. That is simple, as its filters use only the pixel to the left.
    """
    method, *row = decode_png(data)[:1 + 3 * WIDTH]
    for i in range(3, len(row)):
        row[i] = (row[i] + [0, row[i - 3], 0, row[i - 3] // 2, row[i - 3]][method]) & 255
    return bytes(row)


@also_on_linux_6_12(demo_trees=[None, "imx27-apf27dev"])
def test_picture_equals_screendump(start_with_qmp, guest, tree, expected_rgb, tmp_path):
    machine, qmp = start_with_qmp(*with_picture(guest, tmp_path), *guest.tree_arguments(tree))
    machine.expect_prompt()
    machine.shell("cat /picture >/dev/fb0")
    dump = tmp_path / "dump"
    qmp.execute("screendump", filename=str(dump))
    assert dump.read_bytes() == PPM_HEADER + expected_rgb

    for command in (f"screendump {dump} -f png", f"screendump {dump}.png"):
        assert qmp.monitor(command) == ""
    assert dump.read_bytes() == dump.with_suffix(".png").read_bytes()
    assert first_png_row(dump.read_bytes()) == expected_rgb[:3 * WIDTH]

    machine.shell("echo 4 >/sys/class/graphics/fb0/blank")
    qmp.execute("screendump", filename=str(dump), format="ppm")
    assert dump.read_bytes() == PPM_HEADER + bytes(len(expected_rgb))


def test_screendump_refusals(start_with_qmp, driven, tmp_path):
    _, qmp = start_with_qmp("-kernel", driven("echo"))
    (tmp_path / "old").write_text("kept")
    assert "the formats are ppm and png" in qmp.monitor(f"screendump {tmp_path}/old -f gif")
    assert (tmp_path / "old").read_text() == "kept"
    assert "No space left" in qmp.monitor("screendump /dev/full -f png")
    qmp.send(json.dumps({"execute": "screendump", "arguments": {"filename": "/no/such/file"}}))
    assert "cannot write '/no/such/file'" in qmp.reply()["error"]["desc"]


@pytest.mark.parametrize("arguments, complains", [
    (["-M", "apf27dev"], True),
    (["-M", "apf27", "-display", "sdl"], True),
    (["-M", "apf27dev", "-display", "none"], False),
    (["-M", "apf27dev", "-nographic"], False),
    (["-M", "apf27"], False),
])
def test_without_a_desktop(driven, arguments, complains):
    with Emulator([*NO_DESKTOP, BINARY, *arguments, "-kernel", driven("echo")]) as machine:
        machine.send(b"hello\0")
        assert machine.wait() == 0 and "hello" in machine.text
        assert ("no display is available" in machine.stderr) == complains


@pytest.fixture(scope="module")
def windowed(demo_guest, tmp_path_factory):
    """The emulator, its QMP client, the X server and the window's id. The tests share one boot."""
    arguments = with_picture(demo_guest, tmp_path_factory.mktemp("picture"))
    folder = tmp_path_factory.mktemp("desktop")
    desktop = Desktop(folder)
    try:
        with Emulator([*NO_DESKTOP, f"DISPLAY={desktop.name}", BINARY, *arguments,
                       "-qmp", server(folder / "qmp")]) as machine:
            machine.expect_prompt()
            window = desktop.xdotool("search", "--sync", "--name", "^emu-arm: apf27dev$")
            desktop.xdotool("windowmove", window, 0, 0, "windowfocus", "--sync", window)
            yield machine, Qmp(folder / "qmp"), desktop, window
            assert machine.stderr == ""
    finally:
        desktop.close()


def wait_for_signal(qmp, name, value):
    wait_until(lambda: qmp.monitor(f"panel_get {name}").split()[0] == str(value))


def test_window_shows_the_picture(windowed, expected_rgb):
    machine, _, desktop, _ = windowed
    machine.shell("cat /picture >/dev/fb0")
    wait_until(lambda: desktop.read_pixels(0, 0, WIDTH, HEIGHT) == expected_rgb)


def test_keys_reach_the_console(windowed):
    machine, _, desktop, _ = windowed
    desktop.xdotool("type", "lost")
    desktop.xdotool("key", "ctrl+u")
    desktop.xdotool("type", "echo $((6*7))Xy")
    desktop.xdotool("key", "BackSpace", "Return")
    machine.expect(r"\n42X\r")
    machine.expect_prompt()


def test_led_and_dac_are_shown(windowed):
    machine, _, desktop, _ = windowed
    machine.shell("cd /sys/class/leds/*; echo none >trigger; cd -")
    for level, colour in ((1, "3cf060"), (0, "1d3b24")):
        machine.shell(f"echo {level} | tee /sys/class/leds/*/brightness")
        wait_until(lambda: desktop.read_pixels(*LED).hex() == colour)
    assert desktop.read_pixels(*DAC_BAR).hex() == "111418"
    machine.shell("cd $(dirname $(grep -l max5821 /sys/bus/iio/devices/*/name)); "
                  "echo 512 >out_voltage0_raw; echo 0 >out_voltage0_powerdown")
    wait_until(lambda: desktop.read_pixels(*DAC_BAR).hex() == "e3a32b")


def test_button_and_slider(windowed):
    _, qmp, desktop, _ = windowed
    desktop.xdotool("mousemove", *USER, "mousedown", 1)
    wait_for_signal(qmp, "button", 1)
    desktop.xdotool("mouseup", 1)
    wait_for_signal(qmp, "button", 0)
    desktop.xdotool("mousemove", *SLIDER, "click", 1)
    wait_for_signal(qmp, "adc0", 1250)
    desktop.xdotool("mousemove", *CHANNEL, "click", 1)
    desktop.xdotool("mousemove", *SLIDER, "mousedown", 1, "mousemove", 959, 300, "mouseup", 1)
    wait_for_signal(qmp, "adc1", 2500)


def test_resizing_scales_the_controls(windowed):
    _, qmp, desktop, window = windowed
    key = desktop.read_pixels(820, 82)
    desktop.xdotool("windowsize", "--sync", window, 480, 240)
    wait_until(lambda: desktop.read_pixels(410, 41) == key)
    desktop.xdotool("mousemove", USER[0] // 2, USER[1] // 2, "mousedown", 1)
    wait_for_signal(qmp, "button", 1)
    desktop.xdotool("mouseup", 1, "windowsize", "--sync", window, 960, 480)
    wait_until(lambda: desktop.read_pixels(820, 82) == key)


def test_reset_after_poweroff(windowed):
    machine, qmp, desktop, _ = windowed
    machine.send("poweroff -f\n")
    assert qmp.event()[0] == "SHUTDOWN"
    desktop.xdotool("mousemove", *RESET, "click", 1)
    assert qmp.event()[0] == "RESET"
    machine.expect_prompt()
