"""Run each self-checking program of tests/baremetal/cpu and devices on both back ends.

A program is NAME.c, together with NAME.S if there is one.
"""

import pytest

from emulator import ROOT
from guests import build_bare_metal, run_bare_metal

FOLDER = ROOT / "tests/baremetal"
SOURCES = sorted([*FOLDER.glob("cpu/*.c"), *FOLDER.glob("devices/*.c")])


@pytest.fixture(scope="module", params=SOURCES, ids=lambda path: f"{path.parent.name}/{path.stem}")
def program(request, tmp_path_factory):
    source = request.param
    sources = [source, *source.parent.glob(f"{source.stem}.S")]
    return build_bare_metal(sources, tmp_path_factory.mktemp(source.stem) / "program.elf")


def test_program(program, backend):
    run_bare_metal(program, *backend)
