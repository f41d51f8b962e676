"""Guests run under AddressSanitizer and UndefinedBehaviorSanitizer with no report."""

import pytest

from support.accelerators import ACCELERATORS, DEFAULT_BACKEND, SMALL_CACHE
from support.boards import BARE_METAL
from support.building import sanitized
from support.guests import assert_checks_passed, assert_linux_works, build_bare_metal

PROGRAMS = sorted(BARE_METAL.glob("cpu/*.c"))


@pytest.fixture(scope="module")
def binary():
    return sanitized("emu-arm")


@pytest.mark.parametrize("accelerator", [DEFAULT_BACKEND, SMALL_CACHE,
                                         pytest.param("interp", marks=pytest.mark.full)])
def test_linux(boot, binary, accelerator):
    machine = boot("-accel", ACCELERATORS[accelerator], binary=binary)
    machine.send("reboot -f\n")
    machine.expect("Booting Linux")
    machine.expect_prompt()
    assert_linux_works(machine)


@pytest.mark.parametrize("source", PROGRAMS, ids=lambda source: source.stem)
def test_bare_metal(start, binary, source, tmp_path):
    machine = start("-kernel", build_bare_metal([source], tmp_path / "program.elf"), binary=binary)
    assert (machine.wait(), machine.stderr) == (0, "")
    assert_checks_passed(machine.text)
