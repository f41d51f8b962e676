"""Random ARM loads and stores.

Each fragment first points a register near a page boundary, so that its accesses stay aligned and
within the 256 bytes on either side that the driver compares.
"""

from arm_compute import (ADD, AND, ASR, LSL, LSR, NOP, ROR, add_constant, alu, data_processing,
                         immediate, load_constant, rotate_right, shift_amount)
from scope import ANCHORS, FAULTY, FIQ, IRQ, LR, MASK32, PC, Flavour, Scope, register_list, require

PRE, UP, USER_BANK, WRITE_BACK, LOAD = 1 << 24, 1 << 23, 1 << 22, 1 << 21, 1 << 20
LDR, STR, LDRB, STRB = 0x04100000, 0x04000000, 0x04500000, 0x04400000
LDRH, STRH, LDRSB, LDRSH, LDRD, STRD = 0x1000B0, 0xB0, 0x1000D0, 0x1000F0, 0xD0, 0xF0
SIZES = {LDR: 4, STR: 4, LDRB: 1, STRB: 1, LDRH: 2, STRH: 2, LDRSB: 1, LDRSH: 2, LDRD: 8, STRD: 8}


def is_word_or_byte(kind: int) -> bool:
    return bool(kind & STR)


def pick_kind(s: Scope, largest: int = 8) -> int:
    return s.rng.choice([kind for kind in (*SIZES, LDR, LDR, STR, STR) if SIZES[kind] <= largest])


def alignment(s: Scope, kind: int) -> int:
    """QEMU neither rotates an unaligned word nor rounds its address down."""
    return 1 if s.beyond_qemu and kind in (LDR, STR) else SIZES[kind]


def pick_offset(s: Scope, limit: int, multiple: int) -> int:
    return s.rng.randint(-limit // multiple, limit // multiple) * multiple


def pick_area(s: Scope) -> int:
    """The offset from the anchor to the boundary to use: usually 0, and sometimes FAULTY."""
    return FAULTY if s.flavour is not Flavour.HOT and s.chance(0.12) else 0


def pick_data_register(s: Scope, kind: int, *avoid: int) -> int:
    if kind in (LDRD, STRD):
        allowed = set(s.writable if kind == LDRD else range(PC)) - set(avoid)
        pairs = [r for r in range(0, LR, 2) if {r, r + 1} <= allowed]
        require(bool(pairs))
        return s.rng.choice(pairs)
    if kind == STR and s.beyond_qemu and s.chance(0.05):
        return PC  # what this stores is implementation defined
    return s.target(*avoid) if kind & LOAD else s.source(*avoid)


def pick_indexing(s: Scope, kind: int) -> int:
    """Offset, pre-indexed, post-indexed, or post-indexed with user permissions."""
    return s.rng.choice((PRE, PRE, PRE | WRITE_BACK, 0, WRITE_BACK * is_word_or_byte(kind)))


def transfer(s: Scope, kind: int, indexing: int, base: int, offset: int, *avoid: int) -> None:
    """One access with an immediate offset, which loads none of `avoid`."""
    rd = pick_data_register(s, kind, *avoid)
    size = abs(offset)
    bits = size if is_word_or_byte(kind) else 1 << 22 | size >> 4 << 8 | size & 15
    s.emit(s.pick_condition() << 28 | kind | indexing | UP * (offset >= 0) | base << 16 | rd << 12
           | bits)


def transfer_indexed(s: Scope, kind: int, indexing: int, base: int, index: int, shift: int) -> None:
    avoid = (base, index) if indexing & ~UP != PRE or kind == LDRD else ()
    s.emit(s.pick_condition() << 28 | kind | is_word_or_byte(kind) << 25 | indexing | base << 16
           | pick_data_register(s, kind, *avoid) << 12 | shift | index)


def point_near_boundary(s: Scope, multiple: int, area: int) -> int:
    """Point a register within 64 bytes of a page boundary, and return its number.

    The address is computed in one of three ways, so that the optimiser only sometimes knows it.
    """
    base, offset = s.target(), area + pick_offset(s, 32, multiple)
    form = s.rng.randrange(4)
    if form == 0:
        load_constant(s, base, s.rng.choice(ANCHORS) + offset)
    elif form == 1:
        alu(s, AND, base, s.source(), immediate(31 & -multiple))
        alu(s, ADD, base, base, s.anchor)
        add_constant(s, base, base, offset)
    else:
        add_constant(s, base, s.anchor, offset)
    return base


def anchored_access(s: Scope) -> None:
    """Emit exactly one instruction: an access relative to the anchor register."""
    kind = pick_kind(s)
    transfer(s, kind, PRE, s.anchor, pick_offset(s, 64, alignment(s, kind)))


def access_run(s: Scope) -> None:
    """Accesses from one base register, which a translator may check as a group."""
    multiple = s.rng.choice((1, 2, 4, 4, 4, 8))
    base = point_near_boundary(s, multiple, pick_area(s))
    inner, drift = s.reserving(base), 0
    for _ in range(s.rng.choice((1, 2, 3, 5, 8))):
        kind = pick_kind(s, 4 if s.beyond_qemu and multiple == 1 else multiple)
        require(alignment(s, kind) <= multiple)
        indexing = pick_indexing(s, kind) if drift < 96 and s.chance(0.5) else PRE
        if indexing == PRE:
            offset = pick_offset(s, 56, alignment(s, kind))
        else:
            offset = pick_offset(s, 24, multiple)
            drift += abs(offset)
        transfer(inner, kind, indexing, base, offset, base)
        if s.chance(0.25):
            data_processing(inner)
    if s.chance(0.3):
        kind = pick_kind(s, multiple)
        transfer(s, kind, PRE, base, 0)  # this one may load its own base


def far_offset(s: Scope) -> None:
    kind, base = pick_kind(s), s.target()
    indexing = pick_indexing(s, kind)
    offset = pick_offset(s, 4095 if is_word_or_byte(kind) else 255, 1)
    address = pick_area(s) + pick_offset(s, 64, alignment(s, kind))
    add_constant(s, base, s.anchor, address - offset if indexing & PRE else address)
    transfer(s, kind, indexing, base, offset, base)


def variable_index(s: Scope) -> None:
    kind = pick_kind(s)
    multiple = alignment(s, kind)
    base = point_near_boundary(s, multiple, pick_area(s))
    index = s.target(base)
    scale = s.rng.randrange(4) if is_word_or_byte(kind) else 0
    alu(s, AND, index, s.source(), immediate((127 & -multiple) >> scale))
    transfer_indexed(s, kind, pick_indexing(s, kind) | UP * s.bits(1), base, index, scale << 7)


def shifted(value: int, kind: int, amount: int) -> int:
    if kind == LSL:
        return value << amount & MASK32
    if kind == LSR:
        return value >> (amount or 32)
    if kind == ASR:
        return (value - (value >> 31 << 32)) >> (amount or 32) & MASK32
    return rotate_right(value, amount)


def shifted_index(s: Scope) -> None:
    """Use any index and shift. The base is chosen so that the sum, which may wrap, is in range."""
    kind, base = s.rng.choice((LDR, STR, LDRB, STRB)), s.target()
    index, value = s.target(base), s.bits(32)
    shift, amount = s.bits(2), shift_amount(s)
    indexing = pick_indexing(s, kind) | UP * s.bits(1)
    address = pick_offset(s, 64, alignment(s, kind))
    if indexing & PRE:
        require((shift, amount) != (ROR, 0))  # with rrx, the address would depend on the carry
        address += shifted(value, shift, amount) * (-1 if indexing & UP else 1)
    load_constant(s, index, value)
    add_constant(s, base, s.anchor, address & MASK32)
    transfer_indexed(s, kind, indexing, base, index, amount << 7 | shift << 5)


def literal_load(s: Scope) -> None:
    """Load relative to the PC. The surrounding code serves as the data."""
    kind = s.rng.choice((LDR, LDR, LDR, LDRB, LDRH, LDRSB, LDRSH, LDRD))
    offset = pick_offset(s, 4088 if is_word_or_byte(kind) else 240, alignment(s, kind))
    transfer(s, kind, PRE, PC, offset + (s.code.here % 8 if kind == LDRD else 0))


def block_transfer(s: Scope) -> None:
    # The state after an aborted ldm or stm is unpredictable. So these avoid the FAULTY area, and
    # meet only faults after which the driver runs them again.
    base = point_near_boundary(s, 1 if s.beyond_qemu else 4, 0)
    for _ in range(s.rng.randint(1, 2)):
        bits = s.bits(2) << 23 | s.bits(2) << 20
        registers = s.some(s.writable if bits & LOAD else range(PC + s.beyond_qemu))
        if base in registers and (bits & LOAD or base != registers[0]):
            bits &= ~WRITE_BACK
        s.emit(s.pick_condition() << 28 | 0x08000000 | bits | base << 16 | register_list(registers))
        if bits & LOAD and base in registers:
            return


def user_bank_transfer(s: Scope) -> None:
    require(s.mode in (FIQ, IRQ))
    base, load = point_near_boundary(s, 4, 0), LOAD * s.bits(1)
    registers = s.some(s.writable - {base} if load else range(PC))
    s.emit(s.pick_condition() << 28 | 0x08000000 | s.bits(2) << 23 | USER_BANK | load | base << 16
           | register_list(registers))
    s.emit(NOP)  # the next instruction must not use a banked register


def swap(s: Scope) -> None:
    byte = s.bits(1)
    base = point_near_boundary(s, 1 if byte or s.beyond_qemu else 4, pick_area(s))
    s.emit(s.pick_condition() << 28 | 0x01000090 | byte << 22 | base << 16 | s.target(base) << 12
           | s.source(base))


def preload(s: Scope) -> None:
    """A hint, which never faults whatever the address."""
    offset = 1 << 25 | s.source() if s.chance(0.3) else s.bits(12)
    s.emit(0xF550F000 | UP * s.bits(1) | s.source() << 16 | offset)
