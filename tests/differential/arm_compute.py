"""Random ARM instructions that do not touch memory, and the encoders that set-up code needs."""

from scope import AL, EXIT, FIQ, IRQ, MASK32, PC, USR, Scope, require

AND, EOR, SUB, RSB, ADD, ADC, SBC, RSC, TST, TEQ, CMP, CMN, ORR, MOV, BIC, MVN = range(16)
LSL, LSR, ASR, ROR = range(4)
IMMEDIATE = 1 << 25
NOP = 0xE1A00000

EDGE_SHIFTS = (0, 1, 2, 8, 16, 24, 30, 31)
EDGE_REGISTER_SHIFTS = (0, 1, 31, 32, 33, 63, 64, 96, 128, 255)
EDGE_IMMEDIATES = (0x000, 0x001, 0x0FF, 0x102, 0x101, 0x4FF, 0x47F, 0x480, 0x100, 0x2FF, 0xC01)

# Permanently undefined, then rev, uxtb, ldrex, umaal, movw and vmov from later architectures.
UNDEFINED = (0x07F000F0, 0x06BF0F31, 0x06EF0071, 0x01910F9F, 0x00410392, 0x03000001, 0x0E100A10)


def rotate_right(value: int, count: int) -> int:
    return (value >> count | value << 32 - count) & MASK32


def immediate(value: int) -> int:
    """Encode a constant as an ARM immediate operand: a byte, rotated right by an even count."""
    for rotation in range(16):
        byte = rotate_right(value, -2 * rotation % 32)
        if byte < 256:
            return IMMEDIATE | rotation << 8 | byte
    raise ValueError(f"{value:#x} is not an ARM immediate")


def alu(s: Scope, opcode: int, rd: int, rn: int, operand: int, set_flags: bool = False,
        condition: int = AL) -> int:
    return s.emit(condition << 28 | opcode << 21 | set_flags << 20 | rn << 16 | rd << 12 | operand)


def add_constant(s: Scope, rd: int, rn: int, value: int) -> None:
    """rd = rn + value, a byte at a time, leaving the flags alone."""
    parts = [abs(value) & 0xFF << shift for shift in (0, 8, 16, 24)]
    for part in [part for part in parts if part] or [0]:
        alu(s, ADD if value >= 0 else SUB, rd, rn, immediate(part))
        rn = rd


def load_constant(s: Scope, rd: int, value: int) -> None:
    alu(s, MOV, rd, 0, immediate(value & 0xFF))
    if value >> 8:
        add_constant(s, rd, rd, value & ~0xFF)


def shift_amount(s: Scope) -> int:
    return s.rng.choice(EDGE_SHIFTS) if s.chance(0.5) else s.bits(5)


def source_or_pc(s: Scope) -> int:
    return PC if s.chance(0.03) else s.source()


def operate(s: Scope, opcode: int, rn: int, operand: int) -> None:
    compares = TST <= opcode <= CMN
    alu(s, opcode, 0 if compares else s.target(), 0 if opcode in (MOV, MVN) else rn, operand,
        compares or s.chance(0.4), s.pick_condition())


def simple_operand(s: Scope) -> int:
    form = s.rng.randrange(4)
    if form == 0:
        return IMMEDIATE | (s.rng.choice(EDGE_IMMEDIATES) if s.chance(0.5) else s.bits(12))
    if form == 1:
        return source_or_pc(s)
    return shift_amount(s) << 7 | s.bits(2) << 5 | source_or_pc(s)


def data_processing(s: Scope) -> None:
    """Emit exactly one instruction; some callers rely on that."""
    operate(s, s.bits(4), source_or_pc(s), simple_operand(s))


def compare(s: Scope) -> None:
    operate(s, s.rng.choice((CMP, CMP, CMP, CMN, TST, TEQ)), s.source(), simple_operand(s))


def register_shift(s: Scope) -> None:
    rs = s.source()
    if s.chance(0.3):
        rs = s.target()
        load_constant(s, rs, s.rng.choice(EDGE_REGISTER_SHIFTS) | s.bits(1) << 8)
    elif s.chance(0.5):
        rs = s.target()
        alu(s, AND, rs, s.source(), immediate(s.rng.choice((0x1F, 0x21, 0x3F))))
    operate(s, s.bits(4), s.source(), rs << 8 | s.bits(2) << 5 | 0x10 | s.source())


def constant(s: Scope) -> None:
    """Load a constant, which gives the optimiser something to fold."""
    alu(s, s.rng.choice((MOV, MVN)), s.target(), 0, IMMEDIATE | s.rng.choice(EDGE_IMMEDIATES),
        s.chance(0.2), s.pick_condition())


def carry_chain(s: Scope) -> None:
    first, rest = s.rng.choice(((ADD, ADC), (SUB, SBC), (RSB, RSC), (ADD, SBC), (SUB, ADC)))
    for opcode in [first] + [rest] * s.rng.randint(1, 3):
        alu(s, opcode, s.target(), s.source(), simple_operand(s), s.chance(0.8))


def emit_multiply(s: Scope, bits: int, high: int, low: int, rm: int) -> None:
    s.emit(s.pick_condition() << 28 | bits | high << 16 | low << 12 | s.source() << 8 | rm)


def multiply(s: Scope) -> None:
    rd, accumulate = s.target(), s.bits(1)
    emit_multiply(s, accumulate << 21 | s.bits(1) << 20 | 0x90, rd, s.source() * accumulate,
                  s.source(rd))


def long_multiply(s: Scope) -> None:
    high = s.target()
    low = s.target(high)
    emit_multiply(s, 0x00800090 | s.bits(3) << 20, high, low, s.source(high, low))


def halfword_multiply(s: Scope) -> None:
    rd, halves = s.target(), s.bits(2) << 5
    bits, low = s.rng.choice((
        (0x01000080 | halves, s.source()),         # smla<x><y>
        (0x01200080 | halves & 0x40, s.source()),  # smlaw<y>
        (0x012000A0 | halves & 0x40, 0),           # smulw<y>
        (0x01400080 | halves, s.target(rd)),       # smlal<x><y>
        (0x01600080 | halves, 0),                  # smul<x><y>
    ))
    emit_multiply(s, bits, rd, low, s.source())


def saturate(s: Scope) -> None:
    s.emit(s.pick_condition() << 28 | 0x01000050 | s.bits(2) << 21 | s.source() << 16
           | s.target() << 12 | s.source())


def count_leading_zeros(s: Scope) -> None:
    s.emit(s.pick_condition() << 28 | 0x016F0F10 | s.target() << 12 | s.source())


def pick_status_register(s: Scope) -> int:
    return (s.mode in (FIQ, IRQ) and s.chance(0.3)) << 22


def read_status(s: Scope) -> None:
    s.emit(s.pick_condition() << 28 | 0x010F0000 | pick_status_register(s) | s.target() << 12)


def write_flags(s: Scope) -> None:
    operand = immediate(s.bits(5) << 27)
    if s.chance(0.6):
        operand = s.target()
        alu(s, AND, operand, s.source(), immediate(0xF8000000))
    # User mode must ignore a write to the control byte.
    fields = 0x9 if s.mode == USR and s.chance(0.3) else 0x8
    s.emit(s.pick_condition() << 28 | 0x0120F000 | pick_status_register(s) | fields << 16 | operand)


def exception(s: Scope) -> None:
    kind = s.rng.randrange(5)
    if kind < 2:
        number = s.bits(24)
        require(number & 0xFF != EXIT)
        s.emit(s.pick_condition() << 28 | 0x0F000000 | number)
    elif kind < 4:
        s.emit(s.pick_condition() << 28 | s.rng.choice(UNDEFINED))
    else:
        s.emit(0xE1200070 | s.bits(4))  # bkpt
