"""Code outside a board's folder must assume nothing that the board's description does not say.

These tests run tools/minimal-board.c, whose RAM starts at 0 and which has only a serial port.
"""

import struct
import subprocess

import pytest

from support.control import Qmp, server
from support.debugging import assemble
from support.emulator import BUILD
from support.guests import raw_binary
from support.images import tree, uimage
from support.units import MIB

# Prints ">", and echoes its input up to a "q". It runs at any address, and leaves r2 alone.
ECHO = """
    ldr r0, =0x20001000
    mov r1, #1; str r1, [r0, #0x80]  @ UCR1: enable the UART
    mov r1, #7; str r1, [r0, #0x84]  @ UCR2: enable both directions
    mov r1, #'>'
1:  strb r1, [r0, #0x40]
    cmp r1, #'q'
    beq 3f
2:  ldr r1, [r0]
    tst r1, #0x8000                  @ has a character arrived?
    beq 2b
    and r1, r1, #0xff
    b 1b
3:  b .
"""
ON_MINIMAL = ("-M", "minimal")
BINARY = BUILD / "tests/tools/minimal-board"


@pytest.fixture(scope="module")
def echo(tmp_path_factory):
    return raw_binary(assemble(tmp_path_factory.mktemp("echo"), ECHO))


@pytest.fixture
def minimal(start):
    return lambda *arguments: start(*ON_MINIMAL, *arguments, binary=BINARY)


@pytest.fixture
def echoing(minimal, echo, tmp_path):
    """echoing(*arguments) returns the emulator at the program's prompt, and a QMP client."""
    def start_echo(*arguments):
        machine = minimal("-kernel", echo, "-qmp", server(tmp_path / "qmp"), *arguments)
        machine.expect(">")
        return machine, Qmp(tmp_path / "qmp")
    return start_echo


def assert_echoes(machine):
    machine.send("abq")
    machine.expect("abq")


def test_uimage_loads_at_address_0(minimal, echo, tmp_path):
    (tmp_path / "uImage").write_bytes(uimage(echo.read_bytes(), address=0))
    machine = minimal("-kernel", tmp_path / "uImage")
    assert_echoes(machine)
    assert (machine.wait(), machine.stderr) == (0, "")


@pytest.mark.parametrize("cells, expected", [(1, "0 1000000"), (2, "0 0 0 1000000")])
def test_tree_gets_ram_at_address_0(echoing, tmp_path, cells, expected):
    (tmp_path / "given.dtb").write_bytes(tree(cells=cells))
    _, qmp = echoing("-m", "16", "-dtb", tmp_path / "given.dtb")
    words = [int(word, 16) for line in qmp.monitor("xp /128xw $r2").splitlines()
             for word in line.split()[1:]]
    found = subprocess.check_output(["fdtget", "-tx", "-", "/memory@0", "reg"],
                                    input=struct.pack("<128I", *words))
    assert found.decode().strip() == expected


def test_snapshot_and_replay(minimal, echoing, tmp_path):
    snapshot, recording = tmp_path / "ready.snap", tmp_path / "run.rr"
    _, qmp = echoing()
    assert qmp.monitor(f"savevm {snapshot}") == ""
    recorded = minimal("-loadvm", snapshot, "-record", recording)
    assert_echoes(recorded)
    assert (recorded.wait(), recorded.stderr) == (0, "")
    replayed = minimal("-loadvm", snapshot, "-replay", recording)
    assert (replayed.wait(), replayed.stderr, replayed.text) == (0, "", "abq")


def test_window_opens_without_screen_or_controls(echoing, monkeypatch):
    monkeypatch.setenv("SDL_VIDEODRIVER", "dummy")
    machine, qmp = echoing("-display", "sdl")
    assert_echoes(machine)
    qmp.execute("quit")
    assert machine.wait() == 0 and "going on with the console alone" not in machine.stderr


def test_monitor_describes_this_board(echoing):
    _, qmp = echoing()
    assert f"00000000-{32 * MIB - 1:08x} (ram): ram" in qmp.monitor("info mtree")
    assert qmp.monitor("info device").split()[::2] == ["pic", "console"]
    assert qmp.monitor("info block") == qmp.monitor("info panel") == ""
    assert "no network card" in qmp.monitor("info network")
    assert "no card slot" in qmp.monitor("eject sd0")
    assert "no screen" in qmp.monitor("screendump unwritten.png")


@pytest.mark.parametrize("arguments, message", [
    ("-sd card.img", "has no drive"),
    ("-mtdblock nand.img", "has no drive"),
    ("-nand-image nand.img", "minimal has no NAND"),
    ("-nic user", "has no network card"),
    ("-device plugin,file=device.so", "no place for plug-ins"),
    ("-serial null -serial null", "has only 1 serial port\n"),
    ("-m 128", "minimal takes from 1 to 64 MiB"),
])
def test_missing_hardware_is_refused(minimal, echo, arguments, message):
    machine = minimal("-kernel", echo, *arguments.split())
    assert machine.wait() == 1 and message in machine.stderr, machine.stderr
