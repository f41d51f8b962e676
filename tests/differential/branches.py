"""Encoders for branches and stack operations, in either instruction set.

A branch is emitted before its target is known, so its encoder returns a fix-up: a function that
takes the target's address and patches it in. For example:

    fix_skip = branch(s, EQ)
    ...  # emit the code to skip
    fix_skip(s.code.here)
"""

from typing import Callable, Sequence

import arm_compute as arm
import thumb
from scope import AL, LR, PC, SP, Scope, register_list, require

Fixup = Callable[[int], None]


def offset_field(distance: int, unit: int, width: int) -> int:
    require(-(1 << width - 1) <= distance // unit < 1 << width - 1)
    return distance // unit & (1 << width) - 1


def align(s: Scope) -> None:
    if s.code.here % 4:
        s.code.emit(thumb.NOP, thumb=True)


def branch(s: Scope, condition: int = AL) -> Fixup:
    if s.thumb:
        at = s.emit(0xE000 if condition == AL else 0xD000 | condition << 8)
        width = 11 if condition == AL else 8
        return lambda to: s.code.patch(at, offset_field(to - at - 4, 2, width), 2)
    at = s.emit(condition << 28 | 0x0A000000)
    return lambda to: s.code.patch(at, offset_field(to - at - 8, 4, 24), 4)


def branch_and_link(s: Scope, to_thumb: bool) -> Fixup:
    """bl, or blx if the state changes."""
    if s.thumb:
        at = s.emit(0xF000)
        s.emit(0xF800 if to_thumb else 0xE800)

        def fix_pair(to: int) -> None:
            field = offset_field(to - (at + 4 if to_thumb else at + 4 & ~3), 2, 22)
            s.code.patch(at, field >> 11 | (field & 0x7FF) << 16, 4)
        return fix_pair
    at = s.emit(0xFA000000 if to_thumb else s.pick_condition() << 28 | 0x0B000000)
    return lambda to: s.code.patch(at, offset_field(to - at - 8, 4, 24) | (to & 2) << 23, 4)


def branch_exchange(s: Scope, rm: int, link: bool = False, condition: int = AL) -> None:
    if s.thumb:
        s.emit(0x4700 | link << 7 | rm << 3)
    else:
        kind = 3 if link else 2 if s.chance(0.1) else 1  # blx, bxj, bx
        s.emit(condition << 28 | 0x012FFF00 | kind << 4 | rm)


def load_address(s: Scope, rd: int, to_thumb: bool) -> Fixup:
    """Load a code address from a literal, which execution then steps over."""
    align(s)
    s.emit(0x4800 | rd << 8 if s.thumb else 0xE59F0000 | rd << 12)
    step_over = branch(s)
    literal = s.code.word(to_thumb)
    step_over(s.code.here)
    return lambda to: s.code.patch(literal, to, 4)


def push(s: Scope, registers: Sequence[int]) -> None:
    if s.thumb:
        s.emit(0xB400 | (LR in registers) << 8 | register_list(registers) & 0xFF)
    elif len(registers) == 1:
        s.emit(0xE52D0004 | registers[0] << 12)
    else:
        s.emit(0xE92D0000 | register_list(registers))


def pop(s: Scope, registers: Sequence[int], condition: int = AL) -> None:
    if s.thumb:
        s.emit(0xBC00 | (PC in registers) << 8 | register_list(registers) & 0xFF)
    elif len(registers) == 1:
        s.emit(condition << 28 | 0x049D0004 | registers[0] << 12)
    else:
        s.emit(condition << 28 | 0x08BD0000 | register_list(registers))


def move(s: Scope, rd: int, rm: int, condition: int = AL) -> None:
    if s.thumb:
        thumb.high_operation(s, thumb.HIGH_MOV, rd, rm)
    else:
        arm.alu(s, arm.MOV, rd, 0, rm, condition=condition)


def adjust_stack(s: Scope, amount: int) -> None:
    if s.thumb:
        s.emit(0xB000 | (amount < 0) << 7 | abs(amount) // 4)
    else:
        arm.add_constant(s, SP, SP, amount)
