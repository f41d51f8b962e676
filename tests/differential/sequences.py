"""Random sequences: single instructions, and the control flow that nests them.

A sequence is a list of fragments. Branches only ever cross whole fragments, loops are counted and
calls do not recurse, so every sequence ends. Nothing here is UNPREDICTABLE on ARMv5TE.
"""

from dataclasses import replace

import arm_compute as arm
import arm_memory
import thumb
from branches import (Fixup, adjust_stack, align, branch, branch_and_link, branch_exchange,
                      load_address, move, pop, push)
from scope import AL, FIQ, GT, IRQ, LR, LS, NE, PC, SP, SYS, USR, Flavour, Fragment, Scope, require

INTERRUPTS_MASKED = 0xC0


def body(s: Scope, length: int) -> None:
    """Write about `length` instructions."""
    table = THUMB_FRAGMENTS if s.thumb else ARM_FRAGMENTS
    fragments = list(table)
    weights = [weight * s.weights[fragment.__name__] for fragment, weight in table.items()]
    end = s.code.instructions + length
    while s.code.instructions < end:
        fragment = s.rng.choices(fragments, weights)[0]
        s.code.attempt(lambda: fragment(s))


def short_body(s: Scope) -> None:
    body(s, s.rng.choice((1, 2, 4, 10)))


def one_instruction(s: Scope) -> None:
    (thumb.data_processing if s.thumb else arm.data_processing)(s)


def new_condition(s: Scope) -> int:
    """Pick a condition to test. Usually emit a comparison first, which sets new flags."""
    if s.chance(0.6):
        (thumb.compare if s.thumb else arm.compare)(s)
    return s.rng.randrange(AL)


def conditional_run(s: Scope) -> None:
    inner = replace(s, condition=new_condition(s))
    for _ in range(s.rng.randint(1, 6)):
        s.rng.choice(CONDITIONAL_FRAGMENTS)(inner)


def if_else(s: Scope) -> None:
    inner = s.nested()
    fix = branch(s, new_condition(s))
    short_body(inner)
    if s.chance(0.3):
        fix_end = branch(s)
        fix(s.code.here)
        fix = fix_end
        short_body(inner)
    fix(s.code.here)


def short_skip(s: Scope) -> None:
    """Branch over a few instructions, which is how Thumb makes them conditional."""
    fix = branch(s, new_condition(s))
    for _ in range(s.rng.choice((1, 1, 2, 3, 6, 7))):
        s.rng.choice((thumb.data_processing, thumb.data_processing, thumb.high_registers))(s)
    fix(s.code.here)
    for _ in range(s.rng.randrange(3)):
        thumb.data_processing(s)  # adc, sbc and shifts by zero show the flags of either path
    if s.chance(0.8):
        thumb.compare(s)


def loop(s: Scope) -> None:
    counter = s.target()
    inner = s.nested().reserving(counter)
    (thumb.move_immediate if s.thumb else arm.load_constant)(s, counter, s.rng.randint(1, 6))
    top = s.code.here
    short_body(inner)
    fix_break = branch(s, new_condition(s)) if s.chance(0.3) else None
    if s.thumb:
        thumb.add_immediate(s, counter, -1)
    else:
        arm.alu(s, arm.SUB, counter, counter, arm.immediate(1), set_flags=True)
        if s.chance(0.3):
            arm_memory.anchored_access(inner)  # it may fault while the loop's flags are live
    branch(s, s.rng.choice((NE, GT)))(top)
    if fix_break:
        fix_break(s.code.here)


def computed_jump(s: Scope) -> None:
    """Jump to one of four instructions in a row."""
    index = s.target()
    if s.thumb:
        thumb.small_variable(s, index, 2, 1)
        thumb.high_operation(s, thumb.HIGH_ADD, PC, index)
    else:
        arm.alu(s, arm.AND, index, s.source(), arm.immediate(3))
        arm.alu(s, arm.ADD, PC, PC, 2 << 7 | index, condition=s.pick_condition())
    for _ in range(5):
        one_instruction(s)


def jump_table(s: Scope) -> None:
    index = s.target()
    arm.alu(s, arm.AND, index, s.source(), arm.immediate(3))
    arm.alu(s, arm.CMP, 0, index, arm.immediate(2), set_flags=True)
    s.emit(LS << 28 | 0x079FF100 | index)  # ldrls pc, [pc, index, lsl #2]
    fix_default = branch(s)
    for entry in [s.code.word() for _ in range(3)]:
        s.code.patch(entry, s.code.here, 4)
        one_instruction(s)
    fix_default(s.code.here)


def switch_state(s: Scope) -> None:
    if s.thumb:
        align(s)
        branch_exchange(s, PC)
        align(s)
    else:
        address = s.target()
        arm.alu(s, arm.ADD, address, PC, arm.immediate(1))
        branch_exchange(s, address)


def other_state(s: Scope) -> None:
    inner = replace(s.nested(), thumb=not s.thumb)
    switch_state(s)
    short_body(inner)
    switch_state(inner)


def stack_frame(s: Scope) -> None:
    """Push some registers and pop as many others."""
    require(s.pushed is not None)
    usable = [r for r in range(8 if s.thumb else PC) if r != SP]
    popped = s.some(r for r in usable if r in s.writable)[:6]
    local = 4 * s.rng.randrange(4)
    push(s, s.rng.sample(usable, len(popped)))
    adjust_stack(s, -local)
    short_body(replace(s.nested(), pushed=(s.pushed or 0) + 4 * len(popped) + local))
    adjust_stack(s, local)
    pop(s, popped)


def borrow_stack_pointer(s: Scope) -> None:
    """Use sp as an ordinary register for a while."""
    require(s.pushed is not None)
    saved_sp = s.target(high=True)
    move(s, saved_sp, SP)
    short_body(replace(s.nested(), writable=s.writable - {saved_sp} | {SP}, pushed=None,
                       favourites=s.favourites | {SP}))
    move(s, SP, saved_sp)


def emit_call(s: Scope, to_thumb: bool) -> Fixup:
    if s.chance(0.6):
        return branch_and_link(s, to_thumb)
    address = s.target(LR)
    fix = load_address(s, address, to_thumb)
    if s.thumb or s.chance(0.6):
        branch_exchange(s, address, link=True, condition=s.pick_condition())
    else:
        move(s, LR, PC)
        branch_exchange(s, address, condition=s.pick_condition())
    return fix


def write_return(s: Scope, saved: list[int], same_state: bool, condition: int) -> None:
    """`saved` is what the function pushed; a leaf pushes nothing."""
    fix_over = branch(s, condition ^ 1) if s.thumb and condition != AL else None
    if saved and (s.thumb or s.chance(0.7)):
        pop(s, saved[:-1] + [PC], condition)
    else:
        if saved:
            pop(s, saved, condition)
        if same_state and s.chance(0.3):
            move(s, PC, LR, condition)
        else:
            branch_exchange(s, LR, condition=condition)
    if fix_over:
        fix_over(s.code.here)


def write_function(s: Scope, caller_thumb: bool, calls: list[Fixup]) -> None:
    if not s.thumb:
        align(s)
    for fix in calls:
        fix(s.code.here)
    if not s.thumb and s.chance(0.15):
        # Returning past the instruction after the call defeats return prediction.
        arm.alu(s, arm.ADD, LR, LR, arm.immediate(2 if caller_thumb else 4),
                condition=s.rng.randrange(AL + 1))
    saved = []
    if s.pushed is not None and s.chance(0.6):
        saved = s.some(range(8 if s.thumb else SP))[:s.rng.randrange(7)] + [LR]
        push(s, saved)
        s = replace(s, pushed=s.pushed + 4 * len(saved))
    else:
        s = s.reserving(LR)
    for _ in range(s.rng.randrange(3)):
        short_body(s)
        write_return(s, saved, s.thumb == caller_thumb, new_condition(s))
    short_body(s)
    write_return(s, saved, s.thumb == caller_thumb, AL)


def call(s: Scope) -> None:
    require(LR in s.writable and len(s.writable & set(range(8))) >= 3)
    callee = replace(s.nested(), thumb=s.thumb ^ s.chance(0.3))
    calls = []
    for _ in range(s.rng.choice((1, 1, 2, 3))):
        calls.append(emit_call(s, callee.thumb))
        one_instruction(s)
    s.code.deferred.append(lambda: write_function(callee, s.thumb, calls))


def other_mode(s: Scope) -> None:
    """Compute in another register bank, where the anchor and the stack may be out of reach."""
    require(s.mode != USR)
    inner = replace(s, mode=s.rng.choice((FIQ, IRQ, SYS)))
    s.emit(0xE321F000 | INTERRUPTS_MASKED | inner.mode)
    for _ in range(s.rng.randint(1, 5)):
        arm.data_processing(inner)
    s.emit(0xE321F000 | INTERRUPTS_MASKED | s.mode)


def exception_return(s: Scope) -> None:
    """Return to the same mode with other flags, and perhaps in Thumb state."""
    require(s.mode in (FIQ, IRQ))
    scratch, inner = s.target(), replace(s.nested(), thumb=s.chance(0.3))
    arm.alu(s, arm.AND, scratch, s.source(), arm.immediate(0xF8000000))
    arm.alu(s, arm.ORR, scratch, scratch,
            arm.immediate(INTERRUPTS_MASKED | inner.thumb << 5 | s.mode))
    s.emit(0xE169F000 | scratch)  # msr spsr_fc, scratch
    if s.pushed is not None and s.chance(0.5):
        arm.alu(s, arm.ADD, scratch, PC, arm.immediate(4))
        push(s, [scratch])
        s.emit(0xE8FD8000)  # ldm sp!, {pc}^
    else:
        arm.alu(s, arm.ADD, scratch, PC, arm.immediate(4))
        arm.alu(s, arm.SUB, PC, scratch, arm.immediate(4), set_flags=True)
    if inner.thumb:
        short_body(inner)
        switch_state(inner)


def rewrite_instruction(s: Scope) -> None:
    """Change the constant of an instruction just ahead. The branch empties the pipeline."""
    require(s.flavour is Flavour.REWRITING)
    s.emit(s.pick_condition() << 28 | 0x05CF0004 | s.source() << 12)  # strb to the third from here
    arm.data_processing(s)
    branch(s)(s.code.here)
    arm.operate(s, s.bits(4), s.source(), arm.IMMEDIATE | s.bits(12))


def rewrite_literal(s: Scope) -> None:
    require(s.flavour is Flavour.REWRITING)
    step_over = branch(s)
    literal = s.code.word(s.bits(32))
    step_over(s.code.here)
    for _ in range(s.rng.randint(2, 4)):
        kind = s.rng.choice((arm_memory.LDR, arm_memory.LDR, arm_memory.STR, arm_memory.STRB))
        arm_memory.transfer(s, kind, arm_memory.PRE, PC, literal - s.code.here - 8)


CONDITIONAL_FRAGMENTS: list[Fragment] = [
    arm.data_processing, arm.data_processing, arm.data_processing, arm.constant, arm.compare,
    arm.multiply, arm_memory.anchored_access, arm_memory.anchored_access,
]
FLOW_FRAGMENTS: dict[Fragment, float] = {
    if_else: 6, loop: 2, call: 2.5, computed_jump: 0.5, other_state: 0.7, stack_frame: 1,
    borrow_stack_pointer: 0.4,
}
ARM_FRAGMENTS: dict[Fragment, float] = {
    arm.data_processing: 40, arm.compare: 3, arm.register_shift: 7, arm.constant: 4,
    arm.carry_chain: 2, arm.multiply: 2, arm.long_multiply: 3, arm.halfword_multiply: 3,
    arm.saturate: 2, arm.count_leading_zeros: 1, arm.read_status: 2, arm.write_flags: 1,
    arm.exception: 1, arm_memory.anchored_access: 6, arm_memory.access_run: 4,
    arm_memory.far_offset: 1, arm_memory.variable_index: 2, arm_memory.shifted_index: 0.7,
    arm_memory.literal_load: 2, arm_memory.block_transfer: 3, arm_memory.user_bank_transfer: 1,
    arm_memory.swap: 0.7, arm_memory.preload: 0.3, conditional_run: 6, jump_table: 0.4,
    other_mode: 0.7, exception_return: 1, rewrite_instruction: 1, rewrite_literal: 1,
    **FLOW_FRAGMENTS,
}
THUMB_FRAGMENTS: dict[Fragment, float] = {
    thumb.data_processing: 45, thumb.compare: 2, thumb.register_shift: 3, thumb.high_registers: 12,
    thumb.address_of: 2, thumb.literal_load: 3, thumb.access_run: 4, thumb.variable_index: 2,
    thumb.block_transfer: 2, thumb.stack_access: 4, thumb.exception: 1, short_skip: 6,
    **FLOW_FRAGMENTS,
}
FRAGMENT_NAMES = sorted({fragment.__name__ for fragment in (*ARM_FRAGMENTS, *THUMB_FRAGMENTS)})
