"""The i.MX27's devices, used by the programs in tests/baremetal/boards/apf27/devices."""

import functools
import random

import pytest

from support.accelerators import ACCELERATORS
from support.boards import BARE_METAL
from support.guests import assert_checks_passed, build_self_checking, run_bare_metal

pytestmark = pytest.mark.board("apf27")

SOURCES = BARE_METAL / "boards/apf27/devices"


@pytest.fixture(scope="module")
def build(tmp_path_factory):
    @functools.cache
    def build_once(name):
        return build_self_checking(SOURCES / f"{name}.c", tmp_path_factory.mktemp(name))
    return build_once


@pytest.mark.parametrize("accelerator", ACCELERATORS)
@pytest.mark.parametrize("name", sorted(source.stem for source in SOURCES.glob("*.c")),
                         ids="devices/{}".format)
def test_program(build, name, accelerator):
    """Each program checks itself. The tests below check what shows only outside the guest."""
    run_bare_metal(build(name), "-accel", ACCELERATORS[accelerator])


def test_polling_firmware_gets_every_byte(start, driven, backend):
    # Zero ends the program, and 1 is Ctrl-A.
    data = bytes(random.Random(1).choices(range(2, 256), k=20_000))
    machine = start("-kernel", driven("echo"), *backend)
    machine.send(data + b"\0")
    machine.close_input()
    assert machine.wait() == 0
    assert machine.output[:len(data)] == data
    assert_checks_passed(machine.text)


def test_no_reboot_exits_at_a_watchdog_reset(start, build, backend):
    machine = start("-kernel", build("watchdog"), "-no-reboot", *backend)
    assert machine.wait() == 0
    assert machine.text == ""


def test_placeholders_are_logged_by_name(start, build, backend):
    machine = start("-kernel", build("memories"), "-d", "unimp", *backend)
    assert machine.wait() == 0
    assert "usb: not modelled: 4-byte write of 0x600df00d at 0x10024000" in machine.stderr
    assert "cs5: not modelled: 4-byte read at 0xd6000000" in machine.stderr
    assert "sdram0-empty: not modelled" in machine.stderr
