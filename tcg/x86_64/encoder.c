/* The x86-64 instruction encoder. An instruction consists of prefixes, an opcode, a ModRM byte
 * that names the operands, a SIB byte (scale, index, base) for complex addresses, a displacement
 * and an immediate. Only the opcode is always there. */
#include "encoder.h"

#include <string.h>

/* The REX prefix. W selects 64-bit operands. R, X and B are the fourth bit of the numbers of the
 * register, the index and the base. */
#define REX   0x40
#define REX_W 8
#define REX_R 4
#define REX_X 2
#define REX_B 1

/* Register numbers that have a special meaning in the ModRM and SIB bytes. */
#define SIB_FOLLOWS 4
#define NO_INDEX    4
#define NO_BASE     5

static void put(Assembler *as, uint64_t value, uint32_t size)
{
    memcpy((void *)(as->write_offset + as->here), &value, size);
    as->here += size;
}

static void put_byte(Assembler *as, uint32_t value)
{
    put(as, value, 1);
}

static void put_opcode(Assembler *as, uint32_t byte)
{
    as->insn_count++;
    put_byte(as, byte);
}

/* Whether the value, taken as signed, is from -128 to 127. */
static bool fits_byte(uint32_t value)
{
    return value + 128 < 256;
}

/* Packs a ModRM byte (mode, reg, rm) or a SIB byte (scale, index, base). */
static uint32_t fields(uint32_t two_bits, uint32_t middle, uint32_t low)
{
    return two_bits << 6 | (middle & 7) << 3 | (low & 7);
}

/* The mode says how long the displacement is: 0 for none, 1 for a byte, 2 for four bytes. */
static void put_memory_with_base(Assembler *as, uint32_t reg, Operand rm)
{
    uint32_t mode = rm.value == 0 && (rm.reg & 7) != NO_BASE ? 0 : fits_byte(rm.value) ? 1 : 2;

    if (rm.index == NO_REG && (rm.reg & 7) != SIB_FOLLOWS) {
        put_byte(as, fields(mode, reg, rm.reg));
    } else {
        put_byte(as, fields(mode, reg, SIB_FOLLOWS));
        put_byte(as, fields(rm.scale, rm.index == NO_REG ? NO_INDEX : rm.index, rm.reg));
    }
    if (mode == 1) {
        put_byte(as, rm.value);
    } else if (mode == 2) {
        put(as, rm.value, 4);
    }
}

/* Emits the ModRM byte and what it calls for. An address without registers is encoded relative
 * to the end of the instruction, so the size of any immediate that follows must be known. */
static void put_operands(Assembler *as, uint32_t reg, Operand rm, uint32_t immediate_size)
{
    if (rm.kind == OPERAND_REG) {
        put_byte(as, fields(3, reg, rm.reg));
    } else if (rm.reg != NO_REG) {
        put_memory_with_base(as, reg, rm);
    } else if (rm.index != NO_REG) {
        put_byte(as, fields(0, reg, SIB_FOLLOWS));
        put_byte(as, fields(rm.scale, rm.index, NO_BASE));
        put(as, rm.value, 4);
    } else {
        put_byte(as, fields(0, reg, NO_BASE));
        put(as, rm.value - (as->here + 4 + immediate_size), 4);
    }
}

static uint32_t extension_bits(uint32_t reg, Operand rm)
{
    return (reg & 8 ? REX_R : 0) | (rm.index & 8 ? REX_X : 0) | (rm.reg & 8 ? REX_B : 0);
}

/* Emits all of an instruction but its immediate. `reg` is a register or, for an instruction with
 * only an `rm` operand, three more bits of opcode. */
static void encode(Assembler *as, uint32_t opcode, uint32_t reg, Operand rm,
                   uint32_t immediate_size)
{
    uint32_t rex = extension_bits(reg, rm) | (opcode & X86_WIDE ? REX_W : 0);
    bool byte_reg_needs_rex =
        opcode & X86_BYTE && (reg >= RSP || (rm.kind == OPERAND_REG && rm.reg >= RSP));

    if (opcode & X86_ADDRESS_32) {
        put_byte(as, 0x67);
    }
    if (opcode & X86_HALF) {
        put_byte(as, 0x66);
    }
    if (opcode & X86_F3) {
        put_byte(as, 0xf3);
    }
    if (rex || byte_reg_needs_rex) {
        put_byte(as, REX | rex);
    }
    if (opcode & X86_0F) {
        put_byte(as, 0x0f);
    }
    put_opcode(as, opcode);
    put_operands(as, reg, rm, immediate_size);
}

static void encode_with_imm(Assembler *as, uint32_t opcode, uint32_t reg, Operand rm,
                            uint32_t immediate, uint32_t size)
{
    encode(as, opcode, reg, rm, size);
    if (size == 4) {
        put(as, immediate, 4);
    } else {
        put_byte(as, immediate);
        if (size == 2) {
            put_byte(as, immediate >> 8);
        }
    }
}

/* Emits an instruction that has its register in the low three bits of the opcode. */
static void encode_short(Assembler *as, uint32_t opcode, Reg reg, uint32_t rex)
{
    rex |= reg & 8 ? REX_B : 0;
    if (rex) {
        put_byte(as, REX | rex);
    }
    put_opcode(as, opcode + (reg & 7));
}

void x86_op(Assembler *as, X86Opcode opcode, Reg reg, Operand rm)
{
    encode(as, opcode, reg, rm, 0);
}

void x86_move(Assembler *as, Reg to, Operand from)
{
    if (from.kind == OPERAND_IMM) {
        encode_short(as, 0xb8, to, 0);
        put(as, from.value, 4);
    } else if (!x86_is_reg(from, to)) {
        encode(as, X86_LOAD, to, from, 0);
    }
}

void x86_move_64(Assembler *as, Reg to, uint64_t value)
{
    encode_short(as, 0xb8, to, REX_W);
    put(as, value, 8);
}

void x86_store(Assembler *as, Operand to, Operand reg_or_imm, uint32_t size)
{
    uint32_t width = size == 1 ? X86_BYTE : size == 2 ? 1 | X86_HALF : size == 4 ? 1 : 1 | X86_WIDE;

    if (reg_or_imm.kind == OPERAND_IMM) {
        encode_with_imm(as, 0xc6 | width, 0, to, reg_or_imm.value, size < 4 ? size : 4);
    } else {
        encode(as, 0x88 | width, reg_or_imm.reg, to, 0);
    }
}

void x86_alu(Assembler *as, X86Alu alu, Operand to, Operand from)
{
    uint32_t prefixes = alu & ~7u;
    uint32_t operation = alu & 7;

    if (from.kind == OPERAND_IMM && fits_byte(from.value)) {
        encode_with_imm(as, 0x83 | prefixes, operation, to, from.value, 1);
    } else if (from.kind == OPERAND_IMM) {
        encode_with_imm(as, 0x81 | prefixes, operation, to, from.value, 4);
    } else if (to.kind == OPERAND_REG) {
        encode(as, operation << 3 | 3 | prefixes, to.reg, from, 0);
    } else {
        encode(as, operation << 3 | 1 | prefixes, from.reg, to, 0);
    }
}

void x86_test(Assembler *as, Operand rm, Operand reg_or_imm)
{
    if (reg_or_imm.kind == OPERAND_REG) {
        encode(as, X86_TEST, reg_or_imm.reg, rm, 0);
    } else if (x86_is_reg(rm, RAX)) {
        put_opcode(as, 0xa9);
        put(as, reg_or_imm.value, 4);
    } else {
        encode_with_imm(as, 0xf7, 0, rm, reg_or_imm.value, 4);
    }
}

void x86_unary(Assembler *as, X86Unary unary, Reg reg)
{
    encode(as, 0xf7, unary, x86_reg(reg), 0);
}

void x86_multiply_imm(Assembler *as, Reg to, Operand rm, uint32_t value)
{
    encode_with_imm(as, 0x69, to, rm, value, 4);
}

void x86_shift(Assembler *as, X86Shift shift, Reg reg, uint32_t count, bool wide)
{
    encode_with_imm(as, 0xc1 | (wide ? X86_WIDE : 0), shift, x86_reg(reg), count, 1);
}

void x86_shift_by_cl(Assembler *as, X86Shift shift, Reg reg)
{
    encode(as, 0xd3, shift, x86_reg(reg), 0);
}

void x86_complement_carry(Assembler *as)
{
    put_opcode(as, 0xf5);
}

typedef enum VexMap {
    MAP_0F38 = 2,
    MAP_0F3A
} VexMap;
typedef enum VexPrefix {
    PREFIX_NONE,
    PREFIX_66,
    PREFIX_F3,
    PREFIX_F2
} VexPrefix;

/* Emits the three-byte VEX prefix of the BMI instructions. It replaces REX and the other
 * prefixes, and names a third register. It holds register numbers inverted. */
static void put_vex(Assembler *as, VexMap map, VexPrefix prefix, bool wide, Reg reg, Reg third,
                    Operand rm)
{
    put_byte(as, 0xc4);
    put_byte(as, (~extension_bits(reg, rm) & 7) << 5 | map);
    put_byte(as, (uint32_t)wide << 7 | (~third & 15) << 3 | prefix);
}

void x86_andn(Assembler *as, Reg to, Reg inverted, Operand rm)
{
    put_vex(as, MAP_0F38, PREFIX_NONE, false, to, inverted, rm);
    put_opcode(as, 0xf2);
    put_operands(as, to, rm, 0);
}

void x86_rorx(Assembler *as, Reg to, Operand rm, uint32_t count, bool wide)
{
    put_vex(as, MAP_0F3A, PREFIX_F2, wide, to, 0, rm);
    put_opcode(as, 0xf0);
    put_operands(as, to, rm, 1);
    put_byte(as, count);
}

void x86_shiftx(Assembler *as, X86Shift shift, Reg to, Operand rm, Reg count)
{
    VexPrefix prefix = shift == SHIFT_SHL ? PREFIX_66 : shift == SHIFT_SHR ? PREFIX_F2 : PREFIX_F3;

    put_vex(as, MAP_0F38, prefix, false, to, count, rm);
    put_opcode(as, 0xf7);
    put_operands(as, to, rm, 0);
}

static uint32_t put_branch(Assembler *as, uint32_t opcode, uint32_t target)
{
    put_opcode(as, opcode);
    put(as, target - (as->here + 4), 4);
    return as->here - 4;
}

uint32_t x86_jump(Assembler *as, uint32_t target)
{
    return put_branch(as, 0xe9, target);
}

uint32_t x86_jump_if(Assembler *as, ConditionCode condition, uint32_t target)
{
    put_byte(as, 0x0f);
    return put_branch(as, 0x80 + condition, target);
}

uint32_t x86_call(Assembler *as, uint32_t target)
{
    return put_branch(as, 0xe8, target);
}

void x86_patch_word(const Assembler *as, uint32_t address, uint32_t value)
{
    memcpy((void *)(as->write_offset + address), &value, sizeof(value));
}

void x86_retarget(const Assembler *as, uint32_t displacement, uint32_t target)
{
    x86_patch_word(as, displacement, target - (displacement + 4));
}

/* The label is the address after the jump, whose last byte x86_bind_label() fills in. */
static uint32_t put_short_branch(Assembler *as, uint32_t opcode)
{
    put_opcode(as, opcode);
    put_byte(as, 0);
    return as->here;
}

uint32_t x86_jump_forward(Assembler *as)
{
    return put_short_branch(as, 0xeb);
}

uint32_t x86_jump_forward_if(Assembler *as, ConditionCode condition)
{
    return put_short_branch(as, 0x70 + condition);
}

void x86_bind_label(const Assembler *as, uint32_t label)
{
    *(uint8_t *)(as->write_offset + label - 1) = (uint8_t)(as->here - label);
}

void x86_jump_to_reg(Assembler *as, Reg reg)
{
    encode(as, 0xff, 4, x86_reg(reg), 0);
}

void x86_call_reg(Assembler *as, Reg reg)
{
    encode(as, 0xff, 2, x86_reg(reg), 0);
}

void x86_return(Assembler *as)
{
    put_opcode(as, 0xc3);
}

void x86_push(Assembler *as, Reg reg)
{
    encode_short(as, 0x50, reg, 0);
}

void x86_pop(Assembler *as, Reg reg)
{
    encode_short(as, 0x58, reg, 0);
}

void x86_compare_eax_patchably(Assembler *as, uint32_t value)
{
    put_opcode(as, 0x3d);
    put(as, value, 4);
}
