"""Run each self-checking program of tests/baremetal/cpu and devices on every back end.

A program is NAME.c, together with NAME.S if there is one. Those in cpu/ also run on QEMU, which
tests the tests.
"""

import functools

import pytest

from support.emulator import ACCELERATORS, ROOT
from support.guests import (assert_checks_passed, build_bare_metal, run_bare_metal,
                            run_bare_metal_on_qemu)

FOLDER = ROOT / "tests/baremetal"
SOURCES = [*sorted(FOLDER.glob("cpu/*.c")), *sorted(FOLDER.glob("devices/*.c"))]


@pytest.fixture(scope="module")
def build(tmp_path_factory):
    @functools.cache
    def build_once(source):
        sources = [source, *source.parent.glob(f"{source.stem}.S")]
        return build_bare_metal(sources, tmp_path_factory.mktemp(source.stem) / "program.elf")
    return build_once


def name_of(source):
    return f"{source.parent.name}/{source.stem}"


@pytest.mark.parametrize("accelerator", ACCELERATORS)
@pytest.mark.parametrize("source", SOURCES, ids=name_of)
def test_program(build, source, accelerator):
    run_bare_metal(build(source), "-accel", ACCELERATORS[accelerator])


@pytest.mark.parametrize("source", sorted(FOLDER.glob("cpu/*.c")), ids=name_of)
def test_qemu_agrees(build, source):
    assert_checks_passed(run_bare_metal_on_qemu(build(source)))
