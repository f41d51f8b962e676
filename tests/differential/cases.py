"""A case: one random sequence, with the state that the driver starts it in."""

import random
from dataclasses import dataclass

import arm_compute as arm
import thumb
from branches import align, branch
from scope import AL, EQ, EXIT, FIQ, IRQ, PC, SP, SYS, USR, Code, Flavour, Scope
from sequences import FRAGMENT_NAMES, INTERRUPTS_MASKED, body, new_condition

HOT_ITERATIONS = 2048
FIQ_MASKED = 0x40


@dataclass(frozen=True)
class Case:
    code: Code
    cpsr: int
    anchor: int
    seed: int  # from which the driver makes the initial registers and memory


def accumulate(s: Scope, total: int) -> None:
    """Conditionally add a register to a total, so that an error in any iteration shows at the end.
    """
    if s.thumb:
        step_over = branch(s, s.rng.randrange(AL))
        thumb.high_operation(s, thumb.HIGH_ADD, total, s.source(total, high=True))
        step_over(s.code.here)
    else:
        rotated = s.bits(5) << 7 | arm.ROR << 5 | s.source(total)
        arm.alu(s, arm.ADD, total, total, rotated, condition=s.rng.randrange(AL + 1))


def hot_loop(s: Scope) -> None:
    """Emit a long loop. Its exit is in the middle, so that any flags can be live at the back
    branch.
    """
    counter = s.target()
    total = s.rng.choice(sorted(s.writable - set(range(8)) - {counter}))
    inner = s.reserving(counter, total)
    if s.thumb:
        thumb.move_immediate(s, counter, HOT_ITERATIONS >> 4)
        s.emit(4 << 6 | counter << 3 | counter)
    else:
        arm.load_constant(s, counter, HOT_ITERATIONS)
    top = s.code.here
    for _ in range(3):
        accumulate(s, total)
    body(inner, s.rng.choice((1, 3, 6, 12, 25)))
    if s.thumb:
        thumb.add_immediate(s, counter, -1)
    else:
        arm.alu(s, arm.SUB, counter, counter, arm.immediate(1), set_flags=True)
    fix_exit = branch(s, EQ)
    body(inner, s.rng.choice((0, 1, 3)))
    new_condition(inner)
    branch(s)(top)
    fix_exit(s.code.here)


def random_scope(rng: random.Random, code: Code, flavour: Flavour) -> Scope:
    anchor = rng.randrange(SP)
    weights = {name: rng.choice((0.1, 1, 1, 3)) for name in FRAGMENT_NAMES}
    mode = rng.choice((USR, USR, USR, SYS, IRQ, FIQ))
    if flavour is Flavour.HOT:
        weights["exception"], mode = 0, USR
    return Scope(
        code, rng, thumb=rng.random() < 0.35, mode=mode, anchor=anchor,
        writable=frozenset(range(PC)) - {anchor, SP},
        favourites=frozenset(rng.sample(range(PC), rng.choice((3, 5, 8, 15, 15)))),
        conditional_rate=rng.choice((0, 0.1, 0.1, 0.5)), flavour=flavour, weights=weights)


def generate_case(rng: random.Random, origin: int, flavour: Flavour) -> Case:
    code = Code(origin)
    s = random_scope(rng, code, flavour)
    if flavour is Flavour.HOT:
        while not code.data:
            code.attempt(lambda: hot_loop(s))
    else:
        body(s, rng.choice((1, 3, 6, 12, 25, 50, 100, 200)))
    s.emit(0xDF00 | EXIT if s.thumb else 0xEF000000 | EXIT)
    while code.deferred:
        code.deferred.pop()()
    align(s)
    masks = FIQ_MASKED if flavour is Flavour.HOT else INTERRUPTS_MASKED
    return Case(code, masks | s.thumb << 5 | s.mode, s.anchor, rng.getrandbits(32) | 1)
