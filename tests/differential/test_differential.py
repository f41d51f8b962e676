"""Random instruction sequences must give the same results on every back end and on QEMU.

sequences.py generates them, batch.py packs them into a program, and driver.c runs them in the
guest. Set EMU_ARM_SEED to try other sequences.
"""

import os
import re
from itertools import zip_longest

import pytest

from batch import Batch
from support.accelerators import ACCELERATORS
from support.emulator import emu_arm
from support.guests import assert_checks_passed, run_bare_metal_on_qemu
from scope import Flavour

FIRST_SEED = int(os.environ.get("EMU_ARM_SEED", 1))
CASES = {Flavour.PLAIN: 1000, Flavour.UNALIGNED: 1000, Flavour.REWRITING: 500, Flavour.HOT: 200}
SPECIAL_FLAVOURS = [flavour for flavour in Flavour if flavour is not Flavour.PLAIN]
FULL_BATCHES = 24


def run(machine_name, program):
    if machine_name == "qemu":
        return run_bare_metal_on_qemu(program)
    with emu_arm("-kernel", program, "-accel", ACCELERATORS[machine_name]) as machine:
        try:
            ending = f"status {machine.wait()}"
        except AssertionError:  # what it printed before it hung still tells which case it was
            ending = "a hang"
        return f"{machine.text}{machine.stderr}ended with {ending}"


def lines(kind, console):
    return re.findall(rf"^{kind} (.*)$", console, re.MULTILINE)


def first_difference(expected, actual):
    pairs = enumerate(zip_longest(expected, actual))
    return next((index for index, (left, right) in pairs if left != right), None)


def explain(batch, index, oracle, subject, folder):
    """Run again with one case traced, and describe where the two emulators first differ."""
    program = batch.build(folder, traced_case=index)
    console = run(subject, program)
    expected, actual = lines("trace", run(oracle, program)), lines("trace", console)
    report = [f"{batch.flavour.name} seed {batch.seed}, case {index}: {subject} is not as {oracle}"]
    at = first_difference(expected, actual)
    if at is not None:
        starts = [i for i, line in enumerate(expected[:at + 1]) if line.startswith("run ")]
        report += [line for line in expected[max(starts, default=at):at]
                   if line.startswith(("run ", "input ", "exception "))]
        report += [f"{oracle}: {left}    {subject}: {right}"
                   for left, right in zip_longest(expected[at:at + 32], actual[at:at + 32])
                   if left != right]
    if index < len(batch.cases):
        report.append(batch.disassemble(index, folder))
    return "\n".join([*report, f"the console ends: {console[-200:]}"])


def compare(batch, folder):
    oracle = "interp" if batch.flavour is Flavour.UNALIGNED else "qemu"
    program = batch.build(folder)
    reference = run(oracle, program)
    assert_checks_passed(reference)
    expected = lines("digest", reference)
    assert len(set(expected)) > 0.99 * len(batch.cases)
    for subject in [name for name in ACCELERATORS if name != oracle]:
        console = run(subject, program)
        index = first_difference(expected, lines("digest", console))
        if index is not None:
            pytest.fail(explain(batch, index, oracle, subject, folder), pytrace=False)
        assert_checks_passed(console)
        assert console.endswith("ended with status 0")


@pytest.mark.parametrize("seed", range(FIRST_SEED, FIRST_SEED + 3))
def test_plain_sequences(seed, tmp_path):
    compare(Batch(seed, CASES[Flavour.PLAIN], Flavour.PLAIN), tmp_path)


@pytest.mark.parametrize("flavour", SPECIAL_FLAVOURS, ids=lambda flavour: flavour.name.lower())
def test_special_sequences(flavour, tmp_path):
    compare(Batch(FIRST_SEED, CASES[flavour], flavour), tmp_path)


@pytest.mark.full
@pytest.mark.parametrize("seed", range(FIRST_SEED + 100, FIRST_SEED + 100 + FULL_BATCHES))
def test_a_million_instructions(seed, tmp_path):
    batch = Batch(seed, CASES[Flavour.PLAIN], Flavour.PLAIN)
    assert batch.instructions * FULL_BATCHES > 1_000_000
    compare(batch, tmp_path)
    for flavour in SPECIAL_FLAVOURS:
        compare(Batch(seed, CASES[flavour] // 2, flavour), tmp_path)
