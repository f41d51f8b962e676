"""Run each C program of tests/unit. They use GLib's test framework, and print TAP output."""

import re
import subprocess

import pytest

from support.emulator import BUILD, ROOT, TIMEOUT

PROGRAMS = sorted(f"{source.parent.name}/{source.stem}"
                  for source in (ROOT / "tests/unit").glob("*/test-*.c"))


@pytest.mark.parametrize("name", PROGRAMS)
def test_unit(name):
    result = subprocess.run([BUILD / "tests/unit" / name, "--tap"], cwd=ROOT, timeout=TIMEOUT,
                            stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    assert result.returncode == 0, result.stdout
    assert re.search(r"^ok 1 ", result.stdout, re.MULTILINE), "the program ran no test"
    assert "# SKIP" not in result.stdout
