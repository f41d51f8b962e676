"""Device behaviour that shows only outside the guest. test_baremetal.py runs the other programs."""

import random

from support.emulator import ROOT
from support.guests import assert_checks_passed, build_bare_metal

FOLDER = ROOT / "tests/baremetal"


def build(name, folder):
    return build_bare_metal([FOLDER / f"{name}.c"], folder / "program.elf")


def test_polling_firmware_gets_every_byte(start, backend, tmp_path):
    # Zero ends the program, and 1 is Ctrl-A.
    data = bytes(random.Random(1).choices(range(2, 256), k=20_000))
    machine = start("-kernel", build("driven/echo", tmp_path), *backend)
    machine.send(data + b"\0")
    machine.close_input()
    assert machine.wait() == 0
    assert machine.output[:len(data)] == data
    assert_checks_passed(machine.text)


def test_no_reboot_exits_at_a_watchdog_reset(start, backend, tmp_path):
    machine = start("-kernel", build("devices/watchdog", tmp_path), "-no-reboot", *backend)
    assert machine.wait() == 0
    assert machine.text == ""


def test_placeholders_are_logged_by_name(start, backend, tmp_path):
    machine = start("-kernel", build("devices/memories", tmp_path), "-d", "unimp", *backend)
    assert machine.wait() == 0
    assert "usb: not modelled: 4-byte write of 0x600df00d at 0x10024000" in machine.stderr
    assert "cs5: not modelled: 4-byte read at 0xd6000000" in machine.stderr
    assert "sdram0-empty: not modelled" in machine.stderr
