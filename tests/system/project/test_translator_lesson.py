"""The translator lesson, followed as written, and the effect of its solution."""

import re

import pytest

from support.building import run
from support.emulator import BUILD, ROOT
from support.transcript import follow

pytestmark = pytest.mark.host_code("x86_64")


def log_of_loop(emulator, item):
    shown = run(emulator, "-kernel", BUILD / "lessons/checksum.elf", "-nographic", "-d", item,
                "-dfilter", "0xa0009018+4")
    assert "checksum 692" in shown
    return shown


def test_solution_removes_the_mask_and_leaves_the_source_alone():
    source = (ROOT / "tcg/opt/propagate.c").read_text()
    assert "warning:" not in follow(ROOT / "docs/lessons/translator.md")
    assert (ROOT / "tcg/opt/propagate.c").read_text() == source

    plain, solved = BUILD / "emu-arm", BUILD / "lessons/translator/emu-arm"
    for item, mask in ("op_opt", r"= and t\d+, \$0xff"), ("out_asm", r"movzbl +%bpl, %ebp"):
        assert re.search(mask, log_of_loop(plain, item))
        assert not re.search(mask, log_of_loop(solved, item))
