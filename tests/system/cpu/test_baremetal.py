"""Run each self-checking program of tests/baremetal/cpu on every back end.

The programs also run on QEMU, which checks that their expectations are right.
"""

import functools

import pytest

from support.accelerators import ACCELERATORS
from support.boards import BARE_METAL
from support.guests import (assert_checks_passed, build_self_checking, run_bare_metal,
                            run_bare_metal_on_qemu)

SOURCES = sorted(BARE_METAL.glob("cpu/*.c"))


@pytest.fixture(scope="module")
def build(tmp_path_factory):
    @functools.cache
    def build_once(source):
        return build_self_checking(source, tmp_path_factory.mktemp(source.stem))
    return build_once


def name_of(source):
    return f"cpu/{source.stem}"


@pytest.mark.parametrize("accelerator", ACCELERATORS)
@pytest.mark.parametrize("source", SOURCES, ids=name_of)
def test_program(build, source, accelerator):
    run_bare_metal(build(source), "-accel", ACCELERATORS[accelerator])


@pytest.mark.parametrize("source", SOURCES, ids=name_of)
def test_qemu_agrees(build, source):
    assert_checks_passed(run_bare_metal_on_qemu(build(source)))
