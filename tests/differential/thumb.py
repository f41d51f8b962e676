"""Random Thumb instructions, apart from branches. Addresses are chosen as in arm_memory.py."""

from arm_compute import EDGE_REGISTER_SHIFTS, shift_amount
from arm_memory import pick_area, pick_offset
from scope import EXIT, PC, SP, Scope, register_list, require

NOP = 0x46C0
TST, CMP, CMN, MUL = 8, 10, 11, 13
SHIFTS_BY_REGISTER = (2, 3, 4, 7)
HIGH_ADD, HIGH_CMP, HIGH_MOV = 0x4400, 0x4500, 0x4600

# Each form's opcode and access size; bit 11 makes the immediate forms load.
IMMEDIATE_FORMS = ((0x6000, 4), (0x6000, 4), (0x7000, 1), (0x8000, 2))
REGISTER_STORES = ((0x5000, 4), (0x5200, 2), (0x5400, 1))
REGISTER_LOADS = ((0x5600, 1), (0x5800, 4), (0x5A00, 2), (0x5C00, 1), (0x5E00, 2))

# Permanently undefined, then sxth and rev from later architectures.
UNDEFINED = (0xDE00, 0xB200, 0xBA00)


def high_operation(s: Scope, opcode: int, rd: int, rm: int) -> None:
    s.emit(opcode | rd >> 3 << 7 | rm << 3 | rd & 7)


def move_immediate(s: Scope, rd: int, value: int) -> None:
    s.emit(0x2000 | rd << 8 | value)


def add_immediate(s: Scope, rd: int, value: int) -> None:
    s.emit((0x3000 if value >= 0 else 0x3800) | rd << 8 | abs(value))


def add_register(s: Scope, rd: int, rm: int) -> None:
    if rm < 8:
        s.emit(0x1800 | rm << 6 | rd << 3 | rd)
    else:
        high_operation(s, HIGH_ADD, rd, rm)


def small_variable(s: Scope, rd: int, width: int, scale: int) -> None:
    """rd = `width` unknown bits, shifted left by `scale`."""
    s.emit(0x0800 | 32 - width << 6 | s.source() << 3 | rd)
    s.emit(scale << 6 | rd << 3 | rd)


def pick_byte(s: Scope) -> int:
    return s.rng.choice((0, 1, 127, 128, 255)) if s.chance(0.4) else s.bits(8)


def data_processing(s: Scope) -> None:
    """Emit exactly one instruction; some callers rely on that."""
    form, rd = s.rng.randrange(8), s.target()
    if form == 0:
        s.emit(s.rng.randrange(3) << 11 | shift_amount(s) << 6 | s.source() << 3 | rd)
    elif form <= 2:
        s.emit(0x1800 | s.bits(2) << 9 | s.source() << 6 | s.source() << 3 | rd)
    elif form == 3:
        s.emit(0x2000 | s.bits(2) << 11 | rd << 8 | pick_byte(s))
    else:
        opcode = s.bits(4)
        s.emit(0x4000 | opcode << 6 | (s.source(rd) if opcode == MUL else s.source()) << 3 | rd)


def compare(s: Scope) -> None:
    if s.chance(0.4):
        s.emit(0x2800 | s.source() << 8 | pick_byte(s))
    else:
        s.emit(0x4000 | s.rng.choice((CMP, CMP, CMN, TST)) << 6 | s.source() << 3 | s.source())


def register_shift(s: Scope) -> None:
    rs = s.target()
    if s.chance(0.5):
        move_immediate(s, rs, s.rng.choice(EDGE_REGISTER_SHIFTS))
    else:
        small_variable(s, rs, 6, 0)
    s.emit(0x4000 | s.rng.choice(SHIFTS_BY_REGISTER) << 6 | rs << 3 | s.target())


def high_registers(s: Scope) -> None:
    rd, rm = s.target(high=True), PC if s.chance(0.1) else s.source(high=True)
    require(rd >= 8 or rm >= 8)
    high_operation(s, s.rng.choice((HIGH_ADD, HIGH_CMP, HIGH_MOV)), rd, rm)


def address_of(s: Scope) -> None:
    s.emit(0xA000 | s.bits(1) << 11 | s.target() << 8 | pick_byte(s))


def literal_load(s: Scope) -> None:
    s.emit(0x4800 | s.target() << 8 | pick_byte(s))


def point_near_boundary(s: Scope, size: int, area: int, bias: int = 0) -> int:
    base = s.target()
    if area:
        move_immediate(s, base, area >> 8)
        s.emit(8 << 6 | base << 3 | base)
    else:
        small_variable(s, base, 2, size.bit_length() - 1)
    add_register(s, base, s.anchor)
    add_immediate(s, base, bias + pick_offset(s, 32, 1 if s.beyond_qemu and size == 4 else size))
    return base


def access_run(s: Scope) -> None:
    # Unaligned halfword accesses are unpredictable, so leave them out if the base may be odd.
    base = point_near_boundary(s, 4, pick_area(s), -32)
    forms = [form for form in IMMEDIATE_FORMS if not s.beyond_qemu or form[1] != 2]
    for remaining in reversed(range(s.rng.choice((1, 2, 3, 6)))):
        load = s.bits(1)
        rd = s.source() if not load else s.target(base) if remaining else s.target()
        s.emit(s.rng.choice(forms)[0] | load << 11 | s.bits(5) << 6 | base << 3 | rd)
        if remaining and s.chance(0.25):
            data_processing(s.reserving(base))


def variable_index(s: Scope) -> None:
    form = s.rng.choice(REGISTER_STORES + REGISTER_LOADS)
    base = point_near_boundary(s, form[1], pick_area(s), -16)
    index = s.target(base)
    small_variable(s, index, 4, form[1].bit_length() - 1)
    rd = s.target() if form in REGISTER_LOADS else s.source()
    s.emit(form[0] | index << 6 | base << 3 | rd)


def block_transfer(s: Scope) -> None:
    base, load = point_near_boundary(s, 4, 0, -16), s.bits(1)
    registers = s.some(r for r in range(8) if r in s.writable or not load)
    require(bool(load) or base not in registers[1:])
    s.emit(0xC000 | load << 11 | base << 8 | register_list(registers))


def stack_access(s: Scope) -> None:
    require(s.pushed is not None and SP not in s.writable)
    slot, load = (s.pushed or 0) // 4 + s.bits(5), s.bits(1)
    s.emit(0x9000 | load << 11 | (s.target() if load else s.source()) << 8 | slot)


def exception(s: Scope) -> None:
    opcode, number = s.rng.choice((0xDF00, 0xDF00, 0xDF00, 0xBE00, *UNDEFINED)), s.bits(6)
    assert number != EXIT
    s.emit(opcode | number)
