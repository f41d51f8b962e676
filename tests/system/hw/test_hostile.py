"""Runs unit/hw/test-hostile-guest.c, which abuses every device at random, under the sanitizers."""

import os
import random
import subprocess

import pytest

from support.building import sanitized
from support.emulator import BUILD, ROOT

PROGRAM = "tests/unit/hw/test-hostile-guest"


def survives(program, first_seed, count):
    assert b"__asan_report" in program.read_bytes()
    result = subprocess.run([program, str(first_seed), str(count)], cwd=ROOT, text=True,
                            stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
    assert result.returncode == 0, f"from seed {first_seed}:\n{result.stdout[-6000:]}"
    assert f"# seed {first_seed + count - 1}\n" in result.stdout
    assert "runtime error" not in result.stdout


def test_a_few_seeds():
    survives(sanitized(PROGRAM), 100, 10)


@pytest.mark.fuzz
def test_many_new_seeds():
    first_seed = int(os.environ.get("HOSTILE_SEED", random.randrange(1 << 30)))
    survives(BUILD / PROGRAM, first_seed, int(os.environ.get("HOSTILE_SEEDS", 300)))
