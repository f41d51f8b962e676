"""The translator replaces a short Thumb branch by making the skipped instructions conditional.

These tests check when it does so, and that neither the profiler nor GDB can tell. The differential
tests check the results.
"""

import re

import pytest

from support.boards import RAM
from support.debugging import assemble, run_gdb, values
from support.emulator import emu_arm
from support.profiling import address_of, counts_by_address, run_to_end
from support.units import MIB

# The loop runs twelve times. Only the iterations with r0 = 12, 8 and 4 run the code at `seldom`.
PROGRAM = """mov r0, #12; mov r1, #3; mov r2, #0; ldr r7, ={data:#x}
    adr r3, lap + 1; bx r3
    .thumb; lap: tst r0, r1; skip: bne next; seldom: {skipped}
    next: {following}; subs r0, #1; bne lap
    .align 2; bx pc; nop; .arm; msr cpsr_c, #0xd3; b ."""

# A translation unit, of at most 64 instructions, starts at `padding`. The exit status is how many
# of the six additions ran.
PADDED_PROGRAM = """mov r2, #0; adr r3, padding + 1; bx r3
    .thumb; padding: .rept {padding}; nop; .endr
    cmp r2, #0; b{condition} 1f; .rept 6; adds r2, #1; .endr; 1: cmp r2, #0
    .align 2; bx pc; nop; .arm
    adr r1, reason; str r2, [r1, #4]; mov r0, #0x20; svc 0x123456; reason: .word 0x20026, 0"""


def build(folder, skipped="adds r2, #1", following="nop"):
    return assemble(folder, PROGRAM.format(skipped=skipped, following=following,
                                           data=RAM + 16 * MIB))


@pytest.mark.parametrize("skipped, following, becomes_condition", [
    ("adds r2, #1", "nop", True),
    ("add r8, r1", "str r2, [r7]", True),
    ("adds r2, #1", "str r2, [r7]", False),  # a fault here would expose the flags
    ("str r2, [r7]", "nop", False),
    ("add pc, r2; nop", "nop", False),
    ("adds r2, #1;" * 7, "nop", False),
])
def test_which_branches_go(tmp_path, skipped, following, becomes_condition):
    program = build(tmp_path, skipped, following)
    run_to_end("-kernel", program, "-d", "op", "-D", tmp_path / "log")
    branch = re.search(rf"---- {address_of(program, 'skip'):#x}\n(.*?)----",
                       (tmp_path / "log").read_text(), re.DOTALL)
    assert ("jump" not in branch[1]) == becomes_condition


@pytest.mark.parametrize("condition, additions", [("eq", 0), ("ne", 6)])
def test_a_skip_may_cross_the_end_of_its_unit(tmp_path, condition, additions):
    for padding in range(54, 64):
        program = assemble(tmp_path, PADDED_PROGRAM.format(padding=padding, condition=condition))
        with emu_arm("-kernel", program, "-semihosting") as machine:
            assert (machine.wait(), machine.stderr) == (additions, ""), padding


def test_skipped_instructions_are_not_counted(tmp_path, backend):
    program = build(tmp_path)
    run_to_end("-kernel", program, "-profile", tmp_path / "profile", *backend)
    counts = counts_by_address(tmp_path / "profile")
    assert [counts[address_of(program, name)] for name in ("skip", "seldom", "next")] == [12, 3, 12]


def test_breakpoints_and_steps_skip_too(start_with_gdb, gdb_socket, tmp_path, backend):
    program = build(tmp_path)
    seldom, following = address_of(program, "seldom"), address_of(program, "next")
    start_with_gdb("-kernel", program, "-S", *backend)
    output = run_gdb(program, gdb_socket, f"break *{seldom}", "continue", "p $r0", "continue",
                     "p $r0", "delete", "stepi 6", "p/x $pc", "p $r2")
    assert values(output) == ["12", "8", hex(following), "2"], output
